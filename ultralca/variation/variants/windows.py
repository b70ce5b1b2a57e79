"""Windows: where a haplotype differs from the reference path between two trusted anchors.

An anchor is trusted if it is long enough and no gap could slide through it, so a window takes in a
whole tandem repeat. Each distinct window gets a number, and is aligned once.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones, offsets_of, runs, with_room
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.variation.pairwise.tandem import Differences, Groups, group
from ultralca.variation.variants.blocks import AlignmentBlock
from ultralca.variation.variants.gaps import Gaps
from ultralca.variation.variants.reference_path import ReferenceBases


class OwnWindows(NamedTuple):
    """Those of one haplotype, by place."""

    gaps: Gaps
    floor: Int64  # the leftmost base to which an indel may move
    backward: Flags


class DistinctWindows(NamedTuple):
    """Window w has `steps[offsets[w]:offsets[w + 1]]` for the places `low[w]:high[w]`."""

    low: Int64
    high: Int64
    floor: Int64
    offsets: Int64
    steps: Int32

    def take(self, rows: Integers) -> "DistinctWindows":
        sizes = self.offsets[rows + 1] - self.offsets[rows]
        steps = self.steps[runs(self.offsets[rows], sizes)]
        places = self.low[rows], self.high[rows], self.floor[rows]
        return DistinctWindows(*places, offsets_of(sizes), steps)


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
        low, high, floor, offsets = np.zeros((4, 1), np.int64)
        self._windows = DistinctWindows(low, high, floor, offsets, np.zeros(1, np.int32))
        self._latest = nones(places)  # the last window that begins at each place
        self._earlier = nones(1)  # for each window, the one before it that begins there

    @property
    def windows(self) -> DistinctWindows:
        low, high, floor, offsets, steps = self._windows
        count = self._count
        return DistinctWindows(
            low[:count], high[:count], floor[:count], offsets[: count + 1], steps[: offsets[count]]
        )

    def number(self, steps: Int32, own: OwnWindows) -> Int32:
        """Returns the number of each window of these steps."""
        low, high, floor, offsets, kept_steps = self._windows
        count, more = self._count, len(own.floor) + 1
        self._earlier = with_room(self._earlier, count, more)
        self._windows = DistinctWindows(
            with_room(low, count, more),
            with_room(high, count, more),
            with_room(floor, count, more),
            with_room(offsets, count + 1, more),
            with_room(kept_steps, offsets[count], (own.gaps.end - own.gaps.begin).sum()),
        )
        numbers = np.empty(len(own.floor), np.int32)
        index = self._latest, self._earlier
        self._count = _number(self._windows, index, self._count, steps, own, numbers)
        return numbers


def _of_block(reference: ReferenceBases, steps: Int32, block: AlignmentBlock) -> tuple[Gaps, Int64]:
    gaps, ends = block.gaps, reference.ends
    sizes = np.empty(len(gaps.low), np.int64)
    _sum_lengths(reference.path.lengths, steps, gaps, sizes)
    differences = Differences(ends[gaps.low - 1], ends[reference.last_place(gaps.high)], sizes)
    groups = Groups(*np.empty((3, len(sizes)), np.int64))
    count = group(reference.repeats, differences, True, groups)
    first = groups.first[:count]
    last = np.append(first[1:], len(sizes))[:count] - 1
    early, late = (last, first) if block.backward else (first, last)
    windows = Gaps(gaps.begin[early], gaps.end[late], gaps.low[first], gaps.high[last])
    first_base = ends[block.low] - reference.path.lengths[reference.path.steps[block.low] >> 1]
    return windows, np.maximum(groups.floor[:count], first_base) + 1


@kernel
def _sum_lengths(lengths: Int64, steps: Int32, gaps: Gaps, sizes: Int64) -> None:
    for gap in range(len(sizes)):
        sizes[gap] = 0
        for step in steps[gaps.begin[gap] : gaps.end[gap]]:
            sizes[gap] += lengths[np.uint64(step >> 1)]


@inline
def _are_same(windows: DistinctWindows, one: int, other: int) -> bool:
    begin = windows.offsets[one]
    size = windows.offsets[one + 1] - begin
    theirs = windows.offsets[other]
    if windows.high[one] != windows.high[other] or windows.floor[one] != windows.floor[other]:
        return False
    if windows.offsets[other + 1] - theirs != size:
        return False
    at = 0
    while at < size and windows.steps[begin + at] == windows.steps[theirs + at]:
        at += 1
    return bool(at == size)


@kernel
def _number(
    windows: DistinctWindows,
    index: tuple[Int32, Int32],
    count: int,
    steps: Int32,
    own: OwnWindows,
    numbers: Int32,
) -> int:
    """Each is written as a new window, which is kept only if there is none like it."""
    latest, earlier = index
    gaps, floor, backward = own
    for row in range(len(numbers)):
        begin = gaps.begin[row]
        end = gaps.end[row]
        low = windows.low[count] = gaps.low[row]
        windows.high[count] = gaps.high[row]
        windows.floor[count] = floor[row]
        windows.offsets[count + 1] = windows.offsets[count] + end - begin
        for at in range(end - begin):
            step = steps[end - 1 - at] ^ 1 if backward[row] else steps[begin + at]
            windows.steps[windows.offsets[count] + at] = step
        found = wide(latest[low])
        while found != NONE and not _are_same(windows, found, count):
            found = wide(earlier[found])
        if found == NONE:
            earlier[count] = latest[low]
            latest[low] = found = count
            count += 1
        numbers[row] = found
    return count
