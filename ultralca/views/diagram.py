"""What is drawn of a snarl, as boxes and the wires between their ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ultralca.views.interior import Fold, Interior
from ultralca.views.model import Link, Segment, Side, Snarl
from ultralca.views.traffic import Traffic, Use

Role = Literal["start", "end", "segment", "fold", "rest"]
"""The rest is whatever is not drawn."""


@dataclass(eq=False)
class Box:
    role: Role
    holder: Snarl
    name: str = ""
    segment: Segment | None = None
    fold: Fold | None = None
    reversed: bool = False  # its right end is drawn on the left


class Port(NamedTuple):
    box: Box
    right: bool

    @property
    def east(self) -> bool:
        """On the right in the drawing."""
        return self.right != self.box.reversed


@dataclass(eq=False)
class Wire:
    tail: Port
    head: Port
    use: Use
    course: Literal["onward", "back", "inverting"] = "onward"


@dataclass(frozen=True)
class Diagram:
    root: Snarl
    parents: Mapping[Snarl, Snarl]
    boxes: list[Box]  # the start and the end come first
    wires: list[Wire]
    loose: Mapping[Port, bool]  # ends with links to what is not drawn; true if the reference's
    aside: set[str]  # segments that are drawn only because they are near the witness


def diagram_of(interior: Interior, traffic: Traffic) -> Diagram:
    builder = _Builder(interior, traffic)
    wires = [wire for link in interior.links for wire in builder.link_wires(link)]
    wires += (wire for fold in interior.folds for wire in builder.fold_wires(fold))
    return Diagram(
        interior.root, interior.parents, builder.boxes, wires, builder.loose, interior.aside
    )


class _Builder:
    def __init__(self, interior: Interior, traffic: Traffic) -> None:
        self._interior, self._traffic, root = interior, traffic, interior.root
        self.boxes: list[Box] = []
        self._ports: dict[Side, Port] = {}
        self.loose: dict[Port, bool] = {}
        start = self._add_segment("start", root.start.segment, root)
        end = self._add_segment("end", root.end.segment, root)
        start.reversed, end.reversed = not root.start.right, root.end.right
        self._ports[root.start] = Port(start, root.start.right)  # in a ring they share a segment
        for name, holder in interior.segments.items():
            self._add_segment("segment", name, holder)

    def link_wires(self, link: Link) -> Iterator[Wire]:
        one, other = map(self._ports.get, link)
        return self._wire(one, other, self._traffic.over(link))

    def fold_wires(self, fold: Fold) -> Iterator[Wire]:
        self.boxes.append(box := Box("fold", fold.parent, fold=fold))
        for right, snarl in ((False, fold.snarls[0]), (True, fold.snarls[-1])):
            outside = self._ports.get(fold.ends[right])
            yield from self._wire(outside, Port(box, right), self._traffic.through(snarl))

    def _wire(self, one: Port | None, other: Port | None, use: Use) -> Iterator[Wire]:
        if one and other:
            yield Wire(one, other, use)
        elif port := one or other:
            self.loose[port] = self.loose.get(port, False) or use.reference

    def _add_segment(self, role: Role, name: str, holder: Snarl) -> Box:
        self.boxes.append(box := Box(role, holder, name, self._interior.source.segments.get(name)))
        self._ports.update((Side(name, right), Port(box, right)) for right in (False, True))
        return box
