"""The paper's section 3.1: search each snarl for tips and cycles. It uses no tree."""

import numpy as np

from ultralca.engine.adjacency import Adjacency
from ultralca.engine.arrays import Flags, Int32, nones
from ultralca.engine.kernel import inline, kernel


def search_snarls(adjacency: Adjacency, start: Int32, end: Int32) -> Flags:
    """Which of these snarls are ultrabubbles. Costs the sum of their sizes."""
    verdicts = np.empty(len(start), np.bool_)
    entered_by, waiting, stack = (nones(adjacency.sides) for _ in range(3))
    _search_each(*adjacency, start, end, entered_by, waiting, stack, verdicts)
    return verdicts


@inline
def _is_ultrabubble(
    first: Int32,
    neighbours: Int32,
    start: int,
    end: int,
    snarl: int,
    entered_by: Int32,
    waiting: Int32,
    stack: Int32,
) -> bool:
    """Sort the interior topologically: a cycle or a second source leaves some side waiting."""
    stack[0], top, unfinished = start, 1, 0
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
                entered_by[side], waiting[side] = snarl, first[side + 1] - first[side]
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
    first: Int32,
    neighbours: Int32,
    start: Int32,
    end: Int32,
    entered_by: Int32,
    waiting: Int32,
    stack: Int32,
    verdicts: Flags,
) -> None:
    for snarl in range(len(start)):
        verdicts[snarl] = _is_ultrabubble(
            first, neighbours, start[snarl], end[snarl], snarl, entered_by, waiting, stack
        )
