"""Lifts a range of any haplotype over to the reference, by the segments that the two share."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, runs
from ultralca.variation.paths.contigs import Contig, Contigs, PlacedPath
from ultralca.variation.regions import Range, merged_ranges

FARTHEST = 1_000_000  # bases between two pieces of the reference that are still one place


class Visits(NamedTuple):
    """Steps of paths, with their 0-based, half-open ranges on the paths' contigs."""

    path: Int64
    steps: Int64
    begins: Int64
    ends: Int64

    @classmethod
    def along(cls, path: PlacedPath, steps: Integers, begins: Int64, ends: Int64) -> "Visits":
        """Returns the visits of one path, from ranges in the path's own bases."""
        numbers = np.full(len(steps), path.number, np.int64)
        return cls(numbers, steps.astype(np.int64), path.start + begins, path.start + ends)

    @classmethod
    def joined(cls, parts: Sequence["Visits"]) -> "Visits":
        nothing = cls(*[np.zeros(0, np.int64)] * 4)
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    @property
    def segments(self) -> Int64:
        return self.steps >> 1

    def take(self, rows: Integers | Flags | slice) -> "Visits":
        return Visits(*(column[rows] for column in self))

    def overlapping(self, begin: int, end: int) -> "Visits":
        return self.take((self.begins < end) & (self.ends > begin))

    def bases_in(self, begin: int, end: int) -> Int64:
        return np.minimum(self.ends, end) - np.maximum(self.begins, begin)


class PathReader(Protocol):
    """A graph's paths, in memory or in the database."""

    @property
    def contigs(self) -> Contigs: ...

    def along(self, path: PlacedPath, begin: int, end: int) -> Visits:
        """Returns the steps that have some of these bases of the path's contig."""

    def visiting(self, segments: Int64, paths: Sequence[int]) -> Visits:
        """Returns every step of these paths on these segments, by path and then in order."""


def paths_in(contig: Contig, begin: int, end: int) -> list[PlacedPath]:
    return [path for path in contig.paths if path.start < end and path.start + path.length > begin]


def visits_in(paths: PathReader, contig: Contig, begin: int, end: int) -> Visits:
    return Visits.joined([paths.along(path, begin, end) for path in paths_in(contig, begin, end)])


class Lift:
    """One range of a contig, from which any part can be lifted without reading more.

    In a repeat, a path with as many copies as the reference is matched to them in order. Otherwise
    nothing says which copy is meant, and the range lies at every one.
    """

    def __init__(self, paths: PathReader, contig: Contig, begin: int, end: int) -> None:
        self._paths = paths.contigs.paths
        self._parts = []
        for path in paths_in(contig, begin, end):
            own, theirs = _anchored(paths, path, begin, end)
            if len(places := places_of(own, theirs, begin, end)) > 1:
                ours = paths.visiting(np.unique(own.segments), [path.number])
                if match := in_order(places_of(own, ours, begin, end), places, begin, end):
                    theirs = theirs.take(theirs.path == match.path)
                    theirs = theirs.overlapping(match.begin, match.end)
            self._parts.append((own, theirs))

    def ranges(self, begin: int, end: int) -> list[Range]:
        """Returns where the reference has these bases.

        An end that the reference lacks reaches on to the nearest base that it has, so that the site
        between them is inside.
        """
        return merged_ranges(
            Range(self._paths[place.path].full_contig, place.begin, place.end)
            for own, theirs in self._parts
            for place in places_of(own, theirs, begin, end)
        )


class Passage(NamedTuple):
    path: int
    begin: int
    end: int
    forward: bool  # for most of its bases


def places_of(own: Visits, theirs: Visits, begin: int, end: int) -> list[Passage]:
    """Returns each passage of other paths through a range of `own`, by path and then in order."""
    before, after = own.ends[own.begins <= begin], own.begins[own.ends >= end]
    begin = min(begin, int(before.max()) - 1) if len(before) else begin
    end = max(end, int(after.min()) + 1) if len(after) else end
    own = own.overlapping(begin, end)
    order = np.argsort(own.segments, kind="stable")
    first = np.searchsorted(own.segments[order], theirs.segments, "left")
    last = np.searchsorted(own.segments[order], theirs.segments, "right")
    if not (met := last > first).any():
        return []
    theirs, earliest, latest = theirs.take(met), order[first[met]], order[last[met] - 1]
    # Only the steps at the two ends are cut, so a segment that we visit twice is taken whole.
    whole = (last - first)[met] > 1
    head = np.where(whole, 0, np.maximum(begin - own.begins[earliest], 0))
    tail = np.where(whole, 0, np.maximum(own.ends[earliest] - end, 0))
    forward = own.steps[earliest] == theirs.steps
    begins = theirs.begins + np.where(forward, head, tail)
    ends = theirs.ends - np.where(forward, tail, head)
    # Another copy begins where they go back to an earlier step of ours, or turn on the same one.
    goes_on = np.where(forward[1:], latest[1:] > earliest[:-1], earliest[1:] < latest[:-1])
    turns = (forward[1:] != forward[:-1]) & (earliest[1:] != earliest[:-1])
    near = (theirs.path[1:] == theirs.path[:-1]) & (begins[1:] - ends[:-1] <= FARTHEST)
    firsts = np.flatnonzero(np.append(True, ~((goes_on | turns) & near)))
    columns = (
        theirs.path[firsts],
        np.minimum.reduceat(begins, firsts),
        np.maximum.reduceat(ends, firsts),
        np.add.reduceat(np.where(forward, ends - begins, begins - ends), firsts) >= 0,
    )
    return list(map(Passage, *(column.tolist() for column in columns)))


def in_order(ours: list[Passage], theirs: list[Passage], begin: int, end: int) -> Passage | None:
    """Returns the one of `theirs` that has the rank of our range among `ours`, if the two are
    alike.
    """
    strands = {(place.path, place.forward) for place in theirs}
    if len(ours) != len(theirs) or len(strands) > 1 or not all(place.forward for place in ours):
        return None
    ranks = [rank for rank, place in enumerate(ours) if place.begin < end and place.end > begin]
    if len(ranks) != 1:
        return None
    return theirs[ranks[0] if theirs[0].forward else -1 - ranks[0]]


def same_base(own: Visits, position: int, others: Visits) -> tuple[Int64, Int64, Flags]:
    """Returns where other visits have the base at a 0-based position of `own`: the path, the
    position, and whether the strand is the same.
    """
    counts = np.full(len(own.steps), len(others.steps))
    ours, theirs = np.repeat(np.arange(len(counts)), counts), runs(np.zeros_like(counts), counts)
    alike = own.segments[ours] == others.segments[theirs]
    own, others = own.take(ours[alike]), others.take(theirs[alike])
    forward, offset = own.steps == others.steps, position - own.begins
    return others.path, np.where(forward, others.begins + offset, others.ends - 1 - offset), forward


def _anchored(paths: PathReader, path: PlacedPath, begin: int, end: int) -> tuple[Visits, Visits]:
    """Returns the path's steps that the reference shares, out to one on each side, and the
    reference's.
    """
    flank = 0
    while True:
        own = paths.along(path, begin - flank, end + flank)
        theirs = paths.visiting(np.unique(own.segments), paths.contigs.reference_paths)
        own = own.take(np.isin(own.segments, theirs.segments))
        has_left = begin - flank <= path.start or (own.begins <= begin).any()
        has_right = end + flank >= path.start + path.length or (own.ends >= end).any()
        if has_left and has_right:
            return own, theirs
        flank = 8 * flank + 1000
