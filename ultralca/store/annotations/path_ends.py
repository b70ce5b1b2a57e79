"""Finds the haplotypes whose contigs break off within a gene.

A real contig seldom stops on a segment that others share: it leaves by a tip of its own. So a
path's end is the last place at which it meets the haplotype that the gene is on, its host.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ultralca.arrays import Flags, Int32
from ultralca.store.access.connection import Row
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.annotations.genes import Weights
from ultralca.variation.paths.contigs import PlacedPath
from ultralca.variation.paths.naming import NO_ROLE

_TIP_STEPS = 1024  # most paths meet the host within so many steps of their end

End = tuple[PlacedPath, bool]
"""A path, and whether it is read backward, from its last step."""


class PathEnds:
    def __init__(self, paths: StoredPaths, record: Row) -> None:
        self._paths = paths
        self._haplotypes = record["haplotypes"]
        self._ordinals = record["ordinals"]
        counted = [path for path in paths.contigs.paths.values() if path.role != NO_ROLE]
        ends = [(path, backward) for path in counted for backward in (False, True)]
        self._tips = dict(zip(ends, self._outermost(ends, _TIP_STEPS), strict=True))

    def inside(self, ranges: Weights, host: str) -> Flags:
        """By haplotype and range: whether a path ends where the range goes on."""
        on_host = self._segments_of(host)
        sides = defaultdict(list)
        for end in self._tips:
            if (side := self._first_side_on(on_host, end)) is not None:
                sides[end[0].haplotype].append(side)
        order = np.argsort(ranges.segments)
        segments = ranges.segments[order]
        found = np.zeros((len(self._haplotypes), len(ranges.offsets) - 1), np.bool_)
        for number, haplotype in enumerate(self._haplotypes):
            for side in sides[haplotype]:
                first, last = np.searchsorted(segments, [side >> 1, (side >> 1) + 1])
                rows = order[first:last]
                rows = rows[(ranges.inward[rows] >> (side & 1)) & 1 > 0]
                found[number, np.searchsorted(ranges.offsets, rows, "right") - 1] = True
        return found

    def _segments_of(self, haplotype: str) -> Flags:
        own = [path for path in self._paths.contigs.paths.values() if path.haplotype == haplotype]
        visited = np.zeros(self._ordinals, np.bool_)
        for steps in self._paths.steps([(p, 0, self._paths.step_count(p)) for p in own]):
            visited[steps >> 1] = True
        return visited

    def _first_side_on(self, segments: Flags, end: End) -> int | None:
        """The side by which a path, read from this end, first enters one of the segments."""
        steps = self._tips[end]
        while not (met := segments[steps >> 1]).any():
            if len(steps) == self._paths.step_count(end[0]):
                return None
            steps = next(self._outermost([end], 64 * len(steps)))
        return int(steps[met.argmax()])

    def _outermost(self, ends: Sequence[End], most: int) -> Iterator[Int32]:
        """The steps from each end inward."""
        spans = []
        for path, backward in ends:
            total = self._paths.step_count(path)
            count = min(most, total)
            spans.append((path, total - count if backward else 0, count))
        for (_, backward), steps in zip(ends, self._paths.steps(spans), strict=True):
            yield steps[::-1] ^ 1 if backward else steps.copy()
