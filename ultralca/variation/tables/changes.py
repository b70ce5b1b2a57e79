"""Variants and coverage in the compact form in which they are stored for pictures."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

# Where several share a column, the later one is shown.
SAME, NO_CALL, SUBSTITUTION, REPLACEMENT, DELETION, INSERTION, INVERSION = range(7)
KIND_NAMES = {
    NO_CALL: "no call",
    SUBSTITUTION: "substitution",
    REPLACEMENT: "replacement",
    DELETION: "deletion",
    INSERTION: "insertion",
    INVERSION: "inversion",
}


class Changes(NamedTuple):
    """Differences from the reference, a row each."""

    begin: Int64  # 0-based and half-open, so the two are equal for an insertion
    end: Int64
    kind: Int64
    growth: Int64  # the change of length
    carriers: Flags  # with a column for each haplotype

    @classmethod
    def of_none(cls, haplotypes: int) -> "Changes":
        nothing = np.zeros(0, np.int64)
        return cls(nothing, nothing, nothing, nothing, np.zeros((0, haplotypes), np.bool_))

    @property
    def first(self) -> Int64:
        """The first base on which each lies. An insertion lies on the one before it, as in VCF."""
        return np.maximum(np.minimum(self.begin, self.end - 1), 0)

    @property
    def size(self) -> Int64:
        replaced = self.end - self.begin
        size: Int64 = np.maximum(np.maximum(replaced, replaced + self.growth), -self.growth)
        return size

    @property
    def structural(self) -> Flags:
        structural: Flags = (self.size >= STRUCTURAL_LENGTH) & (self.kind != NO_CALL)
        return structural

    def touching(self, begin: int, end: int) -> Flags:
        return (self.first < end) & (np.maximum(self.end, 1) > begin)

    def take(self, rows: Integers | Flags | slice) -> "Changes":
        return Changes(
            self.begin[rows],
            self.end[rows],
            self.kind[rows],
            self.growth[rows],
            self.carriers[rows],
        )


def kinds_of(growth: Integers, replaced: Flags, inverted: Flags) -> Int64:
    return np.select(
        [inverted, replaced, growth < 0, growth > 0],
        [INVERSION, REPLACEMENT, DELETION, INSERTION],
        SUBSTITUTION,
    )


class HaplotypeSpans(NamedTuple):
    """Stretches of the reference, each of which says something of one haplotype."""

    haplotype: Int64
    begin: Int64
    end: Int64
    value: Int64

    def take(self, rows: Integers | Flags | slice) -> "HaplotypeSpans":
        return HaplotypeSpans(*(column[rows] for column in self))

    def sums(self, edges: Int64, haplotypes: int) -> Int64:
        """Returns, by haplotype and column, the values of the spans over the column's middle."""
        middles = (edges[:-1] + edges[1:] - 1) // 2
        first, last = np.searchsorted(middles, self.begin), np.searchsorted(middles, self.end)
        return self._added(first, last, (haplotypes, len(edges) - 1))

    def cover(self, edges: Int64, haplotypes: int) -> Flags:
        """Returns, by haplotype and column, whether a span has any of the column's bases."""
        first = np.searchsorted(edges[1:], self.begin, "right")
        last = np.searchsorted(edges[:-1], self.end)
        return self._added(first, last, (haplotypes, len(edges) - 1)) > 0

    def _added(self, first: Int64, last: Int64, shape: tuple[int, int]) -> Int64:
        steps = np.zeros((shape[0], shape[1] + 1), np.int64)
        np.add.at(steps, (self.haplotype, first), self.value)
        np.subtract.at(steps, (self.haplotype, last), self.value)
        return np.cumsum(steps[:, :-1], axis=1)
