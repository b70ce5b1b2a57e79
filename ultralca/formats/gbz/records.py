"""Decodes the GBWT's records, a chunk of nodes at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64, evenly
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.formats.gbz.damage import require
from ultralca.formats.gbz.layout import Gbwt
from ultralca.formats.gbz.vectors import CHUNK

MAX_VISITS = (1 << 31) - 1  # of one strand
_MANY_EDGES = 255  # from here on, a run's edge and length no longer share a byte
_BAD_RECORD = "a node's record cannot be decoded"


class Records(NamedTuple):
    """Record i is `data[begin[i]:end[i]]`."""

    data: Bytes
    begin: Int64
    end: Int64


class Edges(NamedTuple):
    """Those of record i are the rows `first[i]:first[i + 1]`."""

    first: Int64
    target: Int64  # a strand, or NONE where paths end
    rank: Int64  # the target's visits that come from earlier records


class RunLengths(NamedTuple):
    """Those of record i are the rows `first[i]:first[i + 1]`."""

    first: Int64
    edge: Int64
    length: Int64


def used_nodes(gbwt: Gbwt, begin: int = 0, end: int | None = None) -> Iterator[Int64]:
    """Yields the nodes that are no gap in the ids, a chunk at a time."""
    for part in evenly((gbwt.nodes if end is None else end) - begin, CHUNK):
        nodes = np.arange(begin + part.start, begin + part.stop)
        data, starts, _ = records_of(gbwt, nodes)
        has_edges = data[starts] != 0
        require((has_edges[::2] == has_edges[1::2]).all(), "a node has only one strand")
        if has_edges.any():
            yield nodes[has_edges[::2]]


def records_of(gbwt: Gbwt, nodes: Int64) -> Records:
    """Returns two for each of these nodes, which ascend and lie close together."""
    rows = np.repeat(2 * nodes + gbwt.first_record, 2)
    rows[1::2] += 1
    return _records(gbwt, rows)


def read_edges(gbwt: Gbwt, records: Records) -> tuple[Edges, Records]:
    """Returns the edges, and what is left of each record for `read_runs`."""
    most, rest = len(records.data) // 2, records._replace(begin=records.begin.copy())
    edges = Edges(np.zeros(len(rest.begin) + 1, np.int64), *np.empty((2, most), np.int64))
    require(_decode_edges(rest, 2 * gbwt.first_id, 2 * gbwt.nodes, edges), _BAD_RECORD)
    count = edges.first[-1]
    return Edges(edges.first, edges.target[:count], edges.rank[:count]), rest


def read_runs(edges: Edges, rest: Records) -> RunLengths:
    most = int((rest.end - rest.begin).sum())
    runs = RunLengths(np.zeros_like(edges.first), *np.empty((2, most), np.int64))
    require(_decode_runs(rest, edges.first, runs), _BAD_RECORD)
    return RunLengths(runs.first, runs.edge[: runs.first[-1]], runs.length[: runs.first[-1]])


def first_strands(gbwt: Gbwt) -> Int64:
    """Returns where path i starts, at `2 * i`, and its reverse, at `2 * i + 1`.

    NONE if it is empty.
    """
    edges, rest = read_edges(gbwt, _records(gbwt, np.zeros(1, np.int64)))
    runs = read_runs(edges, rest)
    require(runs.length.sum() == 2 * gbwt.paths, "the number of paths is wrong")
    return np.repeat(edges.target[runs.edge], runs.length)


def _records(gbwt: Gbwt, rows: Int64) -> Records:
    begin, end = gbwt.records.spans.take(rows)
    require((begin < end).all(), _BAD_RECORD)
    data = gbwt.records.content.part(int(begin[0]), int(end[-1]))
    return Records(data, begin - begin[0], end - begin[0])


@inline
def _number(data: Bytes, at: int, end: int) -> tuple[int, int]:
    """Seven bits a byte. Gives the value, or NONE if it is cut off or huge, and the next place."""
    value, shift = 0, 0
    while at < end and shift < 63:
        byte = wide(data[at])
        value |= (byte & 127) << shift
        at, shift = at + 1, shift + 7
        if byte < 128:
            return value, at
    return NONE, at


@kernel
def _decode_edges(records: Records, base: int, strands: int, edges: Edges) -> bool:
    """Moves each record's begin past its edges. `base` is the file's number for strand 0."""
    data, row = records.data, 0
    for record in range(len(records.begin)):
        end, target = records.end[record], 0
        degree, at = _number(data, records.begin[record], end)
        if degree < 0:
            return False
        for edge in range(degree):
            gap, at = _number(data, at, end)
            rank, at = _number(data, at, end)
            if rank < 0 or gap < min(edge, 1) or gap >= base + strands - target:
                return False
            target += gap
            if 0 < target < base:
                return False
            edges.target[row], edges.rank[row] = target - base if target else NONE, rank
            row += 1
        records.begin[record], edges.first[record + 1] = at, row
    return True


@inline
def _run(data: Bytes, at: int, end: int, degree: int) -> tuple[int, int, int]:
    """Returns the edge, the length less one, and the next place. Damage makes one of them NONE."""
    if degree >= _MANY_EDGES:
        edge, at = _number(data, at, end)
        more, at = _number(data, at, end)
        return edge, more, at
    byte, longest = np.uint32(data[at]), np.uint32(256) // np.uint32(degree) - 1
    more = wide(byte // np.uint32(degree))
    edge = wide(byte) - more * degree
    if more < longest:
        return edge, more, at + 1
    extra, at = _number(data, at + 1, end)
    return edge, more + extra if more == longest and extra >= 0 else NONE, at


@kernel
def _decode_runs(rest: Records, first_edge: Int64, runs: RunLengths) -> bool:
    row = 0
    for record in range(len(rest.begin)):
        at, end = rest.begin[record], rest.end[record]
        degree = first_edge[record + 1] - first_edge[record]
        while at < end and degree:
            edge, more, at = _run(rest.data, at, end, degree)
            if not (0 <= edge < degree and 0 <= more < MAX_VISITS):
                return False
            runs.edge[row], runs.length[row] = first_edge[record] + edge, more + 1
            row += 1
        runs.first[record + 1] = row
    return True
