"""Follows every path through the snarls: read a few, number their walks, and forget them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.alleles.calls import CallRecorder
from ultralca.variation.alleles.copies import match_copies
from ultralca.variation.alleles.crossings import Crossings, find_crossings
from ultralca.variation.alleles.repeats import RepeatedSnarls, repeated_genomes
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.walk_table import Known, WalkTable
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference


class _Match(NamedTuple):
    """The crossings that belong to the copies of one reference genome."""

    rows: Int64
    sites: Int64


class _Batch(NamedTuple):
    haplotypes: Int32  # of each path
    route: Route
    crossings: Crossings
    known: Known
    matches: list[_Match]
    turns: int


def trace_paths(
    metadata: PathMetadata, reference: Reference, sites: Sites, frontier: Int32
) -> Alleles:
    """Threads find the crossings. Numbering them in order keeps the numbers the same every time."""
    tracer = _Tracer(metadata, reference, sites, frontier)
    with stage("Tracing haplotypes", int(tracer.paths.offsets[-1])) as advance:
        of_site = tracer.record(tracer.cross_reference())[sites.crossing]
        turns = 0
        for batch in in_parallel(tracer.cross, tracer.paths.batches(), ahead=1):
            tracer.record(batch)
            turns += batch.turns
            advance(len(batch.route.steps))
            del batch  # before the next is waited for
        walks = tracer.walks
        calls = tracer.recorder.finish()
        return Alleles(sites.snarls, walks.rows, walks.tokens, calls, of_site, tracer.column, turns)


class _Tracer:
    """Any thread may `cross`, and one must `record`."""

    def __init__(
        self, metadata: PathMetadata, reference: Reference, sites: Sites, frontier: Int32
    ) -> None:
        graph = metadata.junctions.graph
        snarls = len(sites.snarls)
        self._junctions = metadata.junctions
        self._reference = reference
        self._sites = sites
        self._frontier = frontier
        self._genomes = repeated_genomes(reference, sites, graph.lengths)
        self._repeated = _sites_of(self._genomes)
        self.column = sites.snarl.copy()
        self.column[self._repeated] = snarls + np.arange(len(self._repeated))

        haplotypes, rows = _tracing_order(metadata)
        self.paths = graph.paths.take(rows)
        self._haplotype_of = metadata.haplotype_of[rows]
        self.walks = WalkTable(sites.snarls.start, graph.lengths)
        steps = _steps_by_haplotype(metadata)[haplotypes]
        self.recorder = CallRecorder(snarls + len(self._repeated), haplotypes, steps)

    def cross_reference(self) -> _Batch:
        route = self._reference.route
        route = route._replace(steps=route.steps.copy())  # numbering overwrites them
        crossings = self._sites.crossings
        known = self.walks.glance(route, crossings)
        own_copies = _Match(self._sites.crossing[self._repeated], self._repeated)
        return _Batch(self._reference.haplotypes, route, crossings, known, [own_copies], turns=0)

    def cross(self, paths: Int64) -> _Batch:
        route = self._junctions.follow(self.paths, paths)
        crossings, turns = find_crossings(route, self._frontier)
        known = self.walks.glance(route, crossings)
        start = self._sites.snarls.start
        matches = [_Match(*match_copies(g, route, crossings, start)) for g in self._genomes]
        return _Batch(self._haplotype_of[paths], route, crossings, known, matches, turns)

    def record(self, batch: _Batch) -> Int32:
        """Returns each crossing's allele."""
        alleles = self.walks.number(batch.route, batch.crossings, batch.known)
        bounds = batch.crossings.bounds(batch.route)
        self.recorder.add(batch.haplotypes, bounds, batch.crossings.snarl, alleles)
        for match in batch.matches:
            ascending = np.argsort(match.rows)
            rows = match.rows[ascending]
            columns = self.column[match.sites[ascending]]
            self.recorder.add(
                batch.haplotypes, np.searchsorted(rows, bounds), columns, alleles[rows]
            )
        return alleles


def _sites_of(genomes: list[RepeatedSnarls]) -> Int64:
    return np.sort(np.concatenate([np.zeros(0, np.int64), *(genome.site for genome in genomes)]))


def _steps_by_haplotype(metadata: PathMetadata) -> Int64:
    owned = metadata.haplotype_of != NONE
    sizes = metadata.junctions.graph.paths.sizes[owned]
    return np.bincount(metadata.haplotype_of[owned], sizes, len(metadata.haplotypes)).astype(
        np.int64
    )


def _tracing_order(metadata: PathMetadata) -> tuple[Int32, Int64]:
    """Returns the haplotypes, with the reference's first; and the samples' paths in that order."""
    numbers = np.arange(len(metadata.haplotypes), dtype=np.int32)
    order = numbers[np.argsort(~np.isin(numbers, metadata.reference_haplotypes), kind="stable")]
    rows = np.array([row for row, role in enumerate(metadata.roles) if role == SAMPLE], np.int64)
    rank = np.append(np.argsort(order), NONE)[metadata.haplotype_of[rows]]
    return order, rows[np.argsort(rank, kind="stable")]
