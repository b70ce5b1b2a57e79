"""Makes variants of an alignment's edits: replacements, inversions, gaps of N, and types.

Each step rewrites the edits of one window in place, and returns how many are left.
"""

import numpy as np

from ultralca.arrays import NONE, Bytes
from ultralca.arrays.kernel import called, inline, wide
from ultralca.variation.pairwise.model import (
    TYPE,
    N,
    Pair,
    Rows,
    Span,
    after,
    alt_size,
    before,
    gap_after,
    hull,
    is_reverse_complement,
    longer,
    put,
    ref_size,
    same_ahead,
    shorter,
    span_at,
    trimmed,
)
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

SNP, INS, DEL, INV, COMPLEX = map(ALLELE_TYPES.index, ("SNP", "INS", "DEL", "INV", "complex"))

GAP_IN_SAMPLE, GAP_IN_REFERENCE = len(ALLELE_TYPES), len(ALLELE_TYPES) + 1
"""The types of edits that are no variants, as one side is unknown sequence."""


_BY_CHANCE = 12  # a shorter match between two edits says nothing by itself
_SHORTEST_JUDGED = 10  # bases; fewer cannot be told to be unrelated, or to be inverted
_LEAST_IDENTITY = 2 / 3
_LEAST_ISLAND = 0.1  # of the replacements around them, for matched bases to keep those apart

_SAME_FLANK = 100  # bases of what follows a replacement, which show a copy of it inside
_OWN_BASES = 20  # make a variant of an allele that also has a long gap


@called
def place_long_indels(pair: Pair, edits: Rows, count: int) -> int:
    """Moves each to the leftmost place that leaves the fewest SNPs around it.

    Seeds place it only roughly, and which seeds there are depends on where the window ends.
    """
    kept = row = wide(0)
    while row < count:
        span = span_at(edits, row)
        row += 1
        if shorter(span) or longer(span) < STRUCTURAL_LENGTH:
            kept = _move(edits, row - 1, kept)
            continue
        while kept and _is_snp(span_at(edits, kept - 1)):
            kept -= 1
            span = hull(span_at(edits, kept), span)
        while row < count and _is_snp(span_at(edits, row)):
            span = hull(span, span_at(edits, row))
            row += 1
        indel = _best_indel(pair, span)
        kept = _put_snps(pair, before(span, indel), edits, kept)
        kept = _put_snps(pair, after(span, indel), edits, put(edits, kept, indel))
    return kept


@called
def join_clusters(pair: Pair, edits: Rows, count: int) -> int:
    """Makes one edit of close ones that are together a replacement, an inversion or a gap."""
    kept = first = wide(0)
    while first < count:
        last = first
        while last + 1 < count and _distance(edits, last) < _BY_CHANCE:
            last += 1
        whole = trimmed(pair, hull(span_at(edits, first), span_at(edits, last)))
        kind = _as_one(pair, edits[first : last + 1], whole)
        if kind == NONE:
            kept = _keep_apart(edits, first, last, kept)
        elif longer(whole):
            kept = put(edits, kept, whole)
            edits[kept - 1, TYPE] = kind
        first = last + 1
    return kept


@called
def join_replacements(edits: Rows, count: int) -> int:
    """Makes one of two replacements with little between, such as an element that both have."""
    kept = matched = wide(0)
    latest = wide(NONE)  # the last replacement that was kept
    for row in range(count):
        edit = span_at(edits, row)
        if kept:
            matched += edit.ref_begin - span_at(edits, kept - 1).ref_end
        kept = _move(edits, row, kept)
        if edits[kept - 1, TYPE] == INV:
            latest = wide(NONE)
        elif shorter(edit) >= STRUCTURAL_LENGTH:
            if latest != NONE:
                earlier = span_at(edits, latest)
                if matched < _LEAST_ISLAND * min(shorter(earlier), shorter(edit)):
                    kept = put(edits, latest, hull(earlier, edit))
            latest, matched = kept - 1, wide(0)
    return kept


@called
def split_off_copies(pair: Pair, edits: Rows, count: int) -> int:
    """Makes two indels of a replacement that is an indel and then a gain or loss of a tandem copy.

    One base that matches is put between them, for the copy can slide that far.
    """
    for row in range(count - 1, -1, -1):
        edit = span_at(edits, row)
        ref_begin, ref_end, alt_begin, alt_end = edit
        if edits[row, TYPE] == INV or shorter(edit) < STRUCTURAL_LENGTH:
            continue
        if _has_unknown(pair, edit) or (row + 1 < count and _distance(edits, row) < 2):
            continue
        gained = _start_of_copy(pair, ref_end, alt_begin, alt_end)
        lost = _start_of_copy(Pair(pair.ref, pair.ref), ref_end, ref_begin, ref_end)
        if gained != NONE:
            _rotate(pair.alt[gained:alt_end], alt_end - gained - 1)
            first = Span(ref_begin, ref_end, alt_begin, gained)
            copy = Span(ref_end + 1, ref_end + 1, gained, alt_end)
        elif lost != NONE:
            first = Span(ref_begin, lost, alt_begin, alt_end)
            copy = Span(lost + 1, ref_end + 1, alt_end, alt_end)
        else:
            continue
        for later in range(count - 1, row, -1):
            _move(edits, later, later + 1)
        put(edits, put(edits, row, trimmed(pair, first)), copy)
        count += 1
    return count


@called
def settle(pair: Pair, edits: Rows, count: int, floor: int) -> int:
    """Gives each edit its type, and moves indels as far left as they go, down to `floor`.

    Returns the number of N in the edits that are no variants.
    """
    unknown = wide(0)
    for row in range(count):
        edit = span_at(edits, row)
        kind = _type(pair, edit, edits[row, TYPE] == INV)
        if kind >= GAP_IN_SAMPLE:
            unknown += _count_unknown(pair.ref[edit.ref_begin : edit.ref_end])
            unknown += _count_unknown(pair.alt[edit.alt_begin : edit.alt_end])
        elif shorter(edit) == 0:
            put(edits, row, _moved_left(pair, edit, floor))
        edits[row, TYPE] = kind
        floor = edits[row, 1] + (kind != SNP)  # VCF has no form for two indels that touch
    return unknown


@inline
def _distance(edits: Rows, row: int) -> int:
    """Returns the number of matched bases from an edit to the next."""
    return ref_size(gap_after(edits, row))


@inline
def _move(edits: Rows, row: int, to: int) -> int:
    for column in range(TYPE + 1):
        edits[to, column] = edits[row, column]
    return to + 1


@inline
def _best_indel(pair: Pair, span: Span) -> Span:
    """Returns the one gap that leaves a span the fewest mismatches."""
    size = shorter(span)
    ref, alt = pair.ref[span.ref_begin : span.ref_end], pair.alt[span.alt_begin : span.alt_end]
    lost, gained = len(ref) - size, len(alt) - size
    best = surplus = wide(0)
    for at in range(size):
        surplus += wide(ref[at] != alt[at]) - wide(ref[at + lost] != alt[at + gained])
        if surplus < 0:
            best, surplus = at + 1, wide(0)
    in_ref, in_alt = span.ref_begin + best, span.alt_begin + best
    return Span(in_ref, in_ref + lost, in_alt, in_alt + gained)


@inline
def _put_snps(pair: Pair, span: Span, edits: Rows, count: int) -> int:
    """Adds the mismatches of a span that has no gap."""
    for at in range(ref_size(span)):
        in_ref, in_alt = span.ref_begin + at, span.alt_begin + at
        if pair.ref[np.uint64(in_ref)] != pair.alt[np.uint64(in_alt)]:
            count = put(edits, count, Span(in_ref, in_ref + 1, in_alt, in_alt + 1))
    return count


@inline
def _as_one(pair: Pair, cluster: Rows, whole: Span) -> int:
    """Returns INV or COMPLEX if these edits are better told as one, and else NONE."""
    matched = inverted = wide(0)
    has_indel = False
    for row in range(len(cluster)):
        edit = span_at(cluster, row)
        matched += _distance(cluster, row - 1) if row else 0
        inverted += shorter(edit) if cluster[row, TYPE] == INV else 0
        has_indel |= not _is_snp(edit)
    if shorter(whole) >= _SHORTEST_JUDGED:
        if 2 * inverted >= longer(whole) or is_reverse_complement(pair, whole):
            return INV
        # Unrelated bases would have been cheaper to skip than to align with no gap.
        is_unlike = has_indel and matched < _LEAST_IDENTITY * shorter(whole)
        if is_unlike and longer(whole) >= STRUCTURAL_LENGTH:
            return COMPLEX
    return COMPLEX if inverted or (has_indel and _has_unknown(pair, whole)) else NONE


@inline
def _is_snp(edit: Span) -> bool:
    return ref_size(edit) == alt_size(edit) == 1


@inline
def _keep_apart(edits: Rows, first: int, last: int, kept: int) -> int:
    """Keeps these edits. Two that touch become one, unless they are SNPs, or a SNP and an indel."""
    start = kept
    for row in range(first, last + 1):
        edit = span_at(edits, row)
        while kept > start:
            earlier = span_at(edits, kept - 1)
            has_snp = _is_snp(earlier) or _is_snp(edit)
            is_plain = has_snp and _is_plain(earlier) and _is_plain(edit)
            if earlier.ref_end < edit.ref_begin or is_plain:
                break
            edit = hull(earlier, edit)
            kept -= 1
        kept = put(edits, kept, edit)
    return kept


@inline
def _is_plain(edit: Span) -> bool:
    return shorter(edit) == 0 or _is_snp(edit)


@inline
def _start_of_copy(pair: Pair, flank: int, begin: int, end: int) -> int:
    """Returns where, soon after its start, a range of `alt` goes on as `ref` does from `flank`."""
    if flank + _SAME_FLANK <= len(pair.ref):
        for at in range(begin, min(begin + STRUCTURAL_LENGTH, end - _SAME_FLANK)):
            if same_ahead(pair, flank, at, wide(_SAME_FLANK)) == _SAME_FLANK:
                return at
    return wide(NONE)


@inline
def _count_unknown(bases: Bytes) -> int:
    count = wide(0)
    for at in range(len(bases)):
        count += bases[at] == N
    return count


@inline
def _has_unknown(pair: Pair, span: Span) -> bool:
    in_ref = _count_unknown(pair.ref[span.ref_begin : span.ref_end])
    return in_ref + _count_unknown(pair.alt[span.alt_begin : span.alt_end]) > 0


@inline
def _is_gap(bases: Bytes) -> bool:
    unknown = _count_unknown(bases)
    return unknown > 0 and len(bases) - unknown < min(_OWN_BASES, unknown + 1)


@inline
def _type(pair: Pair, edit: Span, is_inverted: bool) -> int:
    ref, alt = pair.ref[edit.ref_begin : edit.ref_end], pair.alt[edit.alt_begin : edit.alt_end]
    change = len(alt) - len(ref)
    # Beside a gap that both have, a change of length is one of the gap's.
    previous = pair.ref[max(edit.ref_begin - 1, 0) : edit.ref_begin]
    is_beside_gap = _is_gap(previous) or _is_gap(pair.ref[edit.ref_end : edit.ref_end + 1])
    if _is_gap(alt) or (change and is_beside_gap):
        return GAP_IN_SAMPLE
    if _is_gap(ref):
        return GAP_IN_SAMPLE if _count_unknown(alt) else GAP_IN_REFERENCE
    if is_inverted:
        return INV
    if _is_snp(edit):
        return SNP
    if shorter(edit) == 0 or shorter(edit) < STRUCTURAL_LENGTH <= abs(change):
        return INS if change > 0 else DEL
    return COMPLEX


@inline
def _moved_left(pair: Pair, edit: Span, floor: int) -> Span:
    """Returns an indel at its leftmost place. An insertion's bases are rotated where they are."""
    own = pair.alt[edit.alt_begin : edit.alt_end]
    unit = own if len(own) else pair.ref[edit.ref_begin : edit.ref_end]
    moved = wide(0)
    while edit.ref_begin - moved > floor and (
        pair.ref[edit.ref_begin - moved - 1] == unit[len(unit) - 1 - moved % len(unit)]
    ):
        moved += 1
    if len(own):
        _rotate(own, moved % len(own))
    return Span(edit.ref_begin - moved, edit.ref_end - moved, edit.alt_begin, edit.alt_end)


@inline
def room_to_slide(bases: Bytes, begin: int, end: int, alt: Bytes, most: int) -> int:
    """Returns how far right an indel could move, up to `most` bases; 0 for any other edit."""
    moved = wide(0)
    while moved < most and end + moved < len(bases) and not (len(alt) and end > begin):
        if bases[end + moved] != (alt[moved % len(alt)] if len(alt) else bases[begin + moved]):
            break
        moved += 1
    return moved


@inline
def _rotate(bases: Bytes, count: int) -> None:
    """Moves so many bases from the end to the start."""
    _reverse(bases)
    _reverse(bases[:count])
    _reverse(bases[count:])


@inline
def _reverse(bases: Bytes) -> None:
    for at in range(len(bases) // 2):
        bases[at], bases[len(bases) - 1 - at] = bases[len(bases) - 1 - at], bases[at]
