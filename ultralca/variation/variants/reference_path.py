"""The steps that paths are aligned to, and where each segment is among them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones, offsets_of
from ultralca.arrays.grouping import group_by

REPEATED = -2
"""Stands for a segment that the reference path has, where it is not plain which visit is meant."""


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


class Scratch:
    """Working arrays as large as the graph. Whoever marks one clears it again."""

    def __init__(self, reference_path: ReferencePath) -> None:
        segments = len(reference_path.lengths)
        self.visits = np.zeros(segments, np.uint8)
        self.step_counts = np.zeros((2 * segments, 2), np.int32)
        self.visited_at = nones(segments)  # a step of the haplotype on each segment
        self.taken = np.zeros(
            len(reference_path.steps), np.bool_
        )  # the places in the haplotype's blocks
        self._by_step = np.empty((3, 0), np.int32)

    def for_steps(self, count: int) -> list[Int32]:
        """Three arrays, which are used again for the next haplotype: new memory is slow."""
        if count > self._by_step.shape[1]:
            self._by_step = np.empty((3, count + count // 8), np.int32)
        return [row[:count] for row in self._by_step]
