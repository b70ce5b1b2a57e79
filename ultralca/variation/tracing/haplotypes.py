"""Follows every path through the snarls: read a few, number their walks, and forget them."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.alleles.calls import CallRecorder
from ultralca.variation.alleles.crossings import Crossings, find_crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.walk_table import Known, WalkTable
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference
from ultralca.variation.tracing.repeats import repeated_genomes

if TYPE_CHECKING:
    from ultralca.variation.tracing.copies import Passage


class _Batch(NamedTuple):
    haplotypes: Int32  # of each path
    route: Route
    crossings: Crossings
    known: Known
    passages: "list[Passage]"
    turns: int


def trace_paths(
    metadata: PathMetadata,
    reference: Reference,
    sites: Sites,
    frontier: Int32,
    can_spell: Callable[[], bool],
) -> Alleles:
    """Threads find the crossings. Numbering them in order keeps the numbers the same every time."""
    tracer = _Tracer(metadata, reference, sites, frontier, can_spell)
    with stage("Tracing haplotypes", int(tracer.paths.offsets[-1])) as advance:
        of_site = tracer.trace_reference()
        tracer.trace_samples(advance)
        walks, column = tracer.walks, tracer.column
        calls = tracer.recorder.finish()
        return Alleles(sites.snarls, walks.rows, walks.tokens, calls, of_site, column, tracer.turns)


class _Tracer:
    """Any thread may `_cross`, and one must `_record`."""

    def __init__(
        self,
        metadata: PathMetadata,
        reference: Reference,
        sites: Sites,
        frontier: Int32,
        can_spell: Callable[[], bool],
    ) -> None:
        graph = metadata.junctions.graph
        snarls = len(sites.snarls)
        self._junctions = metadata.junctions
        self._reference = reference
        self._sites = sites
        self._frontier = frontier
        self._matcher = None
        self._copies = np.zeros(0, np.int64)
        if genomes := repeated_genomes(reference, sites, graph.lengths):
            from ultralca.variation.tracing.copies import CopyMatcher  # loads the aligner

            self._matcher = CopyMatcher(metadata, reference, sites, genomes, can_spell())
            self._copies = self._matcher.copies
        self.column = sites.snarl.copy()
        self.column[self._copies] = snarls + np.arange(len(self._copies))

        haplotypes, self._rows = _tracing_order(metadata)
        self.paths = graph.paths.take(self._rows)
        self._haplotype_of = metadata.haplotype_of[self._rows]
        self.walks = WalkTable(sites.snarls.start, graph.lengths)
        steps = _steps_by_haplotype(metadata)[haplotypes]
        self.recorder = CallRecorder(snarls + len(self._copies), haplotypes, steps)
        self.turns = 0

    def trace_reference(self) -> Int32:
        """Returns each site's allele."""
        route, haplotypes = self._reference.route, self._reference.haplotypes
        route = route._replace(steps=route.steps.copy())  # numbering overwrites them
        crossings, copies = self._sites.crossings, self._copies
        known = self.walks.glance(route, crossings)
        alleles = self._record(_Batch(haplotypes, route, crossings, known, [], turns=0))
        of_site = alleles[self._sites.crossing]
        bounds = np.searchsorted(self._sites.path[copies], np.arange(len(haplotypes) + 1))
        self.recorder.add(haplotypes, bounds, self.column[copies], of_site[copies])
        return of_site

    def trace_samples(self, advance: Callable[[int], None]) -> None:
        def passages() -> "Iterator[Passage]":
            for batch in in_parallel(self._cross, self.paths.batches(), ahead=1):
                alleles = self._record(batch)
                yield from (own._replace(alleles=alleles[own.alleles]) for own in batch.passages)
                advance(len(batch.route.steps))

        if self._matcher is None:
            list(passages())  # there are none, but asking for them traces the paths
            return
        for haplotype, sites, alleles in self._matcher.calls(passages()):
            bounds = np.array([0, len(sites)])
            self.recorder.add(np.array([haplotype], np.int32), bounds, self.column[sites], alleles)

    def _cross(self, paths: Int64) -> _Batch:
        route = self._junctions.follow(self.paths, paths)
        crossings, turns = find_crossings(route, self._frontier)
        known = self.walks.glance(route, crossings)
        rows = self._rows[paths]
        passages = list(self._matcher.passages(rows, route, crossings)) if self._matcher else []
        return _Batch(self._haplotype_of[paths], route, crossings, known, passages, turns)

    def _record(self, batch: _Batch) -> Int32:
        """Returns each crossing's allele."""
        alleles = self.walks.number(batch.route, batch.crossings, batch.known)
        bounds = batch.crossings.bounds(batch.route)
        self.recorder.add(batch.haplotypes, bounds, batch.crossings.snarl, alleles)
        self.turns += batch.turns
        return alleles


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
