"""Ranges and regions of contigs. This module loads no numba."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers

FAR = 2**62
"""The end of a region that states none."""

_CONTIG_SHIFT = 40


class Range(NamedTuple):
    contig: str
    begin: int  # 0-based and half-open
    end: int

    def __str__(self) -> str:
        return f"{self.contig}:{self.begin + 1}-{self.end}"

    @classmethod
    def parse(cls, text: str) -> "Range":
        """Reads what `str` wrote."""
        contig, _, bounds = text.rpartition(":")
        first, last = bounds.split("-")
        return cls(contig, int(first) - 1, int(last))


def overlap_of(ranges: Iterable[Range], others: Iterable[Range]) -> list[Range]:
    """Returns the parts of `ranges` that lie in one of the `others`."""
    by_contig = defaultdict(list)
    for other in others:
        by_contig[other.contig].append(other)
    return [
        Range(own.contig, max(own.begin, other.begin), min(own.end, other.end))
        for own in ranges
        for other in by_contig[own.contig]
        if own.begin < other.end and other.begin < own.end
    ]


def merged_ranges(ranges: Iterable[Range]) -> list[Range]:
    merged: list[Range] = []
    for found in sorted(ranges):
        if merged and merged[-1].contig == found.contig and found.begin <= merged[-1].end:
            merged[-1] = merged[-1]._replace(end=max(found.end, merged[-1].end))
        else:
            merged.append(found)
    return merged


class Region(NamedTuple):
    contigs: list[str]  # in full; `chr6` stands for every `sample#0#chr6`
    first: int  # 1-based and closed
    last: int
    parts: Sequence[tuple[int, int]] = ()  # where not all that lies between those counts

    def overlaps(self, begin: Integers, end: Integers) -> Flags:
        """Returns which 0-based, half-open ranges overlap it.

        An insertion is on the base before it.
        """
        overlaps, earliest = np.zeros(len(begin), np.bool_), np.minimum(begin, end - 1)
        for first, last in self.parts or [(self.first, self.last)]:
            overlaps |= (earliest < last) & (end >= first)
        return overlaps

    @classmethod
    def of(cls, ranges: Sequence[Range]) -> "Region":
        """Returns the region that has these ranges, which are sorted and lie on one contig."""
        parts = [(found.begin + 1, found.end) for found in ranges]
        return cls([ranges[0].contig], parts[0][0], parts[-1][1], parts)

    @property
    def ranges(self) -> list[Range]:
        parts = self.parts or [(self.first, self.last)]
        return [
            Range(contig, max(first - 1, 0), last)
            for contig in self.contigs
            for first, last in parts
        ]


def on_one_line(contig: Integers, position: Int64) -> Int64:
    return (contig.astype(np.int64) << _CONTIG_SHIFT) + position


def contig_and_position(place: Int64) -> tuple[Int64, Int64]:
    return np.divmod(place, 1 << _CONTIG_SHIFT)


def lie_in(
    region: Region | None, names: Sequence[str], contig: Integers, start: Integers, end: Integers
) -> Flags:
    """Returns which ranges on the contigs of these names lie in the region.

    One on NONE does not.
    """
    if region is None:
        return np.ones(len(contig), np.bool_)
    on_contig = np.array([*(name in region.contigs for name in names), False])
    lies: Flags = on_contig[contig] & region.overlaps(start, end)
    return lies


class ReferenceSpan(NamedTuple):
    """Where one path of the reference lies."""

    contig: str
    short_name: str
    begin: int
    end: int
    path: int | None  # its number in the file; None for rGFA's rank 0
