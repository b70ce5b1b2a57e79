"""Aligns every haplotype to the reference, by its segments and then by its bases."""

import threading
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones, offsets_of, runs
from ultralca.arrays.threads import in_parallel
from ultralca.engine.snarls import Nesting
from ultralca.graph.adjacency import find_links
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.pairwise.tidying import GAP_IN_SAMPLE
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference
from ultralca.variation.variants.alignment import align
from ultralca.variation.variants.blocks import AlignmentBlock
from ultralca.variation.variants.chains import Piece
from ultralca.variation.variants.comparing import compare
from ultralca.variation.variants.describing import Describer, SnarlTree
from ultralca.variation.variants.model import Coverage, Decomposition, Unaligned
from ultralca.variation.variants.reference_path import ReferenceBases, Scratch
from ultralca.variation.variants.windows import (
    OwnWindows,
    WindowTable,
    windows_of,
)

_Extent = tuple[int, int, bool]  # of a block: its places, and whether it goes backward


class _Aligned(NamedTuple):
    """One haplotype."""

    steps: Int32
    extents: list[_Extent]
    windows: OwnWindows
    unaligned: Unaligned


def decompose(
    metadata: PathMetadata,
    reference: Reference,
    bases: ReferenceBases,
    nesting: Nesting,
    frontier: Int32,
) -> Decomposition:
    """`frontier` gives each side's snarl."""
    junctions = metadata.junctions
    table = WindowTable(len(bases.ends))
    own_windows, extents, unaligned = [], [], []
    paths = _paths_by_haplotype(metadata)
    total = sum(int(junctions.graph.paths.sizes[rows].sum()) for rows in paths)
    with stage("Aligning haplotypes", total) as advance:
        for aligned in in_parallel(_HaplotypeAligner(metadata, bases).align, paths, ahead=1):
            own_windows.append(table.number(aligned.steps, aligned.windows))
            extents.append(aligned.extents)
            unaligned.append(aligned.unaligned)
            advance(len(aligned.steps))
    del bases.path
    for haplotype in metadata.reference_haplotypes:
        extents[haplotype] = _own_stretches(reference, haplotype)

    distinct, rank = table.by_place()
    for windows in own_windows:
        windows[:] = rank[windows]
    edits = compare(junctions, bases, distinct)
    del table, distinct
    first_link = junctions.graph.adjacency.first
    tree = SnarlTree(frontier, nesting.holder, nesting.parent, nesting.depth, first_link)
    with stage("Spelling variants"):
        variants, variant_of = Describer(bases, tree).variants_of(edits)

    def of_haplotype(haplotype: int) -> tuple[Int32, Int64]:
        windows = own_windows[haplotype]
        rows = runs(edits.offsets[windows], edits.offsets[windows + 1] - edits.offsets[windows])
        own = variant_of[rows]
        gaps = rows[own == NONE]
        gaps = gaps[edits.type[gaps] == GAP_IN_SAMPLE]
        blocks = _assembled(bases, extents[haplotype], edits.begin[gaps], edits.end[gaps])
        return np.sort(own[own != NONE], kind="stable"), blocks

    found = list(in_parallel(of_haplotype, range(len(paths))))
    carried = [own for own, _ in found]
    return Decomposition(
        variants,
        offsets_of(np.array([len(own) for own in carried], np.int64)),
        np.concatenate([variant_of[:0], *carried]),
        _coverage(bases, [blocks for _, blocks in found]),
        [
            own._replace(unknown=int(edits.unknown[windows].sum()))
            for own, windows in zip(unaligned, own_windows, strict=True)
        ],
    )


def _paths_by_haplotype(metadata: PathMetadata) -> list[Int64]:
    """Returns each one's paths by name, so that ties do not depend on the order of the file."""
    paths: list[list[int]] = [[] for _ in metadata.haplotypes]
    hidden = set(metadata.reference_haplotypes)
    for row in sorted(range(len(metadata.names)), key=lambda row: metadata.names[row].name):
        if metadata.roles[row] == SAMPLE and metadata.haplotype_of[row] not in hidden:
            paths[metadata.haplotype_of[row]].append(row)
    return [np.array(rows, np.int64) for rows in paths]


def _own_stretches(reference: Reference, haplotype: int) -> list[_Extent]:
    """A haplotype of the reference is not aligned, so it has no call on another's contigs."""
    route = reference.route
    paths = np.searchsorted(route.offsets, route.breaks[:-1], "right") - 1
    stretches = compress(pairwise(route.breaks.tolist()), reference.haplotypes[paths] == haplotype)
    return [(low, high, False) for low, high in stretches]


class _HaplotypeAligner:
    def __init__(self, metadata: PathMetadata, reference: ReferenceBases) -> None:
        self._metadata = metadata
        self._reference = reference
        self._reference_path = reference.path
        self._of_thread = threading.local()

    def align(self, rows: Int64) -> _Aligned:
        junctions = self._metadata.junctions
        if not len(rows):
            return _Aligned(nones(0), [], windows_of(self._reference, nones(0), []), Unaligned())
        if not hasattr(self._of_thread, "scratch"):
            self._of_thread.scratch = Scratch(self._reference_path)
        route = junctions.follow(junctions.graph.paths, rows)
        blocks = []
        if len(self._reference_path.steps):
            scratch = self._of_thread.scratch
            blocks = align(self._reference, scratch, route.steps, self._pieces(route))
        return _Aligned(
            route.steps,
            [(block.low, block.high, block.backward) for block in blocks],
            windows_of(self._reference, route.steps, blocks),
            self._unaligned(rows, route, blocks),
        )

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


def _assembled(
    reference: ReferenceBases, extents: list[_Extent], gap_begins: Int64, gap_ends: Int64
) -> Int64:
    """Returns a haplotype's blocks, cut at its gaps: a row for each, with begin, end and strand."""
    low, high, backward = np.array(extents, np.int64).reshape(-1, 3).T
    starts = np.where(low > 0, reference.ends[low - 1], 0)
    begin = np.sort(np.append(starts, gap_ends))
    end = np.sort(np.append(reference.ends[high - 1], gap_begins))
    strands = backward[np.searchsorted(starts, begin, "right") - 1]
    return np.column_stack((begin, end, strands))[begin < end]


def _coverage(reference: ReferenceBases, blocks: list[Int64]) -> Coverage:
    counts = np.array([len(own) for own in blocks], np.int64)
    begin, end, backward = np.concatenate([np.zeros((0, 3), np.int64), *blocks]).T
    sizes = end - begin
    contig, begin = reference.on_contigs(begin)
    order = np.lexsort((begin, contig, np.repeat(np.arange(len(counts)), counts)))
    return Coverage(
        offsets_of(counts), contig[order], begin[order], (begin + sizes)[order], backward[order] > 0
    )
