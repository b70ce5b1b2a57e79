"""O(1) lowest common ancestors by range minima over the Euler tour, and the tests built on them.

Nodes are named by their time in the tour. For times a < b, the LCA is the earliest parent of any
node in (a, b]. A sparse table over blocks of 32 times answers the middle of that range, and the two
partial blocks are read directly.
"""

from typing import NamedTuple

import numpy as np

from ultralca.engine.arrays import NONE, Int32, Integers
from ultralca.engine.kernel import inline, kernel, wide

_SHIFT = 5


class LcaTable(NamedTuple):
    parent_time: Int32
    minima: Int32  # [k, b] is the least parent time in the 2**k blocks from block b
    level: Int32  # floor(log2(i))


def build_lca_table(parent_time: Int32) -> LcaTable:
    blocks = (len(parent_time) >> _SHIFT) + 1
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
    table: LcaTable, ftip: Int32, sn1: Int32, sn2: Int32, after_sn2: Int32, *, every: bool = False
) -> Int32:
    """For each R-L snarl, the place in `ftip` of the first node between its frontiers.

    All arguments are times, and `ftip` is sorted. NONE marks an ultrabubble, and `len(ftip)` a
    snarl whose sn1 is no ancestor of its sn2. `every` tests all of ftip, as Algorithm 1 does, where
    the default tests the only two nodes that can decide.
    """
    found = np.empty(len(sn1), np.int32)
    if every:
        _test_every_node(*table, ftip, sn1, sn2, found)
    else:
        blocks = np.arange(table.minima.shape[1], dtype=np.int32) << _SHIFT
        ftip_from = np.searchsorted(ftip, blocks)
        _test_two_nodes(*table, ftip, ftip_from, sn1, sn2, after_sn2, found)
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
    low, high = (begin >> _SHIFT) + 1, end >> _SHIFT
    if low >= high:
        return _least(parent_time, begin, end)
    k = level[high - low]
    middle = min(minima[k, low], minima[k, high - (1 << k)])
    head = _least(parent_time, begin, low << _SHIFT)
    return min(head, middle, _least(parent_time, high << _SHIFT, end))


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
        end = min((block + 1) << _SHIFT, len(parent_time))
        minima[block] = _least(parent_time, block << _SHIFT, end)


@kernel
def _query_each(
    parent_time: Int32, minima: Int32, level: Int32, a: Int32, b: Int32, found: Int32
) -> None:
    for query in range(len(found)):
        found[query] = _lca(parent_time, minima, level, a[query], b[query])


@kernel
def _test_two_nodes(
    parent_time: Int32,
    minima: Int32,
    level: Int32,
    ftip: Int32,
    ftip_from: Integers,
    sn1: Int32,
    sn2: Int32,
    after_sn2: Int32,
    found: Int32,
) -> None:
    for snarl in range(len(found)):
        entry, exit_ = sn1[snarl], sn2[snarl]
        found[snarl] = NONE
        if _lca(parent_time, minima, level, entry, exit_) != entry:
            found[snarl] = len(ftip)
            continue
        for time in (entry, after_sn2[snarl]):
            place = ftip_from[time >> _SHIFT]
            while place < len(ftip) and ftip[place] < time:  # at most one block's nodes
                place += 1
            if place < len(ftip) and _is_between(
                parent_time, minima, level, ftip[place], entry, exit_
            ):
                found[snarl] = place
                break


@kernel
def _test_every_node(
    parent_time: Int32,
    minima: Int32,
    level: Int32,
    ftip: Int32,
    sn1: Int32,
    sn2: Int32,
    found: Int32,
) -> None:
    for snarl in range(len(found)):
        entry, exit_ = sn1[snarl], sn2[snarl]
        found[snarl] = NONE
        if _lca(parent_time, minima, level, entry, exit_) != entry:
            found[snarl] = len(ftip)
            continue
        for place in range(len(ftip)):
            if _is_between(parent_time, minima, level, ftip[place], entry, exit_):
                found[snarl] = place
                break
