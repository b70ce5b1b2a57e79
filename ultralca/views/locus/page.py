"""Lays the picture of a locus out, and writes it as SVG."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64
from ultralca.views.locus import changes
from ultralca.views.locus.gene_track import gene_track
from ultralca.views.locus.model import Locus, Window
from ultralca.views.phrases import counted, shorten
from ultralca.views.templates import templates_of

_LEFT, _WIDTH, _TOP, _LANE = 190, 840, 92, 26
_BAR, _BAR_GAP, _GROUP_GAP = 62, 14, 8
_ROWS_HEIGHT, _LOWEST_ROW, _HIGHEST_ROW, _LOWEST_NAMED = 640, 1.6, 16, 6.5
_LOWEST_GROUP = 10

# Greys for copies, so that colour is left for alleles; those are Okabe and Ito's, for all eyes.
SHADES = ("#ffffff", "#ececec", "#cdd3da", "#96a1ad", "#5d6874")
CHANGES = {
    changes.NO_CALL: ("no call", "#fffcf0"),
    changes.SUBSTITUTION: ("substitution", "#0072b2"),
    changes.DELETION: ("deletion", "#e69f00"),
    changes.INSERTION: ("insertion", "#009e73"),
    changes.INVERSION: ("inversion", "#cc79a7"),
}


class _Group(NamedTuple):
    label: str
    note: str
    top: float
    row: float  # the height of each
    rows: list[int]  # haplotypes, from the top down


def locus_svg(locus: Locus) -> str:
    window, grid = locus.window, changes.changes_of(locus)

    def x_of(position: int) -> float:
        return round(_LEFT + _WIDTH * (position - window.begin) / (window.end - window.begin), 2)

    glyphs, left_out = gene_track(locus, x_of)
    top = _TOP + _LANE * max((glyph.lane + 1 for glyph in glyphs), default=0) + 12
    row = round(min(max(_ROWS_HEIGHT / len(locus.haplotypes), _LOWEST_ROW), _HIGHEST_ROW), 2)
    groups, bottom = _groups(locus, grid, top, row)
    shades = np.minimum(locus.passes, len(SHADES) - 1)

    def layers(rows: list[int]) -> Iterator[tuple[str, str, str]]:
        for count, colour in enumerate(SHADES[1:], 1):
            yield f"passes-{count}", colour, _outline(shades[rows] == count)
        for change, (name, colour) in CHANGES.items():
            yield name.replace(" ", "-"), colour, _outline(grid[rows] == change)

    bars_left = _LEFT + _WIDTH + 20
    return (
        templates_of("ultralca.views.locus")
        .get_template("locus.svg.jinja")
        .render(
            title=shorten(locus.title, 80),
            subtitle=_subtitle(locus, left_out),
            width=bars_left + len(locus.copies) * (_BAR + _BAR_GAP) + 10,
            left=_LEFT,
            plot=_WIDTH,
            axis=_TOP - 16,
            ticks=[(x_of(base), f"{base:,}") for base in _ticks(window)],
            lane=_LANE,
            glyphs=glyphs,
            top=top,
            bottom=bottom,
            column=_WIDTH / (len(window.edges) - 1),
            names=[shorten(name, 18) for name in locus.haplotypes],
            named=row >= _LOWEST_NAMED,
            groups=groups,
            layers=layers,
            bars=[
                (bars_left + at * (_BAR + _BAR_GAP), shorten(name, 12), copies.tolist())
                for at, (name, copies) in enumerate(locus.copies)
            ],
            most=(most := max([2, *(int(copies.max()) for _, copies in locus.copies)])),
            unit=_BAR / most,
            shades=SHADES,
            changes=[legend for change, legend in CHANGES.items() if (grid == change).any()],
        )
    )


def _subtitle(locus: Locus, genes_left_out: int) -> str:
    contig, begin, end = locus.window
    text = f"{shorten(contig, 60)}:{begin + 1:,}-{end:,}, "
    text += counted(len(locus.haplotypes), "haplotype")
    text += f" by {shorten(locus.by, 30)}" if locus.by else ""
    return text + (f"; no room for {counted(genes_left_out, 'gene')}" if genes_left_out else "")


def _groups(locus: Locus, grid: Int64, top: float, row: float) -> tuple[list[_Group], float]:
    """The reference first, and those with no group last. Like haplotypes are neighbours."""
    members = defaultdict(list)
    for at, (name, group) in enumerate(zip(locus.haplotypes, locus.groups, strict=True)):
        ungrouped = (2, "ungrouped" if locus.by else "samples")
        key = (0, "reference") if name in locus.reference else (1, group) if group else ungrouped
        members[key].append(at)

    def likeness(at: int) -> tuple[Sequence[int], int, bytes, str]:
        copies = [-int(copies[at]) for _, copies in locus.copies]
        return (
            copies,
            -round(10 * locus.passes[at].mean()),
            grid[at].tobytes(),
            locus.haplotypes[at],
        )

    groups = []
    for (rank, label), rows in sorted(members.items()):
        note = f"n = {len(rows):,}" if rank else ""
        own = max(row, round(_LOWEST_GROUP / len(rows), 2))
        groups.append(
            _Group(shorten(label, 16), note, round(top, 2), own, sorted(rows, key=likeness))
        )
        top += own * len(rows) + _GROUP_GAP
    return groups, round(top - _GROUP_GAP, 2)


def _outline(cells: Flags) -> str:
    """An SVG path over these cells, each 1 by 1. Runs that lie under each other are one box."""
    rows, edges = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    if not len(rows):
        return ""
    order = np.lexsort((rows[::2], edges[1::2], edges[::2]))
    top, left, right = rows[::2][order], edges[::2][order], edges[1::2][order]
    goes_on = (np.diff(top) == 1) & (np.diff(left) == 0) & (np.diff(right) == 0)
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    boxes = left[firsts], top[firsts], (right - left)[firsts], np.diff(firsts, append=len(top))
    return "".join(
        f"M{x} {y}h{width}v{height}h-{width}z"
        for x, y, width, height in zip(*(column.tolist() for column in boxes), strict=True)
    )


def _ticks(window: Window) -> range:
    steps = (factor * 10**power for power in range(19) for factor in (1, 2, 5))
    step = next(step for step in steps if 8 * step >= window.end - window.begin)
    return range((window.begin // step + 1) * step, window.end + 1, step)
