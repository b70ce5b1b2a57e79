"""Finds a segment inside no ultrabubble, in a component that has no tip.

Take any closed walk, and keep its last step that every other walk from the same origin must also
take. A step inside an ultrabubble always has a way round it, unless the origin is in that
ultrabubble too; and then the ultrabubble's exit is such a step, and comes later.
"""

from ultralca.engine.adjacency import Adjacency
from ultralca.engine.arrays import NONE, Int32, nones
from ultralca.engine.kernel import inline, kernel


def safe_sides(adjacency: Adjacency, origins: Int32) -> Int32:
    """For one side of each tipless component, a side of a safe segment of that component."""
    safe = origins.copy()
    scratch = (nones(adjacency.sides) for _ in range(4))
    _move_to_safe_steps(*adjacency, safe, *scratch)
    return safe


@inline
def _closed_walk(first: Int32, neighbours: Int32, step: int, walk: Int32, place: Int32) -> int:
    """Always take the first link. Record the loop that this runs into, and return its length."""
    length = 0
    while place[step] == NONE:
        walk[length], place[step] = step, length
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
def _last_unavoidable(
    first: Int32,
    neighbours: Int32,
    walk: Int32,
    length: int,
    place: Int32,
    found_from: Int32,
    stack: Int32,
) -> int:
    """The place on the walk of the last step that no detour from an earlier step passes by."""
    unavoidable = furthest = 0
    for here in range(length):
        if furthest <= here:
            unavoidable = here
        stack[0], top = walk[here], 1
        while top:
            top -= 1
            leaving = stack[top] ^ 1
            for at in range(first[leaving], first[leaving + 1]):
                step = neighbours[at]
                if NONE < place[step] <= unavoidable or NONE < found_from[step] < unavoidable:
                    return unavoidable  # this detour comes round, so it passes by all the rest
                furthest = max(furthest, place[step])
                if place[step] == NONE and found_from[step] == NONE:
                    found_from[step], stack[top] = here, step
                    top += 1
    return unavoidable


@kernel
def _move_to_safe_steps(
    first: Int32,
    neighbours: Int32,
    steps: Int32,
    walk: Int32,
    place: Int32,
    found_from: Int32,
    stack: Int32,
) -> None:
    for component in range(len(steps)):
        length = _closed_walk(first, neighbours, steps[component], walk, place)
        last = _last_unavoidable(first, neighbours, walk, length, place, found_from, stack)
        steps[component] = walk[last]
