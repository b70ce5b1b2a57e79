"""An order of the segments in which linked ones are close together, whatever the file's order."""

import numpy as np

from ultralca.arrays import Flags, Int32
from ultralca.arrays.kernel import kernel
from ultralca.graph.adjacency import Adjacency

_SAMPLE = 50_000
_NEAR = 1000


def compact_order(adjacency: Adjacency, links: Int32) -> Int32:
    """The file's order or breadth first, whichever has the shorter links."""
    in_file = np.arange(adjacency.sides // 2, dtype=np.int32)
    by_breadth, place = np.empty((2, len(in_file)), np.int32)
    _breadth_first(*adjacency, np.zeros(len(in_file), np.bool_), by_breadth)
    place[by_breadth] = in_file
    sample = links[:: len(links) // _SAMPLE | 1] >> 1
    return by_breadth if _stretch(place[sample]) < _stretch(sample) else in_file


def _stretch(ends: Int32) -> int:
    """All links that are far apart cost the same."""
    return int(np.abs(ends[:, 0] - ends[:, 1]).clip(max=_NEAR).sum())


@kernel
def _breadth_first(first: Int32, neighbours: Int32, seen: Flags, order: Int32) -> None:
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
