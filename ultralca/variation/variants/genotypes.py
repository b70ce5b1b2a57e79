"""What each haplotype has at each variant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Int32, Int64, offsets_of
from ultralca.arrays.kernel import inline, kernel
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.model import Decomposition

Genotypes = NDArray[np.int8]

CARRIES, LACKS, UNASSEMBLED, TAKEN = 1, 0, -1, -2
"""TAKEN says that a larger variant of the haplotype has those bases."""


class _VariantRanges(NamedTuple):
    position: Int64  # ascending, and `begin` or 1 more
    begin: Int64
    end: Int64
    change: Int64  # of length, without its sign


class _CoveredBlocks(NamedTuple):
    offsets: Int64
    begin: Int64
    end: Int64
    reach: Int64  # the end of the last block that follows with no gap


class Genotyper:
    def __init__(self, decomposition: Decomposition) -> None:
        variants, coverage = decomposition.variants, decomposition.coverage
        self._carried = decomposition.offsets, decomposition.carried
        self._spans = _VariantRanges(
            on_one_line(variants.contig, variants.position),
            on_one_line(variants.contig, variants.begin),
            on_one_line(variants.contig, variants.end),
            np.abs(variants.change),
        )
        begin = on_one_line(coverage.contig, coverage.begin)
        end = on_one_line(coverage.contig, coverage.end)
        is_last = np.ones(len(end) + 1, np.bool_)
        is_last[1:-1] = begin[1:] > end[:-1]
        is_last[coverage.offsets] = True
        is_last = is_last[1:]
        self._blocks = _CoveredBlocks(
            coverage.offsets, begin, end, end[is_last][offsets_of(is_last)[:-1]]
        )

    def of(self, rows: slice) -> Genotypes:
        """Variants by haplotypes."""
        shape = len(self._blocks.offsets) - 1, rows.stop - rows.start
        genotypes = np.full(shape, UNASSEMBLED, np.int8)
        if genotypes.size:
            _mark_covered(self._spans, rows.start, self._blocks, genotypes)
            reach = self._spans.end[rows].max()
            _mark_carried(self._spans, rows.start, reach, *self._carried, genotypes)
        return np.ascontiguousarray(genotypes.T)


@kernel
def _mark_covered(
    spans: _VariantRanges, first: int, blocks: _CoveredBlocks, genotypes: Genotypes
) -> None:
    """An insertion needs a block that has both of its neighbours."""
    last = first + genotypes.shape[1]
    position = spans.position[first:last]
    begins = spans.begin[first:last]
    ends = spans.end[first:last]
    for haplotype in range(len(genotypes)):
        own = genotypes[haplotype]
        for block in range(blocks.offsets[haplotype], blocks.offsets[haplotype + 1]):
            begin, end, reach = blocks.begin[block], blocks.end[block], blocks.reach[block]
            if end < position[0] or begin > position[-1]:
                continue
            low = np.uint64(np.searchsorted(position, begin))
            high = np.uint64(np.searchsorted(position, end, side="right"))
            for row in range(low, high):
                inside = (begin <= begins[row]) & (begins[row] < end)
                covered = inside & (begin < ends[row]) & (ends[row] <= reach)
                own[row] = LACKS if covered else own[row]


@inline
def _takes(spans: _VariantRanges, carried: int, other: int) -> bool:
    """Returns whether a variant has some of the other's bases, and is the larger."""
    if spans.begin[carried] >= spans.end[other] or spans.begin[other] >= spans.end[carried]:
        return False
    if spans.begin[carried] == spans.begin[other] and spans.end[carried] == spans.end[other]:
        return bool(spans.change[carried] > spans.change[other])
    return bool(spans.end[carried] - spans.begin[carried] >= spans.end[other] - spans.begin[other])


@inline
def _mark_taken(spans: _VariantRanges, first: int, variant: int, own: Genotypes) -> None:
    last = first + len(own)
    earliest = 2 * spans.begin[variant] - spans.end[variant]  # of one that is no larger
    other = min(max(variant, first), last)
    while other > first and spans.position[other - 1] >= earliest:
        other -= 1
    while other < last and spans.position[other] <= spans.end[variant]:
        if own[other - first] != CARRIES and _takes(spans, variant, other):
            own[other - first] = TAKEN
        other += 1


@kernel
def _mark_carried(
    spans: _VariantRanges,
    first: int,
    reach: int,
    offsets: Int64,
    carried: Int32,
    genotypes: Genotypes,
) -> None:
    """The variants from `first` on, none of which ends after `reach`."""
    for haplotype in range(len(genotypes)):
        own = genotypes[haplotype]
        variants = carried[offsets[haplotype] : offsets[haplotype + 1]]
        # A haplotype's variants do not overlap, so only one earlier one can reach in.
        for variant in variants[max(np.searchsorted(variants, first) - 1, 0) :]:
            if spans.begin[variant] > reach:
                break
            _mark_taken(spans, first, variant, own)
            if first <= variant < first + len(own):
                own[variant - first] = CARRIES
