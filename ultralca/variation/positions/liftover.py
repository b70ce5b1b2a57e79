"""Lifts a range of one haplotype over to others, as exactly as their shared segments allow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.variation.paths.contigs import Contig, PlacedPath
from ultralca.variation.positions.lifting import (
    Passage,
    PathReader,
    Visits,
    paths_in,
    places_of,
    same_copies,
)

_FLANK = 1000  # bases beyond an end in which to look for a shared one


class LiftedRange(NamedTuple):
    path: PlacedPath
    begin: int  # 0-based and half-open
    end: int
    forward: bool
    shared: int  # bases of the range that the path has
    substituted: int  # bases at the range's ends for which the path has as many others


class _End(NamedTuple):
    """One end of a range, as another path has it."""

    lacking: int  # bases from the end inwards to the first one that is shared
    to_anchor: int | None  # bases from the end outwards, up to and with the first shared one

    def substituted(self, bases_between: int) -> int:
        """Returns the lacking bases if the path has just as many others in their place, else 0."""
        is_as_long = self.to_anchor and bases_between == self.to_anchor + self.lacking
        return self.lacking if is_as_long else 0


def lift_over(
    paths: PathReader,
    contig: Contig,
    begin: int,
    end: int,
    targets: Sequence[int],
    *,
    every_copy: bool = False,
) -> list[LiftedRange]:
    """Returns the places that a range has on the target paths: in a repeat, the aligned ones."""
    found: list[LiftedRange] = []
    for source in paths_in(contig, begin, end):
        own = paths.along(source, begin - _FLANK, end + _FLANK)
        visits = list(_by_haplotype(paths, paths.visiting(np.unique(own.segments), targets)))
        shares = [own.take(np.isin(own.segments, theirs.segments)) for theirs in visits]
        choices = [places_of(*pair, begin, end) for pair in zip(shares, visits, strict=True)]
        copies = choices if every_copy else same_copies(paths, source, begin, end, choices)
        for shared, theirs, passages in zip(shares, visits, copies, strict=True):
            for passage in passages:
                target = paths.contigs.paths[passage.path]
                steps = theirs.take(passage.holds(theirs))
                if lifted := _lifted(target, shared, steps, begin, end):
                    found.append(lifted)
    return found


def _by_haplotype(paths: PathReader, visits: Visits) -> Iterator[Visits]:
    numbers, firsts = np.unique(visits.path, return_index=True)
    bounds = pairwise([*firsts, len(visits.path)])
    parts = defaultdict(list)
    for number, (first, last) in zip(numbers.tolist(), bounds, strict=False):
        parts[paths.contigs.paths[number].haplotype].append(visits.take(slice(first, last)))
    return map(Visits.joined, parts.values())


def _lifted(
    target: PlacedPath, own: Visits, theirs: Visits, begin: int, end: int
) -> LiftedRange | None:
    """Returns the target's bases from the first that it shares with the range to the last.

    An end that it lacks, as at a SNP, keeps its place if the target has just as many bases there.
    """
    own = own.take(np.isin(own.segments, theirs.segments))
    inside = own.overlapping(begin, end)
    between_anchors = _hull(places_of(own, theirs, begin, end))
    forward = between_anchors.forward
    left, right = _ends(own, inside, begin, end)
    if not forward:
        left, right = right, left
    if not len(inside.steps):
        return _wholly_substituted(target, between_anchors, left, right, end - begin)
    core = _hull(places_of(inside, theirs, begin, end))
    before = left.substituted(core.begin - between_anchors.begin)
    after = right.substituted(between_anchors.end - core.end)
    shared = _distinct_bases(inside, begin, end)
    return LiftedRange(
        target, core.begin - before, core.end + after, forward, shared, before + after
    )


def _ends(shared: Visits, inside: Visits, begin: int, end: int) -> tuple[_End, _End]:
    """Returns the two ends, from the shared steps and from those of them in the range."""
    before = shared.ends[shared.begins <= begin]
    after = shared.begins[shared.ends >= end]
    first = _End(
        lacking=max(int(inside.begins.min(initial=end)) - begin, 0),
        to_anchor=max(begin - int(before.max()) + 1, 0) if len(before) else None,
    )
    last = _End(
        lacking=max(end - int(inside.ends.max(initial=begin)), 0),
        to_anchor=max(int(after.min()) + 1 - end, 0) if len(after) else None,
    )
    return first, last


def _wholly_substituted(
    target: PlacedPath, between_anchors: Passage, left: _End, right: _End, size: int
) -> LiftedRange | None:
    """Returns the place of a range with no shared base, if the target is as long there."""
    if not left.to_anchor or not right.to_anchor:
        return None
    if between_anchors.end - between_anchors.begin != left.to_anchor + size + right.to_anchor:
        return None
    begin = between_anchors.begin + left.to_anchor
    return LiftedRange(target, begin, begin + size, between_anchors.forward, 0, size)


def _hull(passages: list[Passage]) -> Passage:
    """Returns one passage that spans them all, on the strand of the longest."""
    longest = max(passages, key=lambda passage: passage.end - passage.begin)
    begin = min(passage.begin for passage in passages)
    end = max(passage.end for passage in passages)
    return longest._replace(begin=begin, end=end)


def _distinct_bases(visits: Visits, begin: int, end: int) -> int:
    """Returns how many bases of the range the steps have. Steps overlap where their links do."""
    counted_to = np.maximum.accumulate(np.append(begin, visits.ends[:-1]))
    new_bases = np.minimum(visits.ends, end) - np.maximum(visits.begins, counted_to)
    return int(new_bases.clip(0).sum())
