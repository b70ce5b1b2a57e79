"""The cheapest alignment of a small span, by Gotoh's dynamic programming in a band.

Of alignments that cost the same, it takes the one whose gaps lie furthest left.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Bytes
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.variation.pairwise.model import (
    LONG_EXTEND,
    LONG_OPEN,
    MISMATCH,
    SHORT_EXTEND,
    SHORT_OPEN,
    Pair,
    Rows,
    Span,
    alt_size,
    gap_cost,
    put,
    ref_size,
    shorter,
    span_at,
)

MOST_CELLS = 1 << 22
_FIRST_MARGIN = 8  # diagonals on each side of those that any alignment passes

Costs = NDArray[np.float32]
"""Whole numbers. The lesser of two integers would be found by a branch, and mispredicted."""

_UNREACHED, _MISMATCH = np.float32(np.inf), np.float32(MISMATCH)
_SHORT_OPEN, _SHORT_EXTEND = np.float32(SHORT_OPEN), np.float32(SHORT_EXTEND)
_LONG_OPEN, _LONG_EXTEND = np.float32(LONG_OPEN), np.float32(LONG_EXTEND)


class Matrix(NamedTuple):
    """It has a row for each base of `ref`, and a column for each of `alt`."""

    costs: Costs  # of the cheapest alignment up to each cell, in the band alone
    # For one row at a time, of the cheapest that ends in a deletion.
    short_deletion: Costs
    long_deletion: Costs


class _Band(NamedTuple):
    """The closed range of diagonals, each a column less its row."""

    low: int
    high: int
    width: int  # the cells that are kept of a row, and an unreached one after them


def new_matrix(longest_alt: int) -> Matrix:
    deletions = np.empty((2, min(longest_alt, MOST_CELLS) + 1), np.float32)
    return Matrix(np.empty(2 * MOST_CELLS, np.float32), *deletions)


@inline
def cell_count(span: Span) -> int:
    return (ref_size(span) + 1) * (alt_size(span) + 1)


@kernel
def align_exactly(pair: Pair, span: Span, matrix: Matrix, edits: Rows, count: int) -> int:
    """Adds the span's edits after the `count` that there are, and returns the new count."""
    change = abs(alt_size(span) - ref_size(span))
    margin = max(_FIRST_MARGIN, change // 8)  # a wide band is not worth filling twice
    while True:
        band = _band(span, margin)
        cost = _fill(pair, span, band, matrix)
        tried = margin
        while gap_cost(margin + 1) + gap_cost(margin + 1 + change) <= cost:  # to leave the band
            margin += 1
        if margin == tried or tried >= shorter(span):
            return _trace_back(pair, span, band, matrix.costs, edits, count)


@inline
def _band(span: Span, margin: int) -> _Band:
    change = alt_size(span) - ref_size(span)
    low, high = min(change, 0) - margin, max(change, 0) + margin
    return _Band(low, high, min(high - low, alt_size(span)) + 2)


@inline
def _cell(band: _Band, row: int, column: int) -> int:
    return row * band.width + column - max(row + band.low, 0)


@inline
def _fill(pair: Pair, span: Span, band: _Band, matrix: Matrix) -> int:
    """Returns the cost of the cheapest alignment within the band."""
    costs, columns = matrix.costs, alt_size(span)
    matrix.short_deletion[: columns + 1] = matrix.long_deletion[: columns + 1] = _UNREACHED
    for column in range(band.width):
        costs[column] = gap_cost(column) if column <= band.high else _UNREACHED
    alt = pair.alt[span.alt_begin : span.alt_end]
    for row in range(1, ref_size(span) + 1):
        first, last = max(row + band.low, 0), min(row + band.high, columns)
        own = costs[_cell(band, row, first) : _cell(band, row, last) + 1]
        own[0] = gap_cost(row)  # unless the band has left column 0
        costs[_cell(band, row, last + 1)] = _UNREACHED
        base = pair.ref[span.ref_begin + row - 1]
        _step_down(base, alt, band, row, max(first, 1), last + 1, matrix)
        _step_right(own)
    return wide(costs[_cell(band, ref_size(span), columns)])


@inline
def _step_down(
    base: int, alt: Bytes, band: _Band, row: int, begin: int, end: int, matrix: Matrix
) -> None:
    """Reaches some columns from the row above. No cell waits for another, so this vectorises."""
    costs, short_deletions, long_deletions = matrix
    own, previous = costs[_cell(band, row, begin) :], costs[_cell(band, row - 1, begin - 1) :]
    short, long, bases = short_deletions[begin:], long_deletions[begin:], alt[begin - 1 :]
    for at in range(np.uint64(end - begin)):
        above = previous[at + np.uint64(1)]
        by_short = short[at] = _least(short[at], above + _SHORT_OPEN) + _SHORT_EXTEND
        by_long = long[at] = _least(long[at], above + _LONG_OPEN) + _LONG_EXTEND
        aligned = previous[at] + _MISMATCH * np.float32(base != bases[at])
        own[at] = _least(aligned, _least(by_short, by_long))


@inline
def _step_right(costs: Costs) -> None:
    """Lowers the costs of a row by insertions. One never gains by following another."""
    short = long = _UNREACHED
    for at in range(np.uint64(len(costs))):
        cost = costs[at]
        costs[at] = _least(cost, _least(short, long))
        short = _least(short, cost + _SHORT_OPEN) + _SHORT_EXTEND
        long = _least(long, cost + _LONG_OPEN) + _LONG_EXTEND


@inline
def _least(one: np.float32, other: np.float32) -> np.float32:
    """One instruction, where `min` would look for NaN."""
    return one if one < other else other


@inline
def _trace_back(pair: Pair, span: Span, band: _Band, costs: Costs, edits: Rows, count: int) -> int:
    first = count
    row, column = ref_size(span), alt_size(span)
    while row and column:
        ref_end, alt_end = span.ref_begin + row, span.alt_begin + column
        step = MISMATCH * (pair.ref[ref_end - 1] != pair.alt[alt_end - 1])
        is_aligned = (
            costs[_cell(band, row - 1, column - 1)] + step == costs[_cell(band, row, column)]
        )
        if is_aligned:
            row, column = row - 1, column - 1
        else:
            row, column = _start_of_gap(costs, band, row, column)
        if step or not is_aligned:
            edit = Span(span.ref_begin + row, ref_end, span.alt_begin + column, alt_end)
            count = put(edits, count, edit)
    if row or column:
        edit = Span(span.ref_begin, span.ref_begin + row, span.alt_begin, span.alt_begin + column)
        count = put(edits, count, edit)

    for step in range((count - first) // 2):  # they were found from the last to the first
        early, late = span_at(edits, first + step), span_at(edits, count - 1 - step)
        put(edits, first + step, late)
        put(edits, count - 1 - step, early)
    return count


@inline
def _start_of_gap(costs: Costs, band: _Band, row: int, column: int) -> tuple[int, int]:
    """Finds the shortest deletion, or else insertion, that explains the cost of a cell."""
    cost = costs[_cell(band, row, column)]
    for start in range(row - 1, max(column - band.high, 0) - 1, -1):
        if costs[_cell(band, start, column)] + gap_cost(row - start) == cost:
            return start, column
    start = column - 1
    while costs[_cell(band, row, start)] + gap_cost(column - start) != cost:
        start -= 1
    return row, start
