"""The segments of a locus: stretches of the reference, and all of each top-level snarl on them."""

from collections.abc import Sequence

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones, offsets_of, runs
from ultralca.engine.snarls.nesting import inherit
from ultralca.variation.alleles.copies import WINDOW
from ultralca.variation.analysis import Analysis
from ultralca.variation.pairwise.tandem import Differences, Groups, group
from ultralca.variation.regions import Range, Region

VOTING_STEPS = 64  # beside a repeat; more than tell its copies apart, however long they are
_VOTING_BASES = WINDOW + WINDOW // 4  # a haplotype may be shorter there than the reference
_COMPLEX_FLANK = 4  # times its own bases, so that they outweigh what a haplotype repeats in it
_LEAST_COMPLEX_FLANK = 500


def with_whole_windows(analysis: Analysis, steps: Flags) -> Flags:
    """Returns these steps of the reference, and those of every window that could reach them.

    No haplotype has a wider window than one that differed at every site, by its longest walk.
    """
    reference, search, sites = analysis.reference_bases, analysis.search, analysis.sites
    tops = np.flatnonzero((sites.parent == NONE) & ~search.trivial[sites.snarl])
    snarl, first, last = np.array(sites.crossings, np.int64)[:, sites.crossing[tops]]
    begin, end = reference.ends[first], reference.ends[reference.last_place(last)]
    longest = np.where(search.ultrabubble, analysis.walks.longest, search.snarls.nesting.bases)
    differences = Differences(begin, end, longest[snarl])
    groups = Groups(*np.empty((3, len(tops)), np.int64))
    count = group(reference.repeats, differences, True, groups)
    lows = np.searchsorted(reference.ends, groups.floor[:count])
    highs = (np.searchsorted(reference.ends, groups.ceiling[:count]) + 1).clip(max=len(steps))
    chosen_before = offsets_of(steps)
    reaches = chosen_before[highs] > chosen_before[lows]
    widened = steps.copy()
    widened[runs(lows[reaches], (highs - lows)[reaches])] = True
    return widened


class LocusFinder:
    """Works on the reference's steps, and reads no other path."""

    def __init__(self, analysis: Analysis) -> None:
        self._graph, self._snarls = analysis.graph, analysis.search.snarls
        self._reference, self._sites = analysis.reference, analysis.sites
        self._route = route = analysis.reference.route
        self._ends = route.ends(self._graph.lengths)  # they run on through all its paths
        self._origins = self._reference.begin - np.append(0, self._ends)[route.offsets[:-1]]
        self._tops = np.flatnonzero(self._snarls.nesting.parent == NONE)
        self._complex_regions = self._tops[~analysis.search.ultrabubble[self._tops]]
        self._top_of_side = self._outermost_snarls()

    def steps_in(self, regions: Sequence[Region]) -> Flags:
        """Returns the reference's steps in the regions, and a base beyond, as an insertion lies on
        one.
        """
        chosen = np.zeros(len(self._route.steps), np.bool_)
        for region in regions:
            for path, name in enumerate(self._reference.names):
                if name.sequence in region.contigs:
                    for first, last in region.parts or [(region.first, region.last)]:
                        chosen[self._overlapping(path, first - 2, last + 1)] = True
        return chosen

    def segments(self, steps: Flags, flank: int) -> Flags:
        """Returns the segments around these steps of the reference.

        A complex region on them brings the bases that line haplotypes up beside it. Any repeat
        brings those that tell its copies apart.
        """
        beside = self._beside_complex_regions(self._with_whole_snarls(steps))
        steps = beside | self._widened(np.flatnonzero(steps), flank, 0)
        while True:
            kept = self._with_whole_snarls(steps)
            more = self._widened(self._repeats(kept), _VOTING_BASES + flank, VOTING_STEPS)
            if not (more & ~steps).any():
                return kept
            steps |= more

    def components(self, steps: Flags, component_of: Int32) -> Flags:
        return np.isin(component_of, component_of[self._route.steps[steps] >> 1])

    def repeated_boundaries(self) -> Flags:
        """Returns the segments that bound a snarl which the reference crosses more than once."""
        repeated = self._sites.copies > 1
        found = np.zeros(len(self._graph.names), np.bool_)
        found[self._snarls.start[repeated] >> 1] = found[self._snarls.end[repeated] >> 1] = True
        return found

    def ranges(self, kept: Flags) -> tuple[list[Range], list[Range]]:
        """Where the reference is kept, and what else it has of the same contigs.

        The base at a cut counts as left out, as a site beyond the cut may lie on it.
        """
        inside: list[Range] = []
        outside: list[Range] = []
        for path, name in enumerate(self._reference.names):
            done, size = name.start, int(self._reference.sizes[path])
            for begin, end in self._kept_bases(path, kept):
                inside.append(Range(name.sequence, begin, end))
                outside.append(Range(name.sequence, done, begin))
                done = end
            outside.append(Range(name.sequence, done, name.start + size))
        contigs = {found.contig for found in inside}
        return inside, [gap for gap in outside if gap.contig in contigs and gap.begin < gap.end]

    def _kept_bases(self, path: int, kept: Flags) -> list[tuple[int, int]]:
        low, high = self._route.offsets[path : path + 2]
        is_kept = kept[self._route.steps[low:high] >> 1]
        edges = low + np.flatnonzero(np.diff(is_kept, prepend=False, append=False))
        first, last = edges[::2], edges[1::2] - 1
        begin = self._origins[path] + self._begins(first) + (first > low)
        end = self._origins[path] + self._ends[last] - (last < high - 1)
        return [(b, e) for b, e in zip(begin.tolist(), end.tolist(), strict=True) if b < e]

    def _begins(self, steps: Int64) -> Int64:
        begins: Int64 = self._ends[steps] - self._graph.lengths[self._route.steps[steps] >> 1]
        return begins

    def _overlapping(self, path: int, begin: int, end: int) -> slice:
        low, high = self._route.offsets[path : path + 2]
        ends, origin = self._ends[low:high], int(self._origins[path])
        if end <= self._reference.begin[path]:
            return slice(0)
        first = np.searchsorted(ends, begin - origin, "right")
        last = np.searchsorted(ends, end - origin)
        return slice(low + first, min(low + last + 1, high))

    def _widened(self, at: Int64, bases: int | Int64, least_steps: int) -> Flags:
        """Returns these steps, and so much further each way along the same path."""
        offsets, count = self._route.offsets, len(self._route.steps)
        path = np.searchsorted(offsets, at, "right") - 1
        first = np.searchsorted(self._ends, self._begins(at) - bases, "right")
        last = np.searchsorted(self._ends, self._ends[at] + bases)
        first = np.maximum(np.minimum(first, at - least_steps), offsets[path])
        stop = np.minimum(np.maximum(last, at + least_steps) + 1, offsets[path + 1])
        changes = np.bincount(first, minlength=count + 1)
        changes -= np.bincount(stop, minlength=count + 1)
        return np.cumsum(changes[:-1]) > 0

    def _repeats(self, kept: Flags) -> Int64:
        """Returns the reference's steps on the boundaries of the repeated snarls among these
        segments.
        """
        return np.flatnonzero((self.repeated_boundaries() & kept)[self._route.steps >> 1])

    def _beside_complex_regions(self, kept: Flags) -> Flags:
        """Returns the reference's steps around the top-level snarls that are no ultrabubbles."""
        snarls, complex_regions = self._snarls, self._complex_regions
        own = complex_regions[
            kept[snarls.start[complex_regions] >> 1] & kept[snarls.end[complex_regions] >> 1]
        ]
        wanted = (_COMPLEX_FLANK * snarls.nesting.bases[own]).clip(_LEAST_COMPLEX_FLANK, WINDOW)
        flanks = np.zeros(len(kept), np.int32)
        for sides in (snarls.start, snarls.end):
            np.maximum.at(flanks, sides[own] >> 1, wanted.astype(np.int32))
        at = np.flatnonzero(flanks[self._route.steps >> 1])
        return self._widened(at, flanks[self._route.steps[at] >> 1].astype(np.int64), 1)

    def _with_whole_snarls(self, steps: Flags) -> Flags:
        """A boundary segment alone brings no snarl; both of them, or one inside, do."""
        kept = np.zeros(len(self._graph.names), np.bool_)
        kept[self._route.steps[steps] >> 1] = True
        starts, ends = self._snarls.start[self._tops] >> 1, self._snarls.end[self._tops] >> 1
        holder = np.where(self._snarls.nesting.holder == NONE, NONE, self._top_of_side[::2])
        while True:
            chosen = np.zeros(len(self._snarls) + 1, np.bool_)
            chosen[holder[kept]] = True
            chosen[self._tops] |= kept[starts] & kept[ends]
            chosen[NONE] = False
            more = kept | chosen[holder]
            more[starts[chosen[self._tops]]] = more[ends[chosen[self._tops]]] = True
            self._add_loose(more)
            if np.array_equal(more, kept):
                return kept
            kept = more

    def _add_loose(self, kept: Flags) -> None:
        """Follow the links that lie in no snarl, as far as the next snarls."""
        first, neighbours = self._graph.adjacency
        reached = np.flatnonzero(kept)
        while len(reached):
            sides = np.concatenate((2 * reached, 2 * reached + 1))
            sides = sides[self._top_of_side[sides] == NONE]
            linked = neighbours[runs(first[sides], first[sides + 1] - first[sides])] >> 1
            reached = np.unique(linked[~kept[linked]]).astype(np.int64)
            kept[reached] = True

    def _outermost_snarls(self) -> Int32:
        """Returns, for each side, the top-level snarl that it lies in or faces, or NONE."""
        nesting, tops = self._snarls.nesting, self._tops
        outermost = nones(len(self._snarls) + 1)  # the spare entry maps NONE to NONE
        outermost[tops] = tops
        inherit(nesting.parent, nesting.top_down, outermost)
        of_side = np.repeat(outermost[nesting.holder], 2)
        of_side[self._snarls.start[tops]] = of_side[self._snarls.end[tops]] = tops
        return of_side
