"""Counts what each haplotype has, for the overview."""

import threading
from collections import defaultdict

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.progress import stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.records.variants import kinds_of
from ultralca.variation.statistics.overview import OF_PATHS, OF_VARIANTS, Overview
from ultralca.variation.statistics.totals import LENGTH_BOUNDS
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.variants.genotypes import CARRIES
from ultralca.variation.vocabulary import KINDS

_COUNTED_KINDS = "SNP", "indel", "complex", "structural"  # in the order of OF_VARIANTS

_Bars = list[tuple[int, str, int]]


def survey(analysis: Analysis, found: VariantSet | None) -> Overview:
    haplotypes = haplotypes_of(analysis.metadata)
    with stage("Counting what each haplotype has"):
        table, shared_by = _of_paths(analysis)
        columns = OF_PATHS + OF_VARIANTS if found else OF_PATHS
        sizes: _Bars = []
        carriers: _Bars = []
        if found:
            of_variants, sizes, carriers = _of_variants(found)
            table = np.column_stack((table, of_variants))
    rows = zip(haplotypes, table.tolist(), strict=True)
    return Overview(
        {haplotype.name: dict(zip(columns, row, strict=True)) for haplotype, row in rows},
        [haplotype.name for haplotype in haplotypes if haplotype.is_reference],
        int(analysis.reference.sizes.sum()),
        shared_by.tolist(),
        sizes,
        carriers,
    )


def _of_paths(analysis: Analysis) -> tuple[Int64, Int64]:
    """Returns the haplotypes by OF_PATHS, and the bases that each number of them shares."""
    metadata, graph = analysis.metadata, analysis.graph
    rows_of = defaultdict(list)
    for row, haplotype in enumerate(metadata.haplotype_of.tolist()):
        rows_of[haplotype].append(row)
    rows_of.pop(NONE, None)
    sequences = graph.segment_text().sequences
    gaps = np.flatnonzero(sequences.data | 32 == ord("n"))
    unknown = np.searchsorted(gaps, sequences.end) - np.searchsorted(gaps, sequences.begin)
    off_reference = graph.lengths.copy()
    off_reference[analysis.reference.route.steps >> 1] = 0
    weights = graph.lengths, unknown, off_reference
    visitors, lock = np.zeros(len(graph.lengths), np.int32), threading.Lock()

    def count(haplotype: int) -> list[int]:
        rows = rows_of[haplotype]
        if not rows:
            return [0] * len(OF_PATHS)
        route = analysis.junctions.follow(graph.paths, np.array(rows))
        sums, is_visited = np.zeros(3, np.int64), np.zeros(len(visitors), np.bool_)
        _add_up(route.steps, weights, sums, is_visited)
        with lock:
            np.add(visitors, is_visited, out=visitors)
        contigs = len({metadata.names[row].sequence for row in rows})
        bases = sums[0] - route.shared.clip(0).sum()
        return [bases, contigs, *sums[1:], len(route.breaks) - len(np.unique(route.offsets))]

    haplotypes = range(len(metadata.haplotypes))
    table = np.array(list(in_parallel(count, haplotypes, ahead=1)), np.int64)
    shared_by = np.zeros(len(haplotypes) + 1, np.int64)
    np.add.at(shared_by, visitors, graph.lengths)
    return table.reshape(-1, len(OF_PATHS)), shared_by


def _of_variants(found: VariantSet) -> tuple[Int64, _Bars, _Bars]:
    """Returns the haplotypes by OF_VARIANTS, and the catalogue by size and by carriers."""
    haplotypes, kind_index = len(found.haplotypes), NameIndex(Texts.of(KINDS))

    def count(number: int) -> tuple[Int64, Int64, Int64]:
        batch = found.catalogue(number)
        carries, kinds = batch.genotypes == CARRIES, kind_index.find(kinds_of(batch.variants))
        carriers = carries.sum(axis=1, dtype=np.int32)
        chosen = [*(kinds == KINDS.index(kind) for kind in _COUNTED_KINDS), carriers == 1]
        of_haplotypes = [carries[rows].sum(axis=0, dtype=np.int32) for rows in chosen]
        sizes = np.searchsorted(LENGTH_BOUNDS, batch.variants.size, "right")
        return (
            np.column_stack(of_haplotypes),
            _tally(sizes, kinds, len(LENGTH_BOUNDS) + 1),
            _tally(carriers, kinds, haplotypes + 1),
        )

    table = np.zeros((haplotypes, len(_COUNTED_KINDS) + 1), np.int64)
    sizes, carriers = (
        np.zeros((n + 1, len(KINDS)), np.int64) for n in (len(LENGTH_BOUNDS), haplotypes)
    )
    for own in in_parallel(count, range(len(found.directory.start))):
        for total, part in zip((table, sizes, carriers), own, strict=True):
            total += part
    covered = np.diff(offsets_of(found.coverage.end - found.coverage.begin)[found.coverage.offsets])
    jumps = [own.rearrangements for own in found.unaligned]
    return np.column_stack((covered, jumps, table)), _listed(sizes), _listed(carriers)


def _tally(places: Int64, kinds: Int32, count: int) -> Int64:
    return np.bincount(places * len(KINDS) + kinds, minlength=count * len(KINDS)).reshape(count, -1)


def _listed(tally: Int64) -> _Bars:
    return [
        (place, KINDS[kind], int(tally[place, kind])) for place, kind in np.argwhere(tally).tolist()
    ]


@kernel
def _add_up(
    steps: Int32, weights: tuple[Int64, Int64, Int64], sums: Int64, is_visited: Flags
) -> None:
    bases = unknown = off_reference = 0
    for step in steps:
        segment = np.uint64(step >> 1)
        is_visited[segment] = True
        bases += weights[0][segment]
        unknown += weights[1][segment]
        off_reference += weights[2][segment]
    sums[0], sums[1], sums[2] = bases, unknown, off_reference
