"""Gives changes their positions, bases, types and snarls, and makes variants of them.

Changes that spell the same bases are one variant, and one that spells the reference's is none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, nones, offsets_of, runs
from ultralca.arrays.kernel import kernel, wide
from ultralca.arrays.name_index import same_texts
from ultralca.engine.snarls import Nesting
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases
from ultralca.variation.alleles import allele_types as typing
from ultralca.variation.alleles.spelling import last_bases, spell_walks
from ultralca.variation.variants.changes import DistinctChanges
from ultralca.variation.variants.model import Variants
from ultralca.variation.variants.reference_path import ReferencePath


class Placed(NamedTuple):
    """One row a change. Its range is 0-based and half-open."""

    contig: Int32
    begin: Int64
    end: Int64
    alt_size: Int64

    def take(self, rows: Int64) -> "Placed":
        return Placed(self.contig[rows], self.begin[rows], self.end[rows], self.alt_size[rows])

    @property
    def position(self) -> Int64:
        """As in VCF, where alleles of different lengths get the base before them."""
        position: Int64 = self.begin + (self.end - self.begin == self.alt_size)
        return position


class _Tree(NamedTuple):
    frontier: Int32
    holder: Int32
    parent: Int32
    depth: Int32


@dataclass(frozen=True, eq=False)
class Describer:
    junctions: Junctions
    reference_path: ReferencePath
    contig_of: Int32  # each place
    end_of: Int64  # each place, on its contig
    nesting: Nesting
    frontier: Int32
    has_sequence: Flags

    def place(self, changes: DistinctChanges) -> Placed:
        lengths = self.reference_path.lengths
        after = self.reference_path.steps[changes.high]
        begin = self.end_of[changes.low - 1]
        end = self.end_of[changes.high] - lengths[after >> 1]
        alt_size = np.diff(offsets_of(lengths[changes.steps >> 1])[changes.offsets])
        if len(self.junctions.overlaps):
            alt_size -= self._overlaps(changes)
        # Where the two anchors overlap, both alleles get bases from the second.
        more = -np.minimum(np.minimum(end - begin, alt_size), 0)
        return Placed(self.contig_of[changes.low], begin, end + more, alt_size + more)

    def describe(self, changes: DistinctChanges, placed: Placed) -> tuple[Variants, Int32]:
        """Returns the variants, sorted; and which each change is, or NONE."""
        every = self._as_variants(changes, placed)
        rows = np.flatnonzero(every.type != typing.REF)
        checksums = np.empty(len(every.type), np.int64)
        _sum_bases(every.alt.data, every.alt.begin, every.alt.end, checksums)
        same_change = (
            checksums,
            placed.alt_size,
            placed.end,
            placed.begin,
            placed.position,
            placed.contig,
        )
        # Which of several walks stands for a variant must not depend on the order of the paths.
        keys = [key[rows] for key in (every.snarl, ~every.tandem, every.type, *same_change)]
        order = rows[np.lexsort(keys)]
        repeats = np.logical_and.reduce([np.diff(key[order]) == 0 for key in same_change])
        twins = np.flatnonzero(repeats)
        repeats[twins] = same_texts(every.alt.take(order[twins]), every.alt.take(order[twins + 1]))
        is_first = np.append(True, ~repeats)[: len(order)]
        numbers = nones(len(every.type))
        numbers[order] = np.cumsum(is_first) - 1
        return every.take(order[is_first]), numbers

    def _as_variants(self, changes: DistinctChanges, placed: Placed) -> Variants:
        reference_path, count = self.reference_path, len(changes.low)
        before = reference_path.steps[changes.low - 1]
        after = reference_path.steps[changes.high]
        sizes = changes.high - changes.low
        spelled = spell_walks(  # the reference's alleles, and then the others
            self.junctions,
            np.append(reference_path.steps[runs(changes.low, sizes)], changes.steps),
            offsets_of(np.append(sizes, np.diff(changes.offsets))),
            np.tile(before, 2),
            np.tile(after, 2),
            np.append(placed.end - placed.begin, placed.alt_size),
        )
        bases = plain_bases(spelled.sequences)
        against = np.tile(np.arange(count), 2)
        types = typing.allele_types(
            spelled, bases, against, reference_path.lengths, self.has_sequence
        )
        types = np.where(types == typing.DUP, np.uint8(typing.INS), types)[count:]
        size = np.empty(count, np.int64)
        _measure(bases.data, bases.begin, bases.end, types, size)
        tandem = np.zeros(count, np.bool_)
        _mark_tandem(reference_path, changes, np.flatnonzero(types == typing.INS), tandem)
        snarl = np.empty(count, np.int32)
        tree = _Tree(self.frontier, self.nesting.holder, self.nesting.parent, self.nesting.depth)
        _find_snarls(tree, reference_path.steps, changes, snarl)
        return Variants(
            contig=placed.contig,
            begin=placed.begin,
            end=placed.end,
            before=last_bases(self.junctions.graph.segment_text().sequences, before),
            ref=bases.take(slice(count)),
            alt=bases.take(slice(count, None)),
            type=types,
            size=size,
            tandem=tandem,
            snarl=snarl,
        )

    def _overlaps(self, changes: DistinctChanges) -> Int64:
        """Returns the overlap of all the links of each change, from anchor to anchor."""
        steps = self.reference_path.steps
        anchors = np.column_stack((steps[changes.low - 1], steps[changes.high])).ravel()
        bounded = np.insert(changes.steps, np.repeat(changes.offsets, 2)[1:-1], anchors)
        bounds = offsets_of(np.diff(changes.offsets) + 2)
        shared = self.junctions.shared_along(bounded)
        shared[bounds[:-1]] = 0
        return np.diff(offsets_of(shared)[bounds])


@kernel
def _sum_bases(data: Bytes, begin: Int64, end: Int64, checksums: Int64) -> None:
    """Short texts of one length get checksums in their alphabetical order."""
    for row in range(len(checksums)):
        checksum = wide(0)
        for at in range(begin[row], end[row]):
            checksum = 131 * checksum + data[at]
        checksums[row] = checksum


@kernel
def _measure(data: Bytes, begin: Int64, end: Int64, types: Bytes, sizes: Int64) -> None:
    """The bases gained, lost or inverted; else the longer allele less the ends that both have."""
    for ref in range(len(sizes)):
        alt = len(sizes) + ref
        old = end[ref] - begin[ref]
        new = end[alt] - begin[alt]
        if types[ref] == typing.INS or types[ref] == typing.DEL:
            sizes[ref] = abs(new - old)
        elif types[ref] == typing.INV:
            sizes[ref] = old
        else:
            left = right = 0
            while left < min(old, new) and data[begin[ref] + left] == data[begin[alt] + left]:
                left += 1
            rest = min(old, new) - left
            while right < rest and data[end[ref] - 1 - right] == data[end[alt] - 1 - right]:
                right += 1
            sizes[ref] = max(old, new) - left - right


@kernel
def _mark_tandem(
    reference_path: ReferencePath, changes: DistinctChanges, rows: Int64, tandem: Flags
) -> None:
    """An insertion is tandem if the reference has most of it no farther away than it is long."""
    for row in rows:
        steps = changes.steps[changes.offsets[row] : changes.offsets[row + 1]]
        here = reference_path.bases_before[changes.low[row]]
        size = near = 0
        for step in steps:
            size += reference_path.lengths[step >> 1]
        for step in steps:
            places = reference_path.places[
                reference_path.first[step] : reference_path.first[step + 1]
            ]
            at = np.searchsorted(places, changes.low[row])
            is_near = at > 0 and here - reference_path.bases_before[places[at - 1] + 1] < size
            if is_near or (
                at < len(places) and reference_path.bases_before[places[at]] - here < size
            ):
                near += reference_path.lengths[step >> 1]
        tandem[row] = 2 * near > size


@kernel
def _find_snarls(
    tree: _Tree, reference_path_steps: Int32, changes: DistinctChanges, snarls: Int32
) -> None:
    """The innermost snarl that holds both alleles.

    It is the one that they begin in, unless they pass a boundary: a segment that lies less deep.
    """
    for row in range(len(snarls)):
        side = reference_path_steps[changes.low[row] - 1] ^ 1
        snarl = tree.frontier[side] if tree.frontier[side] != NONE else tree.holder[side >> 1]
        old = reference_path_steps[changes.low[row] : changes.high[row]]
        new = changes.steps[changes.offsets[row] : changes.offsets[row + 1]]
        for steps in (old, new):
            for step in steps:
                holder = tree.holder[step >> 1]
                depth = NONE if holder == NONE else tree.depth[holder]
                while snarl != NONE and tree.depth[snarl] > depth:
                    snarl = tree.parent[snarl]
        snarls[row] = snarl
