"""Orders the members of each shade from top to bottom, so that few wires cross."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, combinations, product

from ultralca.views.diagram import Box, Wire
from ultralca.views.svg.grid import Bar, Bend, End, Grid

Pair = tuple[Bar, Bar]

_ATTEMPTS = 8


def stack(grid: Grid) -> None:
    """A depth-first order has no crossing in nested bubbles. Sifting mends most of the others."""
    order, dice = _Order(grid), random.Random(0)
    wires = sorted(grid.routes, key=lambda wire: (not wire.use.reference, _length(grid, wire)))
    attempts = []
    for _ in range(_ATTEMPTS):
        order.start_from(_depth_first(grid, _grouped_by_join(wires)))
        order.sift()
        attempts.append((order.crossings(), dict(order.places)))
        if not attempts[-1][0]:
            break
        wires.sort(key=lambda wire: (not wire.use.reference, dice.random()))
    order.start_from(min(attempts, key=lambda attempt: attempt[0])[1])


def _length(grid: Grid, wire: Wire) -> int:
    return sum(len(bar.columns) for bar in grid.stretches(wire))


def _grouped_by_join(wires: list[Wire]) -> list[Wire]:
    """Branches that meet again soonest become neighbours, by sorting on their way to the end."""
    numbers = {wire: number for number, wire in enumerate(wires)}
    first_exit: dict[Box, Wire] = {w.tail.box: w for w in reversed(wires) if w.course == "onward"}

    def way_back(wire: Wire) -> list[int]:
        onward = first_exit.get(wire.head.box)
        return [*(way_back(onward) if onward else ()), numbers[wire]]

    return sorted(wires, key=way_back)


def _depth_first(grid: Grid, wires: list[Wire]) -> dict[Bar, int]:
    leading: dict[Bar, list[Bar]] = defaultdict(list)
    for wire in wires:
        for leaves, enters in grid.routes[wire]:
            leading[leaves.bar].append(enters.bar)
    visits: dict[Bar, int] = {}
    pending = [*reversed(grid.boxes.values())]
    while pending:
        if (bar := pending.pop()) not in visits:
            for reached in bar.lineage():
                visits.setdefault(reached, len(visits))
            pending += reversed(leading[bar])
    return visits


class _Order:
    def __init__(self, grid: Grid) -> None:
        self._shades = [grid.whole, *grid.shades.values()]
        self.places: dict[Bar, int] = {}
        # Wires cross unless a pair and each of its partners are in the same order.
        self._partners: dict[Pair, Counter[Pair]] = defaultdict(Counter)
        for pairs in _parallels(grid):
            one, other = (_siblings(*pair) for pair in pairs)
            if {*one} != {*other}:
                for pair, partner in ((one, other), (other, one)):
                    self._partners[pair][partner] += 1
                    self._partners[pair[1], pair[0]][partner[1], partner[0]] += 1

    def start_from(self, places: dict[Bar, int]) -> None:
        for shade in self._shades:
            shade.members.sort(key=places.__getitem__)
            self._number(shade)

    def crossings(self) -> int:
        return sum(
            count
            for (upper, lower), partners in self._partners.items()
            if self.places[upper] < self.places[lower]
            for (one, other), count in partners.items()
            if self.places[one] > self.places[other]
        )

    def sift(self) -> None:
        """Move one bar at a time to its best place, for as long as that helps."""
        while sum(self._move(bar, shade) for shade in self._shades for bar in [*shade.members]):
            pass

    def _move(self, bar: Bar, shade: Bar) -> bool:
        here = self.places[bar]
        best = 0, here
        for way, stop in ((-1, -1), (1, len(shade.members))):
            change = 0
            for place in range(here + way, stop, way):
                passed = shade.members[place]
                change += self._cost_of_swapping((bar, passed) if way > 0 else (passed, bar))
                if change < best[0]:
                    best = change, place
                self.places[passed] -= way
                self.places[bar] = place
            self._number(shade)
        shade.members.insert(best[1], shade.members.pop(here))
        self._number(shade)
        return best[1] != here

    def _cost_of_swapping(self, pair: Pair) -> int:
        if pair not in self._partners:
            return 0
        return sum(
            count if self.places[one] < self.places[other] else -count
            for (one, other), count in self._partners[pair].items()
        )

    def _number(self, shade: Bar) -> None:
        self.places.update((bar, place) for place, bar in enumerate(shade.members))


def _parallels(grid: Grid) -> Iterator[tuple[Pair, Pair]]:
    gutters: dict[int, list[Bend]] = defaultdict(list)
    passing: dict[int, list[Bend]] = defaultdict(list)
    for wire, route in grid.routes.items():
        for bend in route:
            gutters[bend.leaves.gutter].append(bend)
        for bar in grid.stretches(wire):
            for gutter in bar.columns[1:]:
                passing[gutter].append(Bend(End(bar, True), End(bar, False)))
    for gutter, bends in gutters.items():
        for one, other in chain(combinations(bends, 2), product(bends, passing[gutter])):
            facing = [(a.bar, b.bar) for a in one for b in other if a.east == b.east]
            if len(facing) == 2 and all(a is not b for a, b in facing):
                yield facing[0], facing[1]


def _siblings(one: Bar, other: Bar) -> Pair:
    """Returns the two members of one shade whose order decides that of these bars."""
    return next((a, b) for a, b in zip(one.lineage(), other.lineage(), strict=False) if a is not b)
