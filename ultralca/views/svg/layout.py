"""Places a diagram in layers. It is given sizes but never any text, so no font can change it."""

from collections.abc import Mapping
from dataclasses import dataclass

from ultralca.views.diagram import Box, Diagram, Wire
from ultralca.views.model import Snarl
from ultralca.views.svg.curves import Point, Rectangle, glide, turn
from ultralca.views.svg.grid import Bar, End, Grid
from ultralca.views.svg.levels import levels
from ultralca.views.svg.stacking import stack

Size = tuple[float, float]

_SHADE_MARGIN = 7
_WIRE_HEIGHT = 4
_LEVEL_GUTTER, _STEEP_GUTTER, _WIDEST_GUTTER = 8, 20, 90
_GUTTER_PER_RISE = 0.2
_TURN = 26


@dataclass(frozen=True)
class Sizes:
    boxes: Mapping[Box, Size]
    captions: Mapping[Snarl, Size]  # of the shaded snarls, each after its parent
    labels: Mapping[Wire, Size]


@dataclass(frozen=True)
class Layout:
    size: Size
    boxes: dict[Box, Rectangle]
    shades: dict[Snarl, Rectangle]  # of those that hold a box
    curves: dict[Wire, list[Point]]  # a start, then three points for each cubic piece
    labels: dict[Wire, Point]


def lay_out(diagram: Diagram, sizes: Sizes) -> Layout:
    grid = Grid(diagram, sizes.captions)
    stack(grid)
    page = _Page(grid, sizes)
    boxes = {box: page.box(bar, sizes.boxes[box]) for box, bar in grid.boxes.items()}
    return Layout(
        page.size,
        boxes,
        {snarl: page.shade(bar) for snarl, bar in grid.shades.items()},
        {wire: page.curve(wire, boxes) for wire in diagram.wires},
        {wire: page.label(wire) for wire in sizes.labels},
    )


class _Page:
    def __init__(self, grid: Grid, sizes: Sizes) -> None:
        self._grid = grid
        self._seats = {
            wire: seat for wire in sizes.labels if (seat := self._seat(grid.stretches(wire)))
        }
        contents = [(bar, bar.first, sizes.boxes[box]) for box, bar in grid.boxes.items()]
        contents += ((*seat, sizes.labels[wire]) for wire, seat in self._seats.items())
        heights = {bar: float(_WIRE_HEIGHT) for wire in grid.routes for bar in grid.stretches(wire)}
        self._widths = [0.0 for _ in grid.whole.columns]
        for bar, column, (width, height) in contents:
            heights[bar], self._widths[column] = height, max(self._widths[column], width)
        self._levels = levels(grid, heights)
        self._gutters = self._gutter_widths()
        self._margins = self._shade_margins()
        self._place_columns()
        for snarl, shade in reversed(grid.shades.items()):
            self._widen(shade, sizes.captions[snarl][0] + 2 * _SHADE_MARGIN)

    @property
    def size(self) -> Size:
        return self._lefts[-1], self._levels[self._grid.whole][1]

    def box(self, bar: Bar, size: Size) -> Rectangle:
        x, y = self._centre(bar, bar.first)
        return Rectangle(x - size[0] / 2, y - size[1] / 2, *size)

    def shade(self, bar: Bar) -> Rectangle:
        left = self._lefts[bar.first] - _margin(End(bar, False))
        right = self._lefts[bar.last] + self._widths[bar.last] + _margin(End(bar, True))
        top, bottom = self._levels[bar]
        return Rectangle(left, top, right - left, bottom - top)

    def label(self, wire: Wire) -> Point:
        if wire in self._seats:
            return self._centre(*self._seats[wire])
        ((leaves, enters),) = self._grid.routes[wire]  # a hairpin
        (x, y), (_, other_y) = self._mouth(leaves), self._mouth(enters)
        return x + _TURN * (0.5 if leaves.east else -0.5), (y + other_y) / 2

    def curve(self, wire: Wire, boxes: Mapping[Box, Rectangle]) -> list[Point]:
        points = [boxes[wire.tail.box].beside(wire.tail.east, -2)]
        for leaves, enters in self._grid.routes[wire]:
            start, end = self._mouth(leaves), self._mouth(enters)
            points += glide(points[-1], start)
            if leaves.east == enters.east:
                points += turn(start, end, _TURN if leaves.east else -_TURN)
            else:
                points += glide(start, end)
        return points + glide(points[-1], boxes[wire.head.box].beside(wire.head.east, -2))

    @staticmethod
    def _seat(stretches: list[Bar]) -> tuple[Bar, int] | None:
        """Returns where a label sits: midway along its wire, in a column that has no boxes if it
        can.
        """
        passed = [(bar, column) for bar in stretches for column in bar.columns]
        seats = [seat for seat in passed if seat[1] % 2] or passed
        return seats[(len(seats) - 1) // 2] if seats else None

    def _gutter_widths(self) -> list[float]:
        widths = [0.0, *(float(_LEVEL_GUTTER) for _ in self._widths[1:]), 0.0]
        for route in self._grid.routes.values():
            for leaves, enters in route:
                rise = abs(self._levels[leaves.bar][0] - self._levels[enters.bar][0])
                width = min(_STEEP_GUTTER + _GUTTER_PER_RISE * rise, _WIDEST_GUTTER) if rise else 0
                wanted = _TURN if leaves.east == enters.east else width
                widths[leaves.gutter] = max(widths[leaves.gutter], wanted)
        return widths

    def _shade_margins(self) -> dict[tuple[int, bool], float]:
        """Returns the room for the edges of shades, on the left and on the right of each gutter."""
        margins: dict[tuple[int, bool], float] = {}
        for shade in self._grid.shades.values():
            for end in (End(shade, False), End(shade, True)):
                side = end.gutter, end.east
                margins[side] = max(margins.get(side, 0), _margin(end))
        return margins

    def _place_columns(self) -> None:
        self._lefts: list[float] = []
        x = 0.0
        for at, (gutter, width) in enumerate(zip(self._gutters, [*self._widths, 0], strict=True)):
            x += self._margins.get((at, True), 0) + gutter + self._margins.get((at, False), 0)
            self._lefts.append(x)
            x += width

    def _widen(self, shade: Bar, width: float) -> None:
        if (lack := width - self.shade(shade).width) > 0:
            for column in shade.columns:
                self._widths[column] += lack / len(shade.columns)
            self._place_columns()

    def _centre(self, bar: Bar, column: int) -> Point:
        return self._lefts[column] + self._widths[column] / 2, self._levels[bar][0]

    def _mouth(self, end: End) -> Point:
        """Where a wire from this end reaches its gutter, clear of every box and shade."""
        right = self._lefts[end.gutter] - self._margins.get((end.gutter, False), 0)
        return right - (self._gutters[end.gutter] if end.east else 0), self._levels[end.bar][0]


def _margin(end: End) -> float:
    """Returns how far a shade reaches beyond its columns: a step more than those inside it do."""
    inner = (End(bar, end.east) for bar in end.bar.members if bar.members)
    return _SHADE_MARGIN + max((_margin(e) for e in inner if e.gutter == end.gutter), default=0)
