"""The paper's section 3.1: search each snarl for tips and cycles. It uses no tree."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, nones
from ultralca.arrays.kernel import inline, kernel
from ultralca.graph.adjacency import Adjacency


class _SnarlSearch(NamedTuple):
    entered_by: Int32  # for each side, the last snarl whose search entered it
    waiting: Int32  # and its links not yet followed
    stack: Int32


def search_snarls(adjacency: Adjacency, start: Int32, end: Int32) -> Flags:
    """Returns which of these snarls are ultrabubbles. Costs the sum of their sizes."""
    verdicts = np.empty(len(start), np.bool_)
    scratch = _SnarlSearch(*(nones(adjacency.sides) for _ in _SnarlSearch._fields))
    _search_each(adjacency, start, end, scratch, verdicts)
    return verdicts


@inline
def _is_ultrabubble(
    adjacency: Adjacency, start: int, end: int, snarl: int, scratch: _SnarlSearch
) -> bool:
    """Sort the interior topologically: a cycle or a second source leaves some side waiting."""
    first, neighbours = adjacency
    entered_by, waiting, stack = scratch
    stack[0] = start
    top = 1
    unfinished = 0
    while top:
        top -= 1
        leaving = stack[top]
        if first[leaving] == first[leaving + 1]:
            return False
        for at in range(first[leaving], first[leaving + 1]):
            side = neighbours[at]
            if side == start or entered_by[side ^ 1] == snarl:
                return False  # both strands
            if entered_by[side] != snarl:
                entered_by[side] = snarl
                waiting[side] = first[side + 1] - first[side]
                unfinished += 1
            waiting[side] -= 1
            if waiting[side] == 0:
                unfinished -= 1
                if side != end:
                    stack[top] = side ^ 1
                    top += 1
    return unfinished == 0


@kernel
def _search_each(
    adjacency: Adjacency, start: Int32, end: Int32, scratch: _SnarlSearch, verdicts: Flags
) -> None:
    for snarl in range(len(start)):
        verdicts[snarl] = _is_ultrabubble(adjacency, start[snarl], end[snarl], snarl, scratch)
