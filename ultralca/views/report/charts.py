"""The report's charts, as data URLs. Users' text stays in the page and never reaches these."""

import base64
import io
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ultralca.variation.statistics.totals import Bars, Density

COLOURS = {  # Okabe and Ito's, which colour-blind readers can tell apart
    "SNP": "#0072b2",
    "MNP": "#56b4e9",
    "indel": "#009e73",
    "complex": "#e69f00",
    "structural": "#d55e00",
}

GROUP_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#000000",
)
NO_GROUP = "#8a97a5"

_HALF_PAGE, _STRIP = (5.4, 3.0), (11.2, 1.5)
_STYLING = threading.Lock()
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a97a5",
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "svg.hashsalt": "ultralca",  # the same graph gives the same page
}


class Point(NamedTuple):
    x: float
    y: float
    colour: str


@contextmanager
def style() -> Iterator[None]:
    """Whatever the user's own matplotlib settings are. Those are global, so threads take turns."""
    with _STYLING, matplotlib.style.context(["default", _STYLE]):
        yield


def kinds(counts: Mapping[str, int]) -> str:
    axes, total = _axes(), sum(counts.values())
    values = [counts.get(kind, 0) for kind in COLOURS]
    bars = axes.barh(list(COLOURS), values, color=list(COLOURS.values()))
    axes.bar_label(bars, [f"{value:,} ({value / total:.1%})" for value in values], padding=4)
    axes.set(xticks=[], xlim=(0, 1.35 * max(values)))
    axes.spines["bottom"].set_visible(False)
    axes.invert_yaxis()
    return _data_url(axes)


def classes(bars: Bars, names: Sequence[str], label: str, unit: str = "bubbles") -> str:
    """Each bar has its total, as the rare classes are too low to see."""
    axes, count = _axes(), max(4, max(place for place, _ in bars) + 1)
    totals = _stack(axes, bars, range(count), unit, 0.8)
    for place, total in enumerate(totals):
        axes.annotate(
            f"{total:,}", (place, total), (0, 2), textcoords="offset points", ha="center", size=7
        )
    slanted = sum(map(len, names[:count])) > 30
    axes.set_xticks(
        range(count), names[:count], rotation=35 * slanted, ha="right" if slanted else "center"
    )
    axes.set_xlabel(label)
    return _data_url(axes)


def frequencies(bars: Bars, width: int, haplotypes: int) -> str:
    axes, places = _axes(), range(-(-haplotypes // width))
    _stack(axes, bars, places, "alleles", 0.8, step=width, shift=(width + 1) / 2)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="haplotypes that carry the allele", xlim=(0.4, len(places) * width + 0.6))
    scale = (lambda x: np.divide(x, haplotypes), lambda x: np.multiply(x, haplotypes))
    shares = axes.secondary_xaxis("top", scale)
    shares.xaxis.set_major_formatter(StrMethodFormatter("{x:.0%}"))
    return _data_url(axes)


def points(shown: Sequence[Point], across: str, up: str) -> str:
    axes = _axes()
    x, y, colours = zip(*shown, strict=True)
    axes.scatter(x, y, s=22, c=list(colours), alpha=0.75, linewidths=0)
    axes.set(xlabel=across, ylabel=up)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    return _data_url(axes)


def growth(rows: Sequence[tuple[int, float, float]]) -> str:
    axes = _axes()
    haplotypes, pangenome, core = zip(*rows, strict=True)
    marker = "o" if len(rows) < 30 else ""
    for bases, label, colour in ((pangenome, "pangenome", "#0072b2"), (core, "core", "#d55e00")):
        axes.plot(haplotypes, bases, marker=marker, markersize=3, color=colour, label=label)
    axes.set(xlabel="haplotypes", ylabel="bases")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.legend(frameon=False)
    axes.grid(axis="y")
    return _data_url(axes)


def density(contig: Density) -> str:
    axes = Figure(_STRIP).add_axes((0.06, 0.18, 0.9, 0.76))  # fixed, so that the strips line up
    windows = [window for window, _ in contig.bars]
    places = range(min(windows), max(windows) + 1)
    _stack(axes, contig.bars, places, "bubbles", 1, step=contig.width, shift=contig.width / 2)
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    room = max(1, (50 - len(places)) / 2)
    axes.set_xlim(max(0, places.start - room) * contig.width, (places.stop + room) * contig.width)
    return _data_url(axes)


def _axes() -> Axes:
    return Figure(_HALF_PAGE, layout="constrained").add_subplot()


def _stack(
    axes: Axes, bars: Bars, places: range, unit: str, fill: float, step: int = 1, shift: float = 0
) -> list[int]:
    """Bars stacked by kind, and their totals. Each kind is one outline, to keep the page small."""
    centres = np.array(places) * step + shift
    edges = np.column_stack((centres - fill * step / 2, centres + fill * step / 2)).ravel()
    totals = np.zeros(len(places), np.int64)
    for kind, colour in COLOURS.items():
        if any(counts := [bars[place, kind] for place in places]):
            below, totals = totals, totals + counts
            low, high = (np.column_stack((y, 0 * y)).ravel()[:-1] for y in (below, totals))
            axes.stairs(high, edges, baseline=low, fill=True, color=colour, linewidth=0)
    axes.set(ylabel=unit, ylim=(0, 1.1 * totals.max()))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.grid(axis="y")
    return [int(total) for total in totals]


def _data_url(axes: Axes) -> str:
    figure, svg = axes.get_figure(), io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
