"""The variants of a graph, who carries them, and where each haplotype aligns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Int64, Integers
from ultralca.arrays.table import join_columns, take_columns
from ultralca.arrays.texts import Texts, join
from ultralca.graph.sequences import have_unknown_bases
from ultralca.variation.alleles.allele_types import INV
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

_SV_TYPES = "INV", "INS", "DEL", "CPX"


class Variants(NamedTuple):
    """One row a variant, sorted as in VCF."""

    contig: Int32  # its number among the reference's
    begin: Int64  # of `ref`, 0-based and half-open
    end: Int64
    before: Texts  # the base before it
    ref: Texts
    alt: Texts
    type: Bytes  # an index into ALLELE_TYPES, and never DUP
    size: Int64  # the bases gained, lost, inverted or replaced
    tandem: Flags  # an insertion that repeats the reference beside it
    snarl: Int32  # the innermost around it, or NONE
    is_replacement: Flags  # it is no insertion or deletion, however its length changes

    @classmethod
    def none(cls) -> "Variants":
        small, large = np.zeros(0, np.int32), np.zeros(0, np.int64)
        texts, types, flags = Texts.blank(0), np.zeros(0, np.uint8), np.zeros(0, np.bool_)
        return cls(small, large, large, texts, texts, texts, types, large, flags, small, flags)

    @classmethod
    def joined(cls, parts: Sequence["Variants"]) -> "Variants":
        return join_columns(parts)

    def take(self, rows: Integers | slice) -> "Variants":
        return take_columns(self, rows)

    @property
    def change(self) -> Int64:
        """Of length."""
        return self.alt.sizes - self.ref.sizes

    @property
    def position(self) -> Int64:
        """As in VCF, where alleles of different lengths get the base before them."""
        position: Int64 = self.begin + (self.change == 0)
        return position

    @property
    def padding(self) -> Texts:
        """The base that VCF puts before both alleles, or no text."""
        return self.before.only(self.change != 0)

    @property
    def longest_allele(self) -> Int64:
        """The size of REF or ALT, as VCF writes them."""
        longest: Int64 = np.maximum(self.ref.sizes, self.alt.sizes) + (self.change != 0)
        return longest

    @property
    def has_gap(self) -> Flags:
        """Whether an allele has an N, so that its length is not known."""
        return have_unknown_bases(self.ref) | have_unknown_bases(self.alt)

    @property
    def type_names(self) -> Texts:
        """SVTYPE, or for a small variant its TYPE."""
        is_structural, sv_types, _ = self.structural
        small = Texts.of([name.replace("complex", "CPX") for name in ALLELE_TYPES])
        return join([sv_types, small.take(self.type).only(~is_structural)])

    @property
    def structural(self) -> "Structural":
        change = self.change
        grows = np.where(self.is_replacement, 0, change)
        rules = [self.type == INV, grows >= STRUCTURAL_LENGTH, grows <= -STRUCTURAL_LENGTH]
        types = np.select(rules, range(3), 3)
        lengths = np.select(rules, [self.size, change, change], self.size)
        is_structural = self.size >= STRUCTURAL_LENGTH
        return Structural(
            is_structural, Texts.of(_SV_TYPES).take(types).only(is_structural), lengths
        )


class Structural(NamedTuple):
    """One row a variant, as in the VCF fields SVTYPE and SVLEN."""

    holds: Flags  # it is of 50 bp or more
    type: Texts  # empty if not
    length: Int64  # negative for a deletion


class Coverage(NamedTuple):
    """Haplotype h has the blocks `offsets[h]:offsets[h + 1]`, in the reference's order.

    They are cut where it has a gap of N.
    """

    offsets: Int64
    contig: Int32
    begin: Int64  # 0-based and half-open
    end: Int64
    backward: Flags


class Unaligned(NamedTuple):
    """What of the samples no variant holds."""

    bases: int = 0  # in no block
    largest: int = 0  # the most of those in one stretch
    largest_in: str = ""  # its path
    rearrangements: int = 0  # times that a path goes from one block on to another
    unknown: int = 0  # N that a sample or the reference has where the two differ

    def plus(self, other: "Unaligned") -> "Unaligned":
        larger = max(self, other, key=lambda unaligned: (unaligned.largest, unaligned.largest_in))
        return larger._replace(
            bases=self.bases + other.bases,
            rearrangements=self.rearrangements + other.rearrangements,
            unknown=self.unknown + other.unknown,
        )


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Haplotype h carries the variants `carried[offsets[h]:offsets[h + 1]]`, which ascend."""

    variants: Variants
    offsets: Int64
    carried: Int32
    coverage: Coverage
    unaligned: list[Unaligned]  # of each haplotype
