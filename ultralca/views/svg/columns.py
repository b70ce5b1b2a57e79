"""Gives each box a column, so that wires are short and run from left to right."""

from ultralca.views.diagram import Box, Diagram, Wire
from ultralca.views.svg.spacing import LeastGap, cheapest_places

_STEP = 2  # the column between two of boxes is for labels


def importance(wire: Wire) -> int:
    """Returns how much it matters that a wire is short and straight."""
    return 1 if wire.course != "onward" else 20 if wire.use.reference else 3


def box_columns(diagram: Diagram) -> dict[Box, int]:
    gaps: list[LeastGap] = []
    downstream = {box: {box} for box in diagram.boxes}

    def put_before(left: Box, right: Box, weight: int) -> None:
        if left not in downstream[right]:
            gaps.append(LeastGap(left, right, _STEP, weight))
            for reached in downstream.values():
                if left in reached:
                    reached |= downstream[right]

    for wire in sorted(diagram.wires, key=lambda wire: wire.course != "onward"):
        ends = wire.tail.box, wire.head.box
        left, right = reversed(ends) if wire.course == "back" else ends
        put_before(left, right, importance(wire))
    start, end = diagram.boxes[:2]
    for box in diagram.boxes:  # tips and cycles too lie between the boundaries
        put_before(start, box, 0)
        put_before(box, end, 0)
    places = cheapest_places(gaps)
    return {box: places[box] for box in diagram.boxes}
