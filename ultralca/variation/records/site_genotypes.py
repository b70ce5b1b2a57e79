"""Turns a batch of sites into records: alleles that differ in sequence, and one a haplotype."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.name_index import first_alike
from ultralca.arrays.table import Lists, Table, values
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.records.filters import (
    ELSEWHERE,
    FILTERED,
    SAME,
    UNASSIGNED,
    UNCROSSED,
    WRITTEN,
    Filter,
    fates_under,
    filters_of,
)
from ultralca.variation.records.samples import CONFLICT, Samples, allele_counts_of
from ultralca.variation.records.snarls import snarl_measures
from ultralca.variation.selection import Selection, VcfOptions
from ultralca.variation.tables.site_batches import SiteBatch, Spelling


class CalledAlleles(NamedTuple):
    """Site i has the alleles `offsets[i]:offsets[i + 1]`, and the first is the reference's."""

    offsets: Int64
    spelling: Spelling
    counts: Int64  # of each allele's carriers
    genotypes: Int32  # sites by sample slots: an allele's number, NONE or CONFLICT


@dataclass(frozen=True, eq=False)
class Genotyped:
    table: Table  # of all the sites of the batch
    fates: Bytes
    rows: Int64  # the sites that `alleles` has
    alleles: CalledAlleles
    unfinished: Flags  # some haplotype goes in and not through
    kindless: Flags  # a filter on kinds left it out, as it has none

    def apply(self, filters: Sequence[Filter], **measures: Callable[[], Any]) -> None:
        """Leaves out the records that fail on these measures, which are of `rows`."""
        is_record = self.fates[self.rows] == WRITTEN
        fates = fates_under(filters, len(self.rows), **measures)
        self.fates[self.rows[is_record]] = fates[is_record]


def site_filters(selection: Selection, options: VcfOptions) -> list[Filter]:
    """Returns the filters of a VCF, which has the rejected snarls unless it is told otherwise."""
    return list(filters_of(replace(selection, rejected=not selection.ultrabubbles_only), options))


def genotype(
    batch: SiteBatch, here: Flags, samples: Samples, filters: Sequence[Filter], only_walks: bool
) -> Genotyped:
    """Returns the genotypes of the sites that lie in the region, which `here` marks."""
    wanted, crossed, unfinished = _called(batch, samples, only_walks)
    varies = np.add.reduceat(wanted, batch.offsets[:-1], dtype=np.int32) > 1
    measures = _measures_without_bases(batch, wanted)
    passes = fates_under(filters, len(here), **measures) == WRITTEN
    chosen = varies & passes & here
    rows = np.flatnonzero(chosen)
    spelled = np.flatnonzero(wanted & np.repeat(chosen, np.diff(batch.offsets)))
    alleles = _called_alleles(batch, rows, spelled, samples, only_walks)

    fates = np.where(values(batch.table, "repeated"), UNASSIGNED, UNCROSSED).astype(np.uint8)
    fates[crossed] = SAME
    fates[varies & ~passes] = FILTERED
    fates[rows[np.diff(alleles.offsets) > 1]] = WRITTEN
    fates[~here] = ELSEWHERE
    kindless = (fates == FILTERED) & _kindless(filters, measures, len(here))
    found = Genotyped(batch.table, fates, rows, alleles, unfinished & here, kindless)
    found.apply(filters, types=lambda: _types(alleles))
    return found


def _called(batch: SiteBatch, samples: Samples, only_walks: bool) -> tuple[Flags, Flags, Flags]:
    """The alleles to write, the sites that the samples cross, and those that one only enters."""
    sites = len(batch.offsets) - 1
    wanted = np.full(batch.offsets[-1], only_walks)
    wanted[batch.offsets[:-1]] = True
    marks = wanted, np.full(sites, only_walks), np.zeros(sites, np.bool_)
    _mark_called(batch.calls, samples.slot_of, batch.offsets, marks)
    return marks


def _measures_without_bases(batch: SiteBatch, wanted: Flags) -> dict[str, Callable[[], Any]]:
    """Filtering on these first spares the spelling of long alleles that no one asked for."""
    sizes = batch.lengths[wanted]
    lengths = Lists.packed(sizes, offsets_of(wanted)[batch.offsets])
    table = batch.table | {"allele_lengths": lengths}

    def longest_allele() -> Int64:
        shortest = np.minimum.reduceat(sizes, lengths.begin)
        longest: Int64 = np.maximum.reduceat(sizes, lengths.begin)
        has_base_before: Flags = shortest != longest
        return longest + has_base_before

    of_snarls = snarl_measures(rejected=True)
    names = "ultrabubble", "trivial", "depth", "kind", "length"
    measures: dict[str, Callable[[], Any]] = {
        name: partial(of_snarls[name].of, table) for name in names
    }
    return measures | {"longest_allele": longest_allele}


def _kindless(
    filters: Sequence[Filter], measures: dict[str, Callable[[], Any]], sites: int
) -> Flags:
    """Returns which sites have no kind, and pass every filter but that on kinds."""
    others = [own for own in filters if own.measure != "kind"]
    if len(others) == len(filters):
        return np.zeros(sites, np.bool_)
    has_no_kind: Flags = measures["kind"]().sizes == 0
    passes: Flags = fates_under(others, sites, **measures) == WRITTEN
    return has_no_kind & passes


def _types(alleles: CalledAlleles) -> Int64:
    bits = 1 << alleles.spelling.types.astype(np.int64)
    return np.bitwise_or.reduceat(bits, alleles.offsets[:-1])


def _called_alleles(
    batch: SiteBatch, rows: Int64, alleles: Int64, samples: Samples, only_walks: bool
) -> CalledAlleles:
    spelling = batch.spell(alleles)
    offsets = np.searchsorted(alleles, batch.offsets[np.append(rows, -1)])
    site_of = np.repeat(np.arange(len(rows)), np.diff(offsets))
    alike = first_alike(spelling.bases, offsets) - offsets[site_of]
    in_record = np.full(batch.offsets[-1], NONE, np.int32)
    in_record[alleles] = alike
    genotypes = np.full((len(rows), len(samples.haplotypes)), NONE, np.int32)
    _call(batch.calls, (rows, batch.offsets, samples.slot_of), in_record, genotypes)
    counts = allele_counts_of(genotypes, offsets)
    kept = alike == np.arange(len(alleles)) - offsets[site_of]
    if not only_walks:  # in a repeat, an allele that is only in conflicts may be another copy's
        kept &= (counts > 0) | ~values(batch.table, "repeated")[rows][site_of]
    kept[offsets[:-1]] = True
    before = offsets_of(kept)
    _close_gaps(genotypes, offsets, before)
    bases, walks, types, flank = spelling
    spelling = Spelling(bases.take(kept), walks.take(kept), types[kept], flank.take(kept))
    return CalledAlleles(before[offsets], spelling, counts[kept], genotypes)


@kernel
def _mark_called(
    calls: Calls, slot_of: Int32, offsets: Int64, marks: tuple[Flags, Flags, Flags]
) -> None:
    wanted, crossed, unfinished = marks
    for site in range(len(crossed)):
        first = offsets[site]
        any_call = False
        for call in range(np.uint64(calls.offsets[site]), np.uint64(calls.offsets[site + 1])):
            if slot_of[np.uint64(calls.haplotype[call])] == NONE:
                continue
            if calls.allele[call] == NONE:
                unfinished[site] = True
            else:
                wanted[np.uint64(first + calls.allele[call])] = any_call = True
        crossed[site] |= any_call


@kernel
def _call(
    calls: Calls, layout: tuple[Int64, Int64, Int32], in_record: Int32, genotypes: Int32
) -> None:
    """Give each slot its allele among those spelled. A haplotype's calls are side by side."""
    sites, offsets, slot_of = layout
    for row, site in enumerate(sites):
        numbers = in_record[offsets[site] :]
        cells = genotypes[row]
        previous = NONE
        for call in range(np.uint64(calls.offsets[site]), np.uint64(calls.offsets[site + 1])):
            slot = slot_of[np.uint64(calls.haplotype[call])]
            if slot == NONE:
                continue
            allele = calls.allele[call]
            allele = NONE if allele == NONE else numbers[np.uint64(allele)]
            if slot == previous and cells[np.uint64(slot)] != allele:
                allele = CONFLICT
            cells[np.uint64(slot)] = allele
            previous = slot


@kernel
def _close_gaps(genotypes: Int32, offsets: Int64, kept_before: Int64) -> None:
    """Number again the alleles of the sites that do not keep them all."""
    for row in range(len(genotypes)):
        first, end = offsets[row], offsets[row + 1]
        if kept_before[end] - kept_before[first] == end - first:
            continue
        for slot, cell in enumerate(genotypes[row]):
            if cell >= 0:
                genotypes[row, slot] = kept_before[first + cell] - kept_before[first]
