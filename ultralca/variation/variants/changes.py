"""Numbers each distinct change: a walk that some haplotype has in place of the reference path's."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones, offsets_of, runs, with_room
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.variation.variants.gaps import Gaps


class DistinctChanges(NamedTuple):
    """Change c has `steps[offsets[c]:offsets[c + 1]]` for the places `low[c]:high[c]`."""

    low: Int64
    high: Int64
    offsets: Int64
    steps: Int32

    def take(self, rows: Integers) -> "DistinctChanges":
        sizes = self.offsets[rows + 1] - self.offsets[rows]
        steps = self.steps[runs(self.offsets[rows], sizes)]
        return DistinctChanges(self.low[rows], self.high[rows], offsets_of(sizes), steps)


class ChangeTable:
    def __init__(self, places: int) -> None:
        self._count = 0
        self._changes = DistinctChanges(*(np.zeros(1, kind) for kind in ("i8", "i8", "i8", "i4")))
        self._latest = nones(places)  # the last change that begins at each place
        self._earlier = nones(1)  # for each change, the one before it that begins there

    @property
    def changes(self) -> DistinctChanges:
        low, high, offsets, steps = self._changes
        count = self._count
        return DistinctChanges(
            low[:count], high[:count], offsets[: count + 1], steps[: offsets[count]]
        )

    def number(self, steps: Int32, gaps: Gaps, backward: Flags) -> Int32:
        """Returns the change that each gap of these steps is."""
        low, high, offsets, kept_steps = self._changes
        count, more = self._count, len(backward) + 1
        self._earlier = with_room(self._earlier, count, more)
        self._changes = DistinctChanges(
            with_room(low, count, more),
            with_room(high, count, more),
            with_room(offsets, count + 1, more),
            with_room(kept_steps, offsets[count], (gaps.end - gaps.begin).sum()),
        )
        numbers = np.empty(len(backward), np.int32)
        index = self._latest, self._earlier
        self._count = _number(self._changes, index, self._count, steps, gaps, backward, numbers)
        return numbers


@inline
def _are_same(changes: DistinctChanges, one: int, other: int) -> bool:
    begin = changes.offsets[one]
    size = changes.offsets[one + 1] - begin
    theirs = changes.offsets[other]
    if changes.high[one] != changes.high[other] or changes.offsets[other + 1] - theirs != size:
        return False
    at = 0
    while at < size and changes.steps[begin + at] == changes.steps[theirs + at]:
        at += 1
    return bool(at == size)


@kernel
def _number(
    changes: DistinctChanges,
    index: tuple[Int32, Int32],
    count: int,
    steps: Int32,
    gaps: Gaps,
    backward: Flags,
    numbers: Int32,
) -> int:
    """Each gap is written as a new change, which is kept only if there is none like it."""
    latest, earlier = index
    for gap in range(len(numbers)):
        begin = gaps.begin[gap]
        end = gaps.end[gap]
        low = changes.low[count] = gaps.low[gap]
        changes.high[count] = gaps.high[gap]
        changes.offsets[count + 1] = changes.offsets[count] + end - begin
        for at in range(end - begin):
            step = steps[end - 1 - at] ^ 1 if backward[gap] else steps[begin + at]
            changes.steps[changes.offsets[count] + at] = step
        found = wide(latest[low])
        while found != NONE and not _are_same(changes, found, count):
            found = wide(earlier[found])
        if found == NONE:
            earlier[count] = latest[low]
            latest[low] = found = count
            count += 1
        numbers[gap] = found
    return count
