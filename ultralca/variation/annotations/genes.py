"""Genes as a file gives them, and the segments that they lie on."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, offsets_of
from ultralca.variation.paths.contigs import Contig
from ultralca.variation.positions.lifting import Visits

BOTH_SIDES = 3  # as `inward` has them


class GenePart(NamedTuple):
    begin: int  # 0-based and half-open
    end: int
    strand: str | None


class Gene(NamedTuple):
    id: str
    name: str
    contig: str
    start: int  # 0-based and half-open, around all its parts
    end: int
    strand: str | None = None
    type: str | None = None
    exons: Sequence[Sequence[int]] = ()  # of all its transcripts, merged
    parts: Sequence[GenePart] = ()  # if it has several
    aliases: Sequence[str] = ()

    @classmethod
    def from_json(cls, fields: list[Any]) -> "Gene":
        gene = cls(*fields)
        return gene._replace(parts=[GenePart(*part) for part in gene.parts])

    @property
    def ranges(self) -> list[list[int]]:
        return merged((part.begin, part.end) for part in self.parts) or [[self.start, self.end]]

    @property
    def length(self) -> int:
        return sum(end - begin for begin, end in self.ranges)

    def bases_on(self, contig: Contig) -> int:
        """Returns how many of them the graph has."""
        return sum(contig.covered(begin, end) for begin, end in self.ranges)


def merged(ranges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Returns the ranges sorted, with those that touch made one."""
    found: list[list[int]] = []
    for begin, end in sorted(ranges):
        if found and begin <= found[-1][1]:
            found[-1][1] = max(found[-1][1], end)
        else:
            found.append([begin, end])
    return found


class Weighed(NamedTuple):
    """The distinct segments of a range."""

    segments: Int64
    bases: Int64  # of the range
    exon_bases: Int64
    inward: Int64  # a bit for each of the two sides from which the range goes on


class Weights(NamedTuple):
    """Those of several ranges, one after another."""

    segments: Int64
    bases: Int64
    exon_bases: Int64
    inward: Int64
    offsets: Int64

    @classmethod
    def of(cls, parts: Sequence[Weighed]) -> "Weights":
        segments, bases, exon_bases, inward = map(np.concatenate, zip(*parts, strict=True))
        sizes = np.array([len(part.segments) for part in parts], np.int64)
        return cls(segments, bases, exon_bases, inward, offsets_of(sizes))

    def sums(self, values: Integers | Flags) -> Int64:
        return np.diff(offsets_of(values)[self.offsets])

    def medians(self, counts: Integers) -> Int64:
        """Returns, for each range, the greatest count that half of its bases reach.

        `counts` go with `segments`.
        """
        totals, low = self.sums(self.bases), np.zeros(len(self.offsets) - 1, np.int64)
        high, sizes = np.where(totals > 0, int(counts.max(initial=0)), 0), np.diff(self.offsets)
        while (low < high).any():
            middle = (low + high + 1) // 2
            enough = 2 * self.sums(self.bases * (counts >= np.repeat(middle, sizes))) >= totals
            low, high = np.where(enough, middle, low), np.where(enough, high, middle - 1)
        return low


def weigh(visits: Visits, begin: int, end: int) -> Weighed:
    return weigh_parts([visits], [[begin, end]], ())


def weigh_parts(
    parts: Sequence[Visits], ranges: Sequence[Sequence[int]], exons: Sequence[Sequence[int]]
) -> Weighed:
    """Returns the weights from the steps of each of the ranges.

    A segment that they have twice counts once.
    """
    visits = Visits.joined(parts)
    segments, slots = np.unique(visits.segments, return_inverse=True)
    bases, exon_bases, inward = np.zeros((3, len(segments)), np.int64)
    np.maximum.at(bases, slots, bases_within(visits.begins, visits.ends, ranges))
    np.maximum.at(exon_bases, slots, bases_within(visits.begins, visits.ends, exons))
    part_of = np.repeat(np.arange(len(parts)), [len(part.steps) for part in parts])
    goes_on = np.flatnonzero(part_of[1:] == part_of[:-1])
    np.bitwise_or.at(inward, slots[goes_on + 1], 1 << (visits.steps[goes_on + 1] & 1))
    np.bitwise_or.at(inward, slots[goes_on], 2 >> (visits.steps[goes_on] & 1))
    return Weighed(segments, bases, exon_bases, inward)


def bases_within(starts: Int64, stops: Int64, ranges: Sequence[Sequence[int]]) -> Int64:
    """Returns the bases of each stretch that lie in these ranges, which are sorted and apart."""
    if not ranges:
        return np.zeros(len(starts), np.int64)
    begins, ends = np.array(ranges, np.int64).T
    totals = offsets_of(ends - begins)

    def before(positions: Int64) -> Int64:
        begun = np.searchsorted(begins, positions)
        beyond = np.where(begun > 0, np.maximum(ends[begun - 1] - positions, 0), 0)
        return totals[begun] - beyond

    return before(stops) - before(starts)
