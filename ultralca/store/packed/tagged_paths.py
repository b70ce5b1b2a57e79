"""A stored graph's paths, and beside them the contigs that only an rGFA's tags tell of."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.paths.contigs import Contigs, PlacedPath
from ultralca.variation.paths.naming import REFERENCE, SAMPLE
from ultralca.variation.positions.lifting import Visits

_CONTIG = re.compile(r"(?:^|\t)SN:(?:Z:)?([^\t]+)")
_OFFSET = re.compile(r"(?:^|\t)SO:(?:i:)?([0-9]{1,18})(?:\t|$)")
_CACTUS_NAME = re.compile(r"id=([^|]+)\|(.+)")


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
    """The sample, haplotype and short name that a contig's name spells."""
    if cactus := _CACTUS_NAME.fullmatch(contig):
        return cactus[1], cactus[1], cactus[2]
    *owner, short = contig.split("#", 2)
    return (owner[0], "#".join(owner), short) if owner else (contig, contig, contig)
