"""Keeps the edits of the spans that were aligned lately.

Large windows at one place differ here and there, and share most of their parts. A span is found
again only at the same place of the reference, and with the same bases.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, nones
from ultralca.arrays.kernel import called, inline, wide
from ultralca.arrays.name_index import MIX, whole_word
from ultralca.variation.pairwise.kmers import hashed
from ultralca.variation.pairwise.model import (
    TYPE,
    Pair,
    Rows,
    Span,
    alt_size,
    empty_rows,
    put,
    same_ahead,
    span_at,
)

_SLOT_BITS = 16
MOST_ROWS = 1 << 17


class SpanCache(NamedTuple):
    alt: Bytes  # as it was at first, since moving an indel left changes it
    slots: Int32  # by hash, the row of the latest span
    rows: Rows  # a span, with the number of its edits for a type; and then those edits
    used: Int64  # one number: of the rows


def new_cache(alt: Bytes) -> SpanCache:
    slots = nones(1 << _SLOT_BITS)
    return SpanCache(alt.copy(), slots, empty_rows(MOST_ROWS), np.zeros(1, np.int64))


@inline
def _slot(alt: Bytes, span: Span) -> int:
    code = (span.ref_begin * MIX + span.ref_end) * MIX + alt_size(span)
    for at in range(span.alt_begin, span.alt_end - 7, 8):
        code = (code ^ code >> 29) * MIX + whole_word(alt, at)
    for at in range(max(span.alt_end - 7, span.alt_begin), span.alt_end):
        code = code * MIX + alt[at]
    return hashed(code ^ code >> 29, wide(_SLOT_BITS))


@inline
def _copy_edits(source: Rows, target: Rows, shift: int) -> None:
    """They move by `shift` in `alt`."""
    for row in range(len(source)):
        ref_begin, ref_end, alt_begin, alt_end = span_at(source, row)
        put(target, row, Span(ref_begin, ref_end, alt_begin + shift, alt_end + shift))
        target[row, TYPE] = source[row, TYPE]


@called
def recall(cache: SpanCache, alt: Bytes, span: Span, edits: Rows) -> int:
    """Writes a known span's edits, and returns their number; else NONE."""
    row = wide(cache.slots[_slot(alt, span)])
    if row == NONE:
        return wide(NONE)
    known, size = span_at(cache.rows, row), alt_size(span)
    if (known.ref_begin, known.ref_end, alt_size(known)) != (span.ref_begin, span.ref_end, size):
        return wide(NONE)
    if same_ahead(Pair(cache.alt, alt), known.alt_begin, span.alt_begin, size) < size:
        return wide(NONE)
    count = wide(cache.rows[row, TYPE])
    _copy_edits(cache.rows[row + 1 : row + 1 + count], edits, span.alt_begin - known.alt_begin)
    return count


@called
def remember(cache: SpanCache, span: Span, edits: Rows) -> None:
    if len(edits) >= len(cache.rows):
        return
    if cache.used[0] + len(edits) >= len(cache.rows):
        cache.slots[:] = NONE
        cache.used[0] = 0
    row = cache.used[0]
    cache.slots[_slot(cache.alt, span)] = row
    put(cache.rows, row, span)
    cache.rows[row, TYPE] = len(edits)
    _copy_edits(edits, cache.rows[row + 1 :], wide(0))
    cache.used[0] += 1 + len(edits)
