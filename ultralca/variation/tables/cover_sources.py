"""Chooses, for each snarl off the reference, the subpath from which its contig is cut.

1. Each sample's path is cut into **subpaths**, which stay off the reference or in such a snarl.
2. Each snarl gets the best subpath that crosses it: the one that crosses the most snarls, then the
   longest, then the first by name. So the choice does not depend on the order of the paths.
"""

from collections.abc import Sequence
from dataclasses import dataclass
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

_MOST_BASES = 2**32 - 1  # that a score has room for
_LAST = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Subpaths:
    """Subpath i has the steps `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    path: Int64
    score: Int64  # its snarls, then its bases; the higher the better
    tie_break: Int64  # its path's name, then its first step; the lower the better
    steps: Int32
    begin: Int64  # of each step's segment, in its path
    shared: Int64  # as in a `Route`
    crossings: Crossings  # all go through

    @classmethod
    def joined(cls, parts: Sequence["Subpaths"]) -> "Subpaths":
        step_counts = np.array([len(part.steps) for part in parts])
        crossing_counts = [len(part.crossings.snarl) for part in parts]
        shift = np.repeat(offsets_of(step_counts)[:-1], crossing_counts).astype(np.int32)
        snarl, first, last = map(
            np.concatenate, zip(*(part.crossings for part in parts), strict=True)
        )
        return cls(
            offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
            path=np.concatenate([part.path for part in parts]),
            score=np.concatenate([part.score for part in parts]),
            tie_break=np.concatenate([part.tie_break for part in parts]),
            steps=np.concatenate([part.steps for part in parts]),
            begin=np.concatenate([part.begin for part in parts]),
            shared=np.concatenate([part.shared for part in parts]),
            crossings=Crossings(snarl, first + shift, last + shift),
        )

    def subpath_of(self, steps: Int32 | Int64) -> Int64:
        return np.searchsorted(self.offsets, steps, "right") - 1

    def with_only(self, crossings: Int64) -> "Subpaths":
        """Returns these crossings, and the subpaths that they are in."""
        snarl, first, last = (column[crossings] for column in self.crossings)
        kept, subpath = np.unique(self.subpath_of(first), return_inverse=True)
        sizes = np.diff(self.offsets)[kept]
        offsets = offsets_of(sizes)
        shift = (offsets[:-1] - self.offsets[kept])[subpath].astype(np.int32)
        steps = runs(self.offsets[kept], sizes)
        return Subpaths(
            offsets=offsets,
            path=self.path[kept],
            score=self.score[kept],
            tie_break=self.tie_break[kept],
            steps=self.steps[steps],
            begin=self.begin[steps],
            shared=self.shared[steps],
            crossings=Crossings(snarl, first + shift, last + shift),
        )

    def best(self) -> "Subpaths":
        """Returns, for each snarl, the first crossing by its best subpath."""
        snarl, first, _ = self.crossings
        subpath = self.subpath_of(first)
        order = np.lexsort((first, self.tie_break[subpath], -self.score[subpath], snarl))
        is_first_of_snarl = np.diff(snarl[order], prepend=NONE) != 0
        return self.with_only(order[is_first_of_snarl])


def varying_off_reference(analysis: Analysis) -> Flags:
    """Returns the snarls off the reference in which paths take several walks."""
    varies: Flags = (np.diff(analysis.alleles.offsets) > 1) & (analysis.sites.copies == 0)
    return varies


def choose_subpaths(analysis: Analysis, wanted: Flags) -> tuple[Subpaths, list[PathName]]:
    """Returns subpaths with one crossing for each wanted snarl, and every path's name and start."""
    metadata = analysis.metadata
    rows = np.array([row for row, role in enumerate(metadata.roles) if role == SAMPLE], np.int64)
    paths = analysis.graph.paths.take(rows)
    cutter = _Cutter(analysis, wanted)
    lengths = np.zeros(len(rows), np.int64)

    def best_of(batch: Int64) -> Subpaths:
        route = analysis.junctions.follow(paths, batch)
        picked = cutter.pick_steps(route)
        lengths[batch] = picked.path_lengths
        return cutter.cut(route, picked, rows[batch]).best()

    record = _BestSoFar(len(wanted))
    improvements = []
    batches = paths.batches()
    with stage("Covering what the reference lacks", len(rows)) as advance:
        for batch, found in zip(batches, in_parallel(best_of, batches, ahead=1), strict=True):
            improvements.append(record.improved_by(found))
            advance(len(batch))

    names = list(metadata.names)
    for row, placed in zip(rows.tolist(), metadata.placed(rows, lengths.tolist()), strict=True):
        names[row] = placed
    return Subpaths.joined(improvements).best(), names


class _PickedSteps(NamedTuple):
    """The steps of a route that may be in a subpath."""

    at: Int64  # in the route
    begin: Int64  # in the bases of their paths
    path_lengths: Int64


class _Cutter:
    """Cuts paths into subpaths. Threads may share it."""

    def __init__(self, analysis: Analysis, wanted: Flags) -> None:
        graph = analysis.graph
        self._lengths = graph.lengths
        self._weights = 2 * graph.lengths + _may_be_in_subpath(analysis, wanted)
        snarls = np.flatnonzero(wanted)
        self._frontier = frontier_map(graph.adjacency.sides, analysis.search.snarls, snarls)
        names = [(n.sequence, n.fragment or 0, n.start, n.name) for n in analysis.metadata.names]
        self._name_ranks = np.argsort(sorted(range(len(names)), key=names.__getitem__))

    def pick_steps(self, route: Route) -> _PickedSteps:
        path_lengths = np.empty(len(route.offsets) - 1, np.int64)
        room = len(route.steps) // 32  # mostly enough, and fresh memory costs more than the scan
        while True:
            at, begin = np.empty((2, room), np.int64)
            count = _pick_steps(route, self._weights, at, begin, path_lengths)
            if count <= room:
                return _PickedSteps(at[:count], begin[:count], path_lengths)
            room = count

    def cut(self, route: Route, picked: _PickedSteps, rows: Int64) -> Subpaths:
        """Returns a subpath for each series of picked steps. `rows` are the route's paths."""
        at, begin, _ = picked
        steps = route.steps[at]
        goes_on = (np.diff(at, prepend=-2) == 1) & ~np.isin(at, route.breaks)
        offsets = np.append(np.flatnonzero(~goes_on), len(at))
        crossings = self._crossings(Route(steps, offsets, offsets, offsets[:0]))

        firsts = offsets[:-1]
        lasts = offsets[1:] - 1
        path = np.searchsorted(route.offsets, at[firsts], "right") - 1
        bases = begin[lasts] + self._lengths[steps[lasts] >> 1] - begin[firsts]
        return Subpaths(
            offsets=offsets,
            path=rows[path],
            score=_count_snarls(crossings, offsets) << 32 | np.minimum(bases, _MOST_BASES),
            tie_break=self._name_ranks[rows[path]] << 32 | (at[firsts] - route.offsets[path]),
            steps=steps,
            begin=begin,
            shared=route.shared[at] if len(route.shared) else np.zeros(len(at), np.int64),
            crossings=crossings,
        )

    def _crossings(self, route: Route) -> Crossings:
        crossings, _ = find_crossings(route, self._frontier)
        goes_through = crossings.first != NONE
        return Crossings(*(column[goes_through] for column in crossings))


class _BestSoFar:
    """The best score at each snarl, so that subpaths which cannot win are not kept in memory."""

    def __init__(self, snarls: int) -> None:
        self._score = np.zeros(snarls, np.int64)
        self._tie_break = np.full(snarls, _LAST, np.int64)

    def improved_by(self, found: Subpaths) -> Subpaths:
        """Returns the subpaths, one for each snarl, that beat all earlier ones."""
        snarl = found.crossings.snarl
        subpath = found.subpath_of(found.crossings.first)
        score = found.score[subpath]
        tie_break = found.tie_break[subpath]
        wins_tie = (score == self._score[snarl]) & (tie_break < self._tie_break[snarl])
        better = np.flatnonzero((score > self._score[snarl]) | wins_tie)
        self._score[snarl[better]] = score[better]
        self._tie_break[snarl[better]] = tie_break[better]
        return found.with_only(better)


def _may_be_in_subpath(analysis: Analysis, wanted: Flags) -> Flags:
    """Returns which segments are off the reference, or in or beside a wanted snarl."""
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
    """Returns the distinct snarls of each subpath, so that going round a loop earns nothing."""
    subpath = np.searchsorted(offsets, crossings.first, "right") - 1
    distinct = np.unique(subpath << 32 | crossings.snarl)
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
