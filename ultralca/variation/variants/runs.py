"""Runs: the stretches of a haplotype that line up with the backbone, each on one strand."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from typing import NamedTuple

from ultralca.variation.variants.gaps import Gaps

_MOST_OUTWEIGHED = 4  # times
_MOST_HIDDEN = 20  # gaps


class Run(NamedTuple):
    """Ranges are half-open, and begin and end with a matched step."""

    low: int  # places
    high: int
    begin: int  # among the haplotype's steps
    end: int
    backward: bool
    piece: int  # the unbroken part of a path that it lies in
    gaps: Gaps  # by place; in a backward run, each one's steps are to be read from their end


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
        """All that is free on both sides of a free point, within these bounds."""
        at = self.count_before(point)
        if at > 0:
            floor = max(floor, self._ends[at - 1])
        if at < len(self._begins):
            ceiling = min(ceiling, self._begins[at])
        return int(floor), int(ceiling)


def join_runs(runs: Sequence[Run], stretches: Sequence[int]) -> list[Run]:
    """Join two runs of a path that go on from each other, if all between them is in place.

    So an inversion is a variant even where it outweighs its flanks. `runs` are sorted by place, and
    `stretches` says which unbroken stretch of the backbone each is in.
    """
    turn_of = {
        row: turn for turn, row in enumerate(sorted(range(len(runs)), key=lambda r: runs[r].begin))
    }
    joined = []
    row = 0
    while row < len(runs):
        run = runs[row]
        while (sequel := _sequel(runs, stretches, turn_of, row)) is not None:
            if _are_mere_tips(run, runs[row + 1 : sequel], runs[sequel]):
                break
            run = _bridged(run, runs[sequel])
            row = sequel
        joined.append(run)
        row += 1
    return joined


def wrapping_point(runs: Sequence[Run]) -> int | None:
    """The step at which a path with these runs, sorted by place, crosses the backbone's origin."""
    lowest, highest = runs[0], runs[-1]
    before, after = (lowest, highest) if lowest.backward else (highest, lowest)
    if lowest.backward != highest.backward or before.end > after.begin:
        return None
    if any(before.end <= run.begin < after.begin for run in runs):
        return None
    return after.begin


def _sequel(
    runs: Sequence[Run], stretches: Sequence[int], turn_of: dict[int, int], row: int
) -> int | None:
    """The nearest run on the same strand before which the path and the backbone have the same
    runs."""
    run = runs[row]
    direction = -1 if run.backward else 1
    farthest = 0
    for later in range(row + 1, len(runs)):
        distance = direction * (turn_of[later] - turn_of[row])
        if distance < 0 or runs[later].piece != run.piece or stretches[later] != stretches[row]:
            return None
        farthest = max(farthest, distance)
        if distance == farthest == later - row and runs[later].backward == run.backward:
            return later
    return None


def _are_mere_tips(left: Run, between: Sequence[Run], right: Run) -> bool:
    """The two ends of a chromosome can be alike. A path on the other strand then has a short run
    at each, and one inversion of all between would hide its variants."""
    flanks = left.high - left.low + right.high - right.low
    return (
        sum(run.high - run.low for run in between) > _MOST_OUTWEIGHED * flanks
        and sum(len(run.gaps.begin) for run in between) > _MOST_HIDDEN
    )


def _bridged(left: Run, right: Run) -> Run:
    earlier, later = (right, left) if left.backward else (left, right)
    between = Gaps.one(earlier.end, later.begin, left.high, right.low)
    return left._replace(
        high=right.high,
        begin=earlier.begin,
        end=later.end,
        gaps=Gaps.joined([left.gaps, between, right.gaps]),
    )
