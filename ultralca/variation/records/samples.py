"""The sample columns of a VCF, and the genotype matrix that fills them.

The matrix has a row a record and a column a slot of `Samples`. A cell is an allele's number, NONE,
CONFLICT or STAR.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones, offsets_of
from ultralca.arrays.kernel import inline, kernel, narrow
from ultralca.errors import InputError
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.request import Request
from ultralca.variation.selection import VcfOptions

_MOST_PLOIDY = 16
_FEW_ALLELES = 4  # a vectorised pass for each is quicker than one pass for all


CONFLICT = -2
"""The genotype of a haplotype that takes two alleles, or takes one and also ends inside."""

STAR = -3
"""The genotype of a haplotype whose bases here are taken by a larger variant."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Sample s has the slots `offsets[s]:offsets[s + 1]`: one a haplotype, and one a gap."""

    names: list[str]
    offsets: Int64
    haplotypes: Int64  # of each slot, or NONE for a gap
    slot_of: Int32  # each haplotype, or NONE
    shown: Int64  # the slot of each call that a line has; NONE is always `.`
    shown_offsets: Int64  # of each sample's calls

    @classmethod
    def of(cls, haplotypes: Sequence[Haplotype], request: Request) -> "Samples":
        """Returns the columns of every chosen haplotype but the reference's."""
        haplotypes = request.among or haplotypes
        chosen = request.chosen([haplotype.name for haplotype in haplotypes])
        labels: dict[str, dict[str, int]] = {}
        for number, haplotype in enumerate(haplotypes):
            if chosen[number] and not haplotype.is_reference:
                labels.setdefault(haplotype.sample, {})[haplotype.label or ""] = number
        names = sorted(labels)
        slots = [_slots(labels[name]) for name in names]
        calls = [_calls(name, own, request.shape) for name, own in zip(names, slots, strict=True)]
        in_slots, offsets = _flattened(slots)
        in_calls, call_offsets = _flattened(calls)
        slot_of = nones(len(haplotypes) + 1)
        slot_of[in_slots] = np.arange(len(in_slots))
        slot_of[NONE] = NONE
        shown = slot_of[in_calls].astype(np.int64)
        return cls(names, offsets, in_slots, slot_of[:-1], shown, call_offsets)

    @property
    def repeats_slots(self) -> bool:
        return bool((self.shown != NONE).sum() > (self.haplotypes != NONE).sum())


class GenotypeMatrix(NamedTuple):
    """A genotype matrix with its columns, as filters see it."""

    matrix: Int32
    samples: Samples
    contigs: Integers  # of each record on the reference, or NONE
    has_contig: Flags  # contigs by haplotypes

    @property
    def missing_share(self) -> NDArray[np.float64]:
        """Each record's share of haplotypes with no call, among those that have its contig."""
        has_contig = in_slots(self.has_contig.view(np.int8), self.samples) == 1
        everyone = (self.samples.haplotypes != NONE).sum()
        haplotypes = np.append(has_contig.sum(axis=1), everyone)[self.contigs]
        called = np.empty(len(self.matrix), np.int64)
        _count_called(self.matrix, called)
        share: NDArray[np.float64] = (haplotypes - called) / np.maximum(haplotypes, 1)
        return share


def _flattened(lists: list[list[int]]) -> tuple[Int64, Int64]:
    items = np.array([item for own in lists for item in own], np.int64)
    return items, offsets_of(np.array([len(own) for own in lists], np.int64))


def _calls(sample: str, slots: list[int], options: VcfOptions) -> list[int]:
    """Returns the haplotype of each of a sample's calls, or NONE."""
    present = [haplotype for haplotype in slots if haplotype != NONE]
    if options.homozygous and len(present) == 1:
        return present * (options.ploidy or 2)
    if options.ploidy is None:
        return slots
    if len(present) > options.ploidy:
        raise InputError(
            f"The sample {sample!r} has {len(present)} haplotypes, and the ploidy is "
            f"{options.ploidy}; leave some out with --exclude-samples."
        )
    fitting = slots if len(slots) <= options.ploidy else present
    return fitting + [NONE] * (options.ploidy - len(fitting))


def _slots(labels: dict[str, int]) -> list[int]:
    """Haplotype 2 stays second when the graph lacks haplotype 1."""
    counted = [str(number) for number in range(1, _MOST_PLOIDY + 1)]
    wanted = sorted(labels, key=_naturally)
    if labels.keys() <= set(counted):
        wanted = counted[: int(wanted[-1])]
    return [labels.get(label, NONE) for label in wanted]


def _naturally(label: str) -> list[tuple[int, str]]:
    """`hap2` comes before `hap10`."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part) * (at % 2), part) for at, part in enumerate(parts)]


def in_slots(by_haplotype: Integers, samples: Samples) -> Int32:
    """Returns a column a slot, from a column a haplotype. One that the matrix lacks has no call."""
    known = (samples.haplotypes != NONE) & (samples.haplotypes < by_haplotype.shape[1])
    if known.all():
        return np.ascontiguousarray(by_haplotype.take(samples.haplotypes, axis=1), np.int32)
    genotypes = np.full((len(by_haplotype), len(known)), NONE, np.int32)
    genotypes[:, known] = by_haplotype.take(samples.haplotypes[known], axis=1)
    return genotypes


def allele_counts_of(genotypes: Int32, offsets: Int64) -> Int64:
    """Counts the slots that have each allele, of which row r has `offsets[r]:offsets[r + 1]`."""
    counts = np.zeros(offsets[-1], np.int64)
    _count_alleles(genotypes, offsets, counts)
    return counts


@inline
def _carriers(cells: Int32, allele: int) -> int:
    count = narrow(0)
    for slot in range(len(cells)):
        count = narrow(count + (cells[slot] == narrow(allele)))
    return count


@kernel
def _count_alleles(genotypes: Int32, offsets: Int64, counts: Int64) -> None:
    for row in range(len(genotypes)):
        cells = genotypes[row]
        of_record = counts[offsets[row] : offsets[row + 1]]
        if len(of_record) <= _FEW_ALLELES:
            for allele in range(len(of_record)):
                of_record[allele] = _carriers(cells, allele)
            continue
        for cell in cells:
            if cell >= 0:
                of_record[cell] += 1


@kernel
def _count_called(genotypes: Int32, called: Int64) -> None:
    for row in range(len(genotypes)):
        count = 0
        for slot in range(genotypes.shape[1]):
            count += (genotypes[row, slot] >= 0) | (genotypes[row, slot] == STAR)
        called[row] = count
