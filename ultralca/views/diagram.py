"""What is drawn of a snarl, as boxes and the wires between their ends."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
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


def direct(diagram: Diagram) -> None:
    _turn_boxes(diagram)
    for wire in diagram.wires:
        if wire.tail.east == wire.head.east:
            wire.course = "inverting"
        elif wire.head.east:
            wire.tail, wire.head = wire.head, wire.tail
    _mark_back_wires(diagram)
    _tie_loose_ends(diagram)  # only now, as a way round through the rest need not be a cycle
    _direct_inverting_wires(diagram)


def _turn_boxes(diagram: Diagram) -> None:
    """Where an inversion allows both, a segment lies the same way as the start."""
    facing: dict[Box, list[tuple[Port, Port]]] = defaultdict(list)
    for wire in diagram.wires:
        facing[wire.tail.box].append((wire.tail, wire.head))
        facing[wire.head.box].append((wire.head, wire.tail))
    start, end = diagram.boxes[:2]
    settled = {start, end}
    offers = deque([(own, other) for box in (start, end) for own, other in facing[box]])
    against: deque[tuple[Port, Port]] = deque()
    unreached = deque(diagram.boxes)
    while offers or against or unreached:
        if offers or against:
            forced = not offers
            own, other = (offers or against).popleft()
            box, turned = other.box, other.right == own.east
            if box.role == "segment" and turned != start.reversed and not forced:
                against.append((own, other))
                continue
        else:
            box, turned = unreached.popleft(), False
        if box not in settled:
            settled.add(box)
            box.reversed = turned
            offers += facing[box]


def _tie_loose_ends(diagram: Diagram) -> None:
    """What is not drawn is one box, or one on each side of the witness's surroundings."""
    before = Box("rest", diagram.root)
    after = Box("rest", diagram.root) if diagram.aside else before
    for port, reference in diagram.loose.items():
        rest = after if port.east == (port.box.name in diagram.aside) else before
        tail, head = (port, Port(rest, False)) if port.east else (Port(rest, True), port)
        returns = tail.box in _downstream(diagram, head.box)
        diagram.wires.append(
            Wire(tail, head, Use(None, reference), "back" if returns else "onward")
        )
        if rest not in diagram.boxes:
            diagram.boxes.append(rest)


def _downstream(diagram: Diagram, box: Box) -> set[Box]:
    onward = [wire for wire in diagram.wires if wire.course == "onward"]
    reached = {box}
    while more := {wire.head.box for wire in onward if wire.tail.box in reached} - reached:
        reached |= more
    return reached


def _mark_back_wires(diagram: Diagram) -> None:
    """The reference is followed first, so that a cycle opens where it enters."""
    leaving: dict[Box, list[Wire]] = defaultdict(list)
    for wire in sorted(diagram.wires, key=lambda wire: not wire.use.reference):
        if wire.course == "onward":
            leaving[wire.tail.box].append(wire)
    finished: dict[Box, bool] = {}

    def visit(box: Box) -> None:  # a diagram is too small to exhaust the stack
        finished[box] = False
        for wire in leaving[box]:
            if wire.head.box not in finished:
                visit(wire.head.box)
            elif not finished[wire.head.box]:
                wire.course = "back"
        finished[box] = True

    for box in diagram.boxes:
        if box not in finished:
            visit(box)


def _direct_inverting_wires(diagram: Diagram) -> None:
    """Along the order of the others, so that they do not upset it."""
    sorter: TopologicalSorter[Box] = TopologicalSorter(dict.fromkeys(diagram.boxes, ()))
    for wire in diagram.wires:
        if wire.course == "onward":
            sorter.add(wire.head.box, wire.tail.box)
    places = {box: place for place, box in enumerate(sorter.static_order())}
    places[diagram.boxes[1]] = len(places)
    for wire in diagram.wires:
        if wire.course == "inverting" and places[wire.tail.box] > places[wire.head.box]:
            wire.tail, wire.head = wire.head, wire.tail
