"""Which haplotypes have which genes, and the classes that follow. This module loads no numba."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Flags, Int32, Int64

CLASSES = CORE, SHELL, PRIVATE, ABSENT, UNKNOWN = "core", "shell", "private", "absent", "unknown"


class Presence(NamedTuple):
    """The tables have a row a gene and a column a haplotype, with NONE for no value."""

    genes: list[dict[str, Any]]
    haplotypes: list[str]
    copies: Int32
    ends_inside: Flags
    shares: NDArray[np.float64]

    @classmethod
    def joined(cls, parts: Sequence["Presence"]) -> "Presence":
        """Returns the genes of all parts, which have the same haplotypes."""
        return cls(
            [gene for part in parts for gene in part.genes],
            parts[0].haplotypes,
            np.concatenate([part.copies for part in parts]),
            np.concatenate([part.ends_inside for part in parts]),
            np.concatenate([part.shares for part in parts]),
        )

    @property
    def present(self) -> Int64:
        counts: Int64 = (self.copies > 0).sum(axis=1)
        return counts

    @property
    def absent(self) -> Int64:
        counts: Int64 = (self.copies == 0).sum(axis=1)
        return counts

    @property
    def unknown(self) -> Int64:
        counts: Int64 = (self.copies == NONE).sum(axis=1)
        return counts

    def classes(self, core: float) -> list[str]:
        """A haplotype whose contig breaks off in a gene is not held against it. Any other with no
        count is, or a plasmid's genes would be core for the few strains that have the plasmid."""
        judged = (~self.ends_inside | (self.copies > 0)).sum(axis=1)
        conditions = [
            self.unknown == len(self.haplotypes),
            self.present == 0,
            (self.present == 1) & (len(self.haplotypes) > 1),
            self.present / np.maximum(judged, 1) >= core,
        ]
        return list(map(str, np.select(conditions, [UNKNOWN, ABSENT, PRIVATE, CORE], SHELL)))
