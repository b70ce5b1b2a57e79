"""Where a reference genome crosses a snarl more than once, indexed for `copies.py`."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, offsets_of
from ultralca.arrays.grouping import group_by
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.paths.reference import Reference

_PATH_GAP = 1 << 40  # bases, so that no vote reaches another path


class RepeatedSnarls(NamedTuple):
    """The repeated snarls of one reference genome. Positions run on through all its paths."""

    lengths: Int64  # of each segment, and at least 1
    occurrence_offsets: Int64  # by segment
    occurrences: Int64  # twice the position, plus 1 on the reverse strand
    copy_offsets: Int64  # by snarl
    site: Int64  # from here on, by copy
    entry: Int64
    exit: Int64
    backward: Flags
    path: Int32


@dataclass
class _Members:
    """The haplotypes that have been put in one genome so far."""

    has_segment: Flags
    haplotypes: list[int] = field(default_factory=list)

    def lacks_most_of(self, segments: Int32, lengths: Int64) -> bool:
        shared = lengths[segments[self.has_segment[segments]]].sum()
        smaller = min(lengths[segments].sum(), lengths[self.has_segment].sum())
        return bool(2 * shared < smaller)


def repeated_genomes(reference: Reference, sites: Sites, lengths: Int64) -> list[RepeatedSnarls]:
    """Returns the reference genomes that cross some snarl more than once."""
    if sites.copies.max(initial=0) < 2:
        return []
    lengths = np.maximum(lengths, 1)
    genomes = [
        _index(reference.route, sites, lengths, own_paths)
        for own_paths in _paths_by_genome(reference, lengths)
    ]
    return [genome for genome in genomes if len(genome.site)]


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


def _index(route: Route, sites: Sites, lengths: Int64, own_paths: Flags) -> RepeatedSnarls:
    positions = _positions(route, lengths)
    occurrence_offsets, occurrences = _occurrences(route, positions, own_paths, len(lengths))
    copy_offsets, site = _repeated_sites(sites, own_paths)
    first = sites.crossings.first[sites.crossing[site]]
    last = sites.crossings.last[sites.crossing[site]]
    return RepeatedSnarls(
        lengths,
        occurrence_offsets,
        occurrences,
        copy_offsets,
        site,
        entry=positions[first] + lengths[route.steps[first] >> 1],
        exit=positions[last],
        backward=sites.backward[site],
        path=sites.path[site],
    )


def _positions(route: Route, lengths: Int64) -> Int64:
    """Returns where each step begins."""
    sizes = np.diff(route.offsets)
    positions = offsets_of(lengths[route.steps >> 1])[:-1]
    positions += np.repeat(np.arange(len(sizes)) * _PATH_GAP, sizes)
    return positions


def _occurrences(
    route: Route, positions: Int64, own_paths: Flags, segments: int
) -> tuple[Int64, Int64]:
    is_own = np.repeat(own_paths, np.diff(route.offsets))
    steps = route.steps[is_own]
    offsets, order = group_by(steps >> 1, segments)
    occurrences = 2 * positions[is_own] + (steps & 1)
    return offsets, occurrences[order]


def _repeated_sites(sites: Sites, own_paths: Flags) -> tuple[Int64, Int64]:
    """Where each snarl's copies begin, and the site of each copy."""
    own = np.flatnonzero(own_paths[sites.path])
    snarls = sites.snarl[own]
    repeated = own[np.bincount(snarls)[snarls] > 1]
    offsets, order = group_by(sites.snarl[repeated], len(sites.snarls))
    return offsets, repeated[order]
