"""Turns boxes and wires so that walks read from left to right, wherever they can."""

from collections import defaultdict, deque
from graphlib import TopologicalSorter

from ultralca.views.diagram import Box, Diagram, Port, Wire
from ultralca.views.traffic import Use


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
