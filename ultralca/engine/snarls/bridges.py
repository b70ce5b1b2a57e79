"""Cuts the bridge forest into paths, longest first. Each path becomes a chain of snarls."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls.contraction import Contraction, DfsForest, search_forest


class _Paths(NamedTuple):
    """For each node, the longest path of bridges below it."""

    height: Int64
    next_bridge: Int32
    ends: Int32


def root_on_longest_paths(
    contraction: Contraction, starts: Int32, lengths: Int64
) -> tuple[DfsForest, Int32]:
    """A forest rooted at one end of each component's longest path of bridges.

    With it comes, for the first bridge of each path, the last bridge; other nodes have NONE.
    No bridge is inside an ultrabubble, so the new roots are as safe as `starts`.
    """
    forest = search_forest(contraction, starts)
    path_ends, roots = _longest_paths(forest, starts, lengths)
    if not np.array_equal(roots, starts):
        del forest
        forest = search_forest(contraction, roots)
        path_ends, _ = _longest_paths(forest, roots, lengths)
    return forest, path_ends


def _longest_paths(forest: DfsForest, starts: Int32, lengths: Int64) -> tuple[Int32, Int32]:
    nodes = len(forest.parent)
    roots = starts.copy()
    paths = _Paths(np.zeros(nodes, np.int64), nones(nodes), nones(nodes))
    _choose_paths(forest, lengths, paths, roots)
    return paths.ends, roots


@kernel
def _choose_paths(forest: DfsForest, lengths: Int64, paths: _Paths, roots: Int32) -> None:
    """Bottom up, each node keeps the longest path of bridges below it, as its first bridge."""
    parent = forest.parent
    entry = forest.entry
    cover = forest.cover
    height, next_bridge, path_ends = paths
    component = len(roots) - 1
    longest = 0
    best_root = NONE
    for node in range(len(parent) - 1, -1, -1):
        above = parent[node]
        bridge = next_bridge[node]
        reach = height[node]
        if above == NONE:
            if longest > reach:
                roots[component] = best_root
            component -= 1
            longest = 0
            continue
        if cover[node] == 0:
            path_ends[node] = node
            if bridge != NONE:
                path_ends[node], path_ends[bridge] = path_ends[bridge], NONE
            bridge = node
            reach += lengths[entry[node] >> 1] + 1
        if bridge != NONE and next_bridge[above] != NONE and height[above] + reach > longest:
            longest = height[above] + reach
            best_root = min(entry[path_ends[bridge]], entry[path_ends[next_bridge[above]]])
        if reach > height[above]:
            height[above] = reach
            next_bridge[above] = bridge
