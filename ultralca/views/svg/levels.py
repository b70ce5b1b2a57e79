"""Gives each bar its height on the page, so that wires bend little and shades are tight."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from math import ceil

from ultralca.views.svg.columns import importance
from ultralca.views.svg.grid import Bar, Grid
from ultralca.views.svg.spacing import LeastGap, attraction, cheapest_places

_CLEARANCE = 10
_CAPTION_ROOM = 10
_SHADE_WEIGHT = 4
_BOUNDARY_WEIGHT = 10


def levels(grid: Grid, heights: Mapping[Bar, float]) -> dict[Bar, tuple[int, int]]:
    """Returns the top and bottom of each shade, and the middle, twice, of each other bar."""
    places = cheapest_places([*_clearances(grid, heights), *_attractions(grid)])
    shades = [grid.whole, *grid.shades.values()]
    bars = (bar for shade in shades for bar in shade.members if not bar.members)
    return {bar: (places[bar], places[bar]) for bar in bars} | {
        shade: (places[shade, "top"], places[shade, "bottom"]) for shade in shades
    }


def _clearances(grid: Grid, heights: Mapping[Bar, float]) -> Iterator[LeastGap]:
    lowest: dict[int, tuple[Hashable, float]] = {}
    for bar, line, above, below in _lines(grid.whole, heights):
        for upper, reach in dict.fromkeys(lowest[at] for at in bar.columns if at in lowest):
            yield LeastGap(upper, line, ceil(reach + _CLEARANCE + above))
        lowest.update(dict.fromkeys(bar.columns, (line, below)))


def _lines(bar: Bar, heights: Mapping[Bar, float]) -> Iterator[tuple[Bar, Hashable, float, float]]:
    """Yields, from the top, each line to be placed, and the room that it takes above and below."""
    if not bar.members:
        yield bar, bar, heights[bar] / 2, heights[bar] / 2
        return
    yield bar, (bar, "top"), 0, _CAPTION_ROOM if bar.holder else -_CLEARANCE
    for member in bar.members:
        yield from _lines(member, heights)
    yield bar, (bar, "bottom"), -3 if bar.holder else -_CLEARANCE, 0


def _attractions(grid: Grid) -> Iterator[LeastGap]:
    for shade in (grid.whole, *grid.shades.values()):
        yield LeastGap((shade, "top"), (shade, "bottom"), 0, _SHADE_WEIGHT)
    start, end, *_ = grid.boxes.values()
    yield from attraction(start, end, _BOUNDARY_WEIGHT)
    sharing = Counter(end for route in grid.routes.values() for bend in route for end in bend)
    for wire, route in grid.routes.items():
        for leaves, enters in route:
            # Wires part at a fork and meet at a join, and are straight elsewhere.
            alone = sharing[leaves] == sharing[enters] == 1
            yield from attraction(leaves.bar, enters.bar, importance(wire) * (3 if alone else 2))
