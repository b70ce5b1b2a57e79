"""What each box, wire and shade says, and how it looks."""

from collections import Counter
from dataclasses import dataclass
from unicodedata import east_asian_width

from ultralca.phrases import counted
from ultralca.views.diagram import Box, Diagram, Wire
from ultralca.views.interior import Fold
from ultralca.views.model import Snarl
from ultralca.views.phrases import shorten
from ultralca.views.svg.layout import Size

_MONOSPACE_WIDTH = 0.61  # of a letter, in ems
_SPELLED_BASES = 12
_LONGEST_NAME = 22
_BOX_HEIGHT = 38


@dataclass(frozen=True)
class BoxMark:
    classes: list[str]
    upper: str
    lower: str
    tooltip: str
    dead_ends: tuple[bool, ...] = ()  # for each end with no link, whether it is on the right

    @property
    def size(self) -> Size:
        return max(text_width(self.upper, 11), text_width(self.lower, 14), 14) + 20, _BOX_HEIGHT


def text_width(text: str, font_size: float) -> float:
    letters = sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
    return letters * font_size * _MONOSPACE_WIDTH


def box_marks(diagram: Diagram) -> dict[Box, BoxMark]:
    on_reference = {p.box for w in diagram.wires if w.use.reference for p in (w.tail, w.head)}
    if diagram.root.on_reference:
        on_reference.update(diagram.boxes[:2])
    marks = {box: _box_mark(box, diagram.root) for box in diagram.boxes}
    for box in on_reference:
        marks[box].classes.append("reference")
    return marks


def _box_mark(box: Box, root: Snarl) -> BoxMark:
    if box.fold:
        return _fold_mark(box.fold)
    if box.role == "rest":
        return BoxMark(["rest"], "not drawn", "· · ·", "the rest of the snarl")
    traits = {
        "boundary": box.role != "segment",
        "reversed": box.reversed,
        "witness": box.name == root.witness,
    }
    classes = ["segment", *(trait for trait, holds in traits.items() if holds)]
    name = ("<" if box.reversed else "") + shorten(box.name, _LONGEST_NAME)
    if (segment := box.segment) is None:
        return BoxMark(classes, name, "deleted", "deleted since the graph was classified")
    length = f"{segment.length:,} bp"
    bases = segment.opening(not box.reversed) if segment.length <= _SPELLED_BASES else ""
    ends = tuple(right != box.reversed for right in (False, True) if not segment.links[right])
    tooltip = f"{shorten(box.name, 200)}: {length}"
    lower = shorten(bases, _SPELLED_BASES) or length
    return BoxMark(classes, name, lower, tooltip, () if traits["boundary"] else ends)


def _fold_mark(fold: Fold) -> BoxMark:
    varying = [snarl for snarl in fold.snarls if not snarl.trivial]
    sound = all(snarl.ultrabubble for snarl in varying)
    classes, size = ["fold"] if sound else ["fold", "rejected"], folded_segments(fold)
    if len(fold.snarls) == 1 and varying:
        upper = caption(varying[0])
    else:
        upper = counted(len(varying), "bubble" if sound else "snarl") if varying else "unbranched"
    tooltip = " to ".join(dict.fromkeys(shorten(fold.snarls[at].id, 200) for at in (0, -1)))
    return BoxMark(classes, upper, f"{size:,} seg.", tooltip)


def folded_segments(fold: Fold) -> int:
    return sum(snarl.segments for snarl in fold.snarls) + len(fold.snarls) - 1


def caption(snarl: Snarl) -> str:
    return f"{snarl.kind or snarl.reason} {shorten(snarl.id, _LONGEST_NAME)}"


def wire_classes(wire: Wire) -> list[str]:
    loose = "rest" in (wire.tail.box.role, wire.head.box.role)
    traits = {
        "reference": wire.use.reference,
        "unused": wire.use.haplotypes == 0 and not wire.use.reference,
        "loose": loose,
        wire.course: wire.course != "onward" and not loose,
    }
    return ["link", *(trait for trait, holds in traits.items() if holds)]


def wire_width(haplotypes: int | None, most: int) -> float:
    return 1.6 if haplotypes is None else 1.2 + 8 * haplotypes / max(most, 4)


def wire_labels(diagram: Diagram) -> dict[Wire, str]:
    """Counts stand where a walk has a choice, as they seldom change anywhere else."""
    choices = Counter(wire.tail for wire in diagram.wires)
    return {
        wire: f"{wire.use.haplotypes:,}"
        for wire in diagram.wires
        if wire.use.haplotypes and (choices[wire.tail] > 1 or wire.tail.box.role == "start")
    }
