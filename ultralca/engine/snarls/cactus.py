"""The nested snarl decomposition of Paten et al. (2018), read off the cactus graph.

Neighbours on a cactus cycle make a snarl. The pair that closes a cycle faces the root and is left
out, except on a ring that the search began on: there it may be an ultrabubble like the others.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls.contraction import Contraction, DfsForest, search_forest
from ultralca.engine.snarls.cycles import Cycles, closing_pairs, find_cycles
from ultralca.engine.snarls.model import Nesting, Snarls, spell
from ultralca.engine.snarls.nesting import describe_nesting


def decompose(contraction: Contraction, starts: Int32, lengths: Int64) -> Snarls:
    """Snarls that nest without overlap and include every ultrabubble. `starts` must be safe."""
    forest, path_ends = root_on_longest_paths(contraction, starts, lengths)
    cycles = find_cycles(forest, path_ends)
    _close_rings(forest, cycles)
    openers = np.flatnonzero(cycles.facing != NONE).astype(np.int32)
    start, end = spell(forest.entry[openers], cycles.facing[openers])
    order = np.argsort(start)
    start = start[order]
    end = end[order]
    openers = openers[order]
    tree = forest.node_of, forest.parent, forest.entry
    nest = partial(_nest, *tree, cycles.top, openers, start, end, lengths)
    return Snarls(start, end, np.ones(len(start), np.bool_), nest)


def _close_rings(forest: DfsForest, cycles: Cycles) -> None:
    """Let each root whose first segment lies on a cycle open that cycle's closing snarl."""
    roots = np.flatnonzero(forest.parent[:-1] == NONE)
    on_ring = (forest.entry[roots + 1] == forest.entry[roots] ^ 1) & (forest.cover[roots + 1] > 0)
    roots = roots[on_ring & (cycles.facing[roots + 1] != NONE)]
    if len(roots):
        cycles.facing[roots], _ = closing_pairs(forest, cycles, roots + 1)
        cycles.top[roots] = roots + 1


def _nest(
    node_of: Int32,
    parent: Int32,
    entry: Int32,
    top: Int32,
    openers: Int32,
    start: Int32,
    end: Int32,
    lengths: Int64,
) -> Nesting:
    snarl_at = nones(len(parent))
    snarl_at[openers] = np.arange(len(openers), dtype=np.int32)
    top_down = snarl_at[snarl_at != NONE]
    outer = nones(len(openers))
    holder = np.empty(len(lengths), np.int32)
    _find_enclosing(parent, top, snarl_at, outer)
    _find_holders(node_of, snarl_at, start, end, outer, holder)
    # A ring's closing snarl is opened by the root, before the ring's first edge, yet comes last.
    place: Integers = np.where(top[openers] > openers, len(parent), openers)
    backward: Flags = (start != entry[openers]) ^ (top[openers] > openers)
    return describe_nesting(outer, top[openers], place, backward, holder, top_down, lengths)


@kernel
def _find_enclosing(parent: Int32, top: Int32, snarl_at: Int32, outer: Int32) -> None:
    """Turn `snarl_at` from the snarl that each node opens into the innermost one around it."""
    for node in range(len(parent)):
        if parent[node] == NONE:
            continue
        hook = parent[top[node]]
        if snarl_at[node] == NONE:
            snarl_at[node] = snarl_at[hook]
        elif top[hook] != top[node]:  # equal only on a ring, whose snarls are all siblings
            outer[snarl_at[node]] = snarl_at[hook]


@kernel
def _find_holders(
    node_of: Int32, snarl_at: Int32, start: Int32, end: Int32, outer: Int32, holder: Int32
) -> None:
    for segment in range(len(holder)):
        left = 2 * segment
        snarl = snarl_at[node_of[left]]
        is_frontier = snarl != NONE and (start[snarl] == left or end[snarl] == left)
        holder[segment] = outer[snarl] if is_frontier else snarl


class _BridgePaths(NamedTuple):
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
    paths = _BridgePaths(np.zeros(nodes, np.int64), nones(nodes), nones(nodes))
    _choose_paths(forest, lengths, paths, roots)
    return paths.ends, roots


@kernel
def _choose_paths(forest: DfsForest, lengths: Int64, paths: _BridgePaths, roots: Int32) -> None:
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
