"""Tandem repeats, told from the bases: which differences must be aligned together, as a gap could
slide from one to the other, and which insertions repeat their neighbour.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, evenly, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.variation.pairwise.kmers import add_kmers, cleared, hashed, slot_of, with_base

ANCHOR = 30  # bases that must match between two differences, for each to be aligned on its own
_FARTHEST_SLIDE = 100_000

_K = 16
_TABLE_BITS = 18
_LONGEST_UNIT = 1 << 17
_BASES_AT_ONCE = 1 << 23
_CONTEXT = 3 * _LONGEST_UNIT  # bases on each side of those, by which a repeat is followed
_SCALES = 9  # of units: each is 4 times the one before
_ANY_GAP = 512  # even SNPs may be copies of twice this unit, lost here and gained there
_HIT = 5  # against 1 for each base, so a repeat goes on while a fifth of its k-mers recur
_SLACK = 4 * _K  # bases with no recurring k-mer that even the shortest unit allows

# The columns of a repeat that is being followed. `_FALL` is how far the score is below its peak.
_BEGIN, _END, _LAST_HIT, _SCORE, _FALL = range(5)

_SHORTEST_IMPERFECT = 20  # a shorter insertion is tandem only as exact copies
MOSTLY = 0.7


class Repeats(NamedTuple):
    """Those with a unit of at most scale s are the rows `offsets[s]:offsets[s + 1]`.

    These half-open ranges of the reference are sorted and apart.
    """

    offsets: Int64
    begin: Int64
    end: Int64


class Differences(NamedTuple):
    """In the order of the reference."""

    begin: Int64
    end: Int64
    alt_size: Int64


class Groups(NamedTuple):
    """Differences that are aligned together. A group's gaps can lie from `floor` to `ceiling`."""

    first: Int64
    floor: Int64
    ceiling: Int64


def find_repeats(bases: Bytes) -> Repeats:
    parts = in_parallel(partial(_repeats_within, bases), evenly(len(bases), _BASES_AT_ONCE))
    found = np.concatenate([np.zeros((0, 3), np.int64), *parts])
    begins, ends = zip(*(_united(found[found[:, 2] <= s]) for s in range(_SCALES)), strict=True)
    offsets = offsets_of(np.array(list(map(len, begins))))
    return Repeats(offsets, np.concatenate(begins), np.concatenate(ends))


def are_tandem(bases: Bytes, at: Int64, inserted: Texts) -> Flags:
    """Returns which insertions nearly repeat the bases next to them, in any rotation."""
    tandem = np.empty(len(at), np.bool_)
    table = np.empty(8 * int(inserted.sizes.max(initial=0)) + 256, np.int64)
    data = inserted.data.copy()  # writeable like all other bases, or kernels would compile twice
    _mark_tandem(bases, at, data, inserted.begin, inserted.end, table, tandem)
    return tandem


def is_mostly_in(sequence: Bytes, other: Bytes) -> bool:
    """Returns whether another sequence has most of this one, in any order."""
    table = np.empty(3 * len(other) + 256, np.int64)
    return bases_shared(sequence.copy(), other, table) >= MOSTLY * len(sequence)


@kernel
def group(repeats: Repeats, differences: Differences, is_rough: bool, groups: Groups) -> int:
    """Returns the number of groups.

    A gap may slide along a repeat that it lies in. One that `is_rough`, as a graph's are, may also
    slide through the bases that it duplicates, or through a shorter repeat at both of its ends.
    """
    count = near = wide(0)
    for row in range(len(differences.begin)):
        begin, end = differences.begin[row], differences.end[row]
        size = max(end - begin, differences.alt_size[row])
        floor, ceiling, near = _with_repeats(repeats, begin, end, size, near)
        if is_rough and not end - begin == differences.alt_size[row] == 1:
            reach = differences.alt_size[row] + max(size // 3, min(2 * size, 2 * ANCHOR))
            floor, ceiling = min(floor, begin - reach), max(ceiling, end + reach)
        floor = max(floor, begin - _FARTHEST_SLIDE) - ANCHOR // 2
        ceiling = min(ceiling, end + _FARTHEST_SLIDE) + ANCHOR // 2
        if ceiling - floor > _FARTHEST_SLIDE:  # an array of short units is taken whole
            low, high, near = _with_repeats(repeats, begin, end, wide(0), near)
            floor, ceiling = min(floor, low - ANCHOR // 2), max(ceiling, high + ANCHOR // 2)

        first = row
        while count and groups.ceiling[count - 1] > floor:
            count -= 1
            first = groups.first[count]
            floor = min(floor, groups.floor[count])
            ceiling = max(ceiling, groups.ceiling[count])
        groups.first[count], groups.floor[count], groups.ceiling[count] = first, floor, ceiling
        count += 1
    return count


@inline
def _scale(unit: int) -> int:
    scale = wide(0)
    while unit >> 2 * scale + 2 and scale < _SCALES - 1:
        scale += 1
    return scale


@inline
def _with_repeats(
    repeats: Repeats, begin: int, end: int, size: int, near: int
) -> tuple[int, int, int]:
    """Returns a gap's range with the repeats that it touches, and may gain or lose copies of.

    It also returns the row that it found, which as `near` saves the next gap a search.
    """
    scale = _scale(max(size + size // 2, _ANY_GAP))
    low, high = repeats.offsets[scale], repeats.offsets[scale + 1]
    first, leftmost = near, begin - ANCHOR // 2
    if not (low < near < high and repeats.end[near - 1] < leftmost <= repeats.end[near]):
        first = first_not_below(repeats.end, low, high, leftmost)
    if first == high or repeats.begin[first] > end + ANCHOR // 2:
        return begin, end, first
    last = first_not_below(repeats.begin, first, high, end + ANCHOR // 2 + 1) - 1
    # A SNP near its edge hides the first or last k-mers of a repeat.
    return min(begin, repeats.begin[first] - _K), max(end, repeats.end[last] + _K), first


def _repeats_within(bases: Bytes, part: slice) -> Int64:
    """A repeat across an edge is cut there, and meets its other half."""
    start = max(part.start - _CONTEXT, 0)
    bases = bases[start : part.stop + _CONTEXT]
    found = np.empty((len(bases) // 64 + _SCALES, 3), np.int64)
    while (count := _follow_repeats(bases, *_blank_tables(), found)) > len(found):
        found = np.empty((count, 3), np.int64)
    found = found[:count]
    found[:, :2] = (start + found[:, :2]).clip(part.start, part.stop)
    inside: Int64 = found[found[:, 0] < found[:, 1]]
    return inside


def _blank_tables() -> tuple[Int32, Int64]:
    return np.full((1 << _TABLE_BITS, 2), NONE, np.int32), np.zeros((_SCALES, 5), np.int64)


def _united(ranges: Int64) -> tuple[Int64, Int64]:
    ranges = ranges[np.argsort(ranges[:, 0])]
    begin, end = ranges[:, 0], np.maximum.accumulate(ranges[:, 1])
    apart = np.flatnonzero(begin[1:] > end[:-1])
    return np.append(begin[:1], begin[apart + 1]), np.append(end[apart], end[-1:])


@kernel
def _follow_repeats(bases: Bytes, table: Int32, followed: Int64, found: Int64) -> int:
    """Lists each repeat's begin, end and scale while there is room, and returns their number.

    A repeat is a stretch, at least about as long as its unit, whose k-mers recur one unit later.
    `table` has the latest k-mer of each hash, and the low bits of where that ends.
    """
    count = code = scale = last_unit = wide(0)
    for end in range(1, len(bases) + 1):
        code = with_base(code, wide(bases[np.uint64(end - 1)]), wide(_K))
        slot = np.uint64(hashed(code, wide(_TABLE_BITS)))
        recurs = table[slot, 0] == np.int32(code) and table[slot, 1] >= _K
        unit = end - table[slot, 1] & 0x7FFFFFFF
        table[slot, 0], table[slot, 1] = code, end & 0x7FFFFFFF
        if not recurs or unit >= _LONGEST_UNIT:
            continue

        if unit != last_unit:
            scale, last_unit = _scale(unit), unit
        repeat = followed[np.uint64(scale)]
        repeat[_SCORE] -= end - repeat[_LAST_HIT]
        repeat[_FALL] += end - repeat[_LAST_HIT]
        copied = end - _K - unit
        if repeat[_SCORE] < 0 or 0 < repeat[_END] < copied - _SLACK:  # a repeat of something else
            count = _close(repeat, scale, found, count)
            repeat[_BEGIN] = end
        if copied < repeat[_BEGIN]:
            repeat[_BEGIN] = _start_of_likeness(bases, copied, unit)
        repeat[_SCORE] = min(repeat[_SCORE] + _HIT, 2 * unit + _SLACK)
        repeat[_FALL] = max(repeat[_FALL] - _HIT, 0)
        repeat[_LAST_HIT] = end
        if repeat[_SCORE] >= unit and repeat[_FALL] <= _SLACK:  # not for a stray mobile element
            repeat[_END] = end

    for scale in range(_SCALES):
        count = _close(followed[scale], scale, found, count)
    return count


@inline
def _start_of_likeness(bases: Bytes, start: int, unit: int) -> int:
    """Goes left while most bases recur a unit later, as a few SNPs can hide all k-mers there."""
    at = start
    deficit = 0
    while at and deficit < _K:
        at -= 1
        deficit += -1 if bases[at] == bases[at + unit] else _HIT
        if deficit < 0:
            start, deficit = at, 0
    return start


@inline
def _close(repeat: Int64, scale: int, found: Int64, count: int) -> int:
    if repeat[_END]:
        if count < len(found):
            found[count, 0], found[count, 1], found[count, 2] = repeat[_BEGIN], repeat[_END], scale
        count += 1
    repeat[_END] = repeat[_SCORE] = repeat[_FALL] = 0
    return count


@kernel
def _mark_tandem(
    bases: Bytes, at: Int64, data: Bytes, begin: Int64, end: Int64, table: Int64, tandem: Flags
) -> None:
    for row in range(len(at)):
        inserted = data[begin[row] : end[row]]
        size = len(inserted)
        tandem[row] = _is_exact_copies(bases, at[row], inserted)
        if not tandem[row] and size >= _SHORTEST_IMPERFECT:
            reach = size + size // 10
            beside = bases[max(at[row] - reach, 0) : at[row] + reach]
            tandem[row] = bases_shared(inserted, beside, table) >= MOSTLY * size


@inline
def _is_exact_copies(bases: Bytes, at: int, inserted: Bytes) -> bool:
    """Returns whether an insertion is whole copies of a unit that lies around its place."""
    size = len(inserted)
    around = wide(0)
    while around < min(size, len(bases) - at) and bases[at + around] == inserted[around]:
        around += 1
    behind = wide(0)
    while behind < min(size, at) and bases[at - 1 - behind] == inserted[size - 1 - behind]:
        behind += 1
    for unit in range(1, min(around + behind, size) + 1):
        if size % unit == 0:
            base = unit
            while base < size and inserted[base] == inserted[base - unit]:
                base += 1
            if base == size:
                return True
    return False


@kernel
def bases_shared(inserted: Bytes, beside: Bytes, table: Int64) -> int:
    """Returns how many bases of a sequence lie in a k-mer that the other sequence has."""
    bits = cleared(table, len(beside))
    k = bits // 2 + 5  # so that about one in a thousand is shared by chance
    add_kmers(table, bits, k, beside)
    code = shared = covered_to = wide(0)
    for at in range(len(inserted)):
        code = with_base(code, wide(inserted[at]), k)
        if at >= k - 1 and table[slot_of(table, bits, code)] == code:
            shared += min(k, at + 1 - covered_to)
            covered_to = at + 1
    return shared
