"""Cuts paths into pieces, each named by the bases that it covers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions, Route, listed_overlaps
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths

_RANGED_NAME = re.compile(r"(.+):([0-9]{1,18})-([0-9]{1,18})")

Piece = tuple[PathRecord, Int32]


class Subpath(NamedTuple):
    first: int  # the place of its first step in the path
    steps: Int32
    begin: int  # in the path's bases
    end: int


class Cut(NamedTuple):
    paths: Paths
    origins: list[tuple[int, Subpath]]  # of each: the row of the path that it is from, and where
    lengths: list[int]  # the bases of each uncut path


def gather_paths(paths: list[Piece]) -> Paths:
    offsets = offsets_of(np.array([len(steps) for _, steps in paths], np.int64))
    steps = np.concatenate([np.zeros(0, np.int32), *(steps for _, steps in paths)])
    return Paths.of([record for record, _ in paths], offsets, steps)


def cut_paths(graph: Pangenome, kept: Flags, at_turns: bool) -> Cut:
    """The runs of steps on kept segments; `at_turns` also ends one where the strand changes."""
    junctions, paths = Junctions(graph), graph.paths
    _ = junctions.overlaps  # before threads share it

    def cut_batch(rows: Int64) -> list[tuple[int, list[Subpath]]]:
        route = junctions.follow(paths, rows)
        return [
            _spans(graph, kept, route, slice(*bounds), paths.records[row] if at_turns else None)
            for row, bounds in zip(rows, pairwise(route.offsets.tolist()), strict=True)
        ]

    found = [path for batch in in_parallel(cut_batch, paths.batches()) for path in batch]
    keeps_all = kept.all()
    pieces: list[Piece] = []
    origins: list[tuple[int, Subpath]] = []
    for row, (length, spans) in enumerate(found):
        record, size = paths.records[row], int(paths.sizes[row])
        if not size and keeps_all:
            spans = [Subpath(0, np.zeros(0, np.int32), 0, 0)]
        if spans and len(spans[0].steps) == size:
            pieces.append((record, spans[0].steps))
        elif spans:
            pieces += name_spans(record, size, length, spans)
        origins += ((row, span) for span in spans)
    return Cut(gather_paths(pieces), origins, [length for length, _ in found])


def _spans(
    graph: Pangenome, kept: Flags, route: Route, path: slice, turning: PathRecord | None
) -> tuple[int, list[Subpath]]:
    """Returns a path's bases, and its runs. Given its record, they also end where it turns."""
    steps = route.steps[path]
    places, ends = np.empty(len(steps), np.int64), np.empty(len(steps), np.int64)
    count, length = _kept_steps(steps, route.shared[path], graph.lengths, kept, places, ends)
    if not count:
        return length, []
    places = places[:count]
    own = steps[places]
    joined = np.diff(places) == 1
    if turning:
        joined &= ((own[:-1] ^ own[1:]) & 1 == 0) | np.isin(places[1:], turning.jumps)
    edges = [0, *(np.flatnonzero(~joined) + 1).tolist(), count]
    spans = []
    for first, stop in pairwise(edges):
        begin = int(ends[first] - graph.lengths[own[first] >> 1])
        spans.append(Subpath(int(places[first]), own[first:stop], begin, int(ends[stop - 1])))
    return length, spans


@kernel
def _kept_steps(
    steps: Int32, shared: Int64, lengths: Int64, kept: Flags, places: Int64, ends: Int64
) -> tuple[int, int]:
    """Notes the place and last base of each kept step. Gives their number, and the path's bases."""
    count = bases = 0
    for place in range(len(steps)):
        segment = np.uint64(steps[place] >> 1)
        bases += lengths[segment] - (shared[place] if len(shared) else 0)
        if kept[segment]:
            places[count], ends[count] = place, bases
            count += 1
    return count, bases


def name_spans(
    record: PathRecord, steps: int, length: int, spans: Iterable[Subpath]
) -> Iterator[Piece]:
    """Spans of a path of so many steps and bases, each as a path of its own."""
    listed, jumps = listed_overlaps(record, steps), np.array(record.jumps, np.int64)
    seen: Counter[tuple[str, ...]] = Counter()
    for span in spans:
        first, last = span.first, span.first + len(span.steps) - 1
        fields = _piece_fields(record, span.begin, span.end, length)
        seen[fields] += 1
        if record.kind == "P" and seen[fields] > 1:  # segments of unknown length take no room
            fields = (f"{fields[0]}_{seen[fields]}",)
        overlaps = "*" if record.overlaps else ""
        if listed and first < last:
            overlaps = listed.data[listed.begin[first] : listed.end[last - 1]].tobytes().decode()
        within = jumps[slice(*np.searchsorted(jumps, [first, last], "right"))] - first
        piece = replace(record, fields=fields, overlaps=overlaps, tags="")
        yield replace(piece, jumps=tuple(within.tolist())), span.steps


def _piece_fields(record: PathRecord, begin: int, end: int, length: int) -> tuple[str, ...]:
    if record.kind == "W":
        start = 0 if record.fields[3] == "*" else int(record.fields[3])
        return (*record.fields[:3], str(start + begin), str(start + end))
    name, start = record.fields[0], 0
    # A range in the name is taken as 0-based and half-open only if the path's length agrees.
    if (ranged := _RANGED_NAME.fullmatch(name)) and int(ranged[3]) - int(ranged[2]) == length:
        name, start = ranged[1], int(ranged[2])
    return (f"{name}:{start + begin}-{start + end}",)
