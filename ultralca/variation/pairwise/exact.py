"""The cheapest alignment of a small span, by Gotoh's dynamic programming in a band.

Of alignments that cost the same, it takes the one whose gaps lie furthest left.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Int32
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
    span_at,
)

MOST_CELLS = 1 << 22
_FIRST_MARGIN = 8  # diagonals on each side of those that any alignment passes
_UNREACHED = 1 << 29

# The low bits of a cell say how its cheapest alignment ends. Bit `_GOES_ON + ending` says that a
# gap of that kind, if it ends here, began before the last base.
_ALIGNED, _SHORT_DELETION, _LONG_DELETION, _SHORT_INSERTION, _LONG_INSERTION = range(5)
_ENDING, _GOES_ON = 7, 2


class Matrix(NamedTuple):
    """It has a row for each base of `ref`, and a column for each of `alt`."""

    cells: Bytes  # of the band alone
    # Costs, for one row at a time.
    best: Int32
    short_deletion: Int32
    long_deletion: Int32


class _Band(NamedTuple):
    """The closed range of diagonals, each a column less its row."""

    low: int
    high: int
    width: int  # the cells that are kept of a row


def new_matrix(longest_alt: int) -> Matrix:
    costs = np.empty((3, min(longest_alt, MOST_CELLS) + 2), np.int32)
    return Matrix(np.empty(MOST_CELLS, np.uint8), *costs)


@inline
def cell_count(span: Span) -> int:
    return (ref_size(span) + 1) * (alt_size(span) + 1)


@kernel
def align_exactly(pair: Pair, span: Span, matrix: Matrix, edits: Rows, count: int) -> int:
    """Adds the span's edits after the `count` that there are, and returns the new count."""
    change = abs(alt_size(span) - ref_size(span))
    margin = wide(_FIRST_MARGIN)
    while True:
        band = _band(span, margin)
        cost = _fill(pair, span, band, matrix)
        tried = margin
        while gap_cost(margin + 1) + gap_cost(margin + 1 + change) <= cost:  # to leave the band
            margin += 1
        if margin == tried:
            return _trace_back(pair, span, band, matrix.cells, edits, count)


@inline
def _band(span: Span, margin: int) -> _Band:
    change = alt_size(span) - ref_size(span)
    low, high = min(change, 0) - margin, max(change, 0) + margin
    return _Band(low, high, min(high - low, alt_size(span)) + 1)


@inline
def _first_column(band: _Band, row: int) -> int:
    return max(row + band.low, 0)


@kernel
def _fill(pair: Pair, span: Span, band: _Band, matrix: Matrix) -> int:
    """Returns the cost of the cheapest alignment within the band."""
    columns = alt_size(span)
    for column in range(columns + 1):
        matrix.best[column] = gap_cost(column) if column <= band.high else _UNREACHED
        matrix.short_deletion[column] = matrix.long_deletion[column] = _UNREACHED
    alt = pair.alt[span.alt_begin : span.alt_end]
    for row in range(1, ref_size(span) + 1):
        _fill_row(pair.ref[span.ref_begin + row - 1], alt, row, band, matrix)
    return wide(matrix.best[columns])


@inline
def _fill_row(base: int, alt: Bytes, row: int, band: _Band, matrix: Matrix) -> None:
    cells, best, short_deletions, long_deletions = matrix
    first = _first_column(band, row)
    diagonal = wide(best[max(first - 1, 0)])
    left = short_insertion = long_insertion = wide(_UNREACHED)
    if first == 0:
        left = best[0] = gap_cost(row)
    for column in range(max(first, 1), min(row + band.high, len(alt)) + 1):
        at = np.uint64(column)
        above = wide(best[at])
        short_deletion, one = _gap(wide(short_deletions[at]), above + SHORT_OPEN)
        long_deletion, two = _gap(wide(long_deletions[at]), above + LONG_OPEN)
        short_insertion, three = _gap(short_insertion, left + SHORT_OPEN)
        long_insertion, four = _gap(long_insertion, left + LONG_OPEN)
        short_deletion += SHORT_EXTEND
        long_deletion += LONG_EXTEND
        short_insertion += SHORT_EXTEND
        long_insertion += LONG_EXTEND

        cost = diagonal + MISMATCH * (base != alt[np.uint64(column - 1)])
        ending = _ALIGNED
        if short_deletion < cost:
            cost, ending = short_deletion, _SHORT_DELETION
        if long_deletion < cost:
            cost, ending = long_deletion, _LONG_DELETION
        if short_insertion < cost:
            cost, ending = short_insertion, _SHORT_INSERTION
        if long_insertion < cost:
            cost, ending = long_insertion, _LONG_INSERTION

        going_on = one | two << 1 | three << 2 | four << 3
        cells[np.uint64(row * band.width + column - first)] = ending | going_on << _GOES_ON + 1
        short_deletions[at], long_deletions[at] = short_deletion, long_deletion
        left = best[at] = cost
        diagonal = above


@inline
def _gap(going_on: int, opening: int) -> tuple[int, int]:
    """Returns the lesser cost, and 1 if that is of the gap that goes on."""
    return min(going_on, opening), wide(going_on < opening)


@inline
def _cell(cells: Bytes, band: _Band, row: int, column: int) -> int:
    return wide(cells[row * band.width + column - _first_column(band, row)])


@inline
def _trace_back(pair: Pair, span: Span, band: _Band, cells: Bytes, edits: Rows, count: int) -> int:
    first = count
    row, column = ref_size(span), alt_size(span)
    while row and column:
        ref_end, alt_end = span.ref_begin + row, span.alt_begin + column
        ending = _cell(cells, band, row, column) & _ENDING
        if ending == _ALIGNED:
            row, column = row - 1, column - 1
        else:
            row, column = _start_of_gap(cells, band, row, column, ending)
        if ending != _ALIGNED or pair.ref[ref_end - 1] != pair.alt[alt_end - 1]:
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
def _start_of_gap(cells: Bytes, band: _Band, row: int, column: int, ending: int) -> tuple[int, int]:
    goes_on = True
    while goes_on:
        goes_on = _cell(cells, band, row, column) & 1 << _GOES_ON + ending != 0
        if ending <= _LONG_DELETION:
            row -= 1
        else:
            column -= 1
    return row, column
