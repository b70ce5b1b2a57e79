"""Variants and coverage in the compact form that pictures and the page's table read."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int64, Integers
from ultralca.arrays.table import take_columns
from ultralca.arrays.texts import Texts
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
KINDS_OF_TYPES = {
    "SNP": SUBSTITUTION,
    "MNP": SUBSTITUTION,
    "CPX": REPLACEMENT,
    "DEL": DELETION,
    "INS": INSERTION,
    "INV": INVERSION,
}


class BriefVariants(NamedTuple):
    """Records of the catalogue without their bases, a row each."""

    id: Texts
    begin: Int64  # 0-based and half-open, so the two are equal for an insertion
    end: Int64
    kind: Int64  # a word for its type
    size: Int64  # as SVLEN has it, with no sign
    growth: Int64  # the change of length
    event_class: Bytes
    repeats: Texts  # the ids of those around it, with commas between
    called: Int64  # AN
    carriers: Flags  # with a column for each haplotype

    @classmethod
    def of_rows(
        cls, rows: list[tuple[str, int, int, int, int, int, int]], carriers: Flags
    ) -> "BriefVariants":
        """Each row has the fields from `id` to `growth`, and `called`."""
        numbers = np.array([row[1:] for row in rows], np.int64).reshape(-1, 6)
        begin, end, kind, size, growth, called = numbers.T
        ids, no_class = Texts.of([row[0] for row in rows]), np.zeros(len(rows), np.uint8)
        no_repeat = Texts.blank(len(rows))
        return cls(ids, begin, end, kind, size, growth, no_class, no_repeat, called, carriers)

    @property
    def first(self) -> Int64:
        """The first base on which each lies. An insertion lies on the one before it, as in VCF."""
        return np.maximum(np.minimum(self.begin, self.end - 1), 0)

    @property
    def structural(self) -> Flags:
        structural: Flags = (self.size >= STRUCTURAL_LENGTH) & (self.kind != NO_CALL)
        return structural

    @property
    def counts(self) -> Int64:
        """Of carriers."""
        return count_rows(self.carriers)

    def touching(self, begin: int, end: int) -> Flags:
        return (self.first < end) & (np.maximum(self.end, 1) > begin)

    def take(self, rows: Integers | Flags | slice) -> "BriefVariants":
        return take_columns(self, rows)


def count_rows(flags: Flags) -> Int64:
    """As `sum(axis=1)`, in a fifth of the time."""
    counts: Int64 = np.bitwise_count(np.packbits(flags, axis=1)).sum(axis=1, dtype=np.int64)
    return counts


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
