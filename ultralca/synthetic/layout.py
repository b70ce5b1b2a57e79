"""A synthetic graph is a line of **anchor** segments with one **site** between each two.

A site's own segments are numbered after the anchor before it. OPEN and CLOSE sites pair up like
brackets: a link skips all that lies between them, which makes it a nested insertion or deletion.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, offsets_of, runs

SNP, MNP, INDEL, LONG_INDEL = range(4)
PLAIN, OPEN, CLOSE = range(4, 7)  # one link and no segment
CYCLE, INVERSION, DEAD_END, DEAD_START = range(7, 11)  # the flaws, of one segment each


@dataclass(frozen=True, eq=False)
class Layout:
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
        """The two sides that face each run of sites."""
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
