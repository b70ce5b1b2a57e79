"""The links of each kind of site."""

import numpy as np

from ultralca.arrays import Int32, Int64, runs
from ultralca.synthetic.dice import Dice
from ultralca.synthetic.layout import (
    CYCLE,
    DEAD_END,
    DEAD_START,
    INVERSION,
    MNP,
    SNP,
    Layout,
)


def draw_crossings(layout: Layout, density: float, dice: Dice) -> Int32:
    """Links from an allele to a later one of its site. They make no cycle and no ultrabubble."""
    later = layout.widths[layout.owners] - 1 - layout.ranks
    one, other = np.repeat(layout.inner, later), runs(layout.inner + 1, later)
    kept = dice.chances("crossings", len(one), density)
    return _links(2 * one[kept] + 1, 2 * other[kept])


def all_links(layout: Layout, crossings: Int32) -> Int32:
    """In the order of the sides that they leave."""
    direct = np.flatnonzero(~layout.is_a(SNP, MNP, CYCLE, INVERSION))
    bypasses = layout.frontiers(direct, direct), layout.frontiers(*layout.brackets)
    links = np.concatenate((*_inner_links(layout), *bypasses, crossings))
    return links[np.argsort(links[:, 0].astype(np.int64) << 32 | links[:, 1], kind="stable")]


def _inner_links(layout: Layout) -> list[Int32]:
    start, end = layout.frontiers(layout.owners, layout.owners).T
    left, right, kinds = 2 * layout.inner, 2 * layout.inner + 1, layout.kinds[layout.owners]
    ways = (
        (start, left, kinds != DEAD_START),
        (right, end, kinds != DEAD_END),
        (right, left, kinds == CYCLE),
        (start, right, kinds == INVERSION),
        (left, end, kinds == INVERSION),
    )
    return [_links(leaves[present], enters[present]) for leaves, enters, present in ways]


def _links(leaves: Int64, enters: Int64) -> Int32:
    return np.column_stack((leaves, enters)).astype(np.int32)
