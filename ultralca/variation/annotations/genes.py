"""Genes as a file gives them, and how many copies of each a haplotype has."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, offsets_of
from ultralca.variation.positions.lifting import Visits


class Gene(NamedTuple):
    id: str
    name: str
    contig: str
    start: int  # 0-based and half-open
    end: int
    strand: str | None = None
    type: str | None = None
    exons: Sequence[Sequence[int]] = ()  # of all its transcripts, merged


class Weighed(NamedTuple):
    """The distinct segments of a range."""

    segments: Int64
    bases: Int64  # of the range
    inward: Int64  # a bit for each of the two sides from which the range goes on


class Weights(NamedTuple):
    """Those of several ranges, one after another."""

    segments: Int64
    bases: Int64
    inward: Int64
    offsets: Int64

    @classmethod
    def of(cls, parts: Sequence[Weighed]) -> "Weights":
        segments, bases, inward = map(np.concatenate, zip(*parts, strict=True))
        sizes = np.array([len(part.segments) for part in parts], np.int64)
        return cls(segments, bases, inward, offsets_of(sizes))

    def sums(self, values: Integers | Flags) -> Int64:
        return np.diff(offsets_of(values)[self.offsets])

    def medians(self, counts: Integers) -> Int64:
        """For each range, the greatest count that half of its bases reach. `counts` go with
        `segments`."""
        totals, low = self.sums(self.bases), np.zeros(len(self.offsets) - 1, np.int64)
        high, sizes = np.where(totals > 0, int(counts.max(initial=0)), 0), np.diff(self.offsets)
        while (low < high).any():
            middle = (low + high + 1) // 2
            enough = 2 * self.sums(self.bases * (counts >= np.repeat(middle, sizes))) >= totals
            low, high = np.where(enough, middle, low), np.where(enough, high, middle - 1)
        return low


def weigh(visits: Visits, begin: int, end: int) -> Weighed:
    """A segment that the range has twice counts once."""
    segments, slots = np.unique(visits.segments, return_inverse=True)
    bases = np.zeros(len(segments), np.int64)
    np.maximum.at(bases, slots, visits.bases_in(begin, end))
    inward = np.zeros(len(segments), np.int64)
    np.bitwise_or.at(inward, slots[1:], 1 << (visits.steps[1:] & 1))
    np.bitwise_or.at(inward, slots[:-1], 2 >> (visits.steps[:-1] & 1))
    return Weighed(segments, bases, inward)
