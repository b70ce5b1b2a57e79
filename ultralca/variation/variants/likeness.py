"""Groups walks that differ nowhere by some number of bases at a stretch.

Every two walks of a group are alike, so a ladder of small steps does not chain into one group.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.texts import Texts

_AGREEING_BASES = 16  # show that two sequences are in step again
_FARTHEST_BASES = 200  # are tried for that


class _ComparedWalks(NamedTuple):
    steps: Int32
    offsets: Int64
    lengths: Int64  # of each segment
    bases: Bytes
    begin: Int64  # of each walk's bases; the same as `end` if they are not known
    end: Int64


class _Groups(NamedTuple):
    representative: Int32  # of each walk
    distance: Int64  # from it
    next_member: Int32  # a group's walks are a list that begins at its representative
    representatives: Int32  # of the set in hand


def group_alike(
    steps: Int32, offsets: Int64, lengths: Int64, bases: Texts, sets: Int64, size: int
) -> Int32:
    """Returns, for each walk, the first of its group.

    Only the walks `sets[i]:sets[i + 1]` are compared.

    A walk joins the first group that it fits, so callers put the commonest walks first.
    """
    count = len(offsets) - 1
    walks = _ComparedWalks(steps, offsets, lengths, bases.data, bases.begin, bases.end)
    groups = _Groups(
        representative=np.empty(count, np.int32),
        distance=np.zeros(count, np.int64),
        next_member=np.full(count, NONE, np.int32),
        representatives=np.empty(count, np.int32),
    )
    _group(walks, sets, min(size, 2**60), groups)
    return groups.representative


@inline
def _meeting(one: Int32, other: Int32, lengths: Int64, size: int) -> tuple[int, int, int]:
    """Returns the nearest step that two walks share, or their ends: where it is in each, and the
    bases before it in the longer.

    Those are `size` if it is no nearer than that.
    """
    nearest, at_one, at_other = size, 0, 0
    in_one = 0
    for first in range(len(one) + 1):
        if in_one >= nearest:
            break
        in_other = 0
        for second in range(len(other) + 1):
            if in_other >= nearest:
                break
            is_end = first == len(one), second == len(other)
            if is_end[0] == is_end[1] and (is_end[0] or one[first] == other[second]):
                nearest, at_one, at_other = max(in_one, in_other), first, second
                break
            if not is_end[1]:
                in_other += lengths[other[second] >> 1]
        if first < len(one):
            in_one += lengths[one[first] >> 1]
    return at_one, at_other, nearest


@inline
def _distance_by_steps(one: Int32, other: Int32, lengths: Int64, size: int) -> int:
    """Returns the longest stretch in which two walks differ, up to `size`."""
    longest = first = second = 0
    while longest < size and (first < len(one) or second < len(other)):
        if first < len(one) and second < len(other) and one[first] == other[second]:
            first += 1
            second += 1
            continue
        at_one, at_other, bases = _meeting(one[first:], other[second:], lengths, size)
        longest = max(longest, bases)
        first += at_one
        second += at_other
    return longest


@inline
def _are_in_step(one: Bytes, other: Bytes, first: int, second: int) -> bool:
    if first > len(one) or second > len(other):
        return False
    for at in range(_AGREEING_BASES):
        if first + at == len(one) or second + at == len(other):
            return len(one) - first == len(other) - second
        if one[first + at] != other[second + at]:
            return False
    return True


@inline
def _meeting_of_bases(one: Bytes, other: Bytes, farthest: int) -> tuple[int, int]:
    """Returns how many bases each must skip to be in step again.

    NONE if it is `farthest` or more.
    """
    for longer in range(1, farthest):
        for shorter in range(longer, -1, -1):
            if _are_in_step(one, other, longer, shorter):
                return longer, shorter
            if _are_in_step(one, other, shorter, longer):
                return shorter, longer
    return NONE, NONE


@inline
def _distance_by_bases(one: Bytes, other: Bytes, size: int) -> int:
    """Returns the distance for what the graph has not aligned, such as two long segments that
    differ by a SNP.
    """
    longest = abs(len(one) - len(other))
    first = second = 0
    while longest < size and (first < len(one) or second < len(other)):
        if first < len(one) and second < len(other) and one[first] == other[second]:
            first += 1
            second += 1
            continue
        farthest = min(size, _FARTHEST_BASES)
        in_one, in_other = _meeting_of_bases(one[first:], other[second:], farthest)
        longest = size if in_one == NONE else max(longest, in_one, in_other)
        first += in_one
        second += in_other
    return longest


@inline
def _distance(walks: _ComparedWalks, one: int, other: int, size: int) -> int:
    steps, offsets = walks.steps, walks.offsets
    distance = _distance_by_steps(
        steps[offsets[one] : offsets[one + 1]],
        steps[offsets[other] : offsets[other + 1]],
        walks.lengths,
        size,
    )
    bases = walks.bases[walks.begin[one] : walks.end[one]]
    other_bases = walks.bases[walks.begin[other] : walks.end[other]]
    if distance < size or not len(bases) or not len(other_bases):
        return distance
    return _distance_by_bases(bases, other_bases, size)


@inline
def _fits(
    walks: _ComparedWalks, groups: _Groups, walk: int, representative: int, size: int
) -> bool:
    """Two walks need no comparing if their distances to the representative sum to under `size`."""
    own = groups.distance[walk] = _distance(walks, representative, walk, size)
    member = wide(groups.next_member[representative])
    while own < size and member != NONE:
        if own + groups.distance[member] >= size and _distance(walks, member, walk, size) >= size:
            return False
        member = wide(groups.next_member[member])
    return bool(own < size)


@kernel
def _group(walks: _ComparedWalks, sets: Int64, size: int, groups: _Groups) -> None:
    for number in range(len(sets) - 1):
        count = 0
        for walk in range(sets[number], sets[number + 1]):
            at = 0
            while at < count and not _fits(
                walks, groups, walk, wide(groups.representatives[at]), size
            ):
                at += 1
            if at == count:
                groups.representatives[count] = walk
                count += 1
            representative = groups.representative[walk] = groups.representatives[at]
            if representative != walk:
                groups.next_member[walk] = groups.next_member[representative]
                groups.next_member[representative] = walk


@kernel
def are_alike(one: Bytes, other: Bytes, size: int) -> bool:
    """Returns whether two sequences differ nowhere by `size` bases at a stretch."""
    return _distance_by_bases(one, other, size) < size
