"""Finds where paths go into snarls and come out of them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.graph.junctions import Route


class Crossings(NamedTuple):
    """One row each time that a route is in a snarl, in the order of leaving it."""

    snarl: Int32
    first: Int32  # the step on the boundary by which it came in; NONE if it did not go through
    last: Int32  # the step on the boundary by which it left

    def bounds(self, route: Route) -> Int64:
        """Returns the first row of each path, and the number of rows."""
        return np.searchsorted(self.last, route.offsets.astype(np.int32))


def find_crossings(route: Route, frontier: Int32) -> tuple[Crossings, int]:
    """`frontier` gives each side's snarl. A path that begins, ends or turns back inside a snarl
    has a row that does not go through. Also counts the turns that are inside no other snarl."""
    most = len(route.steps)  # a move that enters a snarl and leaves one makes only one row
    found = Crossings(*(np.empty(most, np.int32) for _ in Crossings._fields))
    stack = np.empty(len(route.steps) + 2, np.int32)
    count, turns = _scan(route.steps, route.breaks, frontier, stack, found)
    return Crossings(*(column[:count] for column in found)), turns


@inline
def _write(found: Crossings, row: int, snarl: int, first: int, last: int) -> None:
    found.snarl[np.uint64(row)] = snarl
    found.first[np.uint64(row)] = first
    found.last[np.uint64(row)] = last


@inline
def _scan_simple(
    steps: Int32, at: int, end: int, frontier: Int32, found: Crossings, count: int
) -> int:
    """Write the crossings of one inner step that follow each other from the step `at`.

    Nine crossings in ten are such, and need no stack. Gives their number.
    """
    row = count
    while at + 2 < end:
        snarl = frontier[np.uint64(steps[np.uint64(at)] ^ 1)]
        inner = steps[np.uint64(at + 1)]
        last = steps[np.uint64(at + 2)]
        goes_through = frontier[np.uint64(last)] == snarl and last ^ 1 != steps[np.uint64(at)]
        bounds_nothing = frontier[np.uint64(inner)] & frontier[np.uint64(inner ^ 1)] == NONE
        if snarl == NONE or not goes_through or not bounds_nothing:
            break
        _write(found, row, snarl, at, at + 2)
        row += 1
        at += 2
    return row - count


@kernel
def _scan(
    steps: Int32, breaks: Int64, frontier: Int32, stack: Int32, found: Crossings
) -> tuple[int, int]:
    """`stack[1 : depth + 1]` has the step by which the path entered each snarl that it is in."""
    count = turns = wide(0)
    stack[0] = NONE
    for run in range(len(breaks) - 1):
        at, end = breaks[run], breaks[run + 1]
        depth = 0
        while at + 1 < end:
            stack[np.uint64(depth + 1)] = at  # kept only if it enters a snarl; a branch costs more
            depth += frontier[np.uint64(steps[np.uint64(at)] ^ 1)] != NONE
            at += 1
            snarl = frontier[np.uint64(steps[np.uint64(at)])]
            if snarl == NONE:
                continue
            first = stack[np.uint64(depth)]
            turned_back = steps[np.uint64(max(first, 0))] ^ 1 == steps[np.uint64(at)]
            _write(found, count, snarl, NONE if turned_back else first, at)
            count += 1
            turns += turned_back & (depth == 1)
            depth = max(depth - 1, 0)
            simple = _scan_simple(steps, at, end, frontier, found, count)
            count += simple
            at += 2 * simple
        for level in range(depth, 0, -1):  # the snarls that it ends in
            _write(found, count, frontier[steps[stack[level]] ^ 1], NONE, end - 1)
            count += 1
    return count, turns
