"""The BFS tree under the artificial root, its Euler tour, and ftip."""

from dataclasses import dataclass

import numpy as np

from ultralca.engine.adjacency import Adjacency
from ultralca.engine.arrays import NONE, Bytes, Int32, nones
from ultralca.engine.kernel import kernel
from ultralca.engine.orientation import Orientation
from ultralca.engine.roots import MERGE, Roots, find_roots

BLOCK_SHIFT = 5  # the tour is indexed in blocks of 32 times


@dataclass(frozen=True, eq=False)
class BfsTree:
    """A tree over all sides. Time 0 of the tour is the artificial root.

    The tour keeps each node's first visit alone, which halves it and answers the same queries.
    """

    orientation: Orientation
    roots: Roots
    enter: Int32  # for each side, when the tour reaches it
    leave: Int32  # for each side, the first time after its subtree
    parent_time: Int32  # for each time, when the tour reached that node's parent
    branch: Int32  # for each segment, the child of the artificial root above it
    rival: Int32  # an R side's other end of an inversion; else, for a MERGE, the other branch
    marks: Bytes  # for each side, why it is in ftip; 0 when it is not
    ftip: Int32  # its sides, in tour order
    ftip_times: Int32
    ftip_from: Int32  # for each block of the tour, the first place in ftip that is not before it


def build_tree(adjacency: Adjacency, orientation: Orientation) -> BfsTree:
    sides = adjacency.sides
    roots = find_roots(adjacency, orientation.flipped, orientation.order)
    fed = np.concatenate((roots.sources, roots.cut))
    queue, parent = np.empty(sides, np.int32), nones(sides)
    branch, rival = np.empty(sides // 2, np.int32), np.zeros(sides, np.int32)
    queue[: len(fed)], parent[fed], branch[fed >> 1] = fed, sides, fed
    marks = roots.marks.copy()
    _search(*adjacency, orientation.flipped, len(fed), queue, parent, branch, rival, marks)
    enter, parent_time = np.zeros(sides + 1, np.int32), np.zeros(sides + 1, np.int32)
    leave = np.ones(sides + 1, np.int32)
    _tour(queue, parent, enter, leave, parent_time)
    ftip = np.flatnonzero(marks).astype(np.int32)
    ftip = ftip[np.argsort(enter[ftip])]
    times = enter[ftip]
    per_block = np.bincount((times >> BLOCK_SHIFT) + 1, minlength=(sides >> BLOCK_SHIFT) + 2)
    index = ftip, times, np.cumsum(per_block, dtype=np.int32)
    return BfsTree(orientation, roots, enter, leave, parent_time, branch, rival, marks, *index)


@kernel
def _search(
    first: Int32,
    neighbours: Int32,
    flipped: Bytes,
    queued: int,
    queue: Int32,
    parent: Int32,
    branch: Int32,
    rival: Int32,
    marks: Bytes,
) -> None:
    """Breadth first over black edges and R-to-L links, marking links that join two branches."""
    for head in range(len(queue)):
        side = queue[head]
        if side & 1 == flipped[side >> 1]:
            if parent[side ^ 1] == NONE:
                parent[side ^ 1], queue[queued] = side, side ^ 1
                queued += 1
            continue
        own = branch[side >> 1]
        for at in range(first[side], first[side + 1]):
            left = neighbours[at]
            if left & 1 != flipped[left >> 1]:
                rival[side] = left
            elif parent[left] == NONE:
                parent[left], branch[left >> 1], queue[queued] = side, own, left
                queued += 1
            elif branch[left >> 1] != own:
                marks[side] |= MERGE
                marks[left] |= MERGE
                rival[left] = own
                if marks[side] == MERGE:
                    rival[side] = branch[left >> 1]


@kernel
def _tour(queue: Int32, parent: Int32, enter: Int32, leave: Int32, parent_time: Int32) -> None:
    # `leave` holds each subtree's size at first, and then the time for the node's next child.
    for head in range(len(queue) - 1, -1, -1):
        leave[parent[queue[head]]] += leave[queue[head]]
    leave[len(queue)] = 1
    for side in queue:
        above = parent[side]
        time = enter[side] = leave[above]
        parent_time[time] = enter[above]
        leave[above] += leave[side]
        leave[side] = time + 1
