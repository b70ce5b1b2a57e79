"""Reads a GBZ as the graph that its GFA would give."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Int32, Int64, Integers, evenly, offsets_of
from ultralca.arrays.kernel import kernel, wide
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel, once
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import reading, require
from ultralca.formats.gbz.layout import Gbz, open_gbz
from ultralca.formats.gbz.records import Edges, first_strands, used_nodes
from ultralca.formats.gbz.run_table import build_table, follow, keep_rows, measure
from ultralca.formats.gbz.segments import Nodes, NodeSegments, join_nodes
from ultralca.formats.source import Source
from ultralca.graph.pangenome import (
    MAX_LINKS,
    MAX_SEGMENTS,
    LinkText,
    Pangenome,
    PathRecord,
    Paths,
    SegmentText,
)

WRONG_NODE_COUNT = "the number of nodes is wrong"

_BATCHES = 256


def read_gbz(source: Source) -> Pangenome:
    return read_whole(open_gbz(source))


def read_whole(gbz: Gbz) -> Pangenome:
    with reading(gbz.name):
        nodes = np.concatenate([np.zeros(0, np.int64), *used_nodes(gbz.gbwt)])
        require(len(nodes) == gbz.used_nodes, WRONG_NODE_COUNT)
    return read_part(gbz, nodes, np.arange(gbz.gbwt.paths))


def read_part(gbz: Gbz, nodes: Int64, paths: Int64) -> Pangenome:
    """Whole components: their nodes and their paths, both ascending."""
    if len(nodes) > MAX_SEGMENTS:
        raise InputError(f"{gbz.name} has more than {MAX_SEGMENTS:,} nodes, the limit.")
    with reading(gbz.name), progress.stage("Reading GBZ"):
        segments = join_nodes(Nodes(gbz, nodes))
        lengths, links = segments.lengths(), read_links(segments)

    def segment_text() -> SegmentText:
        with reading(gbz.name):
            return SegmentText(segments.sequences(), Texts.blank(len(lengths)))

    def link_text() -> LinkText:
        begin = np.zeros(len(links), np.int64)
        overlaps = Texts(np.frombuffer(b"0M", np.uint8), begin, begin + 2)
        return LinkText(overlaps, Texts.blank(len(links)))

    return Pangenome(
        segments.names,
        lengths,
        links,
        GbzPaths(segments, lengths, paths),
        header=[gbz.gbwt.header],
        blunt=True,
        ranked=False,
        segment_text=segment_text,
        link_text=link_text,
        other_lines=lambda: Texts.blank(0),
    )


def read_links(segments: NodeSegments) -> Int32:
    """Returns each link once, in the order of its smaller side."""
    steps, rising, falling = segments.steps(), [], []
    for strands, edges, _ in segments.nodes.edges():
        sides = np.empty((2, len(edges.target)), np.int64)
        count = _join_sides(edges, strands.start, steps, sides)
        require(count != NONE, "a path enters or leaves a segment half-way")
        leaves, enters = sides[:, :count]
        rising.append(np.compress(leaves <= enters, leaves << 32 | enters))
        falling.append(np.compress(leaves >= enters, enters << 32 | leaves))
    keys = _sorted(rising)
    # Only this shows that each step of a path follows a link.
    require(np.array_equal(keys, _sorted(falling)), "a link is stored for only one strand")
    if len(keys) > MAX_LINKS:
        raise InputError(f"{segments.nodes.gbz.name} has more than {MAX_LINKS:,} links, the limit.")
    links = np.empty((len(keys), 2), np.int32)
    links[:, 0], links[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    both_reverse = np.flatnonzero(~links[:, 0] & links[:, 1] & 1)
    links[both_reverse] = links[both_reverse, ::-1]
    return links


def _sorted(parts: list[Int64]) -> Int64:
    keys = np.concatenate(parts)
    parts.clear()
    keys.sort()
    return keys


@kernel
def _join_sides(edges: Edges, first_strand: int, steps: Int32, sides: Int64) -> int:
    """Write the sides left and entered by each edge between segments, and count those edges."""
    count = 0
    for record in range(len(edges.first) - 1):
        strand = first_strand + record
        leaves = wide(steps[strand ^ 1])
        for edge in range(edges.first[record], edges.first[record + 1]):
            target = edges.target[edge]
            if leaves < 0:
                if target != (strand - 2 if strand & 1 else strand + 2):
                    return NONE
            elif target != NONE:
                if steps[target] < 0:
                    return NONE
                sides[0, count], sides[1, count] = leaves, steps[target]
                count += 1
    return count


class _Measured(NamedTuple):
    records: list[PathRecord]
    offsets: Int64
    table: Int32
    places: Int64  # where each path starts


class GbzPaths(Paths):
    """A GBZ stores neither a path's number of steps nor its end, so one pass finds both."""

    def __init__(self, segments: NodeSegments, lengths: Int64, in_file: Int64) -> None:
        measured = once(partial(_measure, segments, lengths, in_file))
        vars(self).update(read=lambda rows: _read(measured(), rows), linked=True, measured=measured)

    @property
    def records(self) -> list[PathRecord]:
        return self._measured.records

    @property
    def offsets(self) -> Int64:
        return self._measured.offsets

    @property
    def _measured(self) -> _Measured:
        measured: _Measured = vars(self)["measured"]()
        return measured


def _measure(segments: NodeSegments, lengths: Int64, in_file: Int64) -> _Measured:
    gbz = segments.nodes.gbz
    with reading(gbz.name), progress.stage("Indexing paths"):
        starts = first_strands(gbz.gbwt).reshape(-1, 2)[in_file].ravel()
        segments.nodes.renumber(starts)
        table, places = build_table(segments, starts)
    places, totals = places[::2].copy(), np.empty((len(in_file), 2), np.int64)
    used = np.zeros(len(table), bool)

    def measured(rows: slice) -> int:
        measure(table, places[rows], lengths, totals[rows], used)
        return len(totals[rows])

    with progress.stage("Measuring paths", len(places)) as advance:
        for done in in_parallel(measured, evenly(len(places), len(places) // _BATCHES + 1)):
            advance(done)
    keep_rows(table, places, used)
    records = list(map(gbz.gbwt.metadata.record, in_file.tolist(), totals[:, 1].tolist()))
    return _Measured(records, offsets_of(totals[:, 0]), table, places)


def _read(paths: _Measured, rows: Integers) -> Int32:
    rows = np.asarray(rows, np.int64)
    steps = np.empty((paths.offsets[1:][rows] - paths.offsets[:-1][rows]).sum(), np.int32)
    follow(paths.table, paths.places[rows], steps)
    return steps
