"""Two sequences, the costs of their differences, and spans of both."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.kernel import inline, narrow, wide
from ultralca.arrays.name_index import whole_word

# A match is free. A gap has the cheaper of two prices, so one long gap beats many short ones.
MISMATCH = 6
SHORT_OPEN, SHORT_EXTEND = 8, 2
LONG_OPEN, LONG_EXTEND = 36, 1

N = ord("N")
COMPLEMENT = np.frombuffer(bytes.maketrans(b"ACGT", b"TGCA"), np.uint8)

Rows = Int64
"""A table with a `Span` in each row, and then its type if it has one."""

TYPE = 4


class Pair(NamedTuple):
    """Upper-case bases, with N for each ambiguous one."""

    ref: Bytes
    alt: Bytes


class Span(NamedTuple):
    """A half-open range of each sequence. An **edit** is a span in which the two differ."""

    ref_begin: int
    ref_end: int
    alt_begin: int
    alt_end: int


def empty_rows(count: int) -> Rows:
    return np.empty((count, TYPE + 1), np.int64)


@inline
def span_at(rows: Rows, row: int) -> Span:
    return Span(rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3])


@inline
def put(rows: Rows, row: int, span: Span) -> int:
    """Writes a span with no type, and returns the next row."""
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = span
    rows[row, TYPE] = NONE
    return row + 1


@inline
def ref_size(span: Span) -> int:
    return span.ref_end - span.ref_begin


@inline
def alt_size(span: Span) -> int:
    return span.alt_end - span.alt_begin


@inline
def shorter(span: Span) -> int:
    return min(ref_size(span), alt_size(span))


@inline
def longer(span: Span) -> int:
    return max(ref_size(span), alt_size(span))


@inline
def hull(first: Span, last: Span) -> Span:
    return Span(first.ref_begin, last.ref_end, first.alt_begin, last.alt_end)


@inline
def between(first: Span, last: Span) -> Span:
    return Span(first.ref_end, last.ref_begin, first.alt_end, last.alt_begin)


@inline
def before(span: Span, part: Span) -> Span:
    return Span(span.ref_begin, part.ref_begin, span.alt_begin, part.alt_begin)


@inline
def after(span: Span, part: Span) -> Span:
    return Span(part.ref_end, span.ref_end, part.alt_end, span.alt_end)


@inline
def gap_after(rows: Rows, row: int) -> Span:
    return between(span_at(rows, row), span_at(rows, row + 1))


@inline
def gap_cost(size: int) -> int:
    cost = min(narrow(SHORT_OPEN + SHORT_EXTEND * size), narrow(LONG_OPEN + LONG_EXTEND * size))
    return cost if size else narrow(0)


@inline
def same_ahead(pair: Pair, in_ref: int, in_alt: int, most: int) -> int:
    """Returns how many bases match from these two places on."""
    ref, alt = pair
    size = wide(0)
    while size + 8 <= most and whole_word(ref, in_ref + size) == whole_word(alt, in_alt + size):
        size += 8
    while size < most and ref[in_ref + size] == alt[in_alt + size]:
        size += 1
    return size


@inline
def same_behind(pair: Pair, in_ref: int, in_alt: int, most: int) -> int:
    """Returns how many bases match just before these two places."""
    ref, alt = pair
    size = wide(0)
    while size + 8 <= most and (
        whole_word(ref, in_ref - size - 8) == whole_word(alt, in_alt - size - 8)
    ):
        size += 8
    while size < most and ref[in_ref - size - 1] == alt[in_alt - size - 1]:
        size += 1
    return size


@inline
def trimmed(pair: Pair, span: Span) -> Span:
    """Returns the span without the bases that match at its ends. No alignment does better."""
    ref_begin, ref_end, alt_begin, alt_end = span
    tail = same_behind(pair, ref_end, alt_end, shorter(span))
    head = same_ahead(pair, ref_begin, alt_begin, shorter(span) - tail)
    return Span(ref_begin + head, ref_end - tail, alt_begin + head, alt_end - tail)


@inline
def is_reverse_complement(pair: Pair, span: Span) -> bool:
    size = ref_size(span)
    if size != alt_size(span):
        return False
    for at in range(size):
        if pair.ref[span.ref_begin + at] != COMPLEMENT[pair.alt[span.alt_end - 1 - at]]:
            return False
    return True
