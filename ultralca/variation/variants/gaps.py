"""Gaps: what a path and the reference path have between two steps that are matched."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers
from ultralca.arrays.kernel import inline, kernel, wide


class Gaps(NamedTuple):
    """The path has the steps `begin:end` where the reference path has the places `low:high`."""

    begin: Int64
    end: Int64
    low: Int64
    high: Int64

    @classmethod
    def one(cls, begin: int, end: int, low: int, high: int) -> "Gaps":
        return cls(*(np.array([bound], np.int64) for bound in (begin, end, low, high)))

    @classmethod
    def joined(cls, parts: Sequence["Gaps"]) -> "Gaps":
        if len(parts) == 1:
            return parts[0]
        nothing = cls(*[np.zeros(0, np.int64)] * 4)
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def take(self, rows: Integers | Flags | slice) -> "Gaps":
        return Gaps(*(column[rows] for column in self))


def gaps_within(outer: Gaps, matches: Int32) -> Gaps:
    """Returns what is left of these gaps by `matches`, which has each step's place or NONE."""
    most = int((outer.end - outer.begin + 1).sum())
    found = Gaps(*(np.empty(most, np.int64) for _ in Gaps._fields))
    count = _list_gaps(outer, matches, found)
    return Gaps(*(column[:count].copy() for column in found))


def could_match(gaps: Gaps, usable: Flags) -> Gaps:
    """Returns the gaps that have a place, and a step that is usable."""
    found = np.zeros(len(gaps.begin), np.bool_)
    _mark_hopeful(gaps, usable, found)
    return gaps.take(found)


@inline
def _put(gaps: Gaps, row: int, begin: int, end: int, low: int, high: int) -> int:
    """Returns the next row. An empty gap takes none."""
    if begin == end and low == high:
        return row
    own = np.uint64(row)
    gaps.begin[own], gaps.end[own] = begin, end
    gaps.low[own], gaps.high[own] = low, high
    return row + 1


@kernel
def _list_gaps(outer: Gaps, matches: Int32, found: Gaps) -> int:
    count = wide(0)
    for number in range(len(outer.begin)):
        begin = outer.begin[number]
        low = outer.low[number]
        for at in range(outer.begin[number], outer.end[number]):
            place = wide(matches[np.uint64(at)])
            if place != NONE:
                count = _put(found, count, begin, at, low, place)
                begin = at + 1
                low = place + 1
        count = _put(found, count, begin, outer.end[number], low, outer.high[number])
    return count


@kernel
def _mark_hopeful(gaps: Gaps, usable: Flags, found: Flags) -> None:
    for gap in range(len(found)):
        if gaps.low[gap] < gaps.high[gap]:
            for at in range(gaps.begin[gap], gaps.end[gap]):
                found[gap] |= usable[at]
