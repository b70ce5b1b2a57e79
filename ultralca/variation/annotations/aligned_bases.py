"""What the variants say of a gene, where a haplotype has other segments than the reference."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.variation.annotations.genes import bases_within
from ultralca.variation.variants.genotypes import CARRIES, Genotypes
from ultralca.variation.variants.model import Coverage, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES


class AlignedBases(NamedTuple):
    """How many bases of some ranges of the reference each haplotype has in either state."""

    same: Int64
    changed: Int64  # or lost. The rest are N in it, or not assembled


def aligned_bases(
    contig: int,
    ranges: Sequence[Sequence[int]],
    coverage: Coverage,
    variants: Variants,
    genotypes: Genotypes,
) -> AlignedBases:
    """`variants` are all those of the decomposed VCF that touch the ranges."""
    inside = bases_within(coverage.begin, coverage.end, ranges) * (coverage.contig == contig)
    covered = np.diff(np.append(0, np.cumsum(inside))[coverage.offsets])
    taken = bases_within(variants.begin, variants.end, ranges)
    taken[variants.type == ALLELE_TYPES.index("INV")] = 0
    changed = taken @ (genotypes == CARRIES)
    return AlignedBases((covered - changed).clip(0), changed)
