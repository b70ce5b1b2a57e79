"""Turns a batch of sites into records: alleles that differ in sequence, and one a haplotype."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, offsets_of
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.name_index import first_alike
from ultralca.arrays.table import Lists, Table, row_count, take_rows
from ultralca.formats.vcf.header import Samples
from ultralca.formats.vcf.sample_columns import CONFLICT
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.selection import Selection
from ultralca.variation.tables.filters import select
from ultralca.variation.tables.site_batches import SiteBatch, Spelling
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

ELSEWHERE, WRITTEN, FILTERED, UNCROSSED, UNASSIGNED, SAME, UNCALLED = range(7)
"""What becomes of a site."""

_FEW_ALLELES = 4  # a vectorised pass for each is quicker than one pass for all


class Variants(NamedTuple):
    """Site i has the alleles `offsets[i]:offsets[i + 1]`, and the first is the reference's."""

    offsets: Int64
    spelling: Spelling
    counts: Int64  # of each allele's carriers
    genotypes: Int32  # sites by sample slots: an allele's number, NONE or CONFLICT


@dataclass(frozen=True, eq=False)
class Genotyped:
    table: Table  # of all the sites of the batch
    fates: Bytes
    rows: Int64  # the sites that `variants` has
    variants: Variants
    unfinished: Flags  # some haplotype goes in and not through
    kindless: Flags  # a filter on kinds left it out, as it has none


def values(table: Table, name: str) -> Any:
    return table[name].values  # type: ignore[union-attr]


def genotype(
    batch: SiteBatch, here: Flags, samples: Samples, selection: Selection, only_walks: bool
) -> Genotyped:
    """`here` says which sites lie in the region."""
    wanted, crossed, unfinished = _called(batch, samples, only_walks)
    varies = np.add.reduceat(wanted, batch.offsets[:-1], dtype=np.int32) > 1
    passes = _passes(batch, wanted, selection)
    chosen = varies & passes & here
    rows = np.flatnonzero(chosen)
    alleles = np.flatnonzero(wanted & np.repeat(chosen, np.diff(batch.offsets)))
    variants = _variants(batch, rows, alleles, samples, only_walks)
    differs = np.diff(variants.offsets) > 1

    fates = np.where(values(batch.table, "repeated"), UNASSIGNED, UNCROSSED).astype(np.uint8)
    fates[crossed] = SAME
    fates[varies & ~passes] = FILTERED
    fates[rows[differs]] = WRITTEN
    if selection.allele_types:
        fates[rows[differs & ~_has_type(variants, selection.allele_types)]] = FILTERED
    fates[~here] = ELSEWHERE
    kindless = _kindless(batch, wanted, selection) & (fates == FILTERED)
    return Genotyped(batch.table, fates, rows, variants, unfinished & here, kindless)


def _called(batch: SiteBatch, samples: Samples, only_walks: bool) -> tuple[Flags, Flags, Flags]:
    """The alleles to write, the sites that the samples cross, and those that one only enters."""
    sites = len(batch.offsets) - 1
    wanted = np.full(batch.offsets[-1], only_walks)
    wanted[batch.offsets[:-1]] = True
    marks = wanted, np.full(sites, only_walks), np.zeros(sites, np.bool_)
    _mark_called(batch.calls, samples.slot_of, batch.offsets, marks)
    return marks


def _has_type(variants: Variants, types: Sequence[str]) -> Flags:
    typed = np.isin(variants.spelling.types, [ALLELE_TYPES.index(name) for name in types])
    return np.diff(offsets_of(typed)[variants.offsets]) > 0


def _kindless(batch: SiteBatch, wanted: Flags, selection: Selection) -> Flags:
    """The rejected snarls that pass every filter but that on kinds."""
    if not selection.kinds or selection.ultrabubbles_only:
        return np.zeros(len(batch.offsets) - 1, np.bool_)
    longest = np.maximum.reduceat(batch.lengths * wanted, batch.offsets[:-1])
    rejected: Flags = ~values(batch.table, "ultrabubble") & (longest < STRUCTURAL_LENGTH)
    return rejected & _passes(batch, wanted, replace(selection, kinds=()))


def _passes(batch: SiteBatch, wanted: Flags, selection: Selection) -> Flags:
    """The filters that need no bases."""
    lengths = Lists.packed(batch.lengths[wanted], offsets_of(wanted)[batch.offsets])
    table = batch.table | {"allele_lengths": lengths}
    of_snarls = replace(
        selection,
        rejected=not selection.ultrabubbles_only,
        top_level=False,
        allele_types=(),
        max_allele_length=None,
    )

    def read(rows: Integers, names: Sequence[str]) -> Table:
        return take_rows({name: table[name] for name in names}, rows)

    passes = np.zeros(row_count(table), np.bool_)
    passes[select(read, len(passes), of_snarls, None)] = True
    if selection.max_allele_length is not None:
        shortest = np.minimum.reduceat(batch.lengths[wanted], lengths.begin)
        longest = np.maximum.reduceat(batch.lengths[wanted], lengths.begin)
        has_base_before = shortest != longest
        passes &= longest + has_base_before <= selection.max_allele_length
    return passes


def _variants(
    batch: SiteBatch, rows: Int64, alleles: Int64, samples: Samples, only_walks: bool
) -> Variants:
    spelling = batch.spell(alleles)
    offsets = np.searchsorted(alleles, batch.offsets[np.append(rows, -1)])
    site_of = np.repeat(np.arange(len(rows)), np.diff(offsets))
    alike = first_alike(spelling.bases, offsets) - offsets[site_of]
    in_record = np.full(batch.offsets[-1], NONE, np.int32)
    in_record[alleles] = alike
    genotypes = np.full((len(rows), len(samples.haplotypes)), NONE, np.int32)
    _call(batch.calls, (rows, batch.offsets, samples.slot_of), in_record, genotypes)
    counts = np.zeros(len(alleles), np.int64)
    _count(genotypes, offsets, counts)
    kept = alike == np.arange(len(alleles)) - offsets[site_of]
    if not only_walks:  # in a repeat, an allele that is only in conflicts may be another copy's
        kept &= (counts > 0) | ~values(batch.table, "repeated")[rows][site_of]
    kept[offsets[:-1]] = True
    before = offsets_of(kept)
    _close_gaps(genotypes, offsets, before)
    bases, walks, types, flank = spelling
    spelling = Spelling(bases.take(kept), walks.take(kept), types[kept], flank.take(kept))
    return Variants(before[offsets], spelling, counts[kept], genotypes)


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


@inline
def _carriers(cells: Int32, allele: int) -> int:
    count = 0
    for slot in range(len(cells)):
        count += cells[slot] == np.int32(allele)
    return count


@kernel
def _count(genotypes: Int32, offsets: Int64, counts: Int64) -> None:
    for row in range(len(genotypes)):
        cells = genotypes[row]
        of_site = counts[offsets[row] : offsets[row + 1]]
        if len(of_site) <= _FEW_ALLELES:
            for allele in range(len(of_site)):
                of_site[allele] = _carriers(cells, allele)
            continue
        for cell in cells:
            if cell >= 0:
                of_site[cell] += 1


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
