"""Pairs of sides from elsewhere: checks that each is a snarl, and finds how it nests."""

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, nones
from ultralca.engine.snarls.contraction import Contraction, search_forest
from ultralca.engine.snarls.cycles import closing_pairs, find_cycles
from ultralca.engine.snarls.model import Snarls, spell
from ultralca.engine.snarls.nesting import inherit, select_nesting


def adopt(pairs: Int32, contraction: Contraction, starts: Int32, decomposition: Snarls) -> Snarls:
    """Returns the distinct pairs among `pairs`, an array of shape (k, 2)."""
    start, end = spell(pairs[:, 0], pairs[:, 1])
    keys = np.unique((start.astype(np.int64) << 32) | end)
    start, end = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
    row_by_start = nones(len(contraction.group))
    row_by_start[decomposition.start] = np.arange(len(decomposition))
    rows = row_by_start[start]
    rows[np.append(decomposition.end, NONE)[rows] != end] = NONE
    genuine = _are_snarls(contraction, starts, start, end)
    return Snarls(start, end, genuine, lambda: select_nesting(decomposition.nesting, rows))


def _are_snarls(contraction: Contraction, starts: Int32, one: Int32, other: Int32) -> Flags:
    """A snarl is two neighbours on a cactus cycle, or two bridges that end in the same block."""
    forest = search_forest(contraction, starts)
    nodes = np.arange(len(forest.parent), dtype=np.int32)
    cycles = find_cycles(forest, nones(len(nodes)))
    openers = nodes[cycles.facing != NONE]
    closing = closing_pairs(forest, cycles, openers[cycles.top[openers] == openers])
    partner = nones(len(forest.node_of))
    for near, far in ((forest.entry[openers], cycles.facing[openers]), closing):
        partner[near], partner[far] = far, near

    block = np.where(forest.cover == 0, nodes, NONE)
    inherit(forest.parent, nodes, block)
    is_bridge = np.zeros(len(forest.node_of) // 2, np.bool_)
    is_bridge[forest.entry[(forest.cover == 0) & (forest.parent != NONE)] >> 1] = True
    same_block = block[forest.node_of[one]] == block[forest.node_of[other]]
    bridged = is_bridge[one >> 1] & is_bridge[other >> 1] & same_block & (one != other)
    snarls: Flags = bridged | (partner[one] == other)
    return snarls
