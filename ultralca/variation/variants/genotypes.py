"""What each haplotype has at each variant."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Bytes, Int32, Int64, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.variation.pairwise.tidying import DEL, SNP
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.model import Decomposition

Genotypes = NDArray[np.int8]

CARRIES, LACKS, UNASSEMBLED, DELETED, REPLACED = 1, 0, -1, -2, -3
"""The last two say that the haplotype lacks the place: a SNP's base, or both bases that flank any
other variant. It has a deletion there, or else an inversion or a replacement.
"""


class _VariantRanges(NamedTuple):
    position: Int64  # ascending, and `begin` or 1 more
    begin: Int64
    end: Int64
    type: Bytes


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
            variants.type,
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

    def of(self, rows: Int64) -> Genotypes:
        """Returns these variants, which ascend, by haplotypes."""
        genotypes = np.full((len(self._blocks.offsets) - 1, len(rows)), UNASSEMBLED, np.int8)
        if genotypes.size:
            asked = _VariantRanges._make(column[rows] for column in self._spans)
            _mark_covered(asked, self._blocks, genotypes)
            _mark_carried(self._spans, rows, asked, *self._carried, genotypes)
        return np.ascontiguousarray(genotypes.T)


@kernel
def _mark_covered(asked: _VariantRanges, blocks: _CoveredBlocks, genotypes: Genotypes) -> None:
    """An insertion needs a block that has both of its neighbours."""
    position, begins, ends, _ = asked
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
def _lacks_base(spans: _VariantRanges, variants: Int32, base: int) -> bool:
    """Returns whether one of a haplotype's variants takes this base away."""
    for variant in variants:
        if spans.begin[variant] > base:
            break
        if base < spans.end[variant]:
            return bool(spans.type[variant] != SNP)
    return False


@inline
def _mark_lacking(
    spans: _VariantRanges, variants: Int32, asked: _VariantRanges, row: int, own: Genotypes
) -> None:
    """Marks the places that the first of a haplotype's variants takes away, from this row on."""
    begin, end = spans.begin[variants[0]], spans.end[variants[0]]
    while row < len(own) and asked.position[row] <= end + 1:
        if asked.type[row] == SNP:
            lacks = begin <= asked.begin[row] < end
        else:
            lacks = begin < asked.begin[row] <= end and _lacks_base(spans, variants, asked.end[row])
        if lacks:
            own[row] = DELETED if spans.type[variants[0]] == DEL else REPLACED
        row += 1


@kernel
def _mark_carried(
    spans: _VariantRanges,
    rows: Int64,
    asked: _VariantRanges,
    offsets: Int64,
    carried: Int32,
    genotypes: Genotypes,
) -> None:
    for haplotype in range(len(genotypes)):
        own = genotypes[haplotype]
        variants = carried[offsets[haplotype] : offsets[haplotype + 1]]
        row = wide(0)
        # A haplotype's variants do not overlap, so only the last two earlier ones can reach in.
        for at in range(max(np.searchsorted(variants, rows[0]) - 2, 0), len(variants)):
            variant = variants[at]
            if spans.position[variant] > asked.position[-1]:
                break
            while row < len(rows) - 1 and rows[row] < variant:
                row += 1
            if rows[row] == variant:
                own[row] = CARRIES
            if spans.type[variant] != SNP and spans.end[variant] > spans.begin[variant]:
                first = first_not_below(asked.position, wide(0), len(own), spans.begin[variant] + 1)
                _mark_lacking(spans, variants[at:], asked, first, own)
