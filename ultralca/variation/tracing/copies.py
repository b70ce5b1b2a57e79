"""Gives each crossing of a repeated snarl to the copy that the haplotype's alignment puts it at.

It is the alignment that variants come from, by segments and then by bases. But all that lies far
from the repeats is first taken out of the reference and of the paths.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, offsets_of, runs
from ultralca.arrays.kernel import kernel
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions, Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.pairwise.tandem import Differences, Repeats, find_repeats
from ultralca.variation.pairwise.windows import Edits
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.reference import Reference
from ultralca.variation.tracing.repeats import Genome, segments_beside, steps_around
from ultralca.variation.variants.comparing import compare
from ultralca.variation.variants.counterparts import (
    PairedBlock,
    align_with_inversions,
    counterparts,
    unspelled,
)
from ultralca.variation.variants.reference_path import reference_bases, reference_path_of
from ultralca.variation.variants.windows import OwnWindows, WindowTable, windows_of
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_APART = 1 << 33  # bases, so that the nearest copy is never that of another snarl


class Passage(NamedTuple):
    """What one path has in and beside the repeats."""

    path: int
    steps: Int32
    sizes: Int64  # the steps of each unbroken piece
    crossings: Crossings  # of repeated snarls, by these steps
    alleles: Int32  # until the walks are numbered, each crossing's row in its batch


class CopyCalls(NamedTuple):
    haplotype: int
    sites: Int64
    alleles: Int32


class _Crossed(NamedTuple):
    """A haplotype's crossings of repeated snarls."""

    haplotype: int
    snarl: Int32
    alleles: Int32
    boundaries: Int64


class CopyMatcher:
    def __init__(
        self,
        metadata: PathMetadata,
        reference: Reference,
        sites: Sites,
        genomes: list[Genome],
        has_bases: bool,
    ) -> None:
        self.copies = np.sort(np.concatenate([genome.copies for genome in genomes]))
        self._metadata = metadata
        self._layout = layout = _Layout(metadata.junctions, sites.snarls.start, has_bases)
        around = steps_around(reference, sites, self.copies, layout.lengths)
        kept = segments_beside(reference, sites, around)
        self._is_kept = np.repeat(kept, 2)
        self._is_repeated = np.bincount(sites.snarl[self.copies], minlength=len(sites.snarls)) > 0
        self._targets = [_Target(layout, reference, sites, genome, kept) for genome in genomes]

    def passages(self, paths: Int64, route: Route, crossings: Crossings) -> Iterator[Passage]:
        """A haplotype of the reference has none, as it is not aligned. Any thread may call it."""
        places = _rows_where(self._is_kept, route.steps)
        rows = _rows_where(self._is_repeated, crossings.snarl)
        rows = rows[crossings.first[rows] != NONE]
        snarl, first, last = _renumbered(crossings, rows, places)
        breaks = np.unique(np.searchsorted(places, route.breaks))
        bounds = pairwise(np.searchsorted(places, route.offsets).tolist())
        for path, (begin, end) in zip(paths.tolist(), bounds, strict=True):
            haplotype = self._metadata.haplotype_of[path]
            if begin < end and haplotype not in self._metadata.reference_haplotypes:
                own = slice(*np.searchsorted(last, [begin, end]))
                sizes = np.diff(breaks[slice(*np.searchsorted(breaks, [begin, end + 1]))])
                crossed = Crossings(snarl[own], first[own] - begin, last[own] - begin)
                yield Passage(path, route.steps[places[begin:end]], sizes, crossed, rows[own])

    def calls(self, passages: Iterable[Passage]) -> Iterator[CopyCalls]:
        """A haplotype's passages must come together."""
        groups = groupby(passages, lambda passage: self._metadata.haplotype_of[passage.path])
        haplotypes = (list(group) for _, group in groups)
        for crossed, steps, alignments in in_parallel(self._align, haplotypes, ahead=1):
            for target, aligned in zip(self._targets, alignments, strict=True):
                target.add(crossed, steps, *aligned)
        for target in self._targets:
            yield from target.calls()

    def _align(self, passages: list[Passage]) -> tuple[_Crossed, Int32, list["_Aligned"]]:
        passages.sort(key=lambda passage: self._metadata.names[passage.path].name)  # for ties
        paths, steps, sizes, crossings, alleles = zip(*passages, strict=True)
        route = self._layout.route(np.concatenate(steps), offsets_of(np.concatenate(sizes)))
        ends = route.ends(self._layout.lengths)
        path_begins = offsets_of(np.array(list(map(len, steps))))[:-1]
        shift = np.repeat(path_begins, list(map(len, alleles)))
        snarl, first, last = map(np.concatenate, zip(*crossings, strict=True))
        bases = self._layout.boundaries(route, ends, Crossings(snarl, first + shift, last + shift))
        haplotype = self._metadata.haplotype_of[paths[0]]
        crossed = _Crossed(haplotype, snarl, np.concatenate(alleles), bases)
        return crossed, route.steps, [target.align(route, ends) for target in self._targets]


class _Layout:
    """Lays steps out in bases. With no sequences, overlaps are ignored, and no segment is empty."""

    def __init__(self, junctions: Junctions, starts: Int32, has_bases: bool) -> None:
        self.junctions = junctions
        self.has_bases = has_bases
        self.lengths = junctions.graph.lengths if has_bases else junctions.graph.lengths.clip(1)
        self._starts = starts

    def route(self, steps: Int32, breaks: Int64) -> Route:
        shared = breaks[:0]
        if self.has_bases and len(self.junctions.overlaps):
            shared = self.junctions.shared_along(steps)
            shared[breaks[:-1]] = 0
        return Route(steps, breaks, breaks, shared)

    def boundaries(self, route: Route, ends: Int64, crossings: Crossings) -> Int64:
        """Returns the bases next to the interior: a row for snarls' starts, and one for ends."""
        snarl, first, last = crossings
        leaving = route.steps[last]
        passed = np.stack((ends[first] - 1, ends[last] - self.lengths[leaving >> 1]))
        return np.where(leaving == self._starts[snarl], passed[::-1], passed)


_Aligned = tuple[list[PairedBlock], list[OwnWindows]]
"""With bases, each block has windows, whose edits are to be its differences."""


class _Target:
    """One reference genome, and the haplotypes that have been aligned to it."""

    def __init__(
        self, layout: _Layout, reference: Reference, sites: Sites, genome: Genome, kept: Flags
    ) -> None:
        whole = reference.route
        is_own = np.repeat(genome.paths, np.diff(whole.offsets))
        places = np.flatnonzero(kept[whole.steps >> 1] & is_own)
        route = layout.route(whole.steps[places], np.unique(np.searchsorted(places, whole.breaks)))
        if layout.has_bases:
            route = route._replace(offsets=np.searchsorted(places, whole.offsets))
            spelled = reference_bases(layout.junctions, replace(reference, route=route))
            seams = spelled.ends[np.flatnonzero(np.diff(places) > 1)]
            self._reference = replace(spelled, repeats=_repeats_between(spelled.bases, seams))
        else:
            self._reference = unspelled(route.steps, route.breaks, layout.lengths)
        # The aligner has arrays by segment, so it is given only those that are kept.
        self._new_step = np.cumsum(np.repeat(kept, 2), dtype=np.int32) - 1
        path = reference_path_of(self._new_step[route.steps], route.breaks, layout.lengths[kept])
        self._renamed = replace(self._reference, path=path)
        self._layout = layout
        crossings = _renumbered(sites.crossings, sites.crossing[genome.copies], places)
        boundaries = layout.boundaries(route, self._reference.ends, crossings)
        keys = _keys(crossings.snarl, boundaries)
        order = np.argsort(keys[0])
        self._sites, self._keys = genome.copies[order], keys[:, order]
        self._windows = WindowTable(len(places))
        self._added: list[tuple[_Crossed, list[PairedBlock], list[Int32]]] = []

    def align(self, route: Route, ends: Int64) -> _Aligned:
        reference, steps = self._reference, route.steps
        blocks = align_with_inversions(self._renamed, self._new_step[steps], route.breaks)
        windows = [windows_of(reference, steps, [b]) for b in blocks if self._layout.has_bases]
        return [PairedBlock.of(block, reference, ends) for block in blocks], windows

    def add(
        self, crossed: _Crossed, steps: Int32, blocks: list[PairedBlock], windows: list[OwnWindows]
    ) -> None:
        self._added.append((crossed, blocks, [self._windows.number(steps, w) for w in windows]))

    def calls(self) -> Iterator[CopyCalls]:
        if self._layout.has_bases:
            edits = compare(self._layout.junctions, self._reference, self._windows.windows)

        def calls_of(added: tuple[_Crossed, list[PairedBlock], list[Int32]]) -> CopyCalls:
            crossed, blocks, windows = added
            for row, own in enumerate(windows):
                blocks[row] = blocks[row]._replace(differences=_edits_of(edits, own))
            return self._match(crossed, counterparts(blocks, crossed.boundaries))

        return in_parallel(calls_of, self._added)

    def _match(self, crossed: _Crossed, aligned: Int64) -> CopyCalls:
        """A crossing goes to the copy to whose two boundaries its own are `aligned`.

        The indel of an allele of another length may have slid out of the site. For such a one it
        is enough that a boundary is near, if the other is near no other copy.
        """
        keys = _keys(crossed.snarl, aligned)
        halfway = self._keys[:, :-1] + np.diff(self._keys) // 2
        nearest = np.stack([np.searchsorted(*side) for side in zip(halfway, keys, strict=True)])
        distances = abs(np.take_along_axis(self._keys, nearest, 1) - keys)
        is_near = (aligned != NONE) & (distances < STRUCTURAL_LENGTH)
        copies = np.where(is_near[0], *nearest)
        has_one_copy = is_near.any(0) & (~is_near | (nearest == copies)).all(0)
        is_exact = is_near.all(0) & ~distances.any(0)
        is_indel = np.ptp(crossed.boundaries, 0) != np.ptp(self._keys, 0)[copies]
        rows = np.flatnonzero(has_one_copy & (is_exact | is_indel))
        rows = rows[np.argsort(distances.sum(0)[rows], kind="stable")]
        copies, best = np.unique(copies[rows], return_index=True)
        return CopyCalls(crossed.haplotype, self._sites[copies], crossed.alleles[rows[best]])


def _keys(snarls: Int32, bases: Int64) -> Int64:
    return _APART * snarls.astype(np.int64) + bases


def _renumbered(crossings: Crossings, rows: Integers, kept_steps: Integers) -> Crossings:
    snarl, first, last = (column[rows] for column in crossings)
    return Crossings(snarl, *np.searchsorted(kept_steps, [first, last]))


def _repeats_between(bases: Bytes, seams: Int64) -> Repeats:
    """Stretches that only taking out the rest has brought together are no tandem repeat."""
    offsets, begins, ends = zip(*map(find_repeats, np.split(bases, seams)), strict=True)
    shifts = np.repeat(np.append(0, seams), list(map(len, begins)))
    scales = np.concatenate([np.repeat(np.arange(len(own) - 1), np.diff(own)) for own in offsets])
    order = np.argsort(scales, kind="stable")
    begin, end = ((np.concatenate(own) + shifts)[order] for own in (begins, ends))
    return Repeats(np.sum(offsets, axis=0), begin, end)


def _edits_of(edits: Edits, windows: Int32) -> Differences:
    rows = runs(edits.offsets[windows], edits.offsets[windows + 1] - edits.offsets[windows])
    return Differences(edits.begin[rows], edits.end[rows], edits.alt.take(rows).sizes)


def _rows_where(flags: Flags, values: Int32) -> Int32:
    rows = np.empty(len(values), np.int32)
    return rows[: _list_rows(flags, values, rows)].copy()


@kernel
def _list_rows(flags: Flags, values: Int32, rows: Int32) -> int:
    count = 0
    for row in range(len(values)):
        if flags[np.uint64(values[row])]:
            rows[count] = row
            count += 1
    return count
