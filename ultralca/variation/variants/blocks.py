"""Alignment blocks: the parts of a haplotype that align to the reference path on one strand."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays.texts import Texts
from ultralca.graph.sequences import reverse_complement
from ultralca.variation.pairwise.tandem import is_mostly_in
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.reference_path import ReferenceBases

_MOST_OUTWEIGHED = 4  # times


class AlignmentBlock(NamedTuple):
    """Ranges are half-open, and begin and end with a matched step."""

    low: int  # places
    high: int
    begin: int  # among the haplotype's steps
    end: int
    backward: bool
    piece: int  # the unbroken part of a path that it lies in
    gaps: Gaps  # by place; in a backward block, each one's steps are to be read from their end


class Ranges:
    """Half-open ranges that do not overlap."""

    def __init__(self) -> None:
        self._begins: list[int] = []
        self._ends: list[int] = []

    def add(self, begin: int, end: int) -> None:
        insort(self._begins, begin)
        insort(self._ends, end)

    def remove(self, begin: int) -> None:
        at = bisect_left(self._begins, begin)
        del self._begins[at], self._ends[at]

    def count_before(self, point: int) -> int:
        return bisect_right(self._ends, point)

    def overlap(self, begin: int, end: int) -> bool:
        return bisect_left(self._begins, end) > self.count_before(begin)

    def free_within(self, floor: int, ceiling: int) -> list[tuple[int, int]]:
        """No range may lie across one of these bounds."""
        rows = slice(self.count_before(floor), self.count_before(ceiling))
        between = zip([floor, *self._ends[rows]], [*self._begins[rows], ceiling], strict=True)
        return [(begin, end) for begin, end in between if begin < end]

    def room_around(self, point: int, floor: int, ceiling: int) -> tuple[int, int]:
        """Returns all that is free on both sides of a free point, within these bounds."""
        at = self.count_before(point)
        if at > 0:
            floor = max(floor, self._ends[at - 1])
        if at < len(self._begins):
            ceiling = min(ceiling, self._begins[at])
        return int(floor), int(ceiling)


def join_blocks(
    blocks: Sequence[AlignmentBlock], stretches: Sequence[int], reference: ReferenceBases
) -> list[AlignmentBlock]:
    """Join two blocks of a path that go on from each other, if all between them is in place.

    So an inversion is a variant even where it outweighs its flanks. `blocks` are sorted by place,
    and `stretches` says which unbroken stretch of the reference path each is in.
    """
    turn_of = {
        row: turn
        for turn, row in enumerate(sorted(range(len(blocks)), key=lambda r: blocks[r].begin))
    }
    joined = []
    row = 0
    while row < len(blocks):
        block = blocks[row]
        while (sequel := _sequel(blocks, stretches, turn_of, row)) is not None:
            if _are_mere_tips(reference, block, blocks[row + 1 : sequel], blocks[sequel]):
                break
            block = _bridged(block, blocks[sequel])
            row = sequel
        joined.append(block)
        row += 1
    return joined


def wrapping_point(blocks: Sequence[AlignmentBlock]) -> int | None:
    """Returns the step at which a path with these blocks, sorted by place, crosses the reference
    path's origin.
    """
    lowest, highest = blocks[0], blocks[-1]
    before, after = (lowest, highest) if lowest.backward else (highest, lowest)
    if lowest.backward != highest.backward or before.end > after.begin:
        return None
    if any(before.end <= block.begin < after.begin for block in blocks):
        return None
    return after.begin


def _sequel(
    blocks: Sequence[AlignmentBlock], stretches: Sequence[int], turn_of: dict[int, int], row: int
) -> int | None:
    """Returns the nearest block on the same strand before which the path and the reference path
    have the same blocks.
    """
    block = blocks[row]
    direction = -1 if block.backward else 1
    farthest = 0
    for later in range(row + 1, len(blocks)):
        distance = direction * (turn_of[later] - turn_of[row])
        if distance < 0 or blocks[later].piece != block.piece or stretches[later] != stretches[row]:
            return None
        farthest = max(farthest, distance)
        if distance == farthest == later - row and blocks[later].backward == block.backward:
            return later
    return None


def _are_mere_tips(
    reference: ReferenceBases,
    left: AlignmentBlock,
    between: Sequence[AlignmentBlock],
    right: AlignmentBlock,
) -> bool:
    """Returns whether two short flanks are alike, as the two ends of a chromosome can be.

    A path on the other strand then has a block at each, and yet no inversion.
    """
    one = reference.of_places(left.low, left.high)
    other = reference.of_places(right.low, right.high)
    inverted = sum(len(reference.of_places(block.low, block.high)) for block in between)
    if inverted <= _MOST_OUTWEIGHED * (len(one) + len(other)):
        return False
    one, other = sorted((one, other), key=len)
    turned = reverse_complement(Texts.packed(one, np.array([0, len(one)])))
    return is_mostly_in(turned.data, other)


def _bridged(left: AlignmentBlock, right: AlignmentBlock) -> AlignmentBlock:
    earlier, later = (right, left) if left.backward else (left, right)
    between = Gaps.one(earlier.end, later.begin, left.high, right.low)
    return left._replace(
        high=right.high,
        begin=earlier.begin,
        end=later.end,
        gaps=Gaps.joined([left.gaps, between, right.gaps]),
    )
