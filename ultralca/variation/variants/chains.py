"""Anchors, which are the steps of a path that can be only one place, and their heaviest chain."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import best_before, first_not_below, offer
from ultralca.variation.variants.reference_path import REPEATED, ReferencePath, Scratch, unmark

SOUND_LENGTH = 20  # bases; an anchor of this length is never doubted
_MOST_COPIES = 16  # of a segment among which the one free place is still sought

_LEAST_SHARE = 0.1  # of a chain's bases, for another part of a linear path to count against it


def find_anchors(
    reference_path: ReferencePath, scratch: Scratch, steps: Int32, anchors: Int32
) -> None:
    """Give each step its place, if these steps and the free places have its segment once each.

    Otherwise REPEATED, or NONE if no free place has it.
    """
    _count_visits(steps, scratch.visits)
    _place_steps(reference_path, scratch.taken, steps, scratch.visits, anchors)
    unmark(scratch.visits, steps, 0)


def keep_trusted(lengths: Int64, steps: Int32, anchors: Int32, kept: Int32) -> None:
    """Copy the anchors, with REPEATED for each short anchor that the repeats beside it outweigh.

    A SNP that the path has in one copy and the reference path in another is unique in both. To
    trust it would turn two SNPs into an insertion and a deletion.
    """
    kept[:] = anchors
    repeats = np.flatnonzero(anchors == REPEATED)
    _doubt(lengths, steps, anchors, repeats, 1, kept)
    _doubt(lengths, steps, anchors, repeats[::-1].copy(), -1, kept)


@kernel
def _count_visits(steps: Int32, visits: Bytes) -> None:
    for step in steps:
        segment = np.uint64(step >> 1)
        visits[segment] = min(visits[segment] + 1, 2)


@inline
def _only_free_place(reference_path: ReferencePath, taken: Flags, segment: int) -> int:
    begin = reference_path.first[2 * segment]
    end = reference_path.first[2 * segment + 2]
    if end - begin > _MOST_COPIES:
        return REPEATED
    found = NONE
    for at in range(begin, end):
        if not taken[reference_path.places[at]]:
            found = reference_path.places[at] if found == NONE else REPEATED
    return found


@kernel
def _place_steps(
    reference_path: ReferencePath, taken: Flags, steps: Int32, visits: Bytes, anchors: Int32
) -> None:
    for at in range(len(steps)):
        segment = wide(steps[at] >> 1)
        place = wide(reference_path.only_place[np.uint64(segment)])
        if place == REPEATED:
            place = _only_free_place(reference_path, taken, segment)
        elif taken[np.uint64(max(place, 0))]:
            place = NONE
        if visits[np.uint64(segment)] > 1 and place != NONE:
            place = REPEATED
        anchors[at] = place


@kernel
def _doubt(
    lengths: Int64, steps: Int32, anchors: Int32, repeats: Int64, direction: int, kept: Int32
) -> None:
    """Go on from each repeat, up to a long anchor or until the anchors outweigh the repeats."""
    at = NONE if direction > 0 else len(steps)
    for repeat in repeats:
        if (repeat - at) * direction < 0:
            continue
        at = repeat
        surplus = 0
        while 0 <= at < len(steps):
            if anchors[at] == REPEATED:
                surplus += lengths[steps[at] >> 1]
            elif anchors[at] != NONE:
                length = lengths[steps[at] >> 1]
                surplus -= length
                if surplus < 0 or length >= SOUND_LENGTH:
                    break
                kept[at] = REPEATED
            at += direction


class Piece(NamedTuple):
    """An unbroken part of a path, as a range of the haplotype's steps."""

    begin: int
    end: int
    is_ring: bool  # its last step is linked to its first


class Diagonals(NamedTuple):
    """Anchors that follow each other in the path and, on one strand, in the reference path.

    A chain has all of a diagonal or none. Ranges are closed, and the rows are in the path's order.
    """

    first: Int64  # steps of the path
    last: Int64
    low: Int64  # places
    high: Int64
    bases: Int64
    backward: Int64

    def take(self, rows: Integers | slice) -> "Diagonals":
        return Diagonals(*(column[rows] for column in self))


def find_diagonals(
    reference_path: ReferencePath, scratch: Scratch, steps: Int32, anchors: Int32
) -> Diagonals:
    """Anchors at places that are taken do not count."""
    diagonals = Diagonals(*(np.empty(len(steps), np.int64) for _ in Diagonals._fields))
    count = _list_diagonals(
        reference_path, scratch.taken, scratch.visited_at, steps, anchors, diagonals
    )
    return Diagonals(*(column[:count].copy() for column in diagonals))


def heaviest_chain(diagonals: Diagonals, rooms: Int64) -> Int64:
    """Returns the rows of diagonals that are in order, on one strand and in one room."""
    count = len(rooms)
    if count == 1:
        return np.zeros(1, np.int64)
    groups = 2 * rooms + diagonals.backward
    order = np.lexsort((np.where(diagonals.backward, -diagonals.low, diagonals.low), groups))
    slots = np.empty(count, np.int64)
    slots[order] = np.arange(count)
    begins = np.searchsorted(groups[order], groups, "left")
    ends = np.searchsorted(groups[order], groups, "right")
    scores = diagonals.bases.copy()
    previous = np.empty(count, np.int64)
    _score_chains(slots, begins, ends, nones(count), scores, previous)
    chain = [int(np.argmax(2 * scores - diagonals.backward))]  # forward on a tie
    while previous[chain[-1]] != NONE:
        chain.append(int(previous[chain[-1]]))
    return np.array(chain[::-1], np.int64)


def without_strays(
    reference_path: ReferencePath,
    scratch: Scratch,
    diagonals: Diagonals,
    chain: Int64,
    piece: Piece,
) -> Int64:
    """Cut off an end of the chain that is lighter than what it keeps from aligning elsewhere.

    A segment that has moved can lie far along both the path and the reference path. To reach it,
    the chain would pass over the other half of a ring, or over the haplotype's next contig. The
    diagonals count their steps within the haplotype.
    """
    if len(chain) == 1:
        return chain
    own = diagonals.take(chain)
    outside = (diagonals.high < own.low.min()) | (diagonals.low > own.high.max())
    inserted = np.diff(np.cumsum(diagonals.bases * outside)[chain])
    span = int(own.first[0]), int(own.last[-1]) + 1
    deleted = _visited_outside(reference_path, scratch, own, span)
    in_other_pieces = _visited_outside(reference_path, scratch, own, (piece.begin, piece.end))
    in_this_piece = inserted + deleted - in_other_pieces
    if not piece.is_ring:  # the two ends of a chromosome are often alike
        in_this_piece[in_this_piece < _LEAST_SHARE * own.bases.sum()] = 0
    before = np.cumsum(own.bases)[:-1]
    after = own.bases.sum() - before
    is_cut = in_this_piece + in_other_pieces > np.minimum(before, after)
    begin = np.flatnonzero(is_cut & (before < after)).max(initial=-1) + 1
    end = np.flatnonzero(is_cut & (before >= after)).min(initial=len(chain) - 1) + 1
    return chain[begin:end]


def _visited_outside(
    reference_path: ReferencePath, scratch: Scratch, chain: Diagonals, steps: tuple[int, int]
) -> Int64:
    """Returns, for each gap of a chain, its unique bases that the haplotype has outside these
    steps.
    """
    sums = np.zeros(len(chain.first) - 1, np.int64)
    _sum_visited_outside(reference_path, scratch.visited_at, chain, steps, sums)
    return sums


@inline
def _skips_a_visit(steps: Int32, visited_at: Int32, place: int, stop: int, direction: int) -> bool:
    """Returns whether the haplotype has, somewhere else, a segment of these places."""
    while place != stop and visited_at[np.uint64(steps[np.uint64(place)] >> 1)] == NONE:
        place += direction
    return place != stop


@inline
def _extend(
    reference_path: ReferencePath,
    marks: tuple[Flags, Int32],
    steps: Int32,
    anchors: Int32,
    first: int,
) -> tuple[int, int]:
    """Returns the last step of the diagonal that begins at an anchor, and the diagonal's bases."""
    taken, visited_at = marks
    previous = wide(anchors[first])
    strand = steps[first] ^ reference_path.steps[previous]
    direction = 1 - 2 * strand
    stretch = first_not_below(
        reference_path.breaks, wide(0), len(reference_path.breaks), previous + 1
    )
    floor = reference_path.breaks[stretch - 1]
    ceiling = reference_path.breaks[stretch]
    last = first
    bases = reference_path.lengths[steps[first] >> 1]
    for at in range(first + 1, len(steps)):
        place = wide(anchors[np.uint64(at)])
        if place < 0 or taken[np.uint64(place)]:
            continue
        step = steps[np.uint64(at)]
        if (
            step ^ reference_path.steps[np.uint64(place)]
        ) != strand or not floor <= place < ceiling:
            break
        if place != previous + direction and (
            (place - previous) * direction < 0
            or _skips_a_visit(
                reference_path.steps, visited_at, previous + direction, place, direction
            )
        ):
            break
        bases += reference_path.lengths[np.uint64(step >> 1)]
        previous = place
        last = at
    return last, bases


@kernel
def _list_diagonals(
    reference_path: ReferencePath,
    taken: Flags,
    visited_at: Int32,
    steps: Int32,
    anchors: Int32,
    out: Diagonals,
) -> int:
    count = first = wide(0)
    while first < len(steps):
        if anchors[first] >= 0 and not taken[anchors[first]]:
            last, out.bases[count] = _extend(
                reference_path, (taken, visited_at), steps, anchors, first
            )
            out.first[count] = first
            out.last[count] = last
            out.low[count] = min(anchors[first], anchors[last])
            out.high[count] = max(anchors[first], anchors[last])
            out.backward[count] = steps[first] != reference_path.steps[anchors[first]]
            count += 1
            first = last
        first += 1
    return count


@kernel
def _score_chains(
    slots: Int64, begins: Int64, ends: Int64, trees: Int32, scores: Int64, previous: Int64
) -> None:
    """Each group of diagonals has its own part of `trees`, from `begins` to `ends`."""
    for diagonal in range(len(slots)):
        tree = trees[begins[diagonal] : ends[diagonal]]
        slot = slots[diagonal] - begins[diagonal]
        previous[diagonal] = best_before(tree, scores, slot)
        if previous[diagonal] != NONE:
            scores[diagonal] += scores[previous[diagonal]]
        offer(tree, scores, slot, diagonal)


@kernel
def _sum_visited_outside(
    reference_path: ReferencePath,
    visited_at: Int32,
    chain: Diagonals,
    span: tuple[int, int],
    sums: Int64,
) -> None:
    for gap in range(len(sums)):
        begin = min(chain.high[gap], chain.high[gap + 1]) + 1
        end = max(chain.low[gap], chain.low[gap + 1])
        for place in range(begin, end):
            segment = reference_path.steps[place] >> 1
            visit = visited_at[segment]
            is_elsewhere = visit != NONE and not span[0] <= visit < span[1]
            if is_elsewhere and reference_path.only_place[segment] == place:
                sums[gap] += reference_path.lengths[segment]
