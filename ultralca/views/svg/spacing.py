"""Places points on a line, apart by given gaps and as near to their partners as those allow.

The linear programme is the dual of a minimum-cost flow, solved here by successive shortest paths.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from graphlib import TopologicalSorter
from typing import NamedTuple


class LeastGap(NamedTuple):
    """`high` lies at least `least` above `low`, and each unit between them costs `weight`."""

    low: Hashable
    high: Hashable
    least: int
    weight: int = 0


def attraction(one: Hashable, other: Hashable, weight: int) -> list[LeastGap]:
    """Costs `weight` for each unit between two points, whichever is the higher."""
    below_both = object()
    return [LeastGap(below_both, one, 0, weight), LeastGap(below_both, other, 0, weight)]


def cheapest_places(gaps: Iterable[LeastGap]) -> dict[Hashable, int]:
    """The gaps must form no cycle. The lowest place is 0."""
    network = _Network(list(gaps))
    for source in network.places:
        while network.supply[source] > 0:
            network.send_from(source)
    lowest = min(network.places.values())
    return {point: network.places[n] - lowest for point, n in network.numbers.items()}


class _Network:
    def __init__(self, gaps: list[LeastGap]) -> None:
        points = dict.fromkeys(point for gap in gaps for point in gap[:2])
        self.numbers = {point: number for number, point in enumerate(points)}
        self.supply: Counter[int] = Counter()
        self._flow = [0] * len(gaps)
        # For each point: the gap, its other end, its least length, and 1 if it leads up, else -1.
        self._arcs: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for index, gap in enumerate(gaps):
            low, high = self.numbers[gap.low], self.numbers[gap.high]
            self._arcs[low].append((index, high, gap.least, 1))
            self._arcs[high].append((index, low, gap.least, -1))
            self.supply[low] += gap.weight
            self.supply[high] -= gap.weight
            sorter.add(high, low)
        self.places: dict[int, int] = {}
        for point in sorter.static_order():
            floors = (self.places[o] + least for _, o, least, way in self._arcs[point] if way < 0)
            self.places[point] = max(floors, default=0)

    def send_from(self, source: int) -> None:
        """Close the gaps on the way to the nearest demand, and send flow through them."""
        distances, steps, sink = self._search(source)
        for point, distance in distances.items():
            self.places[point] += distances[sink] - distance
        path, point = [], sink
        while point != source:
            point, index, way = steps[point]
            path.append((index, way))
        undone = (self._flow[index] for index, way in path if way < 0)
        amount = min(self.supply[source], -self.supply[sink], *undone)
        for index, way in path:
            self._flow[index] += way * amount
        self.supply[source] -= amount
        self.supply[sink] += amount

    def _search(self, source: int) -> tuple[dict[int, int], dict[int, tuple[int, int, int]], int]:
        distances: dict[int, int] = {}
        steps, offers = {}, [(0, source, (source, 0, 0))]
        while True:
            distance, point, step = heapq.heappop(offers)
            if point in distances:
                continue
            distances[point], steps[point] = distance, step
            if self.supply[point] < 0:
                return distances, steps, point
            for index, other, least, way in self._arcs[point]:
                if other not in distances and (way > 0 or self._flow[index]):
                    slack = way * (self.places[other] - self.places[point]) - least
                    heapq.heappush(offers, (distance + slack, other, (point, index, way)))
