"""The grey edges of the biedged graph, grouped by side."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide

_SHORT_LIST = 24


class Adjacency(NamedTuple):
    """The sides linked to side x are `neighbours[first[x]:first[x + 1]]`.

    Each list is sorted and holds no repeat, so no result depends on the order or spelling of links.
    """

    first: Int32
    neighbours: Int32

    @property
    def sides(self) -> int:
        return len(self.first) - 1

    @property
    def degrees(self) -> Int32:
        return np.diff(self.first)


def build_adjacency(segments: int, links: Int32) -> Adjacency:
    first = np.zeros(2 * segments + 2, np.int32)
    neighbours = np.empty(2 * len(links), np.int32)
    _group_by_side(links, first, neighbours)
    first = first[:-1]
    return Adjacency(first, neighbours[: _sort_lists(first, neighbours)])


def find_links(adjacency: Adjacency, leaves: Int32, enters: Int32) -> Int32:
    """Returns the place of each link in `adjacency.neighbours`, or NONE."""
    places = np.empty(len(leaves), np.int32)
    _bisect_each(*adjacency, leaves, enters, places)
    return places


def unlinked_steps(adjacency: Adjacency, steps: Int32) -> Int64:
    """Returns the places in a walk of the steps that no link leads to from the step before."""
    doubted = np.empty(len(steps), np.int64)
    doubted = doubted[: _doubt_steps(adjacency, steps, doubted)]
    found = find_links(adjacency, steps[doubted - 1] ^ 1, steps[doubted])
    return np.compress(found == NONE, doubted)


@kernel
def _doubt_steps(adjacency: Adjacency, steps: Int32, doubted: Int64) -> int:
    """Nearly every step takes the first or the last link of its side, which one branch tells."""
    first, neighbours = adjacency
    count = 0
    for at in range(1, len(steps)):
        leaves = steps[np.uint64(at - 1)] ^ 1
        step = steps[np.uint64(at)]
        low, high = first[np.uint64(leaves)], first[np.uint64(leaves + 1)]
        if low != high:
            ends = neighbours[np.uint64(low)], neighbours[np.uint64(high - 1)]
            if min(ends[0] ^ step, ends[1] ^ step) == 0:
                continue
        doubted[np.uint64(count)] = at
        count += 1
    return count


@kernel
def _bisect_each(
    first: Int32, neighbours: Int32, leaves: Int32, enters: Int32, places: Int32
) -> None:
    for link in range(len(places)):
        low = np.int64(first[np.uint64(leaves[link])])
        size = first[np.uint64(leaves[link] + 1)] - low
        wanted = enters[link]
        while size > 1:
            half = size >> 1
            low += half * (neighbours[np.uint64(low + half)] <= wanted)  # no branch to mispredict
            size -= half
        places[link] = low if size and neighbours[np.uint64(low)] == wanted else NONE


@kernel
def _group_by_side(links: Int32, first: Int32, neighbours: Int32) -> None:
    # Counting two places ahead lets `first` serve as the write cursor and end up in place.
    for link in range(len(links)):
        first[links[link, 0] + 2] += 1
        first[links[link, 1] + 2] += 1
    for side in range(2, len(first)):
        first[side] += first[side - 1]
    for link in range(len(links)):
        for end in range(2):
            side = links[link, end]
            neighbours[first[side + 1]] = links[link, 1 - end]
            first[side + 1] += 1


@inline
def _insertion_sort(values: Int32, begin: int, end: int) -> None:
    for at in range(begin + 1, end):
        value = values[at]
        hole = at
        while hole > begin and values[hole - 1] > value:
            values[hole] = values[hole - 1]
            hole -= 1
        values[hole] = value


@inline
def _sift_down(values: Int32, begin: int, node: int, size: int) -> None:
    while 2 * node + 1 < size:
        child = 2 * node + 1
        if child + 1 < size and values[begin + child + 1] > values[begin + child]:
            child += 1
        if values[begin + node] >= values[begin + child]:
            return
        values[begin + node], values[begin + child] = values[begin + child], values[begin + node]
        node = child


@inline
def _heap_sort(values: Int32, begin: int, end: int) -> None:
    # Numba's own sort takes seconds to compile and is quadratic at worst.
    for node in range((end - begin) // 2, -1, -1):
        _sift_down(values, begin, node, end - begin)
    for last in range(end - 1, begin, -1):
        values[begin], values[last] = values[last], values[begin]
        _sift_down(values, begin, wide(0), last - begin)


@kernel
def _sort_lists(first: Int32, neighbours: Int32) -> int:
    """Sort each list, close the gaps that its repeats leave, and return the entries kept."""
    kept = 0
    for side in range(len(first) - 1):
        begin, end = first[side], first[side + 1]
        if end - begin > _SHORT_LIST:
            _heap_sort(neighbours, begin, end)
        else:
            _insertion_sort(neighbours, begin, end)
        first[side] = kept
        for at in range(begin, end):
            if at == begin or neighbours[at] != neighbours[kept - 1]:
                neighbours[kept] = neighbours[at]
                kept += 1
    first[-1] = kept
    return kept
