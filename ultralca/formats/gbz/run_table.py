"""Follows paths through a table in which each run points to the run that its visits reach.

A step then costs a look-up or two, where the GBWT itself would decode a whole record. The table
has one row a run. A path's **place** is a row, and the number of its visit within that strand.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.formats.gbz.damage import require
from ultralca.formats.gbz.records import MAX_VISITS, Edges, RunLengths, read_runs
from ultralca.formats.gbz.segments import NodeSegments

_END = 0  # the strand's visits up to the end of this run
_SHIFT = 1  # what to add to a visit's number, for its number in the next strand
_NEXT = 2  # the row that the run's first visit reaches
_STEP = 3  # as in `Segments.steps`, so the same just for the rows of one strand
_FINISHED = 0  # the row that every path reaches last
_MAX_ROWS = (1 << 31) - 1
_MISMATCH = "the records of linked nodes disagree"


class _Strands(NamedTuple):
    step: Int32
    first_row: Int32
    arrived: Int32  # visits that the records so far send to it
    visits: Int32  # that its own record holds


def build_table(segments: NodeSegments, starts: Int64) -> tuple[Int32, Int64]:
    """Returns the table, and the place of each of `starts`: the first strands of all paths, both
    ways.

    Each visit is shown to be reached exactly once, so every path ends, and stays in the table.
    """
    steps = segments.steps()
    strands = _Strands(steps, *np.zeros((3, len(steps)), np.int32))
    places = np.zeros((len(starts), 2), np.int64)
    _number_starts(starts, strands.arrived, places)
    table = np.array([[MAX_VISITS, 0, _FINISHED, -MAX_VISITS]], np.int32)
    for part, edges, rest in segments.nodes.edges():
        runs = read_runs(edges, rest)
        # A path keeps mostly to one direction, so rows of one direction share cache lines.
        counts = np.diff(runs.first).reshape(-1, 2).T
        rows = len(table) + offsets_of(counts.ravel())
        require(rows[-1] <= _MAX_ROWS, "it has too many runs")
        strands.first_row[part] = rows[:-1].reshape(2, -1).T.ravel()
        table.resize((rows[-1], 4), refcheck=False)  # grows in place
        require(_add_rows(edges, runs, part.start, strands, table), _MISMATCH)
    require(np.array_equal(strands.arrived, strands.visits), _MISMATCH)
    visits = int(strands.visits.sum()) + len(starts)
    require(visits <= segments.nodes.gbz.gbwt.visits, "its paths are longer than it says")
    _point_rows(table, strands.first_row, starts, places)
    return table, places


def keep_rows(table: Int32, places: Int64, used: Flags) -> None:
    """Shrink the table in place. About half of it serves only the reversed copies of the paths."""
    used[_FINISHED] = True
    # A dropped row stands for the next one kept, which is as good a place to seek from.
    renumbered = np.cumsum(used, dtype=np.int32)
    renumbered -= used
    places[:, 0] = renumbered[places[:, 0]]
    table.resize((_move_rows(table, used, renumbered), 4), refcheck=False)


@kernel
def measure(table: Int32, places: Int64, lengths: Int64, totals: Int64, used: Flags) -> None:
    """Write the steps and the bases of the path that starts at each place, and mark its rows."""
    for path in range(len(places)):
        row, visit, steps, bases = places[path, 0], places[path, 1], 0, 0
        while row != _FINISHED:
            if not used[np.uint64(row)]:  # threads that only read can share the cache line
                used[np.uint64(row)] = True
            step = table[np.uint64(row), _STEP]
            if step >= 0:
                steps += 1
                bases += lengths[np.uint64(step >> 1)]
            row, visit = _advance(table, row, visit)
        totals[path, 0], totals[path, 1] = steps, bases


@kernel
def follow(table: Int32, places: Int64, steps: Int32) -> None:
    """Write the steps of the paths that start at these places, one path after another."""
    count = 0
    for path in range(len(places)):
        row, visit = places[path, 0], places[path, 1]
        while row != _FINISHED:
            step = table[np.uint64(row), _STEP]
            if step >= 0:
                steps[np.uint64(count)] = step
                count += 1
            row, visit = _advance(table, row, visit)


@inline
def _advance(table: Int32, row: int, visit: int) -> tuple[int, int]:
    visit += table[np.uint64(row), _SHIFT]
    row = wide(table[np.uint64(row), _NEXT])
    if visit >= table[np.uint64(row), _END]:
        row = _seek(table, row + 1, visit)
    return row, visit


@inline
def _seek(table: Int32, row: int, visit: int) -> int:
    """Returns the row of this visit, from an earlier one of its strand.

    Strides double, for repeats.
    """
    step, stride = table[np.uint64(row), _STEP], 1
    while visit >= table[np.uint64(row), _END]:
        ahead = np.uint64(min(row + stride, len(table) - 1))
        if table[ahead, _STEP] == step and visit >= table[ahead, _END]:
            row, stride = wide(ahead), 2 * stride
        else:
            row, stride = row + 1, 1
    return row


@kernel
def _move_rows(table: Int32, used: Flags, renumbered: Int32) -> int:
    kept = 0
    for row in range(len(table)):
        if used[row]:
            for column in range(4):
                table[kept, column] = table[row, column]
            table[kept, _NEXT] = renumbered[table[kept, _NEXT]]
            kept += 1
    return kept


@kernel
def _number_starts(starts: Int64, arrived: Int32, places: Int64) -> None:
    for path in range(len(starts)):
        if starts[path] != NONE:
            places[path, 1] = arrived[starts[path]]
            arrived[starts[path]] += 1


@kernel
def _add_rows(
    edges: Edges, runs: RunLengths, first_strand: int, strands: _Strands, table: Int32
) -> bool:
    """Leaves the next strand in _NEXT, since its rows may not exist yet."""
    for record in range(len(runs.first) - 1):
        for edge in range(edges.first[record], edges.first[record + 1]):
            target = edges.target[edge]
            if target != NONE and edges.rank[edge] != strands.arrived[target]:
                return False
        strand, visit = first_strand + record, 0
        for run in range(runs.first[record], runs.first[record + 1]):
            target, length = edges.target[runs.edge[run]], runs.length[run]
            arrived = 0 if target == NONE else wide(strands.arrived[target])
            if max(visit, arrived) + length > MAX_VISITS:
                return False
            if target != NONE:
                strands.arrived[target] += length
            row = strands.first_row[strand] + run - runs.first[record]
            table[row, _END], table[row, _SHIFT] = visit + length, arrived - visit
            table[row, _NEXT], table[row, _STEP] = target, strands.step[strand]
            visit += length
        strands.visits[strand] = visit
    return True


@inline
def _row_of(table: Int32, first_row: Int32, strand: int, visit: int) -> int:
    return _FINISHED if strand == NONE else _seek(table, wide(first_row[strand]), visit)


@kernel
def _point_rows(table: Int32, first_row: Int32, starts: Int64, places: Int64) -> None:
    for row in range(1, len(table)):
        begin = wide(table[row - 1, _END]) if table[row - 1, _STEP] == table[row, _STEP] else 0
        strand = wide(table[row, _NEXT])
        table[row, _NEXT] = _row_of(table, first_row, strand, begin + table[row, _SHIFT])
    for path in range(len(starts)):
        places[path, 0] = _row_of(table, first_row, starts[path], places[path, 1])
