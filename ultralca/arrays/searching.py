"""Searches that a kernel can call: bisection, and a Fenwick tree of the best item so far."""

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, Integers
from ultralca.arrays.kernel import inline, wide


@inline
def first_not_below(values: Integers, low: int, high: int, target: int) -> int:
    """Returns its place among `values[low:high]`, which ascend; `high` if there is none."""
    while low < high:
        middle = (low + high) >> 1
        if values[np.uint64(middle)] < target:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def best_before(tree: Int32, scores: Int64, slot: int) -> int:
    """Returns the best item in the slots before this one, or NONE."""
    best = NONE
    while slot > 0:
        item = wide(tree[slot - 1])
        if item != NONE and (best == NONE or scores[item] > scores[best]):
            best = item
        slot &= slot - 1
    return best


@inline
def offer(tree: Int32, scores: Int64, slot: int, item: int) -> None:
    while slot < len(tree):
        if tree[slot] == NONE or scores[item] > scores[tree[slot]]:
            tree[slot] = item
        slot |= slot + 1
