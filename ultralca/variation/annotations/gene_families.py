"""Finds the same gene in the files of several haplotypes, by the bases that the graph aligns."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64, runs
from ultralca.variation.positions.lifting import Visits

_SEGMENT_SHIFT = 32
_PROBES = 16


class Footprint(NamedTuple):
    """A gene's bases as sorted ranges of numbers, one number for each base of the graph."""

    begins: Int64
    ends: Int64

    @classmethod
    def of(cls, parts: Sequence[Visits], ranges: Sequence[Sequence[int]]) -> "Footprint":
        begins, ends = [], []
        for visits, (begin, end) in zip(parts, ranges, strict=True):
            before = np.maximum(begin - visits.begins, 0)
            after = np.maximum(visits.ends - end, 0)
            first = (visits.segments << _SEGMENT_SHIFT) + np.where(visits.steps & 1, after, before)
            begins.append(first)
            ends.append(first + visits.bases_in(begin, end))
        firsts, rows = np.unique(np.concatenate(begins), return_index=True)
        return cls(firsts, np.concatenate(ends)[rows])

    @property
    def size(self) -> int:
        return int((self.ends - self.begins).sum())

    def shared_with(self, other: "Footprint") -> int:
        first = np.searchsorted(other.ends, self.begins, "right")
        counts = np.maximum(np.searchsorted(other.begins, self.ends) - first, 0)
        ours = np.repeat(np.arange(len(counts)), counts)
        theirs = runs(first, counts)
        ends = np.minimum(self.ends[ours], other.ends[theirs])
        return int((ends - np.maximum(self.begins[ours], other.begins[theirs])).clip(0).sum())

    def probes(self) -> set[int]:
        """The segments at evenly spaced bases. Half of the bases will hardly miss them all."""
        totals = np.cumsum(self.ends - self.begins)
        bases = np.linspace(0, self.size - 1, _PROBES if self.size else 0)
        rows = np.searchsorted(totals, bases, "right")
        return set((self.begins[rows] >> _SEGMENT_SHIFT).tolist())


def first_of_family(haplotypes: Sequence[str], footprints: Sequence[Footprint]) -> list[int]:
    """For each gene, the earliest of another haplotype with which it shares half of the bases of
    both, or else itself. Of several, it is the one with which it shares the most."""
    founders_on: dict[int, list[int]] = defaultdict(list)
    sizes = [footprint.size for footprint in footprints]
    firsts = []
    for gene, own in enumerate(footprints):
        near = {other for segment in own.probes() for other in founders_on.get(segment, ())}
        likeness = {
            other: own.shared_with(footprints[other]) / max(sizes[gene], sizes[other])
            for other in sorted(near)
            if haplotypes[other] != haplotypes[gene]
        }
        best = max(likeness, key=likeness.__getitem__, default=None)
        if best is not None and likeness[best] >= 0.5:
            firsts.append(best)
            continue
        firsts.append(gene)
        for segment in np.unique(own.begins >> _SEGMENT_SHIFT).tolist():
            founders_on[segment].append(gene)
    return firsts
