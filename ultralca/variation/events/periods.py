"""Finds the tandem array that an indel gains or loses units of, and the length of its unit.

1. The indel's k-mers are followed into the reference on both sides, for as long as they recur.
2. Those bases and the indel's make the longer of its two alleles. The array is the part of that in
   which k-mers recur.
3. The unit is the commonest distance at which they do. So copies need not be perfect.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int64, evenly
from ultralca.arrays.copying import copy_bytes
from ultralca.arrays.kernel import called, inline, kernel, wide
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.variation.pairwise.kmers import base_code, cleared, slot_of, with_base

WHOLE_UNIT = 0.75  # of its length; C4's short module has 0.81 of the long one

_REACH = 1 << 18  # bases of an indel, and on each side of it
_LONG_ARRAY = 10_000  # is not sought again from each of its indels
_INDELS_AT_ONCE = 1 << 12  # a batch that begins in a long array is done again, in turn
_LONG_UNIT = 500
_LEAST_COPIES = 1.8  # in the reference; or else one more in the allele
_LEAST_RECURRING = 10  # bases, so that ACAC is no array
_MOSTLY = 0.7
_EXACT_BINS = 64  # longer distances share a bin, 16 for each doubling
_BINS = _EXACT_BINS + 16 * 16


class Indels(NamedTuple):
    """By their places among the reference's bases, which ascend."""

    begin: Int64
    end: Int64
    floor: Int64  # of its unbroken stretch of the reference
    ceiling: Int64
    alt: Bytes
    alt_begin: Int64
    alt_end: Int64


class Arrays(NamedTuple):
    """One row an indel. Its array may be empty in the reference."""

    begin: Int64
    end: Int64
    unit: Int64  # 0 if it has no array
    motif: Int64  # where the purest unit begins, counted from the indel's first base


class _Room(NamedTuple):
    allele: Bytes
    recurs: Flags  # by the base at which a k-mer ends
    table: Int64
    latest: Int64  # by slot, where its k-mer last ended
    counts: Int64  # of distances, by bin
    sums: Int64


def find_arrays(bases: Bytes, indels: Indels) -> Arrays:
    arrays = Arrays(*np.zeros((4, len(indels.begin)), np.int64))

    def find(rows: slice, long: int = NONE) -> int:
        return _find_each(bases, indels, (rows.start, rows.stop), long, _new_room(), arrays)

    batches = evenly(len(indels.begin), _INDELS_AT_ONCE)
    long = NONE
    for rows, own in zip(batches, in_parallel(find, batches), strict=True):
        is_reached = long != NONE and arrays.end[long] >= indels.begin[rows.start]
        long = find(rows, long) if is_reached else own
    return arrays


def motifs_of(bases: Bytes, indels: Indels, rows: Int64, arrays: Arrays) -> Texts:
    """Returns the unit's bases, for these of the indels."""
    first, last = arrays.motif[rows], arrays.motif[rows] + arrays.unit[rows]
    begin, alt_begin = indels.begin[rows], indels.alt_begin[rows]
    added = indels.alt_end[rows] - alt_begin
    before = Texts(bases, begin + first.clip(max=0), begin + last.clip(max=0))
    inserted = Texts(indels.alt, alt_begin + first.clip(0, added), alt_begin + last.clip(0, added))
    after = Texts(bases, begin + (first - added).clip(0), begin + (last - added).clip(0))
    return join([before, inserted, after])


def units_of(bases: Bytes, begin: Int64, end: Int64) -> Int64:
    """Returns the unit of each of these ranges. One that does not repeat itself is one unit."""
    room = _new_room()
    units = np.empty(len(begin), np.int64)
    for row, (low, high) in enumerate(zip(begin.tolist(), end.tolist(), strict=True)):
        size = min(high - low, _REACH)
        room.allele[:size] = bases[low : low + size]
        units[row] = _commonest_distance(room, size) or size
    return units


def _new_room() -> _Room:
    longest = 3 * _REACH
    table, latest = np.empty((2, 3 * longest), np.int64)
    counts, sums = np.empty((2, _BINS), np.int64)
    allele, recurs = np.empty(longest, np.uint8), np.empty(longest, np.bool_)
    return _Room(allele, recurs, table, latest, counts, sums)


@kernel
def _find_each(
    bases: Bytes, indels: Indels, rows: tuple[int, int], long: int, room: _Room, arrays: Arrays
) -> int:
    """`long` is the last indel that had a long array, or NONE. It returns the same."""
    for row in range(*rows):
        arrays.unit[row] = 0
        begin, end = indels.begin[row], indels.end[row]
        inserted = indels.alt[indels.alt_begin[row] : indels.alt_end[row]]
        size = len(inserted) + end - begin
        if size > _REACH or (len(inserted) and end > begin):
            continue
        if long != NONE and end <= arrays.end[long] and size >= WHOLE_UNIT * arrays.unit[long]:
            continue
        copy_bytes(inserted, room.allele, wide(0))
        copy_bytes(bases[begin:end], room.allele, wide(0))
        left = bases[max(indels.floor[row], begin - _REACH) : begin]
        right = bases[end : min(indels.ceiling[row], end + _REACH)]
        before, after = _follow(room.allele[:size], left, right, room.table)

        at = copy_bytes(bases[begin - before : begin], room.allele, wide(0))
        at = copy_bytes(inserted, room.allele, at)
        at = copy_bytes(bases[begin : end + after], room.allele, at)
        first, last, unit = _array_in(room, at)
        if unit >= _LONG_UNIT:
            first, last = _core(room.recurs, first, last, _k_for(at))
        own = min(last, before + size) - max(first, before)
        if unit < 2 or size < WHOLE_UNIT * unit or own < _MOSTLY * size:
            continue
        low = begin + min(first - before, 0)
        high = end + max(last - before - size, 0)
        if high - low >= _LEAST_COPIES * unit or last - first >= (_LEAST_COPIES + 1) * unit:
            arrays.begin[row], arrays.end[row], arrays.unit[row] = low, high, unit
            arrays.motif[row] = first + _purest(room.allele[first:last], unit) - before
            long = row if high - low >= _LONG_ARRAY else long
    return long


@inline
def _k_for(size: int) -> int:
    """Returns the k at which a k-mer is among so many others under once in 64 times."""
    k = wide(6)
    while 1 << 2 * k < 64 * size:
        k += 1
    return k


@called
def _follow(own: Bytes, left: Bytes, right: Bytes, table: Int64) -> tuple[int, int]:
    """Returns how many bases on each side are made of the k-mers of `own`, read as a ring."""
    k, bits = _k_for(len(own)), cleared(table, len(own))
    code = first = distinct = wide(0)
    for at in range(len(own) + k - 1):
        code = with_base(code, own[at % len(own)], k)
        if at >= k - 1:
            slot = slot_of(table, bits, code)
            distinct += table[slot] == NONE
            table[slot] = code
        first = code if at == k - 1 else first
    last = wide(0)
    for at in range(-k, 0):
        last = with_base(last, own[at % len(own)], k)
    kmers = table[: 1 << bits]
    before = _reach(kmers, bits, k, distinct, first, left, wide(-1))
    return before, _reach(kmers, bits, k, distinct, last, right, wide(1))


@called
def _reach(
    table: Int64, bits: int, k: int, distinct: int, code: int, flank: Bytes, direction: int
) -> int:
    """Copies of a long unit may differ more than those of a short one, and hold a long gap."""
    is_right = direction > 0
    gain = 2 if distinct < 10 else 3  # for a base in a k-mer that recurs; every base costs 1
    score = best = reached = covered = wide(0)
    for at in range(len(flank)):
        if is_right:
            code = with_base(code, flank[at], k)
        else:
            code = code >> 2 | base_code(flank[len(flank) - 1 - at]) << 2 * k - 2
        score -= 1
        if table[slot_of(table, bits, code)] == code:
            score += gain * min(k, at + 1 - covered)
            covered = at + 1
        if score > best:
            best, reached = score, at + 1
        elif score < best - max(distinct // 2, 20):
            break
    return reached


@inline
def _array_in(room: _Room, size: int) -> tuple[int, int, int]:
    """Returns the range of the allele in which k-mers recur, and its unit; 0 if too few do."""
    unit = _commonest_distance(room, size) if size > _LEAST_RECURRING else wide(0)
    k = _k_for(size)
    first = last = best = start = score = covered = wide(0)
    for at in range(size if unit else 0):
        if room.recurs[at]:
            score += 3 * min(k, at + 1 - covered) - (at + 1 - covered)
            if score < 2 * k:
                start, score = at + 1 - k, 2 * k
            covered = at + 1
            if score > best:
                first, last, best = start, covered, score
    is_array = best >= (3 * _MOSTLY - 1) * (last - first)
    return first, last, unit if is_array and last - first - unit >= _LEAST_RECURRING else wide(0)


@inline
def _core(recurs: Flags, first: int, last: int, k: int) -> tuple[int, int]:
    """Returns the array without ends in which k-mers recur half as often as in all of it.

    So KIV-2 does not take in the kringles beside it, which are its distant relatives.
    """
    count = wide(0)
    for at in range(first, last):
        count += recurs[at]
    start, best, score = first + k - 1, 0, 0
    begin, end = first, last
    for at in range(first + k - 1, last):
        score += 2 * (last - first) * recurs[at] - count
        if score <= 0:
            start, score = at + 1, 0
        elif score > best:
            begin, end, best = start + 1 - k, at + 1, score
    return begin, end


@kernel
def _commonest_distance(room: _Room, size: int) -> int:
    """Marks the allele's k-mers that recur, and returns how far apart most are; 0 if none does."""
    allele, recurs, table, latest, counts, sums = room
    k, bits = _k_for(size), cleared(table, size)
    bins = _bin(size) + 2
    counts[:bins] = sums[:bins] = 0
    code = wide(0)
    for at in range(size):
        code = with_base(code, allele[at], k)
        recurs[at] = False
        if at >= k - 1:
            slot = slot_of(table, bits, code)
            if table[slot] == code:
                recurs[at] = recurs[latest[slot]] = True
                own = _bin(at - latest[slot])
                counts[own] += 1
                sums[own] += at - latest[slot]
            table[slot], latest[slot] = code, at

    unit = most = wide(0)
    for own in range(1, bins - 1):
        # The copies of a long unit differ in length.
        votes = 2 * counts[own] + (counts[own - 1] + counts[own + 1] if own >= 16 else 0)
        if counts[own] and votes > most:
            unit, most = (sums[own] + counts[own] // 2) // counts[own], votes
    return unit


@inline
def _bin(distance: int) -> int:
    if distance < _EXACT_BINS:
        return distance
    doublings = wide(0)
    while distance >> doublings >= 2 * _EXACT_BINS:
        doublings += 1
    return _EXACT_BINS + 16 * doublings + ((distance >> doublings) - _EXACT_BINS) // 4


@inline
def _purest(array: Bytes, unit: int) -> int:
    """Returns the start of the longest stretch that repeats exactly, counted in whole units."""
    best = longest = run = wide(0)
    for at in range(len(array) - unit):
        run = run + 1 if array[at] == array[at + unit] else 0
        if run > longest:
            best, longest = at + 1 - run, run
    return best if longest >= unit else wide(0)
