"""The cycles of the cactus graph: classes of segments of which any two cut the graph.

Two tree edges are in one class when the same back edges pass over both. For an edge and one of its
ancestors that holds when their counts are equal and no back edge ends between them. A back edge
joins the class of the tree edges that it alone passes over.
"""

from dataclasses import dataclass

import numpy as np

from ultralca.engine.arrays import NONE, Int32, Integers, nones
from ultralca.engine.kernel import inline, kernel
from ultralca.engine.snarls.contraction import DfsForest, sum_subtrees


@dataclass(frozen=True, eq=False)
class Cycles:
    """One row a node of the forest, which stands for the tree edge above it."""

    top: Int32  # the first tree edge of its cycle
    facing: Int32  # the side that faces the node's entry, further down its cycle; or NONE
    lone_back_edge: Int32  # the lower side of the only segment over it; or NONE


def find_cycles(forest: DfsForest, path_ends: Int32) -> Cycles:
    """An imaginary back edge closes each bridge path of `path_ends` into a cycle."""
    nodes = len(forest.parent)
    heads = np.flatnonzero(path_ends != NONE)
    cover = np.zeros(nodes, np.int32)
    cover[path_ends[heads]] = 1
    np.subtract.at(cover, forest.parent[heads], np.int32(1))
    sum_subtrees(forest.parent, cover)
    cover += forest.cover
    reach, back_edge, skip = nones(nodes), nones(nodes), np.arange(nodes, dtype=np.int32)
    _, offsets, members = forest.contraction
    tree = forest.node_of, forest.group_of, forest.parent, forest.entry
    _find_lowest_back_edges(offsets, members, *tree, path_ends, skip, reach, back_edge)
    top, facing = np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    latest = nones(int(cover.max(initial=0)) + 1)
    _link_classes(forest.parent, forest.entry, cover, reach, back_edge, latest, skip, top, facing)
    return Cycles(top, facing, back_edge)


def closing_pairs(forest: DfsForest, cycles: Cycles, tops: Integers) -> tuple[Int32, Int32]:
    """The two sides that close each of these cycles at the node it hangs from."""
    last = np.zeros_like(cycles.top)
    np.maximum.at(last, cycles.top, np.arange(len(last), dtype=np.int32))
    back_edge = cycles.lone_back_edge[last[tops]]
    far = np.where(back_edge == NONE, forest.entry[last[tops]], back_edge ^ 1)
    return far, forest.entry[tops] ^ 1


@inline
def _climb(
    node: int, upper: int, side: int, parent: Int32, skip: Int32, reach: Int32, back_edge: Int32
) -> None:
    """Give this back edge to the tree edges under it that have none yet."""
    while node > upper:
        if skip[node] == node:
            reach[node], back_edge[node], skip[node] = upper, side, parent[node]
        else:
            skip[node] = skip[skip[node]]
        node = skip[node]


@kernel
def _find_lowest_back_edges(
    offsets: Int32,
    members: Int32,
    node_of: Int32,
    group_of: Int32,
    parent: Int32,
    entry: Int32,
    path_ends: Int32,
    skip: Int32,
    reach: Int32,
    back_edge: Int32,
) -> None:
    """For each tree edge, the back edge over it whose upper end is lowest, and that end."""
    for node in range(len(parent) - 1, -1, -1):
        for at in range(offsets[group_of[node]], offsets[group_of[node] + 1]):
            side = members[at] ^ 1
            lower = node_of[side]
            if lower > node and entry[lower] != side:
                _climb(lower, node, side, parent, skip, reach, back_edge)
        if path_ends[node] != NONE:
            _climb(path_ends[node], parent[node], NONE, parent, skip, reach, back_edge)


@kernel
def _link_classes(
    parent: Int32,
    entry: Int32,
    cover: Int32,
    reach: Int32,
    back_edge: Int32,
    latest: Int32,
    shadowed: Int32,
    top: Int32,
    facing: Int32,
) -> None:
    """`latest[c]` is the lowest edge on the path from the root that c back edges pass over."""
    for node in range(len(parent)):
        finished = node - 1
        while finished != parent[node]:
            latest[cover[finished]] = shadowed[finished]
            finished = parent[finished]
        previous = shadowed[node] = latest[cover[node]]
        latest[cover[node]] = node
        if cover[node] != 1:
            back_edge[node] = NONE
        top[node], facing[node] = node, back_edge[node]
        if cover[node] > 0 and previous > reach[node]:
            top[node], facing[previous] = top[previous], entry[node] ^ 1
