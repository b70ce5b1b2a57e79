"""A Fenwick tree that gives the best-scoring item among the slots before some slot.

`tree` begins as NONE throughout, and holds items, whose scores are in `scores`.
"""

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import inline, wide


@inline
def best_before(tree: Int32, scores: Int64, slot: int) -> int:
    """NONE if there is none."""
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
