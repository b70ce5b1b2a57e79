"""The steps that paths are aligned to, where each segment is among them, and their bases."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, Integers, evenly, nones, offsets_of
from ultralca.arrays.grouping import group_by
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases, step_sequences
from ultralca.variation.pairwise.tandem import Repeats, find_repeats
from ultralca.variation.paths.reference import Reference
from ultralca.variation.regions import on_one_line

REPEATED = -2
"""Stands for a segment that the reference path has, where it is not plain which visit is meant."""


_SPELLED_AT_ONCE = 1 << 18  # steps
_FILLED_A_STEP = 64  # bytes that are cleared in a row as soon as one here and there


class ReferencePath(NamedTuple):
    """A **place** is an index into `steps`."""

    steps: Int32
    breaks: Int64  # the places at which an unbroken stretch begins, and the number of places
    bases_before: Int64  # each place, and the end; overlaps are not taken off
    lengths: Int64  # of each segment
    only_place: Int32  # of each segment, or NONE or REPEATED
    first: Int64  # the reference path takes step s at `places[first[s]:first[s + 1]]`
    places: Int64


def reference_path_of(steps: Int32, breaks: Int64, lengths: Int64) -> ReferencePath:
    first, places = group_by(steps, 2 * len(lengths))
    only_place = nones(len(lengths))
    only_place[steps >> 1] = np.arange(len(steps), dtype=np.int32)
    only_place[np.diff(first[::2]) > 1] = REPEATED
    only_place[lengths == 0] = NONE  # a variant needs a base before it
    bases_before = offsets_of(lengths[steps >> 1])
    return ReferencePath(steps, breaks, bases_before, lengths, only_place, first, places)


@dataclass(eq=False)
class ReferenceBases:
    """What the reference path spells, each unbroken stretch after the one before."""

    steps: Int32
    breaks: Int64
    lengths: Int64  # of each segment
    bases: Bytes
    ends: Int64  # of each place
    repeats: Repeats
    has_overlaps: bool
    # Of each stretch.
    starts: Int64
    contigs: Int32
    shifts: Int64  # from a base here to its position on the contig

    @cached_property
    def path(self) -> ReferencePath:
        """Only aligning needs it, and it is large."""
        return reference_path_of(self.steps, self.breaks, self.lengths)

    def of_places(self, low: int, high: int) -> Bytes:
        return self.bases[self.ends[low - 1] if low else 0 : self.ends[high - 1]]

    def last_place(self, high: Int64) -> Int64:
        """Returns the last place of a window that ends before the anchor `high`.

        Where links overlap, that is the anchor, since two walks may share other parts of it.
        """
        return high if self.has_overlaps else high - 1

    def on_contigs(self, bases: Int64) -> tuple[Int32, Int64]:
        """Returns the contig and the 0-based position of these bases."""
        stretch = np.searchsorted(self.starts, bases, "right") - 1
        return self.contigs[stretch], bases + self.shifts[stretch]

    def gaps(self) -> Int64:
        """Returns the begins and the ends of its runs of N, on one line."""
        is_unknown = self.bases == ord("N")
        edges = np.union1d(np.flatnonzero(is_unknown[1:] != is_unknown[:-1]) + 1, self.starts)
        edges = edges[edges < len(self.bases)]
        sizes = np.diff(edges, append=len(self.bases))[is_unknown[edges]]
        begin = on_one_line(*self.on_contigs(edges[is_unknown[edges]]))
        return np.stack((begin, begin + sizes))

    def locate(self, contig: Integers, position: Int64) -> tuple[Int64, Int64, Int64]:
        """Returns where these positions are among the bases, and the range of their stretches.

        A position at the end of a stretch belongs to it. One in no stretch lies outside its range.
        """
        firsts = on_one_line(self.contigs, self.starts + self.shifts)
        order = np.argsort(firsts)
        places = on_one_line(contig, position)
        stretch = order[np.searchsorted(firsts[order], places).clip(1) - 1]
        floor, ceiling = self.starts[stretch], np.append(self.starts, len(self.bases))[stretch + 1]
        return floor + places - firsts[stretch], floor, ceiling


def reference_bases(junctions: Junctions, reference: Reference) -> ReferenceBases:
    route, lengths = reference.route, junctions.graph.lengths
    sequences = junctions.graph.segment_text().sequences
    sizes = lengths[route.steps >> 1]
    if len(route.shared):
        sizes -= route.shared.clip(0, sizes)
    edges = offsets_of(sizes)
    bases = np.empty(edges[-1], np.uint8)

    def spell(places: slice) -> None:
        spelled = plain_bases(step_sequences(sequences, route.steps[places]))
        if len(route.shared):
            spelled = join([Texts(spelled.data, spelled.end - sizes[places], spelled.end)])
        bases[edges[places.start] : edges[places.stop]] = spelled.data

    list(in_parallel(spell, evenly(len(sizes), _SPELLED_AT_ONCE)))
    firsts = route.breaks[:-1]
    return ReferenceBases(
        steps=route.steps,
        breaks=route.breaks,
        lengths=lengths,
        bases=bases,
        ends=edges[1:],
        repeats=find_repeats(bases),
        has_overlaps=len(junctions.overlaps) > 0,
        starts=edges[firsts],
        contigs=reference.contig_numbers[np.searchsorted(route.offsets, firsts, "right") - 1],
        shifts=reference.step_ends(lengths)[firsts] - edges[firsts + 1],
    )


class Scratch:
    """Working arrays as large as the graph. Whoever marks one clears it again."""

    def __init__(self, reference_path: ReferencePath) -> None:
        segments = len(reference_path.lengths)
        self.visits = np.zeros(segments, np.uint8)
        self.step_counts = np.zeros((2 * segments, 2), np.int32)
        self.visited_at = nones(segments)  # a step of the haplotype on each segment
        self.taken = np.zeros(len(reference_path.steps), np.bool_)  # by the haplotype's blocks
        self._by_step = np.empty((3, 0), np.int32)

    def for_steps(self, count: int) -> list[Int32]:
        """Three arrays, which are used again for the next haplotype: new memory is slow."""
        if count > self._by_step.shape[1]:
            self._by_step = np.empty((3, count + count // 8), np.int32)
        return [row[:count] for row in self._by_step]


def unmark(marks: Integers, steps: Int32, blank: int) -> None:
    """Clears the marks of these steps' segments, which are the only ones that have any."""
    if len(steps) * _FILLED_A_STEP >= marks.nbytes:
        marks.fill(blank)
    else:
        marks[steps >> 1] = blank
