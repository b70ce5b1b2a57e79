"""Finds where paths go into snarls and come out of them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.graph.junctions import Route


class Crossings(NamedTuple):
    """One row each time that a route is in a snarl, in the order of leaving it."""

    snarl: Int32
    first: Int32  # the step on the boundary by which it came in; NONE if it did not go through
    last: Int32  # the step on the boundary by which it left

    def bounds(self, route: Route) -> Int64:
        """The first row of each path, and the number of rows."""
        return np.searchsorted(self.last, route.offsets.astype(np.int32))


def find_crossings(route: Route, frontier: Int32) -> tuple[Crossings, int]:
    """`frontier` gives each side's snarl. A path that begins, ends or turns back inside a snarl
    has a row that does not go through. Also counts the turns that are inside no other snarl."""
    most = 2 * len(route.steps) + 1
    found = Crossings(*(np.empty(most, np.int32) for _ in Crossings._fields))
    stack = np.empty(len(route.steps) + 2, np.int32)
    count, turns = _scan(route.steps, route.breaks, frontier, stack, found)
    return Crossings(*(column[:count] for column in found)), turns


@kernel
def _scan(
    steps: Int32, breaks: Int64, frontier: Int32, stack: Int32, found: Crossings
) -> tuple[int, int]:
    """Every step writes a row and a stack entry, and only some are kept, as branches cost more."""
    count, turns, stack[0] = 0, 0, NONE
    for run in range(len(breaks) - 1):
        depth = 0
        for at in range(breaks[run] + 1, breaks[run + 1]):
            leaves, step = steps[np.uint64(at - 1)] ^ 1, steps[np.uint64(at)]
            stack[np.uint64(depth + 1)] = at - 1
            depth += frontier[np.uint64(leaves)] != NONE
            snarl, first = frontier[np.uint64(step)], stack[np.uint64(depth)]
            turned_back = steps[np.uint64(max(first, 0))] ^ 1 == step
            row = np.uint64(count)
            found.snarl[row], found.last[row] = snarl, at
            found.first[row] = NONE if turned_back else first
            count += snarl != NONE
            turns += turned_back & (snarl != NONE) & (depth == 1)
            depth -= (snarl != NONE) & (depth > 0)
        for level in range(depth, 0, -1):
            found.snarl[count] = frontier[steps[stack[level]] ^ 1]
            found.first[count], found.last[count] = NONE, breaks[run + 1] - 1
            count += 1
    return count, turns
