"""Groups sequences that differ nowhere by some number of bases at a stretch.

This serves both the alleles of a structure and the variants of an event. Every two of a group are
alike, so a ladder of small steps does not chain into one group.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.copying import copy_bytes
from ultralca.arrays.kernel import called, inline, kernel, read_only, wide
from ultralca.variation.pairwise.kmers import hashed, with_base

_AGREEING_BASES = 24  # show that two sequences are in step again
_PER_MISMATCH = 6  # among those
_FARTHEST_BASES = 200  # are tried for that
_LONGEST_TAIL_UNIT = 6
_SHORTEST_TAIL = 8
_EVENT_DIVERGENCE = 10  # one base in so many may differ

_MANY = 128  # sequences in a set, past which two must share k-mers to be compared
_SHORTEST_SKETCHED = 100
_K = 10
_SKETCH_BITS = 5


class Spellings(NamedTuple):
    """Each puts its own bases in place of a range of the reference's. An allele's is empty."""

    begin: Int64
    end: Int64
    bases: Bytes
    bases_begin: Int64  # the same as `bases_end` if a walk's are not known
    bases_end: Int64
    limit: Int64  # the stretch at which it is no longer like another


class Walks(NamedTuple):
    """The alleles' steps, which are quicker to compare. Variants have none."""

    steps: Int32
    offsets: Int64
    lengths: Int64  # of each segment


class Constraints(NamedTuple):
    sets: Int64  # only the rows `sets[i]:sets[i + 1]` are compared
    kind: Int64  # and only those of one kind
    carriers: Bytes  # eight to a byte; two that one haplotype has are not alike
    may_found: Flags  # if not, it only joins a group


class _Compared(NamedTuple):
    reference: Bytes
    spellings: Spellings
    walks: Walks
    room: Bytes  # two rows, for two sequences


class _Groups(NamedTuple):
    first: Int32  # of each one's group
    distance: Int64  # from that
    next_member: Int32  # a group is a list that begins at its first
    firsts: Int32  # of the set in hand
    sketches: Int32  # the least hash of its k-mers in each of some bins


def group_alike(
    reference: Bytes, spellings: Spellings, walks: Walks | None, constraints: Constraints
) -> Int32:
    """Returns the first of each one's group.

    Each joins the first group that it fits, so callers put the commonest first.
    """
    count = len(spellings.begin)
    sizes = spellings.end - spellings.begin + spellings.bases_end - spellings.bases_begin
    longest = 0 if walks else 4 * int(sizes.max(initial=0)) + 2 * _FARTHEST_BASES
    walks = walks or Walks(np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.int64))
    groups = _Groups(
        first=np.empty(count, np.int32),
        distance=np.zeros(count, np.int64),
        next_member=np.full(count, NONE, np.int32),
        firsts=np.empty(count, np.int32),
        sketches=np.zeros((count, 1 << _SKETCH_BITS), np.int32),
    )
    compared = _Compared(reference, spellings, walks, np.empty((2, longest), np.uint8))
    _group(compared, constraints._replace(carriers=constraints.carriers.copy()), groups)
    return groups.first


@kernel
def _group(compared: _Compared, constraints: Constraints, groups: _Groups) -> None:
    sets, kind, carriers, may_found = constraints
    for number in range(len(sets) - 1):
        count = 0
        for row in range(sets[number], sets[number + 1]):
            if sets[number + 1] - sets[number] > _MANY:
                _sketch(compared.spellings, row, groups.sketches[row])
            groups.first[row] = row
            for at in range(count):
                first = wide(groups.firsts[at])
                if (
                    kind[first] == kind[row]
                    and _may_share(groups.sketches, first, row)
                    and not _overlap(carriers[first], carriers[row])
                    and _fits(compared, groups, row, first)
                ):
                    groups.first[row] = first
                    groups.next_member[row] = groups.next_member[first]
                    groups.next_member[first] = row
                    for byte in range(carriers.shape[1]):
                        carriers[first, byte] |= carriers[row, byte]
                    break
            if groups.first[row] == row and may_found[row]:
                groups.firsts[count] = row
                count += 1


@inline
def _sketch(spellings: Spellings, row: int, sketch: Int32) -> None:
    """A sequence with too few k-mers to tell keeps a sketch of zeros."""
    bases = spellings.bases[spellings.bases_begin[row] : spellings.bases_end[row]]
    if len(bases) < max(3 * spellings.limit[row], _SHORTEST_SKETCHED):
        return
    sketch[:] = -1 - row  # so that no two empty bins agree
    code = wide(0)
    for at in range(len(bases)):
        code = with_base(code, bases[at], wide(_K))
        value = hashed(code, wide(30)) + 1
        own = value & len(sketch) - 1
        if at >= _K - 1 and not 0 < sketch[own] <= value:
            sketch[own] = value
    empty = 0
    for value in sketch:
        empty += value < 0
    if 4 * empty > len(sketch):
        sketch[:] = 0


@inline
def _may_share(sketches: Int32, one: int, other: int) -> bool:
    shared = np.int32(0)
    for own in range(np.uint64(1 << _SKETCH_BITS)):
        shared += sketches[np.uint64(one), own] == sketches[np.uint64(other), own]
    return bool(shared >= 2 or sketches[one, 0] == 0 or sketches[other, 0] == 0)


@inline
def _overlap(carriers: Bytes, others: Bytes) -> bool:
    shared = 0
    for byte in range(len(carriers)):
        shared |= carriers[byte] & others[byte]
    return shared != 0


@inline
def _fits(compared: _Compared, groups: _Groups, row: int, first: int) -> bool:
    """Two need no comparing if their distances to the first sum to under the limit."""
    limits = compared.spellings.limit
    member = first
    own = wide(0)
    while member != NONE:
        limit = min(limits[row], limits[member])
        if member == first or own + groups.distance[member] >= limit:
            distance = _distance(compared, member, row, limit)
            if distance >= limit:
                return False
            own = distance if member == first else own
        member = wide(groups.next_member[member])
    groups.distance[row] = own
    return True


@called
def _distance(compared: _Compared, one: int, other: int, limit: int) -> int:
    """Returns the longest stretch in which two differ, up to the limit."""
    _, spellings, (steps, offsets, lengths), _ = compared
    bases = spellings.bases[spellings.bases_begin[one] : spellings.bases_end[one]]
    other_bases = spellings.bases[spellings.bases_begin[other] : spellings.bases_end[other]]
    if not len(offsets):
        return _distance_of_variants(compared, one, other, bases, other_bases, limit)
    walk = steps[offsets[one] : offsets[one + 1]]
    distance = _distance_by_steps(walk, steps[offsets[other] : offsets[other + 1]], lengths, limit)
    apart = abs(len(bases) - len(other_bases))
    if distance < limit or apart >= limit or not len(bases) or not len(other_bases):
        return distance
    # The graph may not have aligned them, as with two long segments that differ by a SNP.
    return max(apart, _distance_by_bases(bases, other_bases, limit, False)[0])


@inline
def _distance_of_variants(
    compared: _Compared, one: int, other: int, bases: Bytes, other_bases: Bytes, limit: int
) -> int:
    """Compares what two variants make of the stretch that holds both."""
    reference, spellings, _, room = compared
    begin, end = spellings.begin, spellings.end
    low, high = min(begin[one], begin[other]), max(end[one], end[other])
    sizes = max(len(bases), end[one] - begin[one]), max(len(other_bases), end[other] - begin[other])
    apart = abs(len(bases) - end[one] + begin[one] - len(other_bases) + end[other] - begin[other])
    can_be_tail = 2 * apart < min(len(bases), len(other_bases))
    is_near = abs(begin[one] - begin[other]) <= min(sizes) + min(limit, _FARTHEST_BASES)
    if not is_near or (apart >= limit and not can_be_tail):
        return limit

    size = copy_bytes(bases, room[0], copy_bytes(reference[low : begin[one]], room[0], wide(0)))
    spelled = room[0, : copy_bytes(reference[end[one] : high], room[0], size)]
    size = copy_bytes(reference[low : begin[other]], room[1], wide(0))
    size = copy_bytes(other_bases, room[1], size)
    other_spelled = room[1, : copy_bytes(reference[end[other] : high], room[1], size)]
    longest, total = _distance_by_bases(
        read_only(spelled), read_only(other_spelled), limit, can_be_tail
    )
    allowed = longest + max(len(spelled), min(sizes)) // _EVENT_DIVERGENCE
    return longest if total <= allowed else limit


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
def _distance_by_bases(one: Bytes, other: Bytes, size: int, has_tails: bool) -> tuple[int, int]:
    """Returns the longest stretch in which they differ, and the bases of all such stretches.

    With `has_tails`, the length of a run such as a poly-A tail does not count.
    """
    longest = total = first = second = wide(0)
    while longest < size and (first < len(one) or second < len(other)):
        if first < len(one) and second < len(other) and one[first] == other[second]:
            first += 1
            second += 1
            continue
        in_one, in_other = _meeting_of_bases(one[first:], other[second:], size)
        if has_tails and (in_one == NONE or max(in_one, in_other) >= _SHORTEST_TAIL):
            tail, other_tail = _run_length(one[first:]), _run_length(other[second:])
            if tail or other_tail:
                first += tail
                second += other_tail
                continue
        longest = size if in_one == NONE else max(longest, in_one, in_other)
        total += max(in_one, in_other)
        first += in_one
        second += in_other
    return longest, total


@called
def _meeting_of_bases(one: Bytes, other: Bytes, size: int) -> tuple[int, int]:
    """Returns how many bases each must skip to be in step again, or NONE if it is too many."""
    for longer in range(1, min(size, _FARTHEST_BASES)):
        for shorter in range(longer, -1, -1):
            if _are_in_step(one, other, longer, shorter):
                return longer, shorter
            if _are_in_step(one, other, shorter, longer):
                return shorter, longer
    return wide(NONE), wide(NONE)


@inline
def _are_in_step(one: Bytes, other: Bytes, first: int, second: int) -> bool:
    """Near an end both must end together, unless this is a SNP just before a tail."""
    left = min(len(one) - first, len(other) - second, _AGREEING_BASES)
    is_enough = left >= (_SHORTEST_TAIL if first == second == 1 else _AGREEING_BASES)
    if left < 0 or not (is_enough or len(one) - first == len(other) - second):
        return False
    spare = left // _PER_MISMATCH
    for at in range(left):
        spare -= one[first + at] != other[second + at]
        if spare < 0:
            return False
    return True


@called
def _run_length(bases: Bytes) -> int:
    """Returns the length of a run of a short unit at the start, which may have a few flaws."""
    for unit in range(1, _LONGEST_TAIL_UNIT + 1):
        score = best = length = wide(0)
        for at in range(unit, len(bases)):
            score += 1 if bases[at] == bases[at - unit] else -2
            if score > best:
                best, length = score, at + 1
            elif score < best - _SHORTEST_TAIL:
                break
        if best >= _SHORTEST_TAIL:
            return length
    return wide(0)
