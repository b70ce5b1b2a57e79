"""What the artificial root feeds, and the tips, inversions and cycles met on the way."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32
from ultralca.arrays.kernel import kernel
from ultralca.graph.adjacency import Adjacency

TIP, INVERSION, CYCLE, MERGE = 1, 2, 4, 8
"""Why a side is in ftip, as bits. The BFS tree adds MERGE."""

_NEW, _OPEN, _DONE = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Roots:
    """One safe segment of each source strongly connected component, under some orientation."""

    sources: Int32  # L sides that no R side links to
    cut: Int32  # R sides of segments on a source cycle; their black edges count as cut
    marks: Bytes  # for each side, its TIP, INVERSION and CYCLE bits
    closing_edges: Int32  # (k, 2): the R and the L side of each grey edge that closes a cycle


class _RootSearch(NamedTuple):
    state: Bytes  # for each segment
    stack: Int32  # the R side of each open segment
    next_link: Int32  # beside the stack
    closes: Flags  # for each entry of the adjacency


def find_roots(adjacency: Adjacency, flipped: Bytes, order: Int32) -> Roots:
    """`order` lists the segments with every ultrabubble's interior after one of its frontiers."""
    first, neighbours = adjacency
    marks = np.zeros(adjacency.sides, np.uint8)
    is_source = np.ones(len(flipped), np.bool_)
    _mark_tips_and_inversions(first, neighbours, flipped, marks, is_source)
    state = np.zeros(len(flipped), np.uint8)
    closes = np.zeros(len(neighbours), np.bool_)
    stack, next_link = np.empty((2, len(flipped)), np.int32)

    def search(starts: Int32, state: Bytes, closes: Flags) -> Int32:
        used = np.zeros(len(starts), np.bool_)
        _close_cycles(
            adjacency, flipped, starts, _RootSearch(state, stack, next_link, closes), used
        )
        return starts[used]

    sources = search(np.flatnonzero(is_source).astype(np.int32), state, closes)
    cut = sources[:0]
    if not state.all():
        # Taken last to first, the starts of a trial search hit each source cycle before all that it
        # feeds. Each is the first of its cycle in `order`, and so it is safe.
        trial = search(order[state[order] == _NEW], state.copy(), np.zeros_like(closes))
        cut = search(trial[::-1].copy(), state, closes)
    at = np.flatnonzero(closes).astype(np.int32)
    edges = np.empty((len(at), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.searchsorted(first, at, "right") - 1, neighbours[at]
    cut_lefts = 2 * cut + flipped[cut]
    # A cut has opened its cycle already, and its L side may be the exit of an ultrabubble.
    marks[edges[~np.isin(edges[:, 1], cut_lefts), 1]] |= CYCLE
    return Roots(2 * sources + flipped[sources], cut_lefts ^ 1, marks, edges)


@kernel
def _mark_tips_and_inversions(
    first: Int32, neighbours: Int32, flipped: Bytes, marks: Bytes, is_source: Flags
) -> None:
    for side in range(len(marks)):
        is_right = (side & 1) ^ flipped[side >> 1]
        if first[side] == first[side + 1]:
            marks[side] = TIP
        for at in range(first[side], first[side + 1]):
            other = neighbours[at]
            if (other & 1) ^ flipped[other >> 1] == is_right:
                marks[side] = INVERSION
            elif not is_right:
                is_source[side >> 1] = False


@kernel
def _close_cycles(
    adjacency: Adjacency, flipped: Bytes, starts: Int32, dfs: _RootSearch, used: Flags
) -> None:
    """Depth first along R-to-L links from each start not yet met, noting the back edges."""
    first, neighbours = adjacency
    state, stack, next_link, closes = dfs
    for number in range(len(starts)):
        start = starts[number]
        if state[start] != _NEW:
            continue
        used[number] = True
        state[start] = _OPEN
        right = 2 * start + 1 - flipped[start]
        stack[0] = right
        next_link[0] = first[right]
        top = 0
        while top >= 0:
            right = stack[top]
            at = next_link[top]
            if at == first[right + 1]:
                state[right >> 1] = _DONE
                top -= 1
                continue
            next_link[top] += 1
            left = neighbours[at]
            if left & 1 != flipped[left >> 1]:
                continue
            if state[left >> 1] == _OPEN:
                closes[at] = True
            elif state[left >> 1] == _NEW:
                state[left >> 1] = _OPEN
                top += 1
                stack[top] = left ^ 1
                next_link[top] = first[left ^ 1]
