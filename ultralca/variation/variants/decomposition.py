"""Lines every haplotype up with the reference, and makes variants of the gaps."""

import threading
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, by_weight, nones, offsets_of
from ultralca.arrays.threads import in_parallel
from ultralca.engine.snarls import Nesting
from ultralca.graph.adjacency import find_links
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.alignment import align
from ultralca.variation.variants.blocks import AlignmentBlock
from ultralca.variation.variants.chains import Piece
from ultralca.variation.variants.changes import ChangeTable, DistinctChanges
from ultralca.variation.variants.describing import Describer
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.model import Coverage, Decomposition, Unaligned, Variants
from ultralca.variation.variants.reference_path import ReferencePath, Scratch, reference_path_of

_DESCRIBED_AT_ONCE = 1 << 24  # bytes
_STEP_BYTES, _CHANGE_BYTES = 60, 300


class _Aligned(NamedTuple):
    """One haplotype."""

    steps: Int32
    blocks: list[AlignmentBlock]
    unaligned: Unaligned


def decompose(
    metadata: PathMetadata,
    reference: Reference,
    nesting: Nesting,
    frontier: Int32,
    has_sequence: Flags,
) -> Decomposition:
    """`frontier` gives each side's snarl."""
    junctions, route = metadata.junctions, reference.route
    reference_path = reference_path_of(route.steps, route.breaks, junctions.graph.lengths)
    table = ChangeTable(len(route.steps))
    changes_of: list[Int32] = []
    extents: list[list[tuple[int, int, bool]]] = []
    unaligned = []
    paths = _paths_by_haplotype(metadata)
    total = sum(int(junctions.graph.paths.sizes[rows].sum()) for rows in paths)
    with stage("Aligning haplotypes", total) as advance:
        for aligned in in_parallel(
            _HaplotypeAligner(metadata, reference_path).align, paths, ahead=1
        ):
            gaps = Gaps.joined([block.gaps for block in aligned.blocks])
            backward = np.array([block.backward for block in aligned.blocks], np.bool_)
            backward = np.repeat(backward, [len(block.gaps.begin) for block in aligned.blocks])
            changes_of.append(table.number(aligned.steps, gaps, backward))
            extents.append([(block.low, block.high, block.backward) for block in aligned.blocks])
            unaligned.append(aligned.unaligned)
            advance(len(aligned.steps))
    for haplotype in metadata.reference_haplotypes:
        extents[haplotype] = _own_stretches(reference, haplotype)
    describer = Describer(
        junctions,
        reference_path,
        *_positions(reference, reference_path),
        nesting,
        frontier,
        has_sequence,
    )
    with stage("Spelling variants"):
        variants, variant_of = _describe(describer, table.changes)
    carried = [_ascending(variant_of[numbers]) for numbers in changes_of]
    return Decomposition(
        variants,
        offsets_of(np.array([len(own) for own in carried], np.int64)),
        np.concatenate([variant_of[:0], *carried]),
        _coverage(describer, extents),
        unaligned,
    )


def _paths_by_haplotype(metadata: PathMetadata) -> list[Int64]:
    """Returns each one's paths by name, so that ties do not depend on the order of the file."""
    paths: list[list[int]] = [[] for _ in metadata.haplotypes]
    hidden = set(metadata.reference_haplotypes)
    for row in sorted(range(len(metadata.names)), key=lambda row: metadata.names[row].name):
        if metadata.roles[row] == SAMPLE and metadata.haplotype_of[row] not in hidden:
            paths[metadata.haplotype_of[row]].append(row)
    return [np.array(rows, np.int64) for rows in paths]


def _own_stretches(reference: Reference, haplotype: int) -> list[tuple[int, int, bool]]:
    """A haplotype of the reference is not aligned, so it has no call on another's contigs."""
    route = reference.route
    paths = np.searchsorted(route.offsets, route.breaks[:-1], "right") - 1
    stretches = compress(pairwise(route.breaks.tolist()), reference.haplotypes[paths] == haplotype)
    return [(low, high, False) for low, high in stretches]


class _HaplotypeAligner:
    def __init__(self, metadata: PathMetadata, reference_path: ReferencePath) -> None:
        self._metadata = metadata
        self._reference_path = reference_path
        self._of_thread = threading.local()

    def align(self, rows: Int64) -> _Aligned:
        junctions = self._metadata.junctions
        if not len(rows):
            return _Aligned(nones(0), [], Unaligned())
        if not hasattr(self._of_thread, "scratch"):
            self._of_thread.scratch = Scratch(self._reference_path)
        route = junctions.follow(junctions.graph.paths, rows)
        blocks = []
        if len(self._reference_path.steps):
            scratch = self._of_thread.scratch
            blocks = align(self._reference_path, scratch, route.steps, self._pieces(route))
        return _Aligned(route.steps, blocks, self._unaligned(rows, route, blocks))

    def _pieces(self, route: Route) -> list[Piece]:
        begins, ends = route.breaks[:-1], route.breaks[1:]
        adjacency = self._metadata.junctions.graph.adjacency
        closing = find_links(adjacency, route.steps[ends - 1] ^ 1, route.steps[begins])
        return list(map(Piece, begins.tolist(), ends.tolist(), (closing != NONE).tolist()))

    def _unaligned(self, rows: Int64, route: Route, blocks: list[AlignmentBlock]) -> Unaligned:
        unaligned = Unaligned(rearrangements=len(blocks) - len({block.piece for block in blocks}))
        ends = {block.begin: block.end for block in blocks}
        edges = sorted({*route.breaks.tolist(), *ends, *ends.values()})
        for begin, end in pairwise(edges):
            if begin not in ends:
                bases = int(self._reference_path.lengths[route.steps[begin:end] >> 1].sum())
                bases -= int(route.shared[begin:end].clip(0).sum())
                path = rows[np.searchsorted(route.offsets, begin, "right") - 1]
                unaligned = unaligned.plus(Unaligned(bases, bases, self._metadata.names[path].name))
        return unaligned


def _positions(reference: Reference, reference_path: ReferencePath) -> tuple[Int32, Int64]:
    """Returns each place's contig, and where on it the step ends."""
    contigs = np.repeat(reference.contig_numbers, np.diff(reference.route.offsets))
    return contigs, reference.step_ends(reference_path.lengths)


def _describe(describer: Describer, changes: DistinctChanges) -> tuple[Variants, Int32]:
    """Returns the variants, and which each change is. Changes at one position stay in one batch."""
    placed = describer.place(changes)
    keys = on_one_line(placed.contig, placed.position)
    order = np.argsort(keys, kind="stable")
    steps = changes.high - changes.low + np.diff(changes.offsets)
    costs = _CHANGE_BYTES + _STEP_BYTES * steps + placed.end - placed.begin + placed.alt_size
    cuts = [rows.start for rows in by_weight(costs[order], _DESCRIBED_AT_ONCE)]
    firsts = np.unique(np.searchsorted(keys[order], keys[order[cuts]]))
    batches = np.split(order, firsts[1:])

    def describe(rows: Int64) -> tuple[Variants, Int32]:
        return describer.describe(changes.take(rows), placed.take(rows))

    parts = []
    count = 0
    variant_of = nones(len(order))
    for rows, (variants, numbers) in zip(batches, in_parallel(describe, batches), strict=True):
        variant_of[rows] = np.where(numbers == NONE, NONE, count + numbers)
        count += len(variants.contig)
        parts.append(variants)
    return Variants.joined(parts), variant_of


def _ascending(variants: Int32) -> Int32:
    return np.sort(variants[variants != NONE], kind="stable")


def _coverage(describer: Describer, extents: list[list[tuple[int, int, bool]]]) -> Coverage:
    counts = np.array([len(own) for own in extents], np.int64)
    low, high, backward = (
        np.array([block for own in extents for block in own], np.int64).reshape(-1, 3).T
    )
    reference_path = describer.reference_path
    contig = describer.contig_of[low]
    begin = describer.end_of[low] - reference_path.lengths[reference_path.steps[low] >> 1]
    end = describer.end_of[high - 1]
    order = np.lexsort((begin, contig, np.repeat(np.arange(len(counts)), counts)))
    return Coverage(
        offsets_of(counts), contig[order], begin[order], end[order], backward[order] > 0
    )
