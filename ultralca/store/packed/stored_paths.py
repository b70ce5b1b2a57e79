"""The paths of a stored graph, by position. Only the stretches at a place are read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64
from ultralca.store.access import older_formats
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Connection, Row
from ultralca.store.graph.paths import path_nodes
from ultralca.store.packed.stretches import PATH, StretchReader
from ultralca.variation.annotations.genes import BOTH_SIDES, Weights
from ultralca.variation.paths.contigs import Contigs, PlacedPath
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE, SAMPLE
from ultralca.variation.positions.lifting import Visits

_KEPT_STRETCHES = 16
_MOST_BETWEEN = 3  # steps that are kept for each that was asked for

_CONTIG = re.compile(r"(?:^|\t)SN:(?:Z:)?([^\t]+)")
_OFFSET = re.compile(r"(?:^|\t)SO:(?:i:)?([0-9]{1,18})(?:\t|$)")
_CACTUS_NAME = re.compile(r"id=([^|]+)\|(.+)")


class RangePasses(NamedTuple):
    """A row for each haplotype, and a column for each range."""

    copies: Int64
    bases: Int64  # that it has at least once
    exon_bases: Int64
    outer_segments: Int64  # that it has, of those at which the range begins or ends


def _once(paths: list[PlacedPath]) -> list[PlacedPath]:
    """Returns the paths without the second of two equal lines, which has no role."""

    def place(path: PlacedPath) -> tuple[str, int, int]:
        return path.full_contig, path.start, path.length

    taken = {place(path) for path in paths if path.role != NO_ROLE}
    return [path for path in paths if path.role != NO_ROLE or place(path) not in taken]


class StoredPaths:
    def __init__(self, connection: Connection, record: Row) -> None:
        older_formats.require(record, older_formats.PLACED_PATHS)
        self._haplotypes = record["haplotypes"]
        self._reader = StretchReader(connection, record["name"])
        self._nodes = path_nodes(connection, record["name"])
        nodes = (node.properties for node in self._nodes.values() if "role" in node.properties)
        self.contigs = Contigs(
            _once([PlacedPath(*(node[key] for key in PlacedPath._fields)) for node in nodes]),
            zip(record["contigs"], record["short_contigs"], strict=True),
        )
        self._stretch = lru_cache(_KEPT_STRETCHES)(self._read_stretch)
        self._passages: dict[int, Visits] = {}  # of each path, where it was last asked about

    def along(self, path: PlacedPath, begin: int, end: int) -> Visits:
        kept = self._passages.get(path.number)
        if kept and kept.ends[0] <= begin and kept.begins[-1] >= end:
            return kept.overlapping(begin, end)
        node = self._nodes[path.number].properties
        table = self._reader.between(node, begin - path.start, end - path.start)
        return Visits.joined(
            [self._stretch(*row).overlapping(begin, end) for row in table.tolist()]
        )

    def visiting(self, segments: Int64, paths: Sequence[int]) -> Visits:
        table = self._near(segments, paths)
        is_wanted = np.zeros(int(segments.max(initial=0)) + 2, np.bool_)
        is_wanted[segments] = True

        few = len(table) <= _KEPT_STRETCHES  # as for one gene after another along a path
        parts = (
            (self._stretch(*row) for row in table.tolist()) if few else self._read(table, is_wanted)
        )
        found = []
        for part in parts:
            rows = np.flatnonzero(is_wanted.take(part.segments, mode="clip"))
            found.append(part.take(rows))
            # What lies between is often asked for next, and of hundreds of paths.
            if not few and len(part.steps) < _MOST_BETWEEN * len(rows):
                self._passages[int(part.path[0])] = part
        return Visits.joined(found)

    def passes(self, ranges: Weights) -> RangePasses:
        """Returns how often each haplotype has the sequence of each range."""
        segments, slots = np.unique(ranges.segments, return_inverse=True)
        slot_of = np.full(int(segments.max(initial=0)) + 2, len(segments), np.int32)
        slot_of[segments] = np.arange(len(segments))
        paths = self.contigs.paths
        table = self._near(segments, [p.number for p in paths.values() if p.role != NO_ROLE])
        rows_of = defaultdict(list)
        for row, number in enumerate(table[:, PATH].tolist()):
            rows_of[paths[number].haplotype].append(row)

        def count(haplotype: str) -> list[Int64]:
            visited = [np.zeros(0, np.int32)]
            for steps in self._reader.steps(table[rows_of.get(haplotype, [])], self._nodes):
                visited.append(slot_of.take(steps >> 1, mode="clip"))
            counts = np.bincount(np.concatenate(visited), minlength=len(segments) + 1)[slots]
            return [
                ranges.medians(counts),
                ranges.sums(ranges.bases * (counts > 0)),
                ranges.sums(ranges.exon_bases * (counts > 0)),
                ranges.sums((ranges.inward != BOTH_SIDES) & (counts > 0)),
            ]

        shape = -1, len(RangePasses._fields), len(ranges.offsets) - 1
        found = np.array(concurrently(count, self._haplotypes), np.int64)
        return RangePasses(*found.reshape(shape).swapaxes(0, 1))

    def step_count(self, path: PlacedPath) -> int:
        return int(self._nodes[path.number].properties["steps"])

    def steps(self, spans: Sequence[tuple[PlacedPath, int, int]]) -> Iterator[Int32]:
        """Yields the steps of each path, from the place of a step and for a number of steps."""
        table = np.array([[path.number, first, count, 0] for path, first, count in spans], np.int64)
        return self._reader.steps(table, self._nodes)

    def _near(self, segments: Int64, paths: Sequence[int]) -> Int64:
        table = self._reader.near(segments)
        return table[np.isin(table[:, PATH], list(paths))]

    def _read(self, table: Int64, is_wanted: Flags | None = None) -> Iterator[Visits]:
        for stretch in self._reader.placed(table, self._nodes, is_wanted):
            yield Visits.along(self.contigs.paths[stretch.path["number"]], *stretch[2:])

    def _read_stretch(self, *row: int) -> Visits:
        return next(self._read(np.array([row], np.int64)))


class _Tagged(NamedTuple):
    contig: str
    begin: int
    end: int
    ordinal: int


class TaggedPaths:
    """Each run of segments that follow each other on such a contig is one more path.

    No index finds a tag, so all are read.
    """

    def __init__(self, connection: Connection, record: Row, stored: StoredPaths) -> None:
        self._stored = stored
        paths = list(stored.contigs.paths.values())
        self._first = max(stored.contigs.paths, default=-1) + 1
        spelled = {path.full_contig for path in paths}
        tagged = sorted(t for t in _read(connection, record["name"]) if t.contig not in spelled)
        numbers = []
        for run in _runs(tagged):
            contig = run[0].contig
            role = REFERENCE if contig in record["contigs"] else SAMPLE
            number = self._first + len(paths) - len(stored.contigs.paths)
            length = run[-1].end - run[0].begin
            paths.append(PlacedPath(number, *_owner(contig), contig, run[0].begin, length, role))
            numbers += [number] * len(run)
        begins, ends, ordinals = np.array([t[1:] for t in tagged], np.int64).reshape(-1, 3).T
        self._visits = Visits(np.array(numbers, np.int64), 2 * ordinals, begins, ends)
        self.contigs = Contigs(paths, zip(record["contigs"], record["short_contigs"], strict=True))

    def along(self, path: PlacedPath, begin: int, end: int) -> Visits:
        if path.number < self._first:
            return self._stored.along(path, begin, end)
        rows = np.searchsorted(self._visits.path, [path.number, path.number + 1])
        return self._visits.take(slice(*rows)).overlapping(begin, end)

    def visiting(self, segments: Int64, paths: Sequence[int]) -> Visits:
        tagged = self._visits.take(np.isin(self._visits.segments, segments))
        own = tagged.take(np.isin(tagged.path, list(paths)))
        stored = [number for number in paths if number < self._first]
        return Visits.joined([self._stored.visiting(segments, stored), own])


def _read(connection: Connection, graph: str) -> Iterator[_Tagged]:
    found = connection.read("annotations/read_tags", graph=graph)[0]
    for ordinal, length, tags in zip(
        found["ordinals"], found["lengths"], found["tags"], strict=True
    ):
        if (contig := _CONTIG.search(tags)) and (offset := _OFFSET.search(tags)):
            yield _Tagged(contig[1], int(offset[1]), int(offset[1]) + length, ordinal)


def _runs(tagged: list[_Tagged]) -> Iterator[list[_Tagged]]:
    run: list[_Tagged] = []
    for segment in tagged:
        if run and (run[-1].contig, run[-1].end) != (segment.contig, segment.begin):
            yield run
            run = []
        run.append(segment)
    if run:
        yield run


def _owner(contig: str) -> tuple[str, str, str]:
    """Returns the sample, haplotype and short name that a contig's name spells."""
    if cactus := _CACTUS_NAME.fullmatch(contig):
        return cactus[1], cactus[1], cactus[2]
    *owner, short = contig.split("#", 2)
    return (owner[0], "#".join(owner), short) if owner else (contig, contig, contig)
