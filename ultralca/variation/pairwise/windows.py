"""Aligns windows: stretches of a haplotype, each to the stretch of the reference that it replaces.

1. The bases that match at the ends are trimmed. That leaves most windows as one SNP or indel.
2. A large window is cut around an inversion, or else at its seeds, but not where a gap could slide
   through the cut.
3. What cannot be cut is aligned exactly. If it is too large for that, it is cut at every seed, and
   with no seed it stays one edit.
4. The edits are tidied into variants.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64, offsets_of
from ultralca.arrays.kernel import called, inline, kernel, wide
from ultralca.arrays.texts import Texts, join
from ultralca.variation.pairwise.cache import SpanCache, new_cache, recall, remember
from ultralca.variation.pairwise.exact import (
    MOST_CELLS,
    Matrix,
    align_exactly,
    cell_count,
    new_matrix,
)
from ultralca.variation.pairwise.inversions import ReverseRoom, find_inversion, new_reverse_room
from ultralca.variation.pairwise.model import (
    TYPE,
    Pair,
    Rows,
    Span,
    after,
    alt_size,
    before,
    empty_rows,
    gap_after,
    hull,
    longer,
    put,
    shorter,
    span_at,
    trimmed,
)
from ultralca.variation.pairwise.seeds import MOST_SEEDS, Seeding, chain_seeds, new_seeding
from ultralca.variation.pairwise.tandem import Differences, Groups, Repeats, group
from ultralca.variation.pairwise.tidying import (
    INV,
    join_clusters,
    join_replacements,
    place_long_indels,
    settle,
    split_off_copies,
)
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_FEW_CELLS = 1 << 14  # are filled sooner than seeds are found
_EDITS_AT_ONCE = 1 << 16
_BEGUN = NONE - 1  # the type of a pending span whose parts lie above it on the stack


class Windows(NamedTuple):
    """One row a window. Its places are those of the reference's bases."""

    begin: Int64
    end: Int64
    floor: Int64  # the leftmost place to which an indel may move
    alt_begin: Int64
    alt_end: Int64


class Edits(NamedTuple):
    """Window w has the rows `offsets[w]:offsets[w + 1]`, in order."""

    offsets: Int64
    unknown: Int64  # by window, the N in its edits that are gaps
    begin: Int64
    end: Int64
    alt: Texts
    type: Bytes

    @classmethod
    def joined(cls, parts: Sequence["Edits"]) -> "Edits":
        offsets, unknown, begin, end, alt, types = zip(*parts, strict=True)
        return cls(
            offsets_of(np.concatenate([np.diff(own) for own in offsets])),
            np.concatenate(unknown),
            np.concatenate(begin),
            np.concatenate(end),
            Texts.stack_packed(alt),
            np.concatenate(types),
        )


class _Room(NamedTuple):
    pending: Rows  # a stack of the spans that are left to do, with the leftmost on top
    first_edit: Int64  # of each pending span that is begun
    cache: SpanCache
    matrix: Matrix
    seeding: Seeding
    gaps: Differences  # between the seeds of a chain
    groups: Groups
    reverse: ReverseRoom


def align_windows(pair: Pair, repeats: Repeats, windows: Windows) -> Edits:
    """Returns the edits of each window. It changes `pair.alt`.

    Windows at one place are quicker if they follow each other.
    """
    ref_sizes, alt_sizes = windows.end - windows.begin, windows.alt_end - windows.alt_begin
    longest_ref, longest_alt = int(ref_sizes.max(initial=0)), int(alt_sizes.max(initial=0))
    most_edits = 2 * int(np.minimum(ref_sizes, alt_sizes).max(initial=0)) + 1
    room = _Room(
        pending=empty_rows(most_edits),
        first_edit=np.empty(most_edits, np.int64),
        cache=new_cache(pair.alt),
        matrix=new_matrix(longest_alt),
        seeding=new_seeding(longest_ref),
        gaps=Differences(*np.empty((3, MOST_SEEDS), np.int64)),
        groups=Groups(*np.empty((3, MOST_SEEDS), np.int64)),
        reverse=new_reverse_room(longest_ref, longest_alt),
    )
    counts, unknown = np.empty((2, len(ref_sizes)), np.int64)
    rows = empty_rows(_EDITS_AT_ONCE + most_edits)
    parts = [empty_rows(0)]
    done = 0
    while done < len(counts):
        done, used = _align_some(pair, repeats, windows, done, room, rows, counts, unknown)
        parts.append(rows[:used].copy())
    begin, end, alt_begin, alt_end, types = np.concatenate(parts).T.copy()
    alt = join([Texts(pair.alt, alt_begin, alt_end)])
    return Edits(offsets_of(counts), unknown, begin, end, alt, types.astype(np.uint8))


@kernel
def _align_some(
    pair: Pair,
    repeats: Repeats,
    windows: Windows,
    window: int,
    room: _Room,
    rows: Rows,
    counts: Int64,
    unknown: Int64,
) -> tuple[int, int]:
    """Returns the next window to do and the number of rows used, once `rows` may be too few."""
    used = wide(0)
    while window < len(counts) and used < _EDITS_AT_ONCE:
        begin, end, floor, alt_begin, alt_end = windows
        span = Span(begin[window], end[window], alt_begin[window], alt_end[window])
        edits = rows[used:]
        count = _list_edits(pair, repeats, span, room, edits)
        if count > 1 or (count and shorter(span_at(edits, wide(0))) > 1):
            count = place_long_indels(pair, edits, count)
            count = join_clusters(pair, edits, count)
            count = join_replacements(edits, count)
            count = split_off_copies(pair, edits, count)
        unknown[window] = settle(pair, edits, count, floor[window])
        counts[window] = count
        used += count
        window += 1
    return window, used


@called
def _list_edits(pair: Pair, repeats: Repeats, window: Span, room: _Room, edits: Rows) -> int:
    count = wide(0)
    depth = put(room.pending, wide(0), window)
    while depth:
        depth -= 1
        span, kind = trimmed(pair, span_at(room.pending, depth)), room.pending[depth, TYPE]
        if kind == _BEGUN:
            remember(room.cache, span, edits[room.first_edit[depth] : count])
        elif kind == INV:
            count = put(edits, count, span)
            edits[count - 1, TYPE] = INV
        elif shorter(span) == 0 or longer(span) == 1:
            count = put(edits, count, span) if longer(span) else count
        else:
            known = recall(room.cache, pair.alt, span, edits[count:])
            if known != NONE:
                count += known
                continue
            depth = put(room.pending, depth, span)
            room.pending[depth - 1, TYPE], room.first_edit[depth - 1] = _BEGUN, count
            parts = wide(0)
            if cell_count(span) > _FEW_CELLS or shorter(span) >= STRUCTURAL_LENGTH:
                parts = _cut(pair, repeats, span, room, depth)
            if parts:
                depth += parts
            elif cell_count(span) <= MOST_CELLS:
                count = align_exactly(pair, span, room.matrix, edits, count)
            else:
                count = put(edits, count, span)
    return count


@called
def _cut(pair: Pair, repeats: Repeats, span: Span, room: _Room, depth: int) -> int:
    """Puts the parts of a span on the stack, and returns their number; 0 if it stays whole."""
    chain, firsts = room.seeding.chain, room.groups.first
    count = chain_seeds(pair, span, room.seeding) - 1
    inverted = find_inversion(pair, chain[: count + 1], room.reverse)
    if shorter(inverted):
        return _cut_around(span, inverted, room.pending[depth:])
    if count == 1:
        return wide(0)
    begin, end, sizes = room.gaps
    for row in range(count):
        gap = gap_after(chain, row)
        begin[row], end[row], sizes[row] = gap.ref_begin, gap.ref_end, alt_size(gap)
    gaps = Differences(begin[:count], end[:count], sizes[:count])
    for is_rough in (True, False):
        parts = group(repeats, gaps, is_rough, room.groups)
        if parts > 1:
            break
    if parts == 1:
        if cell_count(span) <= MOST_CELLS:
            return wide(0)
        parts = count
        for row in range(count):
            firsts[row] = row

    last = count - 1
    for part in range(parts - 1, -1, -1):
        whole = hull(gap_after(chain, firsts[part]), gap_after(chain, last))
        depth = put(room.pending, depth, whole)
        last = firsts[part] - 1
    return parts


@inline
def _cut_around(span: Span, inverted: Span, stack: Rows) -> int:
    left, right = before(span, inverted), after(span, inverted)
    parts = put(stack, put(stack, put(stack, wide(0), right), inverted), left)
    stack[1, TYPE] = INV
    return parts
