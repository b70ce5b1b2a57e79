"""The cheapest alignment of a small span, by Gotoh's dynamic programming in a band.

Of alignments that cost the same, it takes the one whose gaps lie furthest left.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Int32
from ultralca.arrays.copying import copy_bytes
from ultralca.arrays.kernel import called, inline, narrow, wide
from ultralca.variation.pairwise.cells import LANES, fill_cells
from ultralca.variation.pairwise.model import (
    MISMATCH,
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
_UNREACHED = 1 << 29


class Matrix(NamedTuple):
    """It has a row for each base of `ref`, and a column for each of `alt`."""

    costs: Int32  # of the cheapest alignment up to each cell, in the band alone
    # For one row at a time, of the cheapest that ends in a deletion.
    short_deletion: Int32
    long_deletion: Int32
    bases: Bytes  # of each column


class _Band(NamedTuple):
    """The closed range of diagonals, each a column less its row."""

    low: int
    high: int
    width: int  # the cells that are kept of a row, and an unreached one after them


def new_matrix(longest_alt: int) -> Matrix:
    columns = min(longest_alt, MOST_CELLS) + 2 + LANES  # the last vector reaches past a row's end
    costs = np.empty(2 * MOST_CELLS + LANES, np.int32)
    short, long = np.empty((2, columns), np.int32)
    return Matrix(costs, short, long, np.empty(columns, np.uint8))


@inline
def cell_count(span: Span) -> int:
    return (ref_size(span) + 1) * (alt_size(span) + 1)


@called
def align_exactly(pair: Pair, span: Span, matrix: Matrix, edits: Rows, count: int) -> int:
    """Adds the span's edits after the `count` that there are, and returns the new count."""
    copy_bytes(pair.alt[span.alt_begin : span.alt_end], matrix.bases, wide(1))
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
    for row in range(1, ref_size(span) + 1):
        first, last = max(row + band.low, 0), min(row + band.high, columns)
        own, above = _cell(band, row, wide(0)), _cell(band, row - 1, wide(0))
        short = long = narrow(_UNREACHED)
        if first == 0:
            short = long = costs[own] = gap_cost(row)
        base = pair.ref[span.ref_begin + row - 1]
        for column in range(max(first, 1), last + 1, LANES):
            short, long = fill_cells(matrix, own, above, column, base, short, long)
        costs[own + last + 1] = _UNREACHED
        matrix.short_deletion[last + 1] = matrix.long_deletion[last + 1] = _UNREACHED
    return wide(costs[_cell(band, ref_size(span), columns)])


@inline
def _trace_back(pair: Pair, span: Span, band: _Band, costs: Int32, edits: Rows, count: int) -> int:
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
def _start_of_gap(costs: Int32, band: _Band, row: int, column: int) -> tuple[int, int]:
    """Finds the shortest deletion, or else insertion, that explains the cost of a cell."""
    cost = costs[_cell(band, row, column)]
    for start in range(row - 1, max(column - band.high, 0) - 1, -1):
        if costs[_cell(band, start, column)] + gap_cost(row - start) == cost:
            return start, column
    start = column - 1
    while costs[_cell(band, row, start)] + gap_cost(column - start) != cost:
        start -= 1
    return row, start
