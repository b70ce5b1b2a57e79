"""A window of the reference, and what its picture shows in a file and on the page alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64
from ultralca.variation.regions import Range
from ultralca.variation.tables.brief_variants import BriefVariants

MOST_COLUMNS = 560  # so the file's size does not follow the region's
MOST_COUNTED_GENES = 4
MOST_SPELLED = 300  # the widest window whose bases may be written out


class Window(NamedTuple):
    contig: str
    begin: int  # 0-based and half-open
    end: int
    most_columns: int = MOST_COLUMNS

    @property
    def bases(self) -> int:
        return self.end - self.begin

    @property
    def columns(self) -> int:
        return min(self.bases, self.most_columns)

    @property
    def edges(self) -> Int64:
        """Of the columns into which it is cut."""
        return self.begin + np.arange(self.columns + 1) * self.bases // self.columns

    @property
    def region(self) -> str:
        return f"{self.contig}:{self.begin + 1}-{self.end}"


class Repeat(NamedTuple):
    id: str
    begin: int
    end: int
    unit: int
    spread: int  # the bases by which it varies
    ref_copies: int
    copies: Int64  # by haplotype; NONE where it is not known, and for the reference


@dataclass(frozen=True, eq=False)
class Contents:
    """What the haplotypes have in a window."""

    variants: BriefVariants
    passes: Int64  # by haplotype and column: how often it has the reference's sequence there
    assembled: Flags  # by haplotype and column: it aligns to the reference there
    positions: Int64  # of every variant, in order, even of those that are too small to be drawn
    repeats: Sequence[Repeat] = ()
    smallest: int = 0  # the variants of fewer bases are left out
    bases: str = ""  # the reference's, if the window is narrow
    spelled: Sequence[str] = ()  # then also what each variant has in their place
    sites: Sequence[Mapping[str, Any]] = ()  # where there is no sample, as `locus/sites` has them
    note: str = ""  # what the stored results cannot show


@dataclass(frozen=True, eq=False)
class Locus:
    title: str
    window: Window
    haplotypes: Sequence[str]
    reference: frozenset[str]  # its haplotypes
    shown: Flags  # of each haplotype, whether it has a row
    by: str | None
    groups: Sequence[str | None]  # of each haplotype
    ranks: Int64  # of each haplotype: rows are sorted by this first
    sort_at: str | None  # the place that the ranks are from
    genes: Sequence[Mapping[str, Any]]  # their nodes' properties
    more_genes: int  # that are here too, and were not read
    chosen: str | None  # the id of the gene that was asked for
    copies: Sequence[tuple[str, Int64]]  # some genes' names, and by haplotype, NONE if unknown
    contents: Contents
    not_stored: Sequence[Range]  # what a part lacks of the window
    opened: str | None  # the id of the variant or repeat that the page's panel has
