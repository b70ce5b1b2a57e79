"""Fits dot's curves to the ends of boxes. A curve is a point, then three for each cubic piece."""

from collections.abc import Mapping
from typing import NamedTuple

from ultralca.views.diagram import Box, Wire

Point = tuple[float, float]

_CLEARANCE = 7


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def beside(self, east: bool, away: float) -> Point:
        return (self.x + self.width + away if east else self.x - away), self.centre[1]


def compass_points(wire: Wire) -> tuple[str, str]:
    """Where dot is to attach a wire. It would wind one that turns round about its own boxes."""
    if wire.course == "onward" or wire.tail.box is wire.head.box:
        return "we"[wire.tail.east], "we"[wire.head.east]
    if wire.course == "back":
        return "n", "n"
    return ("e", "n") if wire.head.east else ("s", "w")


def joined(curve: list[Point], wire: Wire, boxes: Mapping[Box, Rectangle]) -> list[Point]:
    """From tail to head and touching both, even where dot found no route."""
    tail, head = boxes[wire.tail.box], boxes[wire.head.box]
    first, last = tail.beside(wire.tail.east, -2), head.beside(wire.head.east, -2)
    if not curve:
        return [first, tail.beside(wire.tail.east, 30), head.beside(wire.head.east, 30), last]
    if wire.course == "back":
        curve = curve[::-1]
    match compass_points(wire):
        case "n", "n":
            return curve
        case "e", "n":
            return [first, *curve[1:-2], *_hook(head, east=True), last]
        case "s", "w":
            return [first, *reversed(_hook(tail, east=False)), *curve[2:-1], last]
    return [first, *curve[1:-1], last]


def _hook(box: Rectangle, east: bool) -> list[Point]:
    """Over a box and into its right end, or under it and into its left end."""
    y = box.y - _CLEARANCE if east else box.y + box.height + _CLEARANCE
    near, far = box.beside(not east, 0)[0], box.beside(east, 26)
    return [(near, y), (box.centre[0], y), (far[0], y), far]


def nearest(curve: list[Point], wanted: Point) -> Point:
    """The point of a curve above or below `wanted`."""
    points = [complex(*point) for point in curve]
    pieces = zip(points[::3], points[1::3], points[2::3], points[3::3], strict=False)
    along = (
        (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
        for a, b, c, d in pieces
        for t in (step / 50 for step in range(51))
    )
    best = min(along, key=lambda point: abs(point.real - wanted[0]))
    return best.real, best.imag
