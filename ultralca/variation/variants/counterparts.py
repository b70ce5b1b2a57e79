"""Which base of the reference path each base of a haplotype is aligned to, for liftover."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, offsets_of
from ultralca.variation.pairwise.tandem import Differences, find_repeats
from ultralca.variation.variants.alignment import align
from ultralca.variation.variants.blocks import AlignmentBlock
from ultralca.variation.variants.chains import Piece
from ultralca.variation.variants.reference_path import ReferenceBases, Scratch


class PairedBlock(NamedTuple):
    """An alignment block, in bases."""

    begin: int  # on the haplotype, half-open
    end: int
    backward: bool
    start: int  # on the reference path
    differences: Differences

    @classmethod
    def of(cls, block: AlignmentBlock, reference: ReferenceBases, ends: Int64) -> "PairedBlock":
        """Its gaps are its differences. `ends` are those of the haplotype's steps."""
        path, gaps = reference.path, block.gaps
        leading = block.high - 1 if block.backward else block.low
        begin = ends[block.begin] - path.lengths[path.steps[leading] >> 1]
        start = reference.ends[block.low] - path.lengths[path.steps[block.low] >> 1]
        replaced = reference.ends[gaps.low - 1], reference.ends[gaps.high - 1]
        differences = Differences(*replaced, ends[gaps.end - 1] - ends[gaps.begin - 1])
        return cls(begin, ends[block.end - 1], block.backward, start, differences)

    def aligned(self, bases: Int64) -> Int64:
        """Returns the counterparts of some of its bases. A SNP's base has one."""
        begin, end, sizes = self.differences
        is_snp = (end - begin == 1) & (sizes == 1)
        begin, end, sizes = begin[~is_snp], end[~is_snp], sizes[~is_snp]
        shifts = offsets_of(end - begin - sizes)
        own_begins = begin - shifts[:-1] - self.start
        along = self.end - 1 - bases if self.backward else bases - self.begin
        passed = np.searchsorted(own_begins + sizes, along, "right")
        is_aligned = along < np.append(own_begins, self.end)[passed]
        return np.where(is_aligned, self.start + along + shifts[passed], NONE)


def counterparts(blocks: list[PairedBlock], bases: Int64) -> Int64:
    """Returns the reference path's base for each of these of a haplotype, or NONE."""
    found = np.full_like(bases, NONE)
    for block in blocks:
        is_open = (block.begin <= bases) & (bases < block.end) & (found == NONE)
        found[is_open] = block.aligned(bases[is_open])
    return found


def unspelled(steps: Int32, breaks: Int64, lengths: Int64) -> ReferenceBases:
    """Returns a reference path with no bases, for an alignment by segments alone."""
    edges = offsets_of(lengths[steps >> 1])
    bases, starts = np.zeros(0, np.uint8), edges[breaks[:-1]]
    return ReferenceBases(
        steps=steps,
        breaks=breaks,
        lengths=lengths,
        bases=bases,
        ends=edges[1:],
        repeats=find_repeats(bases),
        has_overlaps=False,
        starts=starts,
        contigs=np.arange(len(starts), dtype=np.int32),
        shifts=-starts,
    )


def align_with_inversions(
    reference: ReferenceBases, steps: Int32, breaks: Int64
) -> list[AlignmentBlock]:
    """Returns the blocks, and then those of the inversions that are mere gaps in them."""
    scratch = Scratch(reference.path)
    pieces = [Piece(begin, end, is_ring=False) for begin, end in pairwise(breaks.tolist())]
    blocks = align(reference, scratch, steps, pieces)
    places = reference.path.only_place[steps >> 1]
    strands = np.where(places >= 0, steps ^ reference.path.steps[places.clip(0)], NONE)
    inversions = []
    for block in blocks:
        is_turned = strands[block.begin : block.end] == 1 - block.backward
        turned = block.begin + np.flatnonzero(is_turned)
        gaps = block.gaps
        has_turned = np.searchsorted(turned, gaps.begin) < np.searchsorted(turned, gaps.end)
        for begin, end, low, high in zip(*gaps.take(has_turned), strict=True):
            inner = align(reference, scratch, steps, [Piece(begin, end, is_ring=False)])
            inversions += [own for own in inner if max(low, own.low) < min(high, own.high)]
    return blocks + inversions


def aligned_places(reference: ReferenceBases, steps: Int32, breaks: Int64) -> Int64:
    """Returns the place that each step ends in, or NONE, by segments alone."""
    ends = np.cumsum(reference.path.lengths[steps >> 1])
    blocks = align_with_inversions(reference, steps, breaks)
    bases = counterparts([PairedBlock.of(block, reference, ends) for block in blocks], ends - 1)
    return np.where(bases == NONE, NONE, np.searchsorted(reference.ends, bases, "right"))
