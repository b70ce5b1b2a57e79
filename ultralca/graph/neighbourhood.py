"""The segments in and around one snarl."""

import numpy as np

from ultralca.arrays import Int32
from ultralca.arrays.kernel import kernel
from ultralca.graph.adjacency import Adjacency

OUTSIDE, BOUNDARY, INSIDE, CONTEXT = range(4)


def roles_around(adjacency: Adjacency, start: int, end: int, context: int) -> Int32:
    """Returns, for each segment, its role.

    The context reaches so many links beyond the boundary.
    """
    roles, queue = np.zeros((2, adjacency.sides // 2), np.int32)
    roles[[start >> 1, end >> 1]] = BOUNDARY
    _spread(adjacency, (start, end), len(roles), INSIDE, roles, queue)
    _spread(adjacency, (start ^ 1, end ^ 1), min(context, len(roles)), CONTEXT, roles, queue)
    return np.asarray(roles)


@kernel
def _spread(
    adjacency: Adjacency, sides: tuple[int, int], rounds: int, role: int, roles: Int32, queue: Int32
) -> None:
    """Breadth first from two sides, giving `role` to the segments that have none."""
    (first, neighbours), (one, other) = adjacency, sides
    head = queued = 0
    for round_ in range(rounds):
        sources = queued - head if round_ else 2
        if sources == 0:
            return
        for source in range(sources):
            side = 2 * queue[head + source] if round_ else (other if source else one)
            for at in range(first[side], first[side + (2 if round_ else 1)]):
                if roles[neighbours[at] >> 1] == OUTSIDE:
                    roles[neighbours[at] >> 1], queue[queued] = role, neighbours[at] >> 1
                    queued += 1
        head += sources if round_ else 0
