"""Finds the part of a span that aligns better on the other strand."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Int64
from ultralca.arrays.kernel import called, inline, wide
from ultralca.variation.pairwise.model import (
    COMPLEMENT,
    Pair,
    Rows,
    Span,
    alt_size,
    gap_after,
    hull,
    longer,
    ref_size,
    shorter,
    span_at,
)
from ultralca.variation.pairwise.seeds import Seeding, chain_seeds, new_seeding
from ultralca.variation.pairwise.tandem import MOSTLY, bases_shared
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_LEAST_PART = 128  # a smaller part of a span is tried once the span has been cut
_LEAST_GAIN = 30  # matched bases
_MANY_SEEDS = 64
_SHORT = 1000


class ReverseRoom(NamedTuple):
    turned: Bytes  # the reverse complement of some of `alt`
    seeding: Seeding
    table: Int64


def new_reverse_room(longest_ref: int, longest_alt: int) -> ReverseRoom:
    turned, table = np.empty(longest_alt, np.uint8), np.empty(3 * _SHORT, np.int64)
    return ReverseRoom(turned, new_seeding(longest_ref), table)


@called
def find_inversion(pair: Pair, chain: Rows, room: ReverseRoom) -> Span:
    """Returns a span that matches far better inverted than in this chain; or an empty one."""
    nothing = span_at(chain, wide(0))
    span = _poorly_matched(chain)
    if shorter(span) < STRUCTURAL_LENGTH:
        return nothing
    inverted, gain = _best_reverse_match(pair, span, room.turned, room.seeding)
    for link in range(len(chain)):
        seed = span_at(chain, link)
        before = min(inverted.ref_begin - seed.ref_begin, inverted.alt_begin - seed.alt_begin)
        after = min(seed.ref_end - inverted.ref_end, seed.alt_end - inverted.alt_end)
        gain -= 2 * max(ref_size(seed) - max(before, 0) - max(after, 0), 0)
    if gain < _LEAST_GAIN:
        return nothing
    # A repeat such as ATAT reads the same on both strands.
    ref = pair.ref[inverted.ref_begin : min(inverted.ref_end, inverted.ref_begin + _SHORT)]
    alt = pair.alt[inverted.alt_begin : inverted.alt_end]
    is_symmetric = len(alt) <= _SHORT and bases_shared(alt, ref, room.table) >= MOSTLY * len(alt)
    return nothing if is_symmetric else inverted


@inline
def _poorly_matched(chain: Rows) -> Span:
    """Returns the hull of the stretches in which each sequence has far more bases in gaps than
    in seeds. No other can match twice as many when it is inverted.
    """
    found = nothing = span_at(chain, wide(0))
    whole = hull(nothing, span_at(chain, len(chain) - 1))
    least = max(shorter(whole) // _LEAST_PART, _LEAST_GAIN)
    for first in range(len(chain) - 1):
        start = gap_after(chain, first)
        if longer(start) < STRUCTURAL_LENGTH:
            continue
        matched = wide(0)
        for last in range(first, len(chain) - 1):
            end = gap_after(chain, last)
            if (
                longer(end) >= STRUCTURAL_LENGTH
                and shorter(hull(start, end)) - 2 * matched >= least
            ):
                latest = end if end.ref_end > found.ref_end else found
                found = hull(found if longer(found) else start, latest)
            matched += ref_size(span_at(chain, last + 1))
    return found


@called
def _best_reverse_match(pair: Pair, span: Span, turned: Bytes, room: Seeding) -> tuple[Span, int]:
    """Returns the part of a span that aligns best on the other strand, and its matched bases."""
    size = alt_size(span)
    for at in range(size):
        turned[at] = COMPLEMENT[pair.alt[span.alt_end - 1 - at]]
    whole = Span(span.ref_begin, span.ref_end, wide(0), size)
    links = chain_seeds(Pair(pair.ref, turned), whole, room)

    best = span_at(room.chain, wide(0))
    first = score = matched = best_score = best_matched = wide(0)
    for link in range(1, links - 1):
        seed = span_at(room.chain, link)
        gap = gap_after(room.chain, link - 1)
        # Of a long inversion only the longest seeds are chained, and the rest matches too.
        likely = shorter(gap) - shorter(gap) // 32 if links >= _MANY_SEEDS else 0
        score -= longer(gap) - likely
        matched += likely
        if score <= 0:
            first, score, matched = link, wide(0), wide(0)
        score += ref_size(seed)
        matched += ref_size(seed)
        if score > best_score:
            best, best_score, best_matched = hull(span_at(room.chain, first), seed), score, matched
    alt_begin, alt_end = span.alt_end - best.alt_end, span.alt_end - best.alt_begin
    return Span(best.ref_begin, best.ref_end, alt_begin, alt_end), best_matched
