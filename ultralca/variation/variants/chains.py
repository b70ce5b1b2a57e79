"""Groups anchors into blocks, and finds the chain of blocks that keeps the most bases."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.prefix_best import best_before, offer
from ultralca.variation.variants.backbone import Backbone, Scratch

_LEAST_SHARE = 0.1  # of a chain's bases, for another part of a linear path to count against it


class Piece(NamedTuple):
    """An unbroken part of a path, as a range of the haplotype's steps."""

    begin: int
    end: int
    is_ring: bool  # its last step is linked to its first


class Blocks(NamedTuple):
    """Anchors that follow each other in the path and, on one strand, in the backbone.

    A chain has all of a block or none. Ranges are closed, and the rows are in the path's order.
    """

    first: Int64  # steps of the path
    last: Int64
    low: Int64  # places
    high: Int64
    bases: Int64
    backward: Int64

    def take(self, rows: Integers | slice) -> "Blocks":
        return Blocks(*(column[rows] for column in self))


def find_blocks(backbone: Backbone, scratch: Scratch, steps: Int32, anchors: Int32) -> Blocks:
    """Anchors at places that are taken do not count."""
    blocks = Blocks(*(np.empty(len(steps), np.int64) for _ in Blocks._fields))
    count = _list_blocks(backbone, scratch.taken, scratch.visited_at, steps, anchors, blocks)
    return Blocks(*(column[:count].copy() for column in blocks))


def heaviest_chain(blocks: Blocks, rooms: Int64) -> Int64:
    """The rows of blocks that are in order, on one strand and in one room."""
    count = len(rooms)
    if count == 1:
        return np.zeros(1, np.int64)
    groups = 2 * rooms + blocks.backward
    order = np.lexsort((np.where(blocks.backward, -blocks.low, blocks.low), groups))
    slots = np.empty(count, np.int64)
    slots[order] = np.arange(count)
    begins = np.searchsorted(groups[order], groups, "left")
    ends = np.searchsorted(groups[order], groups, "right")
    scores = blocks.bases.copy()
    previous = np.empty(count, np.int64)
    _score_chains(slots, begins, ends, nones(count), scores, previous)
    chain = [int(np.argmax(2 * scores - blocks.backward))]  # forward on a tie
    while previous[chain[-1]] != NONE:
        chain.append(int(previous[chain[-1]]))
    return np.array(chain[::-1], np.int64)


def without_strays(
    backbone: Backbone, scratch: Scratch, blocks: Blocks, chain: Int64, piece: Piece
) -> Int64:
    """Cut off an end of the chain that is lighter than what it keeps from lining up elsewhere.

    A segment that has moved can lie far along both the path and the backbone. To reach it, the
    chain would pass over the other half of a ring, or over the haplotype's next contig.
    The blocks count their steps within the haplotype.
    """
    if len(chain) == 1:
        return chain
    own = blocks.take(chain)
    outside = (blocks.high < own.low.min()) | (blocks.low > own.high.max())
    inserted = np.diff(np.cumsum(blocks.bases * outside)[chain])
    span = int(own.first[0]), int(own.last[-1]) + 1
    deleted = _visited_outside(backbone, scratch, own, span)
    in_other_pieces = _visited_outside(backbone, scratch, own, (piece.begin, piece.end))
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
    backbone: Backbone, scratch: Scratch, chain: Blocks, steps: tuple[int, int]
) -> Int64:
    """For each gap of a chain, its unique bases that the haplotype has outside these steps."""
    sums = np.zeros(len(chain.first) - 1, np.int64)
    _sum_visited_outside(backbone, scratch.visited_at, chain, steps, sums)
    return sums


@inline
def _skips_a_visit(steps: Int32, visited_at: Int32, place: int, stop: int, direction: int) -> bool:
    """Whether the haplotype has, somewhere else, a segment of these places."""
    while place != stop and visited_at[np.uint64(steps[np.uint64(place)] >> 1)] == NONE:
        place += direction
    return place != stop


@inline
def _extend(
    backbone: Backbone, marks: tuple[Flags, Int32], steps: Int32, anchors: Int32, first: int
) -> tuple[int, int]:
    """The last step of the block that begins at an anchor, and the block's bases."""
    taken, visited_at = marks
    previous = wide(anchors[first])
    strand = steps[first] ^ backbone.steps[previous]
    direction = 1 - 2 * strand
    stretch = np.searchsorted(backbone.breaks, previous, side="right")
    floor = backbone.breaks[stretch - 1]
    ceiling = backbone.breaks[stretch]
    last = first
    bases = backbone.lengths[steps[first] >> 1]
    for at in range(first + 1, len(steps)):
        place = wide(anchors[np.uint64(at)])
        if place < 0 or taken[np.uint64(place)]:
            continue
        step = steps[np.uint64(at)]
        if (step ^ backbone.steps[np.uint64(place)]) != strand or not floor <= place < ceiling:
            break
        if place != previous + direction and (
            (place - previous) * direction < 0
            or _skips_a_visit(backbone.steps, visited_at, previous + direction, place, direction)
        ):
            break
        bases += backbone.lengths[np.uint64(step >> 1)]
        previous = place
        last = at
    return last, bases


@kernel
def _list_blocks(
    backbone: Backbone, taken: Flags, visited_at: Int32, steps: Int32, anchors: Int32, out: Blocks
) -> int:
    count = first = wide(0)
    while first < len(steps):
        if anchors[first] >= 0 and not taken[anchors[first]]:
            last, out.bases[count] = _extend(backbone, (taken, visited_at), steps, anchors, first)
            out.first[count] = first
            out.last[count] = last
            out.low[count] = min(anchors[first], anchors[last])
            out.high[count] = max(anchors[first], anchors[last])
            out.backward[count] = steps[first] != backbone.steps[anchors[first]]
            count += 1
            first = last
        first += 1
    return count


@kernel
def _score_chains(
    slots: Int64, begins: Int64, ends: Int64, trees: Int32, scores: Int64, previous: Int64
) -> None:
    """Each group of blocks has its own part of `trees`, from `begins` to `ends`."""
    for block in range(len(slots)):
        tree = trees[begins[block] : ends[block]]
        slot = slots[block] - begins[block]
        previous[block] = best_before(tree, scores, slot)
        if previous[block] != NONE:
            scores[block] += scores[previous[block]]
        offer(tree, scores, slot, block)


@kernel
def _sum_visited_outside(
    backbone: Backbone, visited_at: Int32, chain: Blocks, span: tuple[int, int], sums: Int64
) -> None:
    for gap in range(len(sums)):
        begin = min(chain.high[gap], chain.high[gap + 1]) + 1
        end = max(chain.low[gap], chain.low[gap + 1])
        for place in range(begin, end):
            segment = backbone.steps[place] >> 1
            visit = visited_at[segment]
            is_elsewhere = visit != NONE and not span[0] <= visit < span[1]
            if is_elsewhere and backbone.only_place[segment] == place:
                sums[gap] += backbone.lengths[segment]
