"""Finds a segment inside no ultrabubble, in a component that has no tip.

Take any closed walk, and keep its last step that every other walk from the same origin must also
take. A step inside an ultrabubble always has a way round it, unless the origin is in that
ultrabubble too; and then the ultrabubble's exit is such a step, and comes later.
"""

from typing import NamedTuple

from ultralca.arrays import NONE, Int32, nones
from ultralca.arrays.kernel import inline, kernel
from ultralca.graph.adjacency import Adjacency


class _WalkSearch(NamedTuple):
    walk: Int32
    place: Int32  # for each step, where it is on the walk
    found_from: Int32  # or the place whose detour reached it
    stack: Int32


def safe_sides(adjacency: Adjacency, origins: Int32) -> Int32:
    """Returns, for one side of each tipless component, a side of a safe segment in it."""
    safe = origins.copy()
    scratch = _WalkSearch(*(nones(adjacency.sides) for _ in _WalkSearch._fields))
    _move_to_safe_steps(adjacency, safe, scratch)
    return safe


@inline
def _closed_walk(adjacency: Adjacency, step: int, walk: Int32, place: Int32) -> int:
    """Always take the first link. Record the loop that this runs into, and return its length."""
    first, neighbours = adjacency
    length = 0
    while place[step] == NONE:
        walk[length] = step
        place[step] = length
        length += 1
        step = neighbours[first[step ^ 1]]
    lead_in: int = place[step]
    for at in range(lead_in):
        place[walk[at]] = NONE
    for at in range(length - lead_in):
        walk[at] = walk[lead_in + at]
        place[walk[at]] = at
    return length - lead_in


@inline
def _last_unavoidable(adjacency: Adjacency, length: int, scratch: _WalkSearch) -> int:
    """Returns the place on the walk of the last step that no earlier detour passes by."""
    first, neighbours = adjacency
    walk, place, found_from, stack = scratch
    unavoidable = furthest = 0
    for here in range(length):
        if furthest <= here:
            unavoidable = here
        stack[0] = walk[here]
        top = 1
        while top:
            top -= 1
            leaving = stack[top] ^ 1
            for at in range(first[leaving], first[leaving + 1]):
                step = neighbours[at]
                if NONE < place[step] <= unavoidable or NONE < found_from[step] < unavoidable:
                    return unavoidable  # this detour comes round, so it passes by all the rest
                furthest = max(furthest, place[step])
                if place[step] == NONE and found_from[step] == NONE:
                    found_from[step] = here
                    stack[top] = step
                    top += 1
    return unavoidable


@kernel
def _move_to_safe_steps(adjacency: Adjacency, steps: Int32, scratch: _WalkSearch) -> None:
    for component in range(len(steps)):
        length = _closed_walk(adjacency, steps[component], scratch.walk, scratch.place)
        steps[component] = scratch.walk[_last_unavoidable(adjacency, length, scratch)]
