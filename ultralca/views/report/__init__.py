"""One HTML page that needs no network and no script."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ultralca.phrases import counted
from ultralca.variation.statistics.totals import (
    DEPTH_BOUNDS,
    LENGTH_BOUNDS,
    Bars,
    Totals,
    class_names,
)
from ultralca.version import __version__
from ultralca.views import phrases
from ultralca.views.report import charts
from ultralca.views.report.genes import Annotated
from ultralca.views.templates import templates_of

_TEMPLATES = templates_of(__name__)
_TEMPLATES.filters.update(
    number=lambda value: "" if value is None else f"{value:,}",
    name=lambda text: phrases.shorten(text or "", 200),
    counted=counted,
    position=phrases.position,
    length_range=phrases.length_range,
)


def page(graph: Mapping[str, Any], totals: Totals, annotated: Annotated) -> str:
    width, haplotypes = totals.carrier_width, len(graph["haplotypes"])
    carrier_classes = [
        f"{low:,}" if width == 1 else f"{low:,}-{min(low + width - 1, haplotypes):,}"
        for low in range(1, haplotypes + 1, width)
    ]
    kinds = [kind for kind in charts.COLOURS if totals.kinds[kind]]
    with charts.style():
        return _TEMPLATES.get_template("report.html.jinja").render(
            graph=graph,
            totals=totals,
            annotated=annotated,
            members=graph.get("members", ()),
            version=__version__,
            kinds=kinds,
            charts=charts,
            length_classes=class_names(LENGTH_BOUNDS),
            depth_classes=class_names(DEPTH_BOUNDS),
            carrier_classes=carrier_classes,
            rows=partial(_rows, kinds),
        )


def _rows(kinds: list[str], bars: Bars, names: list[str]) -> list[tuple[str, list[int]]]:
    """A chart's numbers as a table."""
    places = sorted({place for place, _ in bars})
    return [(names[place], [bars[place, kind] for kind in kinds]) for place in places]
