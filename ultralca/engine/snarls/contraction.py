"""Contracts the grey edges, and searches what is left: a multigraph whose edges are segments."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, nones
from ultralca.arrays.kernel import kernel
from ultralca.graph.adjacency import Adjacency


class Contraction(NamedTuple):
    """Group g, a set of sides joined by grey edges, is `members[offsets[g]:offsets[g + 1]]`."""

    group: Int32
    offsets: Int32
    members: Int32


class DfsForest(NamedTuple):
    """Nodes are groups, numbered in preorder. A node also names the tree edge above it."""

    contraction: Contraction
    node_of: Int32  # for each side
    group_of: Int32  # for each node
    parent: Int32  # NONE at a root
    entry: Int32  # the node's own side of its tree edge; at a root, the side that was given
    cover: Int32  # how many back edges pass over the tree edge; 0 makes it a bridge


def contract(adjacency: Adjacency) -> Contraction:
    group = nones(adjacency.sides)
    members = np.empty(adjacency.sides, np.int32)
    offsets = np.empty(adjacency.sides + 1, np.int32)
    groups = _flood_grey_edges(*adjacency, group, offsets, members)
    return Contraction(group, offsets[: groups + 1], members)


def search_forest(contraction: Contraction, roots: Int32) -> DfsForest:
    """Search each component from the group of its side in `roots`, across that side first."""
    nodes = len(contraction.offsets) - 1
    group_of, parent, entry = (np.empty(nodes, np.int32) for _ in range(3))
    node_of_group = nones(nodes)
    cursor = contraction.offsets[:-1].copy()
    node_of = np.empty_like(contraction.group)
    cover = np.zeros(nodes, np.int32)
    forest = DfsForest(contraction, node_of, group_of, parent, entry, cover)
    _search(forest, roots, node_of_group, cursor)
    _count_back_edges(contraction.group, node_of_group, entry, node_of, cover)
    sum_subtrees(parent, cover)
    return forest


@kernel
def sum_subtrees(parent: Int32, values: Int32) -> None:
    """Add each node's value to all its ancestors, which come before it."""
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] != NONE:
            values[parent[node]] += values[node]


@kernel
def _flood_grey_edges(
    first: Int32, neighbours: Int32, group: Int32, offsets: Int32, members: Int32
) -> int:
    groups = queued = 0
    for seed in range(len(group)):
        if group[seed] != NONE:
            continue
        head = offsets[groups] = queued
        group[seed] = groups
        members[queued] = seed
        queued += 1
        while head < queued:
            side = members[head]
            head += 1
            for at in range(first[side], first[side + 1]):
                if group[neighbours[at]] == NONE:
                    group[neighbours[at]] = groups
                    members[queued] = neighbours[at]
                    queued += 1
        groups += 1
    offsets[groups] = queued
    return groups


@kernel
def _search(forest: DfsForest, roots: Int32, node_of_group: Int32, cursor: Int32) -> None:
    (group, offsets, members), _, group_of, parent, entry, _ = forest
    nodes = 0
    for root in roots:
        node = NONE
        side = root
        while True:
            if node_of_group[group[side]] == NONE:
                node_of_group[group[side]] = nodes
                group_of[nodes] = group[side]
                parent[nodes] = node
                entry[nodes] = side
                node = nodes
                nodes += 1
                if side == root:
                    side = root ^ 1
                    continue
            while node != NONE and cursor[group_of[node]] == offsets[group_of[node] + 1]:
                node = parent[node]
            if node == NONE:
                break
            side = members[cursor[group_of[node]]] ^ 1
            cursor[group_of[node]] += 1


@kernel
def _count_back_edges(
    group: Int32, node_of_group: Int32, entry: Int32, node_of: Int32, cover: Int32
) -> None:
    for left in range(0, len(group), 2):
        one = node_of[left] = node_of_group[group[left]]
        other = node_of[left + 1] = node_of_group[group[left + 1]]
        lower = max(one, other)
        if entry[lower] >> 1 != left >> 1:
            cover[lower] += 1
            cover[min(one, other)] -= 1
