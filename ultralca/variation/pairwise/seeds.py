"""Cuts a large span at shared k-mers: finds its exact matches, and their cheapest chain.

A **seed** is an exact match that cannot be extended. Long ones are sought first, which is quick,
and short ones only where those cover too little.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.kernel import called, inline, narrow, wide
from ultralca.arrays.name_index import MIX, whole_word
from ultralca.variation.pairwise.model import (
    LONG_OPEN,
    MISMATCH,
    Pair,
    Rows,
    Span,
    between,
    empty_rows,
    gap_cost,
    longer,
    put,
    ref_size,
    same_ahead,
    same_behind,
    shorter,
    span_at,
)

MOST_SEEDS = 512  # are chained; the longest are kept, and the gaps between them are cut again
_K = 16

# Every s-th k-mer of `ref` meets every (s - 1)-th of `alt` in each match of s (s - 1) + 15 bases.
_STRIDES = 16, 7, 3
_LONGEST_FOR_SHORT_SEEDS = 1 << 22  # bases of `ref`
_MOST_OCCURRENCES = 64  # a commoner k-mer would make a long array quadratic
_MOST_DIAGONALS = 1 << 16
_SHORT_SEED = 40  # where even seeds of this length are lacking, many bases differ
_UNRELATED = 4  # times a seed's least length; a longer stretch with none has no likeness

# So that a change of copy number is not cut into a mosaic of copies for the sake of a few SNPs.
_SURCHARGE_BITS, _HIGHEST_SURCHARGE = 4, 300  # a sixteenth of its length
_NO_CHAIN = 2**31 - 1  # costs are 32-bit, so past a gigabase a chain may not be the cheapest


class Seeding(NamedTuple):
    """Working arrays."""

    latest: Int32  # by hash, the last sampled k-mer of `ref`
    occurrences: Int32  # by hash
    tags: Int32  # by hash, a bit for each of its k-mers, which turns most others away
    earlier: Int32  # by sampled k-mer, the one before it with its hash
    diagonal: Int64  # by a diagonal's low bits, the last one that had a seed
    reached: Int64  # and where in `alt` that seed ends
    seeds: Rows
    ref_end: Int32  # of each seed, within the span
    alt_end: Int32
    offer: Int32  # the cost of a chain through each seed to the one at hand
    cost: Int32  # of the cheapest chain up to each seed
    previous: Int64  # in that chain
    chain: Rows


def new_seeding(longest_ref: int) -> Seeding:
    finely = min(longest_ref, _LONGEST_FOR_SHORT_SEEDS) // _STRIDES[-1]
    samples = max(finely, longest_ref // _STRIDES[0]) + 1
    rows = 2 * MOST_SEEDS + 2
    return Seeding(
        latest=np.empty(2 * samples, np.int32),
        occurrences=np.empty(2 * samples, np.int32),
        tags=np.empty(2 * samples, np.int32),
        earlier=np.empty(samples, np.int32),
        diagonal=np.empty(_MOST_DIAGONALS, np.int64),
        reached=np.empty(_MOST_DIAGONALS, np.int64),
        seeds=empty_rows(rows),
        ref_end=np.empty(rows, np.int32),
        alt_end=np.empty(rows, np.int32),
        offer=np.empty(rows, np.int32),
        cost=np.empty(rows, np.int32),
        previous=np.empty(rows, np.int64),
        chain=empty_rows(rows),
    )


@called
def chain_seeds(pair: Pair, span: Span, room: Seeding) -> int:
    """Puts matches that follow each other in `room.chain`, and returns their number.

    The first and the last are empty, and lie at the ends of the span. The others have bases.
    """
    links = wide(0)
    for stride in _STRIDES:
        least = stride * (stride - 1) + _K - 1
        if stride != _STRIDES[-1] and shorter(span) < MOST_SEEDS * least and not _is_huge(span):
            continue
        count, least = _find_seeds(pair, span, stride, least, room)
        _sort(room.seeds, count)
        _score(pair, count, least, room)
        links = _list_chain(count, room)
        matched = 0
        for link in range(links):
            matched += ref_size(span_at(room.chain, link))
        if 2 * matched >= shorter(span) or _is_huge(span):
            break
    return links


@inline
def _is_huge(span: Span) -> bool:
    return ref_size(span) > _LONGEST_FOR_SHORT_SEEDS


@inline
def _mask_for(count: int) -> int:
    size = wide(1)
    while size < count:
        size *= 2
    return size - 1


@inline
def _hash(bases: Bytes, at: int) -> int:
    mixed = whole_word(bases, at) * MIX + whole_word(bases, at + 8)
    return (mixed ^ mixed >> 29) * 0x5851F42D4C957F2D >> 32


@inline
def _tag(code: int) -> int:
    return 1 << (code >> 27 & 31)


@inline
def _index(ref: Bytes, span: Span, stride: int, room: Seeding) -> int:
    """Lists the sampled k-mers by their hashes, and returns the mask for those."""
    samples = max((ref_size(span) - _K) // stride + 1, 0)
    mask = _mask_for(samples)
    room.latest[: mask + 1] = NONE
    room.occurrences[: mask + 1] = room.tags[: mask + 1] = 0
    for sample in range(np.uint64(samples)):
        code = _hash(ref, span.ref_begin + wide(sample) * stride)
        slot = np.uint64(code & mask)
        room.tags[slot] |= _tag(code)
        room.earlier[sample] = room.latest[slot]
        room.latest[slot] = sample
        room.occurrences[slot] += 1
    return mask


@called
def _find_seeds(pair: Pair, span: Span, stride: int, least: int, room: Seeding) -> tuple[int, int]:
    """Returns the number of seeds with the span's two ends, and about their least length."""
    ref_begin, ref_end, alt_begin, alt_end = span
    count = put(room.seeds, wide(0), Span(ref_begin, ref_begin, alt_begin, alt_begin))
    first, last = ref_begin - alt_begin, ref_end - alt_end
    count, bar = _walk_along(pair, span, first, least, room.seeds, count, least)
    if last != first:
        count, bar = _walk_along(pair, span, last, least, room.seeds, count, bar)

    mask = _index(pair.ref, span, stride, room)
    diagonal_mask = _mask_for(min(2 * longer(span), _MOST_DIAGONALS))
    room.reached[: diagonal_mask + 1] = NONE
    for in_alt in range(alt_begin, alt_end - _K + 1, stride - 1):
        code = _hash(pair.alt, in_alt)
        slot = np.uint64(code & mask)
        if not room.tags[slot] & _tag(code) or room.occurrences[slot] > _MOST_OCCURRENCES:
            continue
        sample = wide(room.latest[slot])
        while sample != NONE:
            in_ref = ref_begin + sample * stride
            sample = wide(room.earlier[sample])
            diagonal = in_ref - in_alt
            mark = diagonal & diagonal_mask
            is_known = room.reached[mark] > in_alt and room.diagonal[mark] == diagonal
            if is_known or diagonal in (first, last):
                continue
            ahead = same_ahead(pair, in_ref, in_alt, min(ref_end - in_ref, alt_end - in_alt))
            if ahead < _K:
                continue
            room.diagonal[mark], room.reached[mark] = diagonal, in_alt + ahead
            behind = same_behind(pair, in_ref, in_alt, min(in_ref - ref_begin, in_alt - alt_begin))
            seed = Span(in_ref - behind, in_ref + ahead, in_alt - behind, in_alt + ahead)
            if ahead + behind >= least:
                count, bar = _add(room.seeds, count, bar, seed)

    count, bar = _keep_longest(room.seeds, count, bar)
    return put(room.seeds, count, Span(ref_end, ref_end, alt_end, alt_end)), bar


@called
def _walk_along(
    pair: Pair, span: Span, diagonal: int, least: int, seeds: Rows, count: int, bar: int
) -> tuple[int, int]:
    """Adds the seeds of a diagonal that an end of the span lies on, however common their k-mers."""
    begin = max(span.ref_begin, span.alt_begin + diagonal)
    end = min(span.ref_end, span.alt_end + diagonal)
    at = begin
    while at + 8 <= end:
        if whole_word(pair.ref, at) == whole_word(pair.alt, at - diagonal):
            start = at - same_behind(pair, at, at - diagonal, at - begin)
            at += same_ahead(pair, at, at - diagonal, end - at)
            if at - start >= least:
                count, bar = _add(
                    seeds, count, bar, Span(start, at, start - diagonal, at - diagonal)
                )
        at += least - 7  # each seed has a whole word at one of these places
    return count, bar


@inline
def _weight(seeds: Rows, seed: Span) -> int:
    """Returns its length and a little by its place, so that like seeds are thinned out evenly."""
    scattered = (seed.ref_begin - span_at(seeds, wide(0)).ref_begin) * MIX >> 32 & 255
    return ref_size(seed) + ref_size(seed) * scattered // 512


@inline
def _add(seeds: Rows, count: int, bar: int, seed: Span) -> tuple[int, int]:
    """Returns the new count, and the weight that a seed needs from now on."""
    if _weight(seeds, seed) < bar:
        return count, bar
    count = put(seeds, count, seed)
    return _keep_longest(seeds, count, bar) if count > 2 * MOST_SEEDS else (count, bar)


@called
def _keep_longest(seeds: Rows, count: int, bar: int) -> tuple[int, int]:
    """Raises the bar until few enough are left. Row 0 is the span's start, and stays."""
    while count > MOST_SEEDS:
        bar += bar // 16
        kept = wide(1)
        for row in range(1, count):
            if _weight(seeds, span_at(seeds, row)) >= bar:
                kept = put(seeds, kept, span_at(seeds, row))
        count = kept
    return count, bar


@inline
def _sort(seeds: Rows, count: int) -> None:
    """By their ends. They are few, and nearly in order."""
    for row in range(1, count):
        seed = span_at(seeds, row)
        place = row
        while _ends_later(span_at(seeds, place - 1), seed):
            put(seeds, place, span_at(seeds, place - 1))
            place -= 1
        put(seeds, place, seed)


@inline
def _ends_later(one: Span, other: Span) -> bool:
    if one.alt_end != other.alt_end:
        return one.alt_end > other.alt_end
    return one.ref_end > other.ref_end


@inline
def _after(earlier: Span, seed: Span) -> Span:
    """Returns what is left of a seed after an earlier one."""
    overlap = max(earlier.ref_end - seed.ref_begin, earlier.alt_end - seed.alt_begin, 0)
    return Span(seed.ref_begin + overlap, seed.ref_end, seed.alt_begin + overlap, seed.alt_end)


@inline
def _indel_cost(size: int) -> int:
    return narrow(gap_cost(size) + min(narrow(size >> _SURCHARGE_BITS), narrow(_HIGHEST_SURCHARGE)))


@inline
def _estimate(unmatched: int, shift: int, least: int) -> int:
    """Returns about what it costs to align the bases between two seeds of at least this length.

    One sequence has `unmatched` bases there, and the other has `shift` more.
    """
    # A replacement is dearer than its two indels apart.
    as_replacement = _indel_cost(unmatched) + _indel_cost(narrow(unmatched + shift)) + LONG_OPEN
    further = narrow(2 * unmatched - 2) if least <= _SHORT_SEED else narrow(unmatched >> 1)
    as_indel = _indel_cost(shift) + (narrow(MISMATCH + further) if unmatched else narrow(0))
    return narrow(as_replacement) if unmatched > narrow(_UNRELATED * least) else narrow(as_indel)


@inline
def _cost_with_no_gap(pair: Pair, gap: Span, most: int) -> int:
    cost = at = wide(0)
    while cost < most:
        at += same_ahead(pair, gap.ref_begin + at, gap.alt_begin + at, ref_size(gap) - at) + 1
        if at > ref_size(gap):
            return cost
        cost += MISMATCH
    return most


@inline
def _offer_chains(row: int, size: int, least: int, room: Seeding) -> int:
    """Estimates the cost of reaching a seed from each earlier one, and returns the nearest of those
    on its diagonal, or NONE.

    This is quadratic, and most of the work in a repeat. So it is written to be vectorised.
    """
    ref_ends, alt_ends, costs, offers = room.ref_end, room.alt_end, room.cost, room.offer
    ref_end, alt_end = ref_ends[row], alt_ends[row]
    nearest = narrow(NONE)
    for other in range(row):
        in_ref, in_alt = narrow(ref_end - ref_ends[other]), narrow(alt_end - alt_ends[other])
        reach = min(in_ref, in_alt)
        unmatched, shift = max(narrow(reach - size), narrow(0)), narrow(max(in_ref, in_alt) - reach)
        follows = reach >= narrow(size > 0)
        cost = narrow(costs[other] + _estimate(unmatched, shift, least))
        offers[other] = cost if follows else narrow(_NO_CHAIN)
        nearest = max(nearest, narrow(other) if follows & (shift == 0) else narrow(NONE))
    return wide(nearest)


@called
def _score(pair: Pair, count: int, least: int, room: Seeding) -> None:
    """Finds the cheapest chain to each seed. A chain follows each of its seeds to the end."""
    start, offers = span_at(room.seeds, wide(0)), room.offer
    room.cost[0] = room.ref_end[0] = room.alt_end[0] = 0
    for row in range(1, count):
        seed = span_at(room.seeds, row)
        room.ref_end[row] = seed.ref_end - start.ref_end
        room.alt_end[row] = seed.alt_end - start.alt_end
        nearest = _offer_chains(row, ref_size(seed), least, room)
        if nearest != NONE:
            earlier = span_at(room.seeds, nearest)
            gap = between(earlier, _after(earlier, seed))
            most = max(offers[nearest] - room.cost[nearest], 2 * ref_size(gap))
            offers[nearest] = room.cost[nearest] + _cost_with_no_gap(pair, gap, most)
        cheapest = offers[0]
        for other in range(row):
            cheapest = min(cheapest, offers[other])
        previous = row - 1
        while offers[previous] != cheapest:
            previous -= 1
        room.cost[row], room.previous[row] = cheapest, previous


@inline
def _list_chain(count: int, room: Seeding) -> int:
    links = wide(1)
    row = count - 1
    while row:
        row = room.previous[row]
        links += 1
    row = count - 1
    for link in range(links - 1, 0, -1):
        earlier = room.previous[row]
        put(room.chain, link, _after(span_at(room.seeds, earlier), span_at(room.seeds, row)))
        row = earlier
    put(room.chain, wide(0), span_at(room.seeds, wide(0)))
    return links
