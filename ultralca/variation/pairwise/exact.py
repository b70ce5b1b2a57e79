"""The cheapest alignment of a small span, by Gotoh's dynamic programming in a band.

Of alignments that cost the same, it takes the one whose gaps lie furthest left.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import int32, int64
from numba.extending import intrinsic

from ultralca.arrays import Bytes, Int32
from ultralca.arrays.kernel import inline, kernel, narrow, wide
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
_UNREACHED = 1 << 29
_LANES = 16  # cells in a vector


class Matrix(NamedTuple):
    """It has a row for each base of `ref`, and a column for each of `alt`."""

    costs: Int32  # of the cheapest alignment up to each cell, in the band alone
    # For one row at a time, of the cheapest that ends in a deletion.
    short_deletion: Int32
    long_deletion: Int32


class _Band(NamedTuple):
    """The closed range of diagonals, each a column less its row."""

    low: int
    high: int
    width: int  # the cells that are kept of a row, and an unreached one after them


def new_matrix(longest_alt: int) -> Matrix:
    deletions = np.empty((2, min(longest_alt, MOST_CELLS) + 1), np.int32)
    return Matrix(np.empty(2 * MOST_CELLS + _LANES, np.int32), *deletions)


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
        begin, end = _cell(band, row, first), _cell(band, row, last + 1)
        costs[begin] = gap_cost(row)  # unless the band has left column 0
        base = pair.ref[span.ref_begin + row - 1]
        _step_down(base, alt, band, row, max(first, 1), last + 1, matrix)
        _step_right(costs, begin, end)
        costs[end] = _UNREACHED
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
        by_short = narrow(min(short[at], narrow(above + SHORT_OPEN)) + SHORT_EXTEND)
        by_long = narrow(min(long[at], narrow(above + LONG_OPEN)) + LONG_EXTEND)
        aligned = narrow(previous[at] + MISMATCH * (base != bases[at]))
        own[at], short[at], long[at] = min(aligned, by_short, by_long), by_short, by_long


@inline
def _step_right(costs: Int32, begin: int, end: int) -> None:
    """Lowers some cells by insertions, and spoils the rest of the last vector."""
    short = long = narrow(_UNREACHED)
    for at in range(begin, end, _LANES):
        short = _insert(costs, at, short, SHORT_OPEN, SHORT_EXTEND)
        long = _insert(costs, at, long, LONG_OPEN, LONG_EXTEND)


@intrinsic  # type: ignore[untyped-decorator]
def _insert(_: Any, costs: Any, at: Any, carry: Any, opening: Any, extension: Any) -> Any:
    """Does this for a vector of cells from `at`, which no compiler would, and returns `carry`:

    carry = min(carry + extension, cell)
    cell = min(cell, carry + opening)
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, *numbers = arguments
        vector = ir.VectorType(ir.IntType(32), _LANES)
        lanes = range(_LANES)

        def everywhere(number: Any) -> Any:
            alone = builder.insert_element(vector(None), number, ir.IntType(32)(0))
            return builder.shuffle_vector(alone, alone, vector(0))

        def least(one: Any, other: Any) -> Any:
            return builder.select(builder.icmp_signed("<", one, other), one, other)

        carried, opened, extended = map(everywhere, numbers)
        data = context.make_array(costs)(context, builder, array).data
        address = builder.bitcast(builder.gep(data, [first]), vector.as_pointer())
        cells = best = builder.load(address, align=4)
        for power in range(_LANES.bit_length() - 1):
            sources = [max(lane - 2**power, 0) for lane in lanes]
            earlier = builder.shuffle_vector(best, best, vector(sources))
            best = least(best, builder.add(earlier, builder.mul(extended, vector(2**power))))
        distances = vector([lane + 1 for lane in lanes])
        best = least(best, builder.add(carried, builder.mul(extended, distances)))
        builder.store(least(cells, builder.add(best, opened)), address, align=4)
        return builder.extract_element(best, ir.IntType(32)(_LANES - 1))

    return int32(costs, int64, int32, int32, int32), generate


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
