"""O(1) lowest common ancestors by range minima over the Euler tour, and the tests built on them.

Nodes are named by their time in the tour. For times a < b, the LCA is the earliest parent of any
node in (a, b]. A sparse table over blocks of 32 times answers the middle of that range, and the two
partial blocks are read directly.
"""

from typing import NamedTuple

import numpy as np

from ultralca.engine.arrays import NONE, Bytes, Int32, Integers
from ultralca.engine.bfs_tree import BLOCK_SHIFT, BfsTree
from ultralca.engine.kernel import inline, kernel, wide


class LcaTable(NamedTuple):
    parent_time: Int32
    minima: Int32  # [k, b] is the least parent time in the 2**k blocks from block b
    level: Int32  # floor(log2(i))


def build_lca_table(parent_time: Int32) -> LcaTable:
    blocks = (len(parent_time) >> BLOCK_SHIFT) + 1
    minima = np.empty((blocks.bit_length(), blocks), np.int32)
    _block_minima(parent_time, minima[0])
    for level in range(1, len(minima)):
        half, below = 1 << (level - 1), minima[level - 1]
        np.minimum(below[:-half], below[half:], out=minima[level, :-half])
    return LcaTable(parent_time, minima, np.frexp(np.arange(blocks + 1))[1].astype(np.int32) - 1)


def lowest_common_ancestors(table: LcaTable, a: Integers, b: Integers) -> Int32:
    found = np.empty(len(a), np.int32)
    _query_each(*table, a.astype(np.int32), b.astype(np.int32), found)
    return found


def find_witnesses(
    table: LcaTable, tree: BfsTree, one: Int32, other: Int32, *, every: bool = False
) -> Int32:
    """For each snarl, the place in ftip of the first node between its two frontiers.

    NONE marks an ultrabubble. `len(ftip)` marks a snarl that is not R-L, or whose sn1 is no
    ancestor of its sn2. `every` tests all of ftip, as Algorithm 1 does, where the default tests
    the only two nodes that can decide.
    """
    found = np.empty(len(one), np.int32)
    tour = tree.orientation.flipped, tree.enter, tree.leave, tree.ftip_times, tree.ftip_from
    _test_snarls(table.parent_time, table.minima, table.level, *tour, one, other, every, found)
    return found


@inline
def _least(values: Int32, begin: int, end: int) -> int:
    least = np.int32(2**31 - 1)
    for at in range(np.uint64(begin), np.uint64(end)):  # unsigned, so that it vectorises
        least = min(least, values[at])
    return wide(least)


@inline
def _lca(parent_time: Int32, minima: Int32, level: Int32, a: int, b: int) -> int:
    if a == b:
        return a
    begin, end = min(a, b) + 1, max(a, b) + 1
    low, high = (begin >> BLOCK_SHIFT) + 1, end >> BLOCK_SHIFT
    if low >= high:
        return _least(parent_time, begin, end)
    k = level[high - low]
    middle = min(minima[k, low], minima[k, high - (1 << k)])
    head = _least(parent_time, begin, low << BLOCK_SHIFT)
    return min(head, middle, _least(parent_time, high << BLOCK_SHIFT, end))


@inline
def _is_between(
    parent_time: Int32, minima: Int32, level: Int32, node: int, sn1: int, sn2: int
) -> bool:
    if _lca(parent_time, minima, level, node, sn1) != sn1:
        return False
    return node == sn2 or _lca(parent_time, minima, level, node, sn2) != sn2


@kernel
def _block_minima(parent_time: Int32, minima: Int32) -> None:
    for block in range(len(minima)):
        end = min((block + 1) << BLOCK_SHIFT, len(parent_time))
        minima[block] = _least(parent_time, block << BLOCK_SHIFT, end)


@kernel
def _query_each(
    parent_time: Int32, minima: Int32, level: Int32, a: Int32, b: Int32, found: Int32
) -> None:
    for query in range(len(found)):
        found[query] = _lca(parent_time, minima, level, a[query], b[query])


@inline
def _first_from(ftip: Int32, ftip_from: Int32, time: int) -> int:
    place = ftip_from[time >> BLOCK_SHIFT]
    while place < len(ftip) and ftip[place] < time:  # at most one block's nodes
        place += 1
    return wide(place)


@kernel
def _test_snarls(
    parent_time: Int32,
    minima: Int32,
    level: Int32,
    flipped: Bytes,
    enter: Int32,
    leave: Int32,
    ftip: Int32,
    ftip_from: Int32,
    one: Int32,
    other: Int32,
    every: bool,
    found: Int32,
) -> None:
    for snarl in range(len(found)):
        right, left = one[snarl], other[snarl]
        if right & 1 == flipped[right >> 1]:
            right, left = left, right
        sn1, sn2, found[snarl] = enter[right], enter[left], len(ftip)
        if right & 1 == flipped[right >> 1] or left & 1 != flipped[left >> 1]:
            continue
        if _lca(parent_time, minima, level, sn1, sn2) != sn1:
            continue
        found[snarl], begin, end = NONE, 0, len(ftip)
        if not every:
            # The tour meets the snarl in two stretches: up to sn2, and after sn2's subtree.
            begin = _first_from(ftip, ftip_from, sn1)
            if begin < end and ftip[begin] > sn2:
                begin = _first_from(ftip, ftip_from, leave[left])
            end = begin + (begin < end and ftip[begin] < leave[right])
        for place in range(begin, end):
            if _is_between(parent_time, minima, level, ftip[place], sn1, sn2):
                found[snarl] = place
                break
