"""Draws the sites: common variation at random, and among it those that the options promise."""

import numpy as np

from ultralca.arrays import Flags, Int64
from ultralca.arrays.kernel import kernel
from ultralca.synthetic.design import Design
from ultralca.synthetic.dice import FACES, Dice
from ultralca.synthetic.layout import (
    CLOSE,
    CYCLE,
    DEAD_END,
    DEAD_START,
    INDEL,
    INVERSION,
    LONG_INDEL,
    MNP,
    OPEN,
    PLAIN,
    SNP,
    Layout,
)

_PER_THOUSAND = {SNP: 790, INDEL: 135, MNP: 45, OPEN: 15, LONG_INDEL: 5, PLAIN: 10}
_CHANCE_TO_CLOSE = 0.3
_BASES = 4  # so a site with more alleles is an MNP


def draw_layout(design: Design, dice: Dice) -> Layout:
    layout = _common_sites(design, dice)
    if design.nesting:
        layout = _add_deepest(layout, design.nesting, dice)
    tips = np.where(dice.chances("tip ends", design.tips, 0.5), DEAD_END, DEAD_START)
    flaws = np.append(np.repeat([CYCLE, INVERSION], [design.cycles, design.inversions]), tips)
    kinds = np.append(flaws, SNP if design.alleles <= _BASES else MNP)
    widths = np.append(np.ones_like(flaws), design.alleles)
    places = dice.below("places", len(kinds), len(layout) + 1)
    return _insert(layout, places, kinds, widths)


def _common_sites(design: Design, dice: Dice) -> Layout:
    budget = design.segments - design.reserved  # also the most sites, as each takes an anchor
    mix = np.repeat(list(_PER_THOUSAND), list(_PER_THOUSAND.values()))
    kinds = mix[dice.below("kinds", budget, len(mix))]
    alleles = _allele_counts(dice.rolls("alleles", budget), design.alleles)
    kinds[(alleles > _BASES) & np.isin(kinds, (SNP, INDEL))] = MNP
    widths = np.select(
        [np.isin(kinds, (SNP, MNP)), kinds == INDEL, kinds == LONG_INDEL], [alleles, alleles - 1, 1]
    )
    closing = dice.chances("closing", budget, _CHANCE_TO_CLOSE)
    count = _balance(kinds, widths, closing, design.nesting, budget)
    return Layout(kinds[:count], widths[:count])


def _allele_counts(rolls: Int64, most: int) -> Int64:
    """A site has m or more alternatives to the reference with a chance of 1 / m³."""
    limits = FACES // np.arange(most - 1, 0, -1) ** 3
    return most - np.searchsorted(limits, rolls, side="right")


@kernel
def _balance(kinds: Int64, widths: Int64, closing: Flags, nesting: int, budget: int) -> int:
    """Close every bracket and spend the budget of segments exactly. Returns the sites used."""
    site = depth = 0
    while budget:
        if kinds[site] == OPEN and depth == nesting:
            kinds[site], widths[site] = LONG_INDEL, 1
        spare = budget - depth  # each open bracket is owed one anchor
        if spare == 0 or (depth and closing[site] and kinds[site - 1] != OPEN):
            kinds[site], widths[site] = CLOSE, 0
        elif widths[site] + 1 + (kinds[site] == OPEN) > spare:
            kinds[site], widths[site] = PLAIN, 0
        depth += int(kinds[site] == OPEN) - int(kinds[site] == CLOSE)
        budget -= widths[site] + 1
        site += 1
    return site


def _add_deepest(layout: Layout, nesting: int, dice: Dice) -> Layout:
    top_level = np.flatnonzero(layout.depths == 0)
    place = top_level[dice.below("deepest", 1, len(top_level))]
    kinds = np.repeat([OPEN, SNP, CLOSE], [nesting, 1, nesting])
    return _insert(layout, place.repeat(len(kinds)), kinds, np.where(kinds == SNP, 2, 0))


def _insert(layout: Layout, places: Int64, kinds: Int64, widths: Int64) -> Layout:
    order = np.argsort(np.append(places, np.arange(len(layout))), kind="stable")
    return Layout(np.append(kinds, layout.kinds)[order], np.append(widths, layout.widths)[order])
