"""One HTML page that needs no network and no script."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import lcm
from typing import Any, NamedTuple, TypeVar

from ultralca.phrases import counted, share
from ultralca.variation.statistics.overview import as_bars
from ultralca.variation.statistics.totals import (
    DEPTH_BOUNDS,
    LENGTH_BOUNDS,
    MOST_CONTIGS,
    MOST_LARGEST,
    MOST_REJECTED,
    Bars,
    Totals,
    class_names,
)
from ultralca.version import __version__
from ultralca.views import phrases, templates_of
from ultralca.views.report import charts
from ultralca.views.report.first_look import FirstLook
from ultralca.views.report.genes import Annotated

_TEMPLATES = templates_of(__name__)

Key = TypeVar("Key")
_COUNTS = ("segments", "links", "bases", "paths", "components", "snarls", "ultrabubbles", "trivial")
_TEMPLATES.filters.update(
    number=lambda value: "" if value is None else f"{value:,}",
    name=lambda text: phrases.shorten(text or "", 200),
    counted=counted,
    share=share,
    position=phrases.position,
    length_range=phrases.length_range,
)


class EventTotals(NamedTuple):
    classes: Counter[str]
    largest: list[dict[str, Any]]


def page(
    graph: Mapping[str, Any],
    totals: Totals,
    annotated: Annotated,
    events: EventTotals,
    look: FirstLook,
) -> str:
    width, haplotypes = totals.carrier_width, len(graph["haplotypes"])
    overview = look.overview
    of_variants = bool(overview and overview.sizes)
    if overview and of_variants:  # which count what bubbles only stand for
        haplotypes -= len(overview.references)
        carriers = as_bars(overview.carriers, width, first=1)
        totals = replace(totals, lengths=as_bars(overview.sizes), carriers=carriers)
    carrier_classes = [
        f"{low:,}" if width == 1 else f"{low:,}-{min(low + width - 1, haplotypes):,}"
        for low in range(1, haplotypes + 1, width)
    ]
    counted_kinds = {kind for _, kind in totals.lengths}
    kinds = [kind for kind in charts.COLOURS if totals.kinds[kind] or kind in counted_kinds]
    with charts.style():
        return _TEMPLATES.get_template("report.html.jinja").render(
            graph=graph,
            totals=totals,
            annotated=annotated,
            events=events,
            look=look,
            of_variants=of_variants,
            counted_haplotypes=haplotypes,
            members=graph.get("members", ()),
            version=__version__,
            kinds=kinds,
            charts=charts,
            length_classes=class_names(LENGTH_BOUNDS),
            depth_classes=class_names(DEPTH_BOUNDS),
            carrier_classes=carrier_classes,
            rows=partial(_rows, kinds),
        )


def opening(look: FirstLook) -> str:
    """Returns the first sections alone, which the service's page has too."""
    with charts.style():
        return _TEMPLATES.get_template("first_look.html.jinja").render(look=look, charts=charts)


def _rows(kinds: list[str], bars: Bars, names: list[str]) -> list[tuple[str, list[int]]]:
    """Returns a chart's numbers as a table."""
    places = sorted({place for place, _ in bars})
    return [(names[place], [bars[place, kind] for kind in kinds]) for place in places]


def joined_graph(name: str, members: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    def distinct(key: str) -> list[str]:
        return list(dict.fromkeys(item for member in members for item in member[key]))

    references = dict.fromkeys(m["reference"] for m in members if m.get("reference"))
    return {
        **{key: sum(member[key] for member in members) for key in _COUNTS},
        "name": name,
        "members": members,
        "reference": ", ".join(references),
        "regions": [region for member in members for region in member.get("regions", ())],
        "contigs": distinct("contigs"),
        "haplotypes": distinct("haplotypes"),
    }


def joined_totals(members: Mapping[str, Totals]) -> Totals:
    parts = members.values()
    # Classes of carriers can be joined but not split, so the width is a multiple of each.
    width = lcm(*(part.carrier_width for part in parts))
    carriers: Bars = Counter()
    for part in parts:
        for (place, kind), count in part.carriers.items():
            carriers[place * part.carrier_width // width, kind] += count
    reasons = _added(part.reasons for part in parts)
    densities = [density for part in parts for density in part.densities]
    shown = sorted(densities, key=lambda density: -density.bars.total())[:MOST_CONTIGS]
    largest = {name: part.largest for name, part in members.items()}
    return Totals(
        kinds=_added(part.kinds for part in parts),
        reasons=reasons,
        lengths=_added(part.lengths for part in parts),
        depths=_added(part.depths for part in parts),
        deepest=max(part.deepest for part in parts),
        on_reference=sum(part.on_reference for part in parts),
        carriers=carriers,
        carrier_width=width,
        densities=[density for density in densities if density in shown],
        largest=_greatest(largest, "max_length", MOST_LARGEST),
        rejected={
            reason: _greatest(
                {name: part.rejected.get(reason, []) for name, part in members.items()},
                "segments",
                MOST_REJECTED,
            )
            for reason, _ in reasons.most_common()
        },
    )


def _added(counters: Iterable[Counter[Key]]) -> Counter[Key]:
    return sum(counters, Counter())


def _greatest(
    snarls: Mapping[str, list[dict[str, Any]]], size: str, most: int
) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        snarl | {"member": member} for member, own in snarls.items() for snarl in own
    ]
    return sorted(rows, key=lambda snarl: -(snarl[size] or 0))[:most]
