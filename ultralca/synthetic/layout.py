"""Draws the sites of a synthetic graph, and lays them out from left to right."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.kernel import kernel
from ultralca.synthetic.design import Design
from ultralca.synthetic.dice import FACES, Dice

SNP, MNP, INDEL, LONG_INDEL = range(4)
PLAIN, OPEN, CLOSE = range(4, 7)  # one link and no segment
CYCLE, INVERSION, DEAD_END, DEAD_START = range(7, 11)  # the flaws, of one segment each

_PER_THOUSAND = {SNP: 790, INDEL: 135, MNP: 45, OPEN: 15, LONG_INDEL: 5, PLAIN: 10}
_CHANCE_TO_CLOSE = 0.3
_BASES = 4  # so a site with more alleles is an MNP


@dataclass(frozen=True, eq=False)
class SiteLayout:
    """One row a site, from left to right."""

    kinds: Int64
    widths: Int64  # how many segments the site has of its own

    def __len__(self) -> int:
        return len(self.kinds)

    def is_a(self, *kinds: int) -> Flags:
        return np.isin(np.arange(DEAD_START + 1), kinds)[self.kinds]

    @cached_property
    def anchors(self) -> Int64:
        """Site i lies between the segments `anchors[i]` and `anchors[i + 1]`."""
        return offsets_of(self.widths + 1)

    @property
    def segments(self) -> int:
        return int(self.anchors[-1]) + 1

    @cached_property
    def inner(self) -> Int64:
        """The segments that are no anchors."""
        return runs(self.anchors[:-1] + 1, self.widths)

    @cached_property
    def owners(self) -> Int64:
        """The site of each of `inner`."""
        return np.repeat(np.arange(len(self)), self.widths)

    @cached_property
    def ranks(self) -> Int64:
        """The place of each of `inner` in its site, from 0."""
        return self.inner - self.anchors[self.owners] - 1

    @cached_property
    def depths(self) -> Int64:
        """How many brackets are open at each anchor."""
        return offsets_of(self.is_a(OPEN).astype(np.int64) - self.is_a(CLOSE))

    @cached_property
    def brackets(self) -> tuple[Int64, Int64]:
        """The OPEN sites, and the CLOSE site of each. At one depth the two take turns."""
        opens, closes = np.flatnonzero(self.is_a(OPEN)), np.flatnonzero(self.is_a(CLOSE))
        return (
            opens[np.argsort(self.depths[opens], kind="stable")],
            closes[np.argsort(self.depths[closes], kind="stable")],
        )

    def frontiers(self, first: Int64, last: Int64) -> Int32:
        """Returns the two sides that face each run of sites."""
        sides = 2 * self.anchors[first] + 1, 2 * self.anchors[last + 1]
        return np.column_stack(sides).astype(np.int32)

    def ultrabubbles(self) -> Int32:
        """Each site is a snarl, as is each pair of brackets: an ultrabubble if it holds no flaw."""
        first, last = np.arange(len(self)), np.arange(len(self))
        opens, closes = self.brackets
        last[opens] = closes
        flaws = offsets_of(self.kinds >= CYCLE)
        sound = (flaws[first] == flaws[last + 1]) & (self.kinds != CLOSE)
        return self.frontiers(first[sound], last[sound])


def draw_layout(design: Design, dice: Dice) -> SiteLayout:
    layout = _common_sites(design, dice)
    if design.nesting:
        layout = _add_deepest(layout, design.nesting, dice)
    tips = np.where(dice.chances("tip ends", design.tips, 0.5), DEAD_END, DEAD_START)
    flaws = np.append(np.repeat([CYCLE, INVERSION], [design.cycles, design.inversions]), tips)
    kinds = np.append(flaws, SNP if design.alleles <= _BASES else MNP)
    widths = np.append(np.ones_like(flaws), design.alleles)
    places = dice.below("places", len(kinds), len(layout) + 1)
    return _insert(layout, places, kinds, widths)


def _common_sites(design: Design, dice: Dice) -> SiteLayout:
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
    return SiteLayout(kinds[:count], widths[:count])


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


def _add_deepest(layout: SiteLayout, nesting: int, dice: Dice) -> SiteLayout:
    top_level = np.flatnonzero(layout.depths == 0)
    place = top_level[dice.below("deepest", 1, len(top_level))]
    kinds = np.repeat([OPEN, SNP, CLOSE], [nesting, 1, nesting])
    return _insert(layout, place.repeat(len(kinds)), kinds, np.where(kinds == SNP, 2, 0))


def _insert(layout: SiteLayout, places: Int64, kinds: Int64, widths: Int64) -> SiteLayout:
    order = np.argsort(np.append(places, np.arange(len(layout))), kind="stable")
    return SiteLayout(
        np.append(kinds, layout.kinds)[order], np.append(widths, layout.widths)[order]
    )
