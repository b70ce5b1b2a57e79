"""O(1) lowest common ancestors by range minima over the Euler tour, and the tests built on them.

Nodes are named by their time in the tour. For times a < b, the LCA is the earliest parent of any
node in (a, b]. A sparse table over blocks of 32 times answers the middle of that range, and the two
partial blocks are read directly.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Integers
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.engine.bfs_tree import BLOCK_SHIFT, BfsTree


class LcaTable(NamedTuple):
    parent_time: Int32
    minima: Int32  # [k, b] is the least parent time in the 2**k blocks from block b
    level: Int32  # floor(log2(i))


def build_lca_table(parent_time: Int32) -> LcaTable:
    blocks = (len(parent_time) >> BLOCK_SHIFT) + 1
    minima = np.empty((blocks.bit_length(), blocks), np.int32)
    _block_minima(parent_time, minima[0])
    for level in range(1, len(minima)):
        half = 1 << (level - 1)
        below = minima[level - 1]
        np.minimum(below[:-half], below[half:], out=minima[level, :-half])
    return LcaTable(parent_time, minima, np.frexp(np.arange(blocks + 1))[1].astype(np.int32) - 1)


class Tour(NamedTuple):
    """What the tests read of the BFS tree."""

    flipped: Bytes
    enter: Int32
    leave: Int32
    ftip: Int32  # its times, ascending
    ftip_from: Int32


def lowest_common_ancestors(table: LcaTable, a: Integers, b: Integers) -> Int32:
    found = np.empty(len(a), np.int32)
    _query_each(table, a.astype(np.int32), b.astype(np.int32), found)
    return found


def find_witnesses(
    table: LcaTable, tree: BfsTree, one: Int32, other: Int32, *, every: bool = False
) -> Int32:
    """Returns, for each snarl, the place in ftip of the first node between its two frontiers.

    NONE marks an ultrabubble. `len(ftip)` marks a snarl that is not R-L, or whose sn1 is no
    ancestor of its sn2. `every` chooses Algorithm 1 over the two-node test.
    """
    found = np.empty(len(one), np.int32)
    tour = Tour(tree.orientation.flipped, tree.enter, tree.leave, tree.ftip_times, tree.ftip_from)
    (algorithm_1 if every else two_node_test)(table, tour, one, other, found)
    return found


@kernel
def algorithm_1(table: LcaTable, tour: Tour, one: Int32, other: Int32, found: Int32) -> None:
    """The paper's Algorithm 1: every node t of ftip against every R-L snarl {sn1, sn2}."""
    for snarl in range(len(found)):
        sn1, sn2 = _as_r_l(table, tour, one[snarl], other[snarl])
        found[snarl] = len(tour.ftip) if sn1 == NONE else NONE
        for t in range(0 if sn1 == NONE else len(tour.ftip)):
            if _is_in_snarl(table, tour.ftip[t], tour.enter[sn1], tour.enter[sn2]):
                found[snarl] = t
                break


@kernel
def two_node_test(table: LcaTable, tour: Tour, one: Int32, other: Int32, found: Int32) -> None:
    """The tour meets a snarl in two stretches: from sn1 to sn2, and after sn2's subtree.

    So only the first node t of ftip from the start of each stretch can decide.
    """
    for snarl in range(len(found)):
        sn1, sn2 = _as_r_l(table, tour, one[snarl], other[snarl])
        found[snarl] = len(tour.ftip) if sn1 == NONE else NONE
        if sn1 == NONE:
            continue
        t = _first_from(tour, tour.enter[sn1])
        if t < len(tour.ftip) and tour.ftip[t] > tour.enter[sn2]:
            t = _first_from(tour, tour.leave[sn2])
        below_sn1 = t < len(tour.ftip) and tour.ftip[t] < tour.leave[sn1]
        if below_sn1 and _is_in_snarl(table, tour.ftip[t], tour.enter[sn1], tour.enter[sn2]):
            found[snarl] = t


@inline
def _is_in_snarl(table: LcaTable, t: int, sn1: int, sn2: int) -> bool:
    """Returns the condition of Algorithm 1, on times. sn2 counts, as it may close a cycle."""
    return _lca(table, t, sn1) == sn1 and (t == sn2 or _lca(table, t, sn2) != sn2)


@inline
def _as_r_l(table: LcaTable, tour: Tour, one: int, other: int) -> tuple[int, int]:
    """Returns the sides sn1 and sn2; or NONE, unless one is an R side above an L side."""
    sn1, sn2 = (other, one) if one & 1 == tour.flipped[one >> 1] else (one, other)
    r_l = sn1 & 1 != tour.flipped[sn1 >> 1] and sn2 & 1 == tour.flipped[sn2 >> 1]
    above = r_l and _lca(table, tour.enter[sn1], tour.enter[sn2]) == tour.enter[sn1]
    return wide(sn1) if above else wide(NONE), wide(sn2)


@inline
def _first_from(tour: Tour, time: int) -> int:
    place = tour.ftip_from[time >> BLOCK_SHIFT]
    while place < len(tour.ftip) and tour.ftip[place] < time:  # at most one block's nodes
        place += 1
    return wide(place)


@inline
def _lca(table: LcaTable, a: int, b: int) -> int:
    if a == b:
        return a
    begin, end = min(a, b) + 1, max(a, b) + 1
    low, high = (begin >> BLOCK_SHIFT) + 1, end >> BLOCK_SHIFT
    if low >= high:
        return _least(table.parent_time, begin, end)
    k = table.level[high - low]
    middle = min(table.minima[k, low], table.minima[k, high - (1 << k)])
    head = _least(table.parent_time, begin, low << BLOCK_SHIFT)
    return min(head, middle, _least(table.parent_time, high << BLOCK_SHIFT, end))


@inline
def _least(values: Int32, begin: int, end: int) -> int:
    least = np.int32(2**31 - 1)
    for at in range(np.uint64(begin), np.uint64(end)):  # unsigned, so that it vectorises
        least = min(least, values[at])
    return wide(least)


@kernel
def _block_minima(parent_time: Int32, minima: Int32) -> None:
    for block in range(len(minima)):
        end = min((block + 1) << BLOCK_SHIFT, len(parent_time))
        minima[block] = _least(parent_time, block << BLOCK_SHIFT, end)


@kernel
def _query_each(table: LcaTable, a: Int32, b: Int32, found: Int32) -> None:
    for query in range(len(found)):
        found[query] = _lca(table, a[query], b[query])
