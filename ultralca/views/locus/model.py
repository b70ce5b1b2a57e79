"""What the picture of a locus shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Int64

MOST_COLUMNS = 560  # so the file's size does not follow the region's


class Window(NamedTuple):
    contig: str
    begin: int  # 0-based and half-open
    end: int

    @property
    def edges(self) -> Int64:
        """Of the columns into which it is cut."""
        columns = min(self.end - self.begin, MOST_COLUMNS)
        return self.begin + np.arange(columns + 1) * (self.end - self.begin) // columns


@dataclass(frozen=True, eq=False)
class Locus:
    title: str
    window: Window
    haplotypes: Sequence[str]
    reference: frozenset[str]  # its haplotypes
    by: str | None
    groups: Sequence[str | None]  # of each haplotype
    genes: Sequence[Mapping[str, Any]]  # their nodes' properties
    chosen: str | None  # the id of the gene that was asked for
    copies: Sequence[tuple[str, Int64]]  # some genes' names, and by haplotype, NONE if unknown
    passes: Int64  # by haplotype and column: how often it has the reference's sequence there
    sites: Sequence[Mapping[str, Any]]  # as `locus/sites` gives them
