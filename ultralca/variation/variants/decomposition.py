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
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.reference import Reference
from ultralca.variation.paths.roster import Roster
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.backbone import Backbone, Scratch, backbone_of
from ultralca.variation.variants.chains import Piece
from ultralca.variation.variants.changes import Changes, ChangeTable
from ultralca.variation.variants.describing import Describer
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.lining import line_up
from ultralca.variation.variants.model import Coverage, Decomposition, Unlined, Variants
from ultralca.variation.variants.runs import Run

_DESCRIBED_AT_ONCE = 1 << 24  # bytes
_STEP_BYTES, _CHANGE_BYTES = 60, 300


class _Lined(NamedTuple):
    """One haplotype."""

    steps: Int32
    runs: list[Run]
    unlined: Unlined


def decompose(
    roster: Roster, reference: Reference, nesting: Nesting, frontier: Int32, has_sequence: Flags
) -> Decomposition:
    """`frontier` gives each side's snarl."""
    junctions, route = roster.junctions, reference.route
    backbone = backbone_of(route.steps, route.breaks, junctions.graph.lengths)
    table = ChangeTable(len(route.steps))
    changes_of: list[Int32] = []
    extents: list[list[tuple[int, int, bool]]] = []
    unlined = []
    paths = _paths_by_haplotype(roster)
    total = sum(int(junctions.graph.paths.sizes[rows].sum()) for rows in paths)
    with stage("Lining up haplotypes", total) as advance:
        for lined in in_parallel(_Liner(roster, backbone).line_up, paths, ahead=1):
            gaps = Gaps.joined([run.gaps for run in lined.runs])
            backward = np.array([run.backward for run in lined.runs], np.bool_)
            backward = np.repeat(backward, [len(run.gaps.begin) for run in lined.runs])
            changes_of.append(table.number(lined.steps, gaps, backward))
            extents.append([(run.low, run.high, run.backward) for run in lined.runs])
            unlined.append(lined.unlined)
            advance(len(lined.steps))
    for haplotype in roster.reference_haplotypes:
        extents[haplotype] = _own_stretches(reference, haplotype)
    describer = Describer(
        junctions, backbone, *_positions(reference, backbone), nesting, frontier, has_sequence
    )
    with stage("Spelling variants"):
        variants, variant_of = _describe(describer, table.changes)
    carried = [_ascending(variant_of[numbers]) for numbers in changes_of]
    return Decomposition(
        variants,
        offsets_of(np.array([len(own) for own in carried], np.int64)),
        np.concatenate([variant_of[:0], *carried]),
        _coverage(describer, extents),
        unlined,
    )


def _paths_by_haplotype(roster: Roster) -> list[Int64]:
    """Each one's paths by name, so that ties do not depend on the order of the file."""
    paths: list[list[int]] = [[] for _ in roster.haplotypes]
    hidden = set(roster.reference_haplotypes)
    for row in sorted(range(len(roster.names)), key=lambda row: roster.names[row].name):
        if roster.roles[row] == SAMPLE and roster.haplotype_of[row] not in hidden:
            paths[roster.haplotype_of[row]].append(row)
    return [np.array(rows, np.int64) for rows in paths]


def _own_stretches(reference: Reference, haplotype: int) -> list[tuple[int, int, bool]]:
    """A haplotype of the reference is not lined up, so it has no call on another's contigs."""
    route = reference.route
    paths = np.searchsorted(route.offsets, route.breaks[:-1], "right") - 1
    stretches = compress(pairwise(route.breaks.tolist()), reference.haplotypes[paths] == haplotype)
    return [(low, high, False) for low, high in stretches]


class _Liner:
    def __init__(self, roster: Roster, backbone: Backbone) -> None:
        self._roster = roster
        self._backbone = backbone
        self._of_thread = threading.local()

    def line_up(self, rows: Int64) -> _Lined:
        junctions = self._roster.junctions
        if not len(rows):
            return _Lined(nones(0), [], Unlined())
        if not hasattr(self._of_thread, "scratch"):
            self._of_thread.scratch = Scratch(self._backbone)
        route = junctions.follow(junctions.graph.paths, rows)
        runs = []
        if len(self._backbone.steps):
            scratch = self._of_thread.scratch
            runs = line_up(self._backbone, scratch, route.steps, self._pieces(route))
        return _Lined(route.steps, runs, self._unlined(rows, route, runs))

    def _pieces(self, route: Route) -> list[Piece]:
        begins, ends = route.breaks[:-1], route.breaks[1:]
        adjacency = self._roster.junctions.graph.adjacency
        closing = find_links(adjacency, route.steps[ends - 1] ^ 1, route.steps[begins])
        return list(map(Piece, begins.tolist(), ends.tolist(), (closing != NONE).tolist()))

    def _unlined(self, rows: Int64, route: Route, runs: list[Run]) -> Unlined:
        unlined = Unlined(rearrangements=len(runs) - len({run.piece for run in runs}))
        ends = {run.begin: run.end for run in runs}
        edges = sorted({*route.breaks.tolist(), *ends, *ends.values()})
        for begin, end in pairwise(edges):
            if begin not in ends:
                bases = int(self._backbone.lengths[route.steps[begin:end] >> 1].sum())
                bases -= int(route.shared[begin:end].clip(0).sum())
                path = rows[np.searchsorted(route.offsets, begin, "right") - 1]
                unlined = unlined.plus(Unlined(bases, bases, self._roster.names[path].name))
        return unlined


def _positions(reference: Reference, backbone: Backbone) -> tuple[Int32, Int64]:
    """Each place's contig, and where on it the step ends."""
    contigs = np.repeat(reference.contig_numbers, np.diff(reference.route.offsets))
    return contigs, reference.step_ends(backbone.lengths)


def _describe(describer: Describer, changes: Changes) -> tuple[Variants, Int32]:
    """The variants, and which each change is. Changes at one position stay in one batch."""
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
        np.array([run for own in extents for run in own], np.int64).reshape(-1, 3).T
    )
    backbone = describer.backbone
    contig = describer.contig_of[low]
    begin = describer.end_of[low] - backbone.lengths[backbone.steps[low] >> 1]
    end = describer.end_of[high - 1]
    order = np.lexsort((begin, contig, np.repeat(np.arange(len(counts)), counts)))
    return Coverage(
        offsets_of(counts), contig[order], begin[order], end[order], backward[order] > 0
    )
