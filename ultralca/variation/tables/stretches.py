"""Chooses, for each snarl off the reference, one stretch of one path that crosses it.

A stretch goes on for as long as its path stays off the reference or in such a snarl. The one that
crosses the most snarls wins, then the longest, then the first by name. So the choice does not
depend on the order of the paths.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.kernel import kernel
from ultralca.arrays.threads import in_parallel
from ultralca.engine.snarls.nesting import inherit
from ultralca.graph.junctions import Route
from ultralca.progress import stage
from ultralca.variation.alleles.crossings import Crossings, find_crossings
from ultralca.variation.alleles.walk_counts import frontier_map
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.naming import SAMPLE
from ultralca.variation.paths.path_names import PathName

_MOST_BASES = 2**32 - 1  # that a merit has room for
_LAST = np.iinfo(np.int64).max


class Stretches(NamedTuple):
    """Stretch i has the steps `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    path: Int64
    merit: Int64  # the higher the better
    tie_break: Int64  # the lower the better
    steps: Int32
    begin: Int64  # of each step's segment, in its path
    shared: Int64  # as in a `Route`
    crossings: Crossings  # all go through

    def stretch_of(self, steps: Int32 | Int64) -> Int64:
        return np.searchsorted(self.offsets, steps, "right") - 1

    def with_only(self, crossings: Int64) -> "Stretches":
        """These crossings, and the stretches that they are in."""
        snarl, first, last = (column[crossings] for column in self.crossings)
        kept, stretch = np.unique(self.stretch_of(first), return_inverse=True)
        sizes = np.diff(self.offsets)[kept]
        offsets = offsets_of(sizes)
        shift = (offsets[:-1] - self.offsets[kept])[stretch].astype(np.int32)
        steps = runs(self.offsets[kept], sizes)
        return Stretches(
            offsets,
            self.path[kept],
            self.merit[kept],
            self.tie_break[kept],
            self.steps[steps],
            self.begin[steps],
            self.shared[steps],
            Crossings(snarl, first + shift, last + shift),
        )


def varying_off_reference(analysis: Analysis) -> Flags:
    """The snarls that the reference does not cross, and through which paths take several walks."""
    varies: Flags = (np.diff(analysis.alleles.offsets) > 1) & (analysis.sites.copies == 0)
    return varies


def choose_stretches(analysis: Analysis, wanted: Flags) -> tuple[Stretches, list[PathName]]:
    """With one crossing for each wanted snarl. Also gives every path's name and start."""
    roster = analysis.roster
    graph = analysis.graph
    rows = np.array([row for row, role in enumerate(roster.roles) if role == SAMPLE], np.int64)
    paths = graph.paths.take(rows)
    finder = _Finder(analysis, wanted)
    path_lengths = np.zeros(len(roster.names), np.int64)

    def best_of_batch(some: Int64) -> Stretches:
        stretches, lengths = finder.find(analysis.junctions.follow(paths, some), rows[some])
        path_lengths[rows[some]] = lengths
        return _winners(stretches)

    best = _Best(len(wanted))
    with stage("Covering what the reference lacks", len(rows)) as advance:
        batches = paths.batches()
        for some, found in zip(batches, in_parallel(best_of_batch, batches, ahead=1), strict=True):
            best.offer(found)
            advance(len(some))
    placed = dict(zip(rows.tolist(), roster.placed(rows, path_lengths[rows].tolist()), strict=True))
    return best.winners(), [placed.get(row, name) for row, name in enumerate(roster.names)]


class _Finder:
    """Finds the stretches of some paths. Threads may share it."""

    def __init__(self, analysis: Analysis, wanted: Flags) -> None:
        graph = analysis.graph
        self._lengths = graph.lengths
        self._weights = 2 * graph.lengths + _may_be_in_stretch(analysis, wanted)
        rows = np.flatnonzero(wanted)
        self._frontier = frontier_map(graph.adjacency.sides, analysis.search.snarls, rows)
        names = [(n.sequence, n.fragment or 0, n.start, n.name) for n in analysis.roster.names]
        self._name_ranks = np.argsort(sorted(range(len(names)), key=names.__getitem__))

    def find(self, route: Route, rows: Int64) -> tuple[Stretches, Int64]:
        """`rows` are the route's paths. Also gives the bases that each of them spells."""
        at, begin, path_lengths = self._pick(route)
        count = len(at)
        steps = route.steps[at]
        goes_on = (np.diff(at, prepend=-2) == 1) & ~np.isin(at, route.breaks)
        offsets = np.append(np.flatnonzero(~goes_on), count)
        crossings = self._crossings(Route(steps, offsets, offsets, offsets[:0]))
        firsts = offsets[:-1]
        lasts = offsets[1:] - 1
        path = np.searchsorted(route.offsets, at[firsts], "right") - 1
        bases = begin[lasts] + self._lengths[steps[lasts] >> 1] - begin[firsts]
        merit = _count_snarls(crossings, offsets) << 32 | np.minimum(bases, _MOST_BASES)
        tie_break = self._name_ranks[rows[path]] << 32 | (at[firsts] - route.offsets[path])
        shared = route.shared[at] if len(route.shared) else np.zeros(count, np.int64)
        found = Stretches(offsets, rows[path], merit, tie_break, steps, begin, shared, crossings)
        return found, path_lengths

    def _pick(self, route: Route) -> tuple[Int64, Int64, Int64]:
        """The steps that may be in a stretch, where each begins, and the paths' lengths."""
        path_lengths = np.empty(len(route.offsets) - 1, np.int64)
        room = len(route.steps) // 32  # mostly enough, and fresh memory costs more than the scan
        while True:
            at, begin = np.empty((2, room), np.int64)
            count = _pick_steps(route, self._weights, at, begin, path_lengths)
            if count <= room:
                return at[:count], begin[:count], path_lengths
            room = count

    def _crossings(self, route: Route) -> Crossings:
        crossings, _ = find_crossings(route, self._frontier)
        return Crossings(*(column[crossings.first != NONE] for column in crossings))


class _Best:
    """Keeps only the stretches that are the best so far at some snarl."""

    def __init__(self, snarls: int) -> None:
        self._merit = np.zeros(snarls, np.int64)
        self._tie_break = np.full(snarls, _LAST, np.int64)
        self._kept: list[Stretches] = []

    def offer(self, found: Stretches) -> None:
        snarl = found.crossings.snarl
        stretch = found.stretch_of(found.crossings.first)
        lead = found.merit[stretch] - self._merit[snarl]
        wins_tie = found.tie_break[stretch] < self._tie_break[snarl]
        better = np.flatnonzero((lead > 0) | (lead == 0) & wins_tie)
        self._merit[snarl[better]] = found.merit[stretch[better]]
        self._tie_break[snarl[better]] = found.tie_break[stretch[better]]
        self._kept.append(found.with_only(better))

    def winners(self) -> Stretches:
        sizes = np.concatenate([np.diff(part.offsets) for part in self._kept])
        shifts = offsets_of(np.array([len(part.steps) for part in self._kept])).tolist()
        crossings = [
            (part.crossings.snarl, part.crossings.first + shift, part.crossings.last + shift)
            for part, shift in zip(self._kept, shifts, strict=False)
        ]
        plain = zip(*(part[1:-1] for part in self._kept), strict=True)
        all_crossings = Crossings._make(map(np.concatenate, zip(*crossings, strict=True)))
        columns = [offsets_of(sizes), *map(np.concatenate, plain), all_crossings]
        return _winners(Stretches._make(columns))


def _winners(stretches: Stretches) -> Stretches:
    """For each snarl, the first crossing by the best stretch."""
    snarl, first, _ = stretches.crossings
    stretch = stretches.stretch_of(first)
    order = np.lexsort((first, stretches.tie_break[stretch], -stretches.merit[stretch], snarl))
    return stretches.with_only(order[np.diff(snarl[order], prepend=NONE) != 0])


def _may_be_in_stretch(analysis: Analysis, wanted: Flags) -> Flags:
    """Of each segment: it is off the reference, or in or beside a wanted snarl."""
    snarls = analysis.search.snarls
    around = np.append(np.where(wanted, 0, NONE), NONE).astype(np.int32)
    inherit(snarls.nesting.parent, snarls.nesting.top_down, around)
    allowed = np.ones(len(analysis.graph.lengths), np.bool_)
    allowed[analysis.reference.route.steps >> 1] = False
    allowed |= around[snarls.nesting.holder] != NONE
    allowed[snarls.start[wanted] >> 1] = True
    allowed[snarls.end[wanted] >> 1] = True
    return allowed


def _count_snarls(crossings: Crossings, offsets: Int64) -> Int64:
    """The distinct ones in each stretch, so that going round a loop earns nothing."""
    stretch = np.searchsorted(offsets, crossings.first, "right") - 1
    distinct = np.unique(stretch << 32 | crossings.snarl)
    return np.bincount(distinct >> 32, minlength=len(offsets) - 1)


@kernel
def _pick_steps(route: Route, weights: Int64, at: Int64, begin: Int64, path_lengths: Int64) -> int:
    """A weight is twice a segment's length, and 1 more if it is picked: one look-up a step."""
    count = 0
    for path in range(len(path_lengths)):
        spelled = 0
        for step in range(route.offsets[path], route.offsets[path + 1]):
            weight = weights[np.uint64(route.steps[np.uint64(step)] >> 1)]
            if len(route.shared):
                spelled -= route.shared[step]
            if weight & 1:
                if count < len(at):
                    at[count] = step
                    begin[count] = spelled
                count += 1
            spelled += weight >> 1
        path_lengths[path] = spelled
    return count
