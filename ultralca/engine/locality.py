"""An order of the segments in which linked ones are close together, whatever the file's order."""

import numpy as np

from ultralca.engine.adjacency import Adjacency
from ultralca.engine.arrays import Flags, Int32
from ultralca.engine.kernel import kernel

_SAMPLE = 4096
_NEAR = 1000


def is_scattered(adjacency: Adjacency) -> bool:
    """Whether over a quarter of a sample of links join segments that are far apart."""
    first, neighbours = adjacency
    sides = np.arange(0, adjacency.sides, adjacency.sides // _SAMPLE | 1)
    sides = sides[first[sides] < first[sides + 1]]
    return 4 * int((np.abs(neighbours[first[sides]] - sides) > 2 * _NEAR).sum()) > len(sides)


def breadth_first_order(adjacency: Adjacency) -> Int32:
    order = np.empty(adjacency.sides // 2, np.int32)
    _flood(*adjacency, np.zeros(len(order), np.bool_), order)
    return order


@kernel
def _flood(first: Int32, neighbours: Int32, seen: Flags, order: Int32) -> None:
    seed = queued = 0
    for head in range(len(order)):
        if head == queued:
            while seen[seed]:
                seed += 1
            seen[seed], order[queued] = True, seed
            queued += 1
        for at in range(first[2 * order[head]], first[2 * order[head] + 2]):
            segment = neighbours[at] >> 1
            if not seen[segment]:
                seen[segment], order[queued] = True, segment
                queued += 1
