"""The BFS tree under the artificial root, its Euler tour, and ftip."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, nones
from ultralca.arrays.kernel import kernel, prefetch
from ultralca.engine.orientation import Orientation
from ultralca.engine.roots import MERGE, Roots, find_roots
from ultralca.graph.adjacency import Adjacency

BLOCK_SHIFT = 5  # the tour is indexed in blocks of 32 times
_CUT, _CUT_AND_MET = 1, 2
_AHEAD = 8  # the queue mixes far-apart branches, so memory is asked for them early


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


class _Queue(NamedTuple):
    """An entry is an L side with its R side, or one half of a cut segment."""

    sides: Int32
    above: Int32  # the entry that reached it
    cut: Bytes  # for each segment


class _Branches(NamedTuple):
    branch: Int32
    rival: Int32
    marks: Bytes


class _Times(NamedTuple):
    enter: Int32
    leave: Int32
    parent_time: Int32


def build_tree(adjacency: Adjacency, orientation: Orientation) -> BfsTree:
    sides = adjacency.sides
    roots = find_roots(adjacency, orientation.flipped, orientation.order)
    fed = np.concatenate((roots.cut, roots.sources))
    queue, above = np.empty((2, sides // 2 + len(roots.cut)), np.int32)
    branch = nones(sides // 2)
    rival = np.zeros(sides, np.int32)
    cut = np.zeros(sides // 2, np.uint8)
    marks = roots.marks.copy()
    queue[: len(fed)] = fed
    above[: len(fed)] = len(queue)
    branch[fed >> 1] = fed
    cut[roots.cut >> 1] = _CUT
    entries = _Queue(queue, above, cut)
    _search(adjacency, orientation.flipped, entries, len(fed), _Branches(branch, rival, marks))
    enter, leave, parent_time = np.zeros((3, sides + 1), np.int32)
    sizes, lower = np.zeros((2, len(queue) + 1), np.int32)
    _tour(entries, sizes, lower, _Times(enter, leave, parent_time))
    ftip = np.flatnonzero(marks).astype(np.int32)
    ftip = ftip[np.argsort(enter[ftip])]
    times = enter[ftip]
    per_block = np.bincount((times >> BLOCK_SHIFT) + 1, minlength=(sides >> BLOCK_SHIFT) + 2)
    index = ftip, times, np.cumsum(per_block, dtype=np.int32)
    return BfsTree(orientation, roots, enter, leave, parent_time, branch, rival, marks, *index)


@kernel
def _search(
    adjacency: Adjacency, flipped: Bytes, entries: _Queue, queued: int, branches: _Branches
) -> None:
    """Breadth first over black edges and R-to-L links, marking links that join two branches."""
    first, neighbours = adjacency
    queue, above, cut = entries
    branch, rival, marks = branches
    for head in range(len(queue)):
        if head + 2 * _AHEAD < queued:
            coming = queue[head + 2 * _AHEAD]
            prefetch(first, coming)
            prefetch(branch, coming >> 1)
            prefetch(flipped, coming >> 1)
            prefetch(cut, coming >> 1)
            prefetch(neighbours, first[queue[head + _AHEAD] ^ 1])
        segment = queue[head] >> 1
        right = 2 * segment + 1 - flipped[segment]
        own = branch[segment]
        if queue[head] != right and cut[segment]:
            continue
        for at in range(first[right], first[right + 1]):
            left = neighbours[at]
            if left & 1 != flipped[left >> 1]:
                rival[right] = left
            elif branch[left >> 1] == NONE or cut[left >> 1] == _CUT:
                if cut[left >> 1]:
                    cut[left >> 1] = _CUT_AND_MET
                branch[left >> 1] = own
                queue[queued] = left
                above[queued] = head
                queued += 1
            elif branch[left >> 1] != own:
                marks[right] |= MERGE
                marks[left] |= MERGE
                rival[left] = own
                if marks[right] == MERGE:
                    rival[right] = branch[left >> 1]


@kernel
def _tour(entries: _Queue, sizes: Int32, lower: Int32, times: _Times) -> None:
    """`lower` is the time of each entry's lower side. Its children are neighbours in the queue."""
    queue, above, cut = entries
    enter, leave, parent_time = times
    for head in range(len(queue) - 1, -1, -1):
        prefetch(cut, queue[max(head - _AHEAD, 0)] >> 1)
        sizes[head] += 1 if cut[queue[head] >> 1] else 2
        sizes[above[head]] += sizes[head]
    time = 0
    for head in range(len(queue)):
        if head + _AHEAD < len(queue):
            prefetch(enter, queue[head + _AHEAD])
            prefetch(leave, queue[head + _AHEAD])
            prefetch(cut, queue[head + _AHEAD] >> 1)
            prefetch(parent_time, lower[above[head + _AHEAD]] + 2)
        side = queue[head]
        parent = lower[above[head]]
        if head == 0 or above[head] != above[head - 1]:
            time = parent + 1
        enter[side] = time
        leave[side] = time + sizes[head]
        parent_time[time] = parent
        lower[head] = time
        if not cut[side >> 1]:
            enter[side ^ 1] = time + 1
            leave[side ^ 1] = time + sizes[head]
            parent_time[time + 1] = time
            lower[head] = time + 1
        time += sizes[head]
