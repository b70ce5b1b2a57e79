"""The words above a drawing, and its legend."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ultralca.phrases import counted
from ultralca.store.access import older_formats
from ultralca.views.diagram import Diagram
from ultralca.views.model import Variation
from ultralca.views.phrases import length_range, position, shorten, walk_count
from ultralca.views.svg.marks import text_width

_LEGEND_ROW = 22
_KEYS = {
    "link reference": "reference",
    "counted": "haplotypes (width, number)",
    "link unused": "no haplotype",
    "link back": "closes a cycle",
    "link inverting": "joins the two strands",
    "segment boundary": "boundary",
    "segment reversed": "read in reverse",
    "segment witness": "witness",
    "dead-end": "tip",
    "shade": "nested bubble",
    "shade rejected": "nested rejected snarl",
    "fold": "folded (seg.: segments inside)",
}


class Key(NamedTuple):
    classes: str
    text: str
    x: float
    y: float


def notes(
    diagram: Diagram, graph: Mapping[str, Any], snarl: Mapping[str, Any], explanation: str
) -> Iterator[str]:
    yield "  ·  ".join(shorten(part, 120) for part in (graph["name"], position(snarl)) if part)
    if snarl["ultrabubble"]:
        yield _variation(snarl, len(graph["haplotypes"]))
    else:
        yield shorten(explanation, 600)
        if graph["haplotypes"] and not older_formats.has(dict(graph), older_formats.DETAILS):
            yield "Haplotypes are traced only inside ultrabubbles until it is classified again."
    drawn = sum(box.role == "segment" for box in diagram.boxes)
    if drawn < snarl.get("segments", 0):
        yield f"Summarised: {drawn:,} of the {snarl['segments']:,} segments inside are drawn."


def _variation(snarl: Mapping[str, Any], haplotypes: int) -> str:
    text, variation = f"{walk_count(snarl)} of {length_range(snarl)}", Variation.of(snarl)
    if not haplotypes:
        return text
    alleles = counted(sum(map(bool, variation.carriers())), "allele")
    crossing = f"{len(variation.crossing()):,} of {counted(haplotypes, 'haplotype')}"
    return f"{text}  ·  {alleles} in {crossing}"


def legend(used: list[set[str]], width: float) -> list[Key]:
    """Returns a key for each look that is in the drawing, in as many rows as it takes."""
    keys, x, y = [], 0.0, 0.0
    for classes, text in _KEYS.items():
        if any(set(classes.split()) <= look for look in used):
            room = 48 + 0.85 * text_width(text, 12)
            if x and x + room > width:
                x, y = 0, y + _LEGEND_ROW
            keys.append(Key(classes, text, x, y))
            x += room
    return keys
