"""Shapes on the page. A curve is a point, then three for each cubic piece."""

from typing import NamedTuple

Point = tuple[float, float]

_LOOP_HEIGHT = 14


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


def glide(start: Point, end: Point) -> list[Point]:
    """Returns a piece that leaves and arrives level. It is straight if its ends are."""
    middle = (start[0] + end[0]) / 2
    return [(middle, start[1]), (middle, end[1]), end] if start != end else []


def turn(start: Point, end: Point, reach: float) -> list[Point]:
    """Returns a piece that goes out by `reach`, to the left if that is negative, and comes back."""
    spread = _LOOP_HEIGHT if start == end else 0
    return [(start[0] + reach, start[1] - spread), (end[0] + reach, end[1] + spread), end]
