"""The cycles of the cactus graph: classes of segments of which any two cut the graph.

Two tree edges are in one class when the same back edges pass over both. For an edge and one of its
ancestors that holds when their counts are equal and no back edge ends between them. A back edge
joins the class of the tree edges that it alone passes over.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Integers, nones
from ultralca.arrays.kernel import inline, kernel
from ultralca.engine.snarls.contraction import DfsForest, sum_subtrees


class Cycles(NamedTuple):
    """One row a node of the forest, which stands for the tree edge above it."""

    top: Int32  # the first tree edge of its cycle
    facing: Int32  # the side that faces the node's entry, further down its cycle; or NONE
    lone_back_edge: Int32  # the lower side of the only segment over it; or NONE


class _Lowest(NamedTuple):
    """For each tree edge, the back edge over it whose upper end is lowest."""

    reach: Int32  # that end
    back_edge: Int32
    skip: Int32  # path compression over the tree edges that have theirs


def find_cycles(forest: DfsForest, path_ends: Int32) -> Cycles:
    """An imaginary back edge closes each bridge path of `path_ends` into a cycle."""
    nodes = len(forest.parent)
    heads = np.flatnonzero(path_ends != NONE)
    cover = np.zeros(nodes, np.int32)
    cover[path_ends[heads]] = 1
    np.subtract.at(cover, forest.parent[heads], np.int32(1))
    sum_subtrees(forest.parent, cover)
    cover += forest.cover
    lowest = _Lowest(nones(nodes), nones(nodes), np.arange(nodes, dtype=np.int32))
    _find_lowest_back_edges(forest, path_ends, lowest)
    cycles = Cycles(np.empty(nodes, np.int32), np.empty(nodes, np.int32), lowest.back_edge)
    _link_classes(forest, cover, lowest, nones(int(cover.max(initial=0)) + 1), cycles)
    return cycles


def closing_pairs(forest: DfsForest, cycles: Cycles, tops: Integers) -> tuple[Int32, Int32]:
    """Returns the two sides that close each of these cycles at the node it hangs from."""
    last = np.zeros_like(cycles.top)
    np.maximum.at(last, cycles.top, np.arange(len(last), dtype=np.int32))
    back_edge = cycles.lone_back_edge[last[tops]]
    far = np.where(back_edge == NONE, forest.entry[last[tops]], back_edge ^ 1)
    return far, forest.entry[tops] ^ 1


@inline
def _climb(node: int, upper: int, side: int, parent: Int32, lowest: _Lowest) -> None:
    """Give this back edge to the tree edges under it that have none yet."""
    reach, back_edge, skip = lowest
    while node > upper:
        if skip[node] == node:
            reach[node] = upper
            back_edge[node] = side
            skip[node] = parent[node]
        else:
            skip[node] = skip[skip[node]]
        node = skip[node]


@kernel
def _find_lowest_back_edges(forest: DfsForest, path_ends: Int32, lowest: _Lowest) -> None:
    (_, offsets, members), node_of, group_of, parent, entry, _ = forest
    for node in range(len(parent) - 1, -1, -1):
        for at in range(offsets[group_of[node]], offsets[group_of[node] + 1]):
            side = members[at] ^ 1
            lower = node_of[side]
            if lower > node and entry[lower] != side:
                _climb(lower, node, side, parent, lowest)
        if path_ends[node] != NONE:
            _climb(path_ends[node], parent[node], NONE, parent, lowest)


@kernel
def _link_classes(
    forest: DfsForest, cover: Int32, lowest: _Lowest, latest: Int32, cycles: Cycles
) -> None:
    """`latest[c]` is the lowest edge on the path from the root that c back edges pass over."""
    parent = forest.parent
    entry = forest.entry
    top, facing, back_edge = cycles
    reach, shadowed = lowest.reach, lowest.skip  # which has served its purpose
    for node in range(len(parent)):
        finished = node - 1
        while finished != parent[node]:
            latest[cover[finished]] = shadowed[finished]
            finished = parent[finished]
        previous = shadowed[node] = latest[cover[node]]
        latest[cover[node]] = node
        if cover[node] != 1:
            back_edge[node] = NONE
        top[node] = node
        facing[node] = back_edge[node]
        if cover[node] > 0 and previous > reach[node]:
            top[node] = top[previous]
            facing[previous] = entry[node] ^ 1
