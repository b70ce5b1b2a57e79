"""Matches steps to places between two anchors, where a segment can be at several places.

Each step is paired with the places that have it, and the best chain of pairs is kept. A pair scores
its bases. A gap of 50 bp or more has a price, so that a change of copy number stays in one piece
where a mosaic of copies would keep a few more bases.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import best_before, first_not_below, offer
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.reference_path import ReferencePath, Scratch
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

MOST_PAIRS = 1 << 21  # in one gap; beyond that, a step is paired only with copies of its own rank
_LEAST_WIDTH = 2  # of a window of copies
_BASE = 1 << 10  # the score of a base; every gap costs 1, which settles ties
_HIGHEST_PRICE = 500  # bases
_PRICE_SHARE = 20  # the price is at most one part in so many of the shorter side
_NEAR_STEPS = 8  # how far back the start of a small gap is sought
_TO_COME, _PASSED = range(2)  # columns of `step_counts`


class _Path(NamedTuple):
    steps: Int32
    usable: Flags
    matches: Int32


class _Gap(NamedTuple):
    begin: int  # steps
    end: int
    low: int  # places
    high: int


class _Pairs(NamedTuple):
    """Row r, which is a gap's r-th step, has the pairs `first[r]:first[r + 1]`, by place."""

    first: Int64
    bases_before: Int64  # each row
    row: Int32
    place: Int32
    score: Int64  # of the best chain that ends in the pair
    previous: Int32
    best_so_far: Int32  # among the pairs of its row up to this one
    best_at: Int32  # each place, among the rows that are scored
    tree: Int32  # the same, for all places before one
    step_counts: Int32


def match_repeats(
    reference_path: ReferencePath,
    scratch: Scratch,
    steps: Int32,
    usable: Flags,
    gaps: Gaps,
    matches: Int32,
    *,
    priced: bool,
) -> None:
    """Add to `matches` in these gaps. A gap at an end of `steps` may be left at no cost."""
    if not len(gaps.begin):
        return
    rows = int((gaps.end - gaps.begin).max())
    places = int((gaps.high - gaps.low).max())
    most = min(rows * places, max(MOST_PAIRS, 2 * _LEAST_WIDTH * rows))
    pairs = _Pairs(
        first=np.empty(rows + 1, np.int64),
        bases_before=np.empty(rows + 1, np.int64),
        row=np.empty(most, np.int32),
        place=np.empty(most, np.int32),
        score=np.empty(most, np.int64),
        previous=np.empty(most, np.int32),
        best_so_far=np.empty(most, np.int32),
        best_at=np.empty(places, np.int32),
        tree=np.empty(places, np.int32),
        step_counts=scratch.step_counts,
    )
    path = _Path(steps, usable, matches)
    _match_each(reference_path, path, gaps, pairs, MOST_PAIRS, _HIGHEST_PRICE if priced else 0)


@kernel
def _match_each(
    reference_path: ReferencePath,
    path: _Path,
    gaps: Gaps,
    pairs: _Pairs,
    most_pairs: int,
    highest_price: int,
) -> None:
    for number in range(len(gaps.begin)):
        gap = _Gap(gaps.begin[number], gaps.end[number], gaps.low[number], gaps.high[number])
        rows = gap.end - gap.begin
        _list_pairs(reference_path, path, gap, pairs, max(most_pairs // (2 * rows), _LEAST_WIDTH))
        in_reference_path = (
            reference_path.bases_before[gap.high] - reference_path.bases_before[gap.low]
        )
        shorter = min(pairs.bases_before[rows], in_reference_path)
        price = _BASE * min(shorter // _PRICE_SHARE, highest_price)
        _score_pairs(reference_path, gap, pairs, price)
        pair = _best_last_pair(reference_path, gap, pairs, price, gap.end == len(path.steps))
        while pair != NONE:
            path.matches[gap.begin + pairs.row[pair]] = pairs.place[pair]
            pair = wide(pairs.previous[pair])


@inline
def _add_pairs(pairs: _Pairs, row: int, places: Int64) -> None:
    for place in places:
        pair = pairs.first[row + 1]
        pairs.row[pair] = row
        pairs.place[pair] = place
        pairs.first[row + 1] += 1


@inline
def _pair_by_rank(pairs: _Pairs, row: int, step: int, places: Int64, width: int) -> None:
    """Pairs a step with the copies of about the same rank, counted from the left and from the
    right.
    """
    from_left = wide(pairs.step_counts[step, _PASSED])
    from_right = len(places) - pairs.step_counts[step, _TO_COME]
    begin = max(min(from_left, from_right) - width // 2, 0)
    _add_pairs(pairs, row, places[begin : begin + width])
    begin = max(max(from_left, from_right) - width // 2, begin + width)
    _add_pairs(pairs, row, places[begin : begin + width])


@inline
def _list_pairs(
    reference_path: ReferencePath, path: _Path, gap: _Gap, pairs: _Pairs, width: int
) -> None:
    steps = path.steps[gap.begin : gap.end]
    for step in steps:
        pairs.step_counts[step, _TO_COME] += 1
    pairs.first[0] = pairs.bases_before[0] = 0
    for row in range(len(steps)):
        step = wide(steps[row])
        pairs.first[row + 1] = pairs.first[row]
        pairs.bases_before[row + 1] = pairs.bases_before[row] + reference_path.lengths[step >> 1]
        if path.usable[gap.begin + row]:
            end = reference_path.first[step + 1]
            begin = first_not_below(reference_path.places, reference_path.first[step], end, gap.low)
            places = reference_path.places[
                begin : first_not_below(reference_path.places, begin, end, gap.high)
            ]
            if len(places) <= 2 * width:
                _add_pairs(pairs, row, places)
            else:
                _pair_by_rank(pairs, row, step, places, width)
        pairs.step_counts[step, _TO_COME] -= 1
        pairs.step_counts[step, _PASSED] += 1
    for step in steps:
        pairs.step_counts[step, _PASSED] = 0


@inline
def _large_cost(shorter: int, price: int) -> int:
    """Returns the cost of a large gap with so many bases on its shorter side.

    One that swallows a small variant costs a little more than the two apart, and so does one that
    is an insertion and a deletion at once.
    """
    if shorter == 0:
        return 1 + price
    return 3 + price if shorter < STRUCTURAL_LENGTH else 7 + 2 * price


@inline
def _cost(reference_path: ReferencePath, pairs: _Pairs, skipped: _Gap, price: int) -> int:
    """Returns the cost of skipping some rows and places.

    Several small indels cost no less than one large one.
    """
    if skipped.begin == skipped.end and skipped.low == skipped.high:
        return 0
    in_path = pairs.bases_before[skipped.end] - pairs.bases_before[skipped.begin]
    in_reference_path = (
        reference_path.bases_before[skipped.high] - reference_path.bases_before[skipped.low]
    )
    if max(in_path, in_reference_path) >= STRUCTURAL_LENGTH:
        return _large_cost(wide(min(in_path, in_reference_path)), price)
    return wide(1 + price // STRUCTURAL_LENGTH * abs(in_path - in_reference_path))


@inline
def _consider(pairs: _Pairs, pair: int, previous: int, cost: int) -> None:
    if previous != NONE and pairs.score[previous] - cost > pairs.score[pair]:
        pairs.score[pair] = pairs.score[previous] - cost
        pairs.previous[pair] = previous


@inline
def _consider_recent_rows(
    reference_path: ReferencePath, pairs: _Pairs, pair: int, price: int
) -> bool:
    """Reach a pair with no gap, a small one or a deletion. Tells whether it needs no gap."""
    row = wide(pairs.row[pair])
    place = wide(pairs.place[pair])
    for earlier in range(row - 1, max(row - 1 - _NEAR_STEPS, -1), -1):
        first = pairs.first[earlier]
        nearest = first_not_below(pairs.place, first, pairs.first[earlier + 1], place) - 1
        if nearest >= first:
            skipped = _Gap(earlier + 1, row, wide(pairs.place[nearest]) + 1, place)
            cost = _cost(reference_path, pairs, skipped, price)
            _consider(pairs, pair, nearest, cost)
            in_path = pairs.bases_before[row] - pairs.bases_before[earlier + 1]
            _consider(pairs, pair, wide(pairs.best_so_far[nearest]), _large_cost(in_path, price))
            if cost == 0:
                return True
    return False


@inline
def _consider_recent_places(
    reference_path: ReferencePath, gap: _Gap, pairs: _Pairs, pair: int, count: int, price: int
) -> None:
    """Reach a pair by an insertion."""
    place = wide(pairs.place[pair])
    for earlier in range(place - 1, max(place - count, gap.low) - 1, -1):
        in_reference_path = (
            reference_path.bases_before[place] - reference_path.bases_before[earlier + 1]
        )
        best = wide(pairs.best_at[earlier - gap.low])
        _consider(pairs, pair, best, _large_cost(in_reference_path, price))


@inline
def _score_pair(
    reference_path: ReferencePath, gap: _Gap, pairs: _Pairs, pair: int, price: int
) -> None:
    row = wide(pairs.row[pair])
    place = wide(pairs.place[pair])
    opening = _cost(reference_path, pairs, _Gap(wide(0), row, gap.low, place), price)
    pairs.score[pair] = -opening if gap.begin else 0
    pairs.previous[pair] = NONE
    # A gap on both sides would do better to end at the pair that this one goes on from.
    goes_on = _consider_recent_rows(reference_path, pairs, pair, price)
    _consider_recent_places(
        reference_path, gap, pairs, pair, wide(1 if goes_on else _NEAR_STEPS), price
    )
    if not goes_on:
        far = best_before(pairs.tree, pairs.score, place - gap.low)
        _consider(pairs, pair, far, _large_cost(wide(STRUCTURAL_LENGTH), price))
    pairs.score[pair] += _BASE * (pairs.bases_before[row + 1] - pairs.bases_before[row])


@inline
def _better(pairs: _Pairs, pair: int, other: int) -> int:
    """`pair` may be NONE."""
    return other if pair == NONE or pairs.score[other] > pairs.score[pair] else pair


@inline
def _score_pairs(reference_path: ReferencePath, gap: _Gap, pairs: _Pairs, price: int) -> None:
    tree = pairs.tree[: gap.high - gap.low]
    tree[:] = NONE
    pairs.best_at[: len(tree)] = NONE
    for row in range(gap.end - gap.begin):
        for pair in range(pairs.first[row], pairs.first[row + 1]):
            _score_pair(reference_path, gap, pairs, pair, price)
        best = wide(NONE)
        for pair in range(pairs.first[row], pairs.first[row + 1]):
            slot = pairs.place[pair] - gap.low
            best = pairs.best_so_far[pair] = _better(pairs, best, pair)
            pairs.best_at[slot] = _better(pairs, wide(pairs.best_at[slot]), pair)
            offer(tree, pairs.score, slot, pair)


@inline
def _best_last_pair(
    reference_path: ReferencePath, gap: _Gap, pairs: _Pairs, price: int, is_open: bool
) -> int:
    """Returns the pair that ends the best matching, or NONE if it is best to match nothing."""
    rows = gap.end - gap.begin
    best = NONE
    is_closed = gap.begin > 0 and not is_open
    best_score = -_large_cost(wide(STRUCTURAL_LENGTH), price) if is_closed else 0
    for pair in range(pairs.first[rows]):
        rest = _Gap(wide(pairs.row[pair]) + 1, rows, wide(pairs.place[pair]) + 1, gap.high)
        score = pairs.score[pair] - (0 if is_open else _cost(reference_path, pairs, rest, price))
        if score > best_score:
            best = pair
            best_score = score
    return best
