"""Carries a range of one haplotype over to others, as exactly as their shared segments allow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.variation.paths.contigs import Contig, PlacedPath
from ultralca.variation.positions.lifting import (
    PathReader,
    Place,
    Visits,
    in_order,
    paths_in,
    places_of,
)

_FLANK = 1000  # bases in which to seek the shared one beyond an end


class Carried(NamedTuple):
    path: PlacedPath
    begin: int  # 0-based and half-open
    end: int
    forward: bool
    shared: int  # bases of the range that it has
    substituted: int  # and those at its ends for which it has as many others


def carry(
    paths: PathReader, contig: Contig, begin: int, end: int, targets: Sequence[int]
) -> list[Carried]:
    """The range's places on these paths. In a repeat, a haplotype that has as many copies is
    matched in order, and any other has the range at every copy."""
    found: list[Carried] = []
    for path in paths_in(contig, begin, end):
        own = paths.along(path, begin - _FLANK, end + _FLANK)
        segments = np.unique(own.segments)
        for theirs in _by_haplotype(paths, paths.visiting(segments, targets)):
            shared = own.take(np.isin(own.segments, theirs.segments))
            places = places_of(shared, theirs, begin, end)
            if len(places) > 1:
                ours = places_of(shared, paths.visiting(segments, [path.number]), begin, end)
                places = [match] if (match := in_order(ours, places, begin, end)) else places
            for place in places:
                passage = theirs.take(theirs.path == place.path).overlapping(place.begin, place.end)
                found += _narrowed(paths.contigs.paths[place.path], shared, passage, begin, end)
    return found


def _by_haplotype(paths: PathReader, visits: Visits) -> Iterator[Visits]:
    numbers, firsts = np.unique(visits.path, return_index=True)
    parts = defaultdict(list)
    for number, rows in zip(numbers.tolist(), pairwise([*firsts, len(visits.path)]), strict=False):
        parts[paths.contigs.paths[number].haplotype].append(visits.take(slice(*rows)))
    return map(Visits.joined, parts.values())


def _narrowed(
    path: PlacedPath, own: Visits, passage: Visits, begin: int, end: int
) -> Iterator[Carried]:
    """From the first base that a passage shares to the last. An end that it lacks, as at a SNP,
    keeps its place if the passage has just as many bases there."""
    own = own.take(np.isin(own.segments, passage.segments))
    inside = own.overlapping(begin, end)
    outer = _hull(places_of(own, passage, begin, end))
    before = own.ends[own.begins <= begin]
    after = own.begins[own.ends >= end]
    # How far `outer` reaches beyond each end, to the nearest base that is shared.
    head = max(begin - int(before.max()) + 1, 0) if len(before) else None
    tail = max(int(after.min()) + 1 - end, 0) if len(after) else None
    if not len(inside.steps):
        if head and tail and outer.end - outer.begin == head + end - begin + tail:
            first = outer.begin + (head if outer.forward else tail)
            yield Carried(path, first, first + end - begin, outer.forward, 0, end - begin)
        return
    inner = _hull(places_of(inside, passage, begin, end))
    ends = [
        (head, max(int(inside.begins.min()) - begin, 0)),
        (tail, max(end - int(inside.ends.max()), 0)),
    ]
    gaps = inner.begin - outer.begin, outer.end - inner.end
    left, right = (
        lacking if beyond and gap == beyond + lacking else 0
        for (beyond, lacking), gap in zip(ends if outer.forward else ends[::-1], gaps, strict=True)
    )
    shared = _distinct_bases(inside, begin, end)
    yield Carried(path, inner.begin - left, inner.end + right, outer.forward, shared, left + right)


def _hull(places: list[Place]) -> Place:
    longest = max(places, key=lambda place: place.end - place.begin)
    return longest._replace(begin=min(p.begin for p in places), end=max(p.end for p in places))


def _distinct_bases(visits: Visits, begin: int, end: int) -> int:
    """Steps overlap where their links do."""
    earlier = np.maximum.accumulate(np.append(begin, visits.ends[:-1]))
    return int((np.minimum(visits.ends, end) - np.maximum(visits.begins, earlier)).clip(0).sum())
