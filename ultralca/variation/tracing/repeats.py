"""Where a reference genome crosses a snarl more than once, and what is aligned around that."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.paths.reference import Reference

FLANK = 10_000  # bases on each side of a repeat that are aligned with it, as its anchors


class Genome(NamedTuple):
    paths: Flags  # of the reference
    copies: Int64  # its sites of the snarls that it crosses more than once


@dataclass
class _Members:
    """The haplotypes that have been put in one genome so far."""

    has_segment: Flags
    haplotypes: list[int] = field(default_factory=list)

    def lacks_most_of(self, segments: Int32, lengths: Int64) -> bool:
        shared = lengths[segments[self.has_segment[segments]]].sum()
        smaller = min(lengths[segments].sum(), lengths[self.has_segment].sum())
        return bool(2 * shared < smaller)


def repeated_genomes(reference: Reference, sites: Sites, lengths: Int64) -> list[Genome]:
    """Returns the reference genomes that cross some snarl more than once."""
    repeated = np.flatnonzero(sites.copies[sites.snarl] > 1)
    if not len(repeated):
        return []
    genomes = []
    for paths in _paths_by_genome(reference, np.maximum(lengths, 1)):
        own = repeated[paths[sites.path[repeated]]]
        snarls = sites.snarl[own]
        genomes.append(Genome(paths, own[np.bincount(snarls)[snarls] > 1]))
    return [genome for genome in genomes if len(genome.copies)]


def steps_around(reference: Reference, sites: Sites, copies: Int64, lengths: Int64) -> Flags:
    """Returns the reference's steps through the top-level sites around these copies, and flanks.

    A segment that bounds a copy anchors nothing, so it does not count towards a flank.
    """
    steps, offsets = reference.route.steps, reference.route.offsets
    weights = np.maximum(lengths, 1)
    for sides in (sites.snarls.start, sites.snarls.end):
        weights[sides[sites.snarl[copies]] >> 1] = 0
    edges = offsets_of(weights[steps >> 1])
    tops = np.flatnonzero(sites.parent == NONE)
    tops = np.unique(tops[np.searchsorted(tops, copies, "right") - 1])
    rows, paths = sites.crossing[tops], sites.path[tops]
    begins = np.searchsorted(edges, edges[sites.crossings.first[rows] + 1] - FLANK, "right") - 1
    ends = np.searchsorted(edges, edges[sites.crossings.last[rows]] + FLANK)
    around = np.zeros(len(steps), np.bool_)
    for begin, end, path in zip(begins, ends, paths, strict=True):
        around[max(begin, offsets[path]) : min(end, offsets[path + 1])] = True
    return around


def segments_beside(reference: Reference, sites: Sites, steps: Flags) -> Flags:
    """Returns all segments but those that lie elsewhere on the reference, or in a site there."""
    snarls, on_reference = sites.snarls, reference.route.steps >> 1
    kept = np.ones(len(snarls.nesting.holder), np.bool_)
    kept[on_reference] = False
    kept[on_reference[steps]] = True
    # The spare last entries stand for NONE.
    is_near = np.append(kept[snarls.start >> 1] | kept[snarls.end >> 1], True)
    kept &= np.append(is_near[sites.placed_by], True)[snarls.nesting.holder]
    kept[on_reference[steps]] = True
    return kept


def _paths_by_genome(reference: Reference, lengths: Int64) -> list[Flags]:
    """Haplotypes that share most of their bases are two genomes, each with its own calls.
    Others, such as the plain `chr1` and `chr2`, are parts of one."""
    genomes: list[_Members] = []
    for haplotype in dict.fromkeys(reference.haplotypes.tolist()):
        segments = _segments_of(reference, haplotype)
        genome = next((g for g in genomes if g.lacks_most_of(segments, lengths)), None)
        if genome is None:
            genome = _Members(np.zeros(len(lengths), np.bool_))
            genomes.append(genome)
        genome.haplotypes.append(haplotype)
        genome.has_segment[segments] = True
    return [np.isin(reference.haplotypes, genome.haplotypes) for genome in genomes]


def _segments_of(reference: Reference, haplotype: int) -> Int32:
    steps, offsets = reference.route.steps, reference.route.offsets
    paths = np.flatnonzero(reference.haplotypes == haplotype)
    return np.concatenate([steps[offsets[path] : offsets[path + 1]] for path in paths]) >> 1
