"""The records of the decomposed VCF: the variants that pass the filters, with their genotypes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import Account, LeftOut, RecordStream, place_of
from ultralca.variation.records.filters import (
    FILTERED,
    UNCALLED,
    WRITTEN,
    fates_under,
    filters_of,
    type_bits,
)
from ultralca.variation.records.samples import STAR, GenotypeMatrix, Samples, in_slots
from ultralca.variation.regions import Region, lie_in
from ultralca.variation.request import Request
from ultralca.variation.selection import VcfOptions
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, DELETED
from ultralca.variation.variants.likeness import are_alike
from ultralca.variation.variants.model import Unaligned, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

_KIND_OF_TYPE = {"SNP": "SNP", "MNP": "MNP", "INS": "indel", "DEL": "indel"}


class VariantRecords(NamedTuple):
    batch: VariantBatch
    ids: Texts
    genotypes: Int32  # by the slots of `Samples`


def variant_records(
    found: VariantSet, has_contig: Flags, request: Request
) -> RecordStream[VariantRecords]:
    contigs = list(found.contigs)
    samples = Samples.of(found.haplotypes, request)
    filters = list(filters_of(request.selection, request.vcf))

    def records_of(batch: VariantBatch) -> tuple[VariantRecords, Account]:
        variants = batch.variants
        calls = np.maximum(batch.genotypes, NONE)
        if request.vcf.star_alleles:
            calls[batch.genotypes == DELETED] = STAR
        genotypes = in_slots(calls, samples)
        here = lie_in(request.region, contigs, variants.contig, variants.begin, variants.end)
        here &= (genotypes == CARRIES).any(axis=1)
        fates = fates_under(
            filters,
            len(here),
            kind=lambda: _kinds(variants),
            length=lambda: variants.size,
            longest_allele=lambda: _longest_alleles(variants),
            types=lambda: _types(variants),
            genotypes=lambda: GenotypeMatrix(genotypes, samples, variants.contig, has_contig),
        )
        gaps = {
            causes.FILTERED: left_out_of(variants, here & (fates == FILTERED), contigs),
            causes.UNCALLED: left_out_of(variants, here & (fates == UNCALLED), contigs),
        }
        rows = np.flatnonzero(here & (fates == WRITTEN))
        kept = batch.take(rows)
        return VariantRecords(kept, kept.ids(contigs), genotypes[rows]), Account(len(rows), gaps)

    numbers = _batch_numbers(found, request.region, request.vcf)
    batches: Iterator[VariantBatch] = in_parallel(found.batch, numbers.tolist(), ahead=1)
    if request.vcf.merge_similar:
        batches = merge_similar(batches, request.vcf.structure_size)
    account = Account() if request.region else _account_of_haplotypes(found.unaligned, samples)
    return RecordStream(samples, account, len(numbers), (partial(records_of, b) for b in batches))


def _kinds(variants: Variants) -> Texts:
    kinds = [*(_KIND_OF_TYPE.get(name, "complex") for name in ALLELE_TYPES), "structural"]
    return Texts.of(kinds).take(np.where(variants.structural.holds, len(kinds) - 1, variants.type))


def _longest_alleles(variants: Variants) -> Int64:
    has_base_before: Flags = variants.change != 0
    longest: Int64 = np.maximum(variants.ref.sizes, variants.alt.sizes)
    return longest + has_base_before


def _types(variants: Variants) -> Int64:
    """A variant counts as its TYPE, as its SVTYPE, and as DUP if it is a tandem insertion."""
    types = 1 << variants.type.astype(np.int64)
    sv_types = NameIndex(Texts.of(ALLELE_TYPES)).find(variants.structural.type)
    types[sv_types != NONE] |= 1 << sv_types[sv_types != NONE]
    types[variants.tandem] |= type_bits(["DUP"])
    return types


def _batch_numbers(found: VariantSet, region: Region | None, options: VcfOptions) -> Int64:
    numbers = found.directory.touching(region, list(found.contigs))
    if not options.merge_similar:
        return numbers
    # A variant in the region may be merged with one just outside it.
    around = np.concatenate((numbers - 1, numbers, numbers + 1))
    return np.intersect1d(around, np.arange(len(found.directory.start)))


def left_out_of(variants: Variants, left_out: Flags, contigs: Sequence[str]) -> LeftOut:
    if not left_out.any():
        return LeftOut(0)
    row = int(np.argmax(variants.size * left_out))
    place = place_of(
        contigs[variants.contig[row]], int(variants.begin[row]), int(variants.end[row])
    )
    return LeftOut(int(left_out.sum()), int(variants.size[row]), place)


def _account_of_haplotypes(unaligned: Sequence[Unaligned], samples: Samples) -> Account:
    total = Unaligned()
    for haplotype in samples.haplotypes.tolist():
        if NONE < haplotype < len(unaligned):
            total = total.plus(unaligned[haplotype])
    gaps = {
        causes.UNALIGNED: LeftOut(total.bases, total.largest, total.largest_in),
        causes.REARRANGED: LeftOut(total.rearrangements),
        causes.GAPS: LeftOut(total.unknown),
    }
    return Account(0, gaps)


def merge_similar(batches: Iterable[VariantBatch], size: int) -> Iterator[VariantBatch]:
    """The commonest of a group stands for it, and gets the carriers of all."""
    held: list[VariantBatch] = []
    for batch in batches:
        batch = VariantBatch.joined([*held, batch])
        cut = _settled(batch.variants, size)
        held = [batch.take(slice(cut, None))]
        yield _merged(batch.take(slice(cut)), size)
    yield from (_merged(batch, size) for batch in held)


def _neighbourhoods(variants: Variants, size: int) -> list[Int64]:
    """Returns the structural variants, cut wherever the next begins too far on to be like any
    before.
    """
    rows = np.flatnonzero(variants.size >= STRUCTURAL_LENGTH)
    apart = (np.diff(variants.position[rows]) > size) | (np.diff(variants.contig[rows]) != 0)
    return np.split(rows, np.flatnonzero(apart) + 1)


def _settled(variants: Variants, size: int) -> int:
    """Returns how many of these variants no later one can be merged with."""
    last = _neighbourhoods(variants, size)[-1]
    if len(last) and variants.position[-1] - variants.position[last[-1]] <= size:
        return int(last[0])
    return len(variants.size)


def _merged(batch: VariantBatch, size: int) -> VariantBatch:
    genotypes = batch.genotypes.copy()
    kept = np.ones(len(genotypes), np.bool_)
    for rows in _neighbourhoods(batch.variants, size):
        groups: list[list[int]] = []
        carriers = (genotypes[rows] == CARRIES).sum(axis=1)
        for row in rows[np.argsort(-carriers, kind="stable")].tolist():
            carries = genotypes[row] == CARRIES
            for group in groups:
                # A haplotype that has both has two variants, and would lose one.
                if _fits(batch.variants, group, row, size) and (
                    CARRIES not in genotypes[group[0], carries]
                ):
                    genotypes[group[0], carries] = CARRIES
                    kept[row] = False
                    group.append(row)
                    break
            else:
                groups.append([row])
    return batch._replace(genotypes=genotypes).take(np.flatnonzero(kept))


def _fits(variants: Variants, group: list[int], row: int, size: int) -> bool:
    """Its ends and length are near those of every member, and its bases like the first's."""
    if variants.type[row] != variants.type[group[0]]:
        return False
    for column in (variants.begin, variants.end, variants.size):
        if np.abs(column[group] - column[row]).max() >= size:
            return False
    return are_alike(_alt(variants, group[0]), _alt(variants, row), min(size, 2**60))


def _alt(variants: Variants, row: int) -> Bytes:
    return variants.alt.data[variants.alt.begin[row] : variants.alt.end[row]]
