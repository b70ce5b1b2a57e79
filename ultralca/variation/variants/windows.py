"""Windows: where a haplotype differs from the reference path between two trusted anchors.

An anchor is trusted if it is long enough and no gap could slide through it, so a window takes in a
whole tandem repeat. Each distinct window gets a number, and is aligned once.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones, with_room
from ultralca.arrays.kernel import inline, kernel, prefetch, wide
from ultralca.variation.pairwise.tandem import Differences, Groups, group
from ultralca.variation.variants.blocks import AlignmentBlock
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.reference_path import ReferenceBases

# The columns of the table. Windows that begin at one place are linked in the order in which they
# were met, so the common ones come first.
_LOW, _HIGH, _FLOOR, _OFFSET, _NEXT, _COLUMNS = range(6)
_AHEAD = 8  # rows asked of memory before they are needed


class OwnWindows(NamedTuple):
    """Those of one haplotype, by place."""

    gaps: Gaps
    floor: Int64  # the leftmost base to which an indel may move
    backward: Flags


class DistinctWindows(NamedTuple):
    """Window w has `sizes[w]` of `steps` from `begin[w]`, for the places `low[w]:high[w]`."""

    low: Int64
    high: Int64
    floor: Int64
    begin: Int64
    sizes: Int64
    steps: Int32


def windows_of(reference: ReferenceBases, steps: Int32, blocks: list[AlignmentBlock]) -> OwnWindows:
    parts = [_of_block(reference, steps, block) for block in blocks]
    floors = [floor for _, floor in parts]
    backward = np.array([block.backward for block in blocks], np.bool_)
    return OwnWindows(
        Gaps.joined([gaps for gaps, _ in parts]),
        np.concatenate([np.zeros(0, np.int64), *floors]),
        np.repeat(backward, list(map(len, floors))),
    )


class WindowTable:
    def __init__(self, places: int) -> None:
        self._count = 0
        self._rows = np.zeros((1, _COLUMNS), np.int64)  # so a window is read from memory at once
        self._steps = nones(0)
        self._first = nones(places)  # the first window that begins at each place

    def by_place(self) -> tuple[DistinctWindows, Int32]:
        """Returns the windows in the order of the reference, and each number's row among them."""
        rows = self._rows[: self._count + 1]
        order = np.argsort(rows[:-1, _LOW], kind="stable")
        low, high, floor, begin = (rows[order, own] for own in (_LOW, _HIGH, _FLOOR, _OFFSET))
        sizes = rows[order + 1, _OFFSET] - begin
        rank = np.empty(len(order), np.int32)
        rank[order] = np.arange(len(order))
        return DistinctWindows(low, high, floor, begin, sizes, self._steps), rank

    def number(self, steps: Int32, own: OwnWindows) -> Int32:
        """Returns the number of each window of these steps."""
        used = self._rows[self._count, _OFFSET]
        self._rows = with_room(self._rows, self._count + 1, len(own.floor))
        self._steps = with_room(self._steps, used, own.gaps.end.sum() - own.gaps.begin.sum())
        numbers = np.empty(len(own.floor), np.int32)
        table = self._rows, self._steps, self._first
        self._count = _number(table, self._count, steps, own, numbers)
        return numbers


def _of_block(reference: ReferenceBases, steps: Int32, block: AlignmentBlock) -> tuple[Gaps, Int64]:
    gaps, ends = block.gaps, reference.ends
    differences = Differences(*np.empty((3, len(gaps.low)), np.int64))
    _measure(reference.lengths, ends, steps, gaps, reference.last_place(gaps.high), differences)
    groups = Groups(*np.empty((3, len(gaps.low)), np.int64))
    count = group(reference.repeats, differences, True, groups)
    first = groups.first[:count]
    last = np.append(first[1:], len(gaps.low))[:count] - 1
    early, late = (last, first) if block.backward else (first, last)
    windows = Gaps(gaps.begin[early], gaps.end[late], gaps.low[first], gaps.high[last])
    first_base = ends[block.low] - reference.lengths[reference.steps[block.low] >> 1]
    return windows, np.maximum(groups.floor[:count], first_base) + 1


@kernel
def _measure(
    lengths: Int64, ends: Int64, steps: Int32, gaps: Gaps, last: Int64, differences: Differences
) -> None:
    for gap in range(len(last)):
        later = min(gap + _AHEAD, len(last) - 1)
        prefetch(ends, last[later])
        prefetch(lengths, steps[gaps.begin[later]] >> 1)
        size = 0
        for at in range(gaps.begin[gap], gaps.end[gap]):
            size += lengths[np.uint64(steps[np.uint64(at)] >> 1)]
        differences.begin[gap], differences.end[gap] = ends[gaps.low[gap] - 1], ends[last[gap]]
        differences.alt_size[gap] = size


@inline
def _are_same(rows: Int64, steps: Int32, one: int, other: int) -> bool:
    if rows[one, _HIGH] != rows[other, _HIGH] or rows[one, _FLOOR] != rows[other, _FLOOR]:
        return False
    begin, theirs = rows[one, _OFFSET], rows[other, _OFFSET]
    size = rows[one + 1, _OFFSET] - begin
    if rows[other + 1, _OFFSET] - theirs != size:
        return False
    at = 0
    while at < size and steps[np.uint64(begin + at)] == steps[np.uint64(theirs + at)]:
        at += 1
    return bool(at == size)


@kernel
def _number(
    table: tuple[Int64, Int32, Int32], count: int, steps: Int32, own: OwnWindows, numbers: Int32
) -> int:
    """Each is written as a new window, which is kept only if there is none like it."""
    rows, kept_steps, first = table
    gaps, floor, backward = own
    last_row = len(numbers) - 1
    for row in range(len(numbers)):
        prefetch(first, gaps.low[min(row + 2 * _AHEAD, last_row)])
        prefetch(rows, _COLUMNS * first[gaps.low[min(row + _AHEAD, last_row)]])
        begin, end, low = gaps.begin[row], gaps.end[row], gaps.low[row]
        new = rows[count]
        new[_LOW], new[_HIGH], new[_FLOOR], new[_NEXT] = low, gaps.high[row], floor[row], NONE
        rows[count + 1, _OFFSET] = new[_OFFSET] + end - begin
        for at in range(end - begin):
            step = steps[end - 1 - at] ^ 1 if backward[row] else steps[begin + at]
            kept_steps[new[_OFFSET] + at] = step

        if first[low] == NONE:
            first[low] = count
        found = wide(first[low])
        while found != count and not _are_same(rows, kept_steps, found, count):
            if rows[found, _NEXT] == NONE:
                rows[found, _NEXT] = count
            found = rows[found, _NEXT]
        numbers[row] = found
        count += found == count
    return count
