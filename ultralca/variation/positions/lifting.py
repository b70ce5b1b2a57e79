"""Lifts a range of any haplotype over to the reference, by the segments that the two share."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, Integers, runs
from ultralca.variation.paths.contigs import Contig, Contigs, PlacedPath
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.regions import Range, merged_ranges

FARTHEST = 1_000_000  # bases between two pieces of the reference that are still one place
_FLANKS = 10_000, 100_000, FARTHEST  # bases beside a repeat, in which its anchors are sought
_ANCHORED = 1000  # unique bases that a flank needs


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

    In a repeat, it lies at the copy that the path is aligned to.
    """

    def __init__(self, paths: PathReader, contig: Contig, begin: int, end: int) -> None:
        self._paths = paths.contigs.paths
        self._parts = []
        for path in paths_in(contig, begin, end):
            own, theirs = _anchored(paths, path, begin, end)
            if len(places := places_of(own, theirs, begin, end)) > 1:
                (places,) = same_copies(paths, path, begin, end, [places])
                theirs = theirs.take(np.logical_or.reduce([p.holds(theirs) for p in places]))
            self._parts.append((own, theirs))

    def shares(self, begin: int, end: int) -> bool:
        """Returns whether the reference has any of these bases."""
        return any(len(own.overlapping(begin, end).steps) for own, _ in self._parts)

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

    def holds(self, visits: Visits) -> Flags:
        overlaps = (visits.begins < self.end) & (visits.ends > self.begin)
        return overlaps & np.equal(visits.path, self.path)


def _reach(own: Visits, begin: int, end: int) -> tuple[int, int]:
    """Returns a range with each end that these steps lack moved out to their nearest base."""
    before, after = own.ends[own.begins <= begin], own.begins[own.ends >= end]
    begin = min(begin, int(before.max()) - 1) if len(before) else begin
    return begin, max(end, int(after.min()) + 1) if len(after) else end


def places_of(own: Visits, theirs: Visits, begin: int, end: int) -> list[Passage]:
    """Returns each passage of other paths through a range of `own`, by path and then in order."""
    begin, end = _reach(own, begin, end)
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


def same_copies(
    paths: PathReader, source: PlacedPath, begin: int, end: int, choices: list[list[Passage]]
) -> list[list[Passage]]:
    """Returns, of each haplotype's passages through a range, those that it is aligned to.

    Only the stretch out to unique anchors is read and aligned.
    """
    chosen = list(choices)
    left = [row for row, passages in enumerate(choices) if len(passages) > 1]
    for flank in _FLANKS:
        if not left:
            break
        segments = np.unique(paths.along(source, begin - flank, end + flank).segments)
        ours = paths.visiting(segments, [source.number])
        numbers = {row: sorted({passage.path for passage in choices[row]}) for row in left}
        visits = paths.visiting(segments, [path for own in numbers.values() for path in own])
        is_last = flank == _FLANKS[-1]
        is_whole = begin - flank <= source.start, end + flank >= source.start + source.length
        for row, own in numbers.items():
            theirs = visits.take(np.isin(visits.path, own))
            if is_last or np.logical_or(is_whole, _are_anchored(ours, theirs, begin, end)).all():
                chosen[row] = _aligned_to(source, ours, theirs, choices[row], (begin, end))
                left.remove(row)
    return chosen


def _are_anchored(ours: Visits, theirs: Visits, begin: int, end: int) -> list[bool]:
    """Returns whether enough is unique in both paths, before a range of ours and after it."""
    once = [np.unique(visits.segments, return_counts=True) for visits in (ours, theirs)]
    anchors = ours.take(np.isin(ours.segments, np.intersect1d(*(s[n == 1] for s, n in once))))
    sides = anchors.ends <= begin, anchors.begins >= end
    return [(anchors.ends - anchors.begins)[side].sum() >= _ANCHORED for side in sides]


def _aligned_to(
    source: PlacedPath, ours: Visits, theirs: Visits, passages: list[Passage], span: tuple[int, int]
) -> list[Passage]:
    """Leaves out each passage most of whose aligned bases are aligned to another one."""
    if source.role == REFERENCE:  # on the side where the variants have it, as ties depend on that
        rows, partners = _aligned_visits(ours, theirs)
    else:
        partners, rows = _aligned_visits(theirs, ours)
    begin, end = _reach(ours.take(np.isin(ours.segments, theirs.segments)), *span)
    bases, partner = ours.take(rows).bases_in(begin, end).clip(0), theirs.take(partners)

    def is_aligned(passage: Passage) -> bool:
        has_segment = np.isin(partner.segments, theirs.segments[passage.holds(theirs)])
        return bool(2 * bases[passage.holds(partner)].sum() >= bases[has_segment].sum())

    return list(filter(is_aligned, passages)) or passages


def _aligned_visits(reference: Visits, other: Visits) -> tuple[Int64, Int64]:
    """Returns the rows of the two that are aligned to each other.

    Whatever a path has between two of its visits stands as one segment that no other has.
    """
    from ultralca.variation.variants.counterparts import aligned_places, unspelled

    both, split = Visits.joined([reference, other]), len(reference.steps)
    is_first = np.diff(both.path, prepend=NONE) != 0
    is_first[split] = True
    skipped = np.where(is_first, 0, both.begins - np.roll(both.ends, 1))
    gaps = np.flatnonzero(skipped > 0)
    _, firsts, numbers = np.unique(both.segments, return_index=True, return_inverse=True)
    lengths = np.append((both.ends - both.begins)[firsts], skipped[gaps]).clip(1)
    spacers = np.arange(len(firsts), len(lengths))
    steps = np.insert(2 * numbers + (both.steps & 1), gaps, 2 * spacers).astype(np.int32)
    at = np.flatnonzero(steps >> 1 < len(firsts))  # the step of each visit

    middle, breaks = at[split], np.append(at[is_first], len(steps))
    target = unspelled(steps[:middle], breaks[breaks <= middle], lengths)
    places = aligned_places(target, steps[middle:], breaks[breaks >= middle] - middle)
    places = places[at[split:] - middle]
    is_aligned = np.isin(places, at)
    return np.searchsorted(at, places[is_aligned]), np.flatnonzero(is_aligned)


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
