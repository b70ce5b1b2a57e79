"""The reference step by step: its bases, and how often each haplotype has them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.graph.sequences import plain_bases
from ultralca.graph.spelling import step_sequences
from ultralca.progress import stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_MOST_PASSES = 255


@dataclass(frozen=True, eq=False)
class ReferenceSteps:
    analysis: Analysis

    @cached_property
    def ends(self) -> Int64:
        """Of each step, on its contig."""
        return self.analysis.reference.step_ends(self.analysis.graph.lengths)

    @cached_property
    def begins(self) -> Int64:
        """Bases that two steps share belong to the first."""
        route = self.analysis.reference.route
        begins: Int64 = self.ends - self.analysis.graph.lengths[route.steps >> 1]
        return np.minimum(begins + route.shared.clip(0), self.ends) if len(route.shared) else begins

    def bases(self, paths: Int64, begin: int, end: int) -> Bytes:
        """Of a range of the contig that these paths lie on, with N where none has it."""
        route = self.analysis.reference.route
        bases = np.full(end - begin, ord("N"), np.uint8)
        for path in paths.tolist():
            first, last = route.offsets[path : path + 2].tolist()
            low = first + int(np.searchsorted(self.ends[first:last], begin, "right"))
            high = first + int(np.searchsorted(self.begins[first:last], end))
            places = np.arange(low, high)
            places = places[self.analysis.has_sequence[route.steps[places] >> 1]]
            gaps = np.flatnonzero(self.begins[places[1:]] != self.ends[places[:-1]])
            for joined in np.split(places, gaps + 1) if len(places) else ():
                spelled = self._spell(joined, begin, end)
                start = max(int(self.begins[joined[0]]) - begin, 0)
                bases[start : start + len(spelled)] = spelled
        return bases

    def passes(self) -> Int64:
        """A row for each stretch that a haplotype has not exactly once, anywhere in its paths: the
        contig, the haplotype, the begin and end, and how often."""
        roster = self.analysis.roster
        rows_of = defaultdict(list)
        for row, haplotype in enumerate(roster.haplotype_of.tolist()):
            if haplotype != NONE:
                rows_of[haplotype].append(row)
        segments = self.analysis.reference.route.steps >> 1
        _ = self.begins

        def count(haplotype: int) -> Int64:
            found = self._passes_of(haplotype, np.array(rows_of[haplotype]), segments)
            advance(1)
            return found

        with stage("Counting copies", len(rows_of)) as advance:
            return np.concatenate([np.zeros((0, 5), np.int64), *in_parallel(count, list(rows_of))])

    def _spell(self, places: Int64, begin: int, end: int) -> Bytes:
        """Segments are cut before they are copied, as one may be far longer than the range."""
        steps = self.analysis.reference.route.steps[places]
        whole = self.analysis.graph.segment_text().sequences.take(steps >> 1)
        ends = self.ends[places]
        tail = (ends - end).clip(0)
        head = whole.sizes - (ends - np.maximum(self.begins[places], begin))
        reverse = (steps & 1).astype(np.bool_)
        cut = Texts(
            whole.data,
            whole.begin + np.where(reverse, tail, head),
            whole.end - np.where(reverse, head, tail),
        )
        return plain_bases(step_sequences(cut, 2 * np.arange(len(steps)) + reverse)).data

    def _passes_of(self, haplotype: int, rows: Int64, segments: Int32) -> Int64:
        graph, reference = self.analysis.graph, self.analysis.reference
        offsets = reference.route.offsets
        visits = np.zeros(len(graph.lengths), np.uint8)
        _count_visits(graph.paths.read(rows), visits)
        firsts = np.empty(len(segments) + 1, np.int64)
        counts = np.empty(len(segments), np.int64)
        found = _level_stretches(visits, segments, self.begins, offsets, firsts, counts)
        firsts[found] = len(segments)
        odd = np.flatnonzero(counts[:found] != 1)
        paths = np.searchsorted(offsets, firsts[odd], "right") - 1
        return np.column_stack(
            (
                reference.contig_numbers[paths],
                np.full(len(odd), haplotype),
                self.begins[firsts[odd]],
                self.ends[firsts[odd + 1] - 1],
                counts[odd],
            )
        )


@kernel
def _count_visits(steps: Int32, visits: Bytes) -> None:
    for step in steps:
        segment = np.uint64(step >> 1)
        visits[segment] += visits[segment] < _MOST_PASSES


@kernel
def _level_stretches(
    visits: Bytes, segments: Int32, begins: Int64, offsets: Int64, firsts: Int64, counts: Int64
) -> int:
    """Cuts each path of the reference where the number of visits changes.

    A short dip is a small variant and no loss of a copy, so it is raised to its lower neighbour.
    """
    found = 0
    for path in range(len(offsets) - 1):
        floor = found
        level = NONE
        for place in range(offsets[path], offsets[path + 1]):
            count = np.int64(visits[np.uint64(segments[np.uint64(place)])])
            if count == level:
                continue
            while (
                found - floor >= 2
                and counts[found - 1] < min(count, counts[found - 2])
                and begins[place] - begins[firsts[found - 1]] < STRUCTURAL_LENGTH
            ):
                if counts[found - 2] <= count:
                    found -= 1
                else:
                    counts[found - 1] = count
            if found == floor or counts[found - 1] != count:
                firsts[found] = place
                counts[found] = count
                found += 1
            level = int(count)
    return found
