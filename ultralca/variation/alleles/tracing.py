"""Follows every path through the snarls: read a few, number their walks, and forget them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, Integers
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.alleles.calls import CallRecorder
from ultralca.variation.alleles.copies import match_copies, repeated_genomes
from ultralca.variation.alleles.crossings import Crossings, find_crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.walk_table import WalkTable
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference
from ultralca.variation.paths.roster import Roster


class _Batch(NamedTuple):
    haplotypes: Int32  # of each path
    route: Route
    crossings: Crossings
    matches: list[tuple[Integers, Integers]]  # rows of `crossings`, and the sites that they are at
    turns: int = 0


def trace_paths(roster: Roster, reference: Reference, sites: Sites, frontier: Int32) -> Alleles:
    """Threads find the crossings. Numbering them in order keeps the numbers the same every time."""
    graph, snarls = roster.junctions.graph, sites.snarls
    genomes = repeated_genomes(reference, sites, graph.lengths)
    repeated = np.sort(np.concatenate([np.zeros(0, np.int64), *(g.site for g in genomes)]))
    column = sites.snarl.copy()
    column[repeated] = len(snarls) + np.arange(len(repeated))
    order, rows = _tracing_order(roster)
    steps = np.bincount(roster.haplotype_of + 1, graph.paths.sizes, len(order) + 1)[1:]
    recorder = CallRecorder(len(snarls) + len(repeated), order, steps[order].astype(np.int64))
    walks, paths = WalkTable(snarls.start, graph.lengths), graph.paths.take(rows)

    def cross(some: Int64) -> _Batch:
        route = roster.junctions.follow(paths, some)
        crossings, turns = find_crossings(route, frontier)
        matches = [match_copies(genome, route, crossings, snarls.start) for genome in genomes]
        return _Batch(roster.haplotype_of[rows[some]], route, crossings, list(matches), turns)

    def record(batch: _Batch) -> Int32:
        numbers, bounds = (
            walks.number(batch.route, batch.crossings),
            batch.crossings.bounds(batch.route),
        )
        recorder.add(batch.haplotypes, bounds, batch.crossings.snarl, numbers)
        for matched, at in batch.matches:
            ascending = np.argsort(matched)
            matched, at = matched[ascending], at[ascending]
            recorder.add(
                batch.haplotypes, np.searchsorted(matched, bounds), column[at], numbers[matched]
            )
        return numbers

    with stage("Tracing haplotypes", int(paths.offsets[-1])) as advance:
        route = reference.route._replace(steps=reference.route.steps.copy())
        own = [(sites.crossing[repeated], repeated)]
        of_site = record(_Batch(reference.haplotypes, route, sites.crossings, list(own)))[
            sites.crossing
        ]
        turns = 0
        for batch in in_parallel(cross, paths.batches(), ahead=1):
            record(batch)
            turns += batch.turns
            advance(len(batch.route.steps))
        return Alleles(snarls, walks.rows, walks.tokens, recorder.finish(), of_site, column, turns)


def _tracing_order(roster: Roster) -> tuple[Int32, Int64]:
    """The haplotypes, with the reference's first; and the samples' paths in that order."""
    numbers = np.arange(len(roster.haplotypes), dtype=np.int32)
    order = numbers[np.argsort(~np.isin(numbers, roster.reference_haplotypes), kind="stable")]
    rows = np.array([row for row, role in enumerate(roster.roles) if role == SAMPLE], np.int64)
    rank = np.append(np.argsort(order), NONE)[roster.haplotype_of[rows]]
    return order, rows[np.argsort(rank, kind="stable")]
