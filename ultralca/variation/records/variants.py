"""The records of the decomposed VCF: the variants that pass the filters, with their genotypes."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import Account, Gap, RecordStream, place_of
from ultralca.variation.records.filters import (
    FILTERED,
    UNCALLED,
    WRITTEN,
    fates_under,
    filters_of,
    type_bits,
)
from ultralca.variation.records.samples import STAR, Genotypes, Samples, in_slots
from ultralca.variation.regions import Region, lie_in
from ultralca.variation.request import Request
from ultralca.variation.selection import VcfOptions
from ultralca.variation.tables.similar_variants import merge_similar
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, TAKEN
from ultralca.variation.variants.model import Unlined, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES

_KIND_OF_TYPE = {"SNP": "SNP", "MNP": "MNP", "INS": "indel", "DEL": "indel"}


class VariantRecords(NamedTuple):
    batch: VariantBatch
    ids: Texts
    genotypes: Int32  # by the slots of `Samples`


def variant_records(found: VariantSet, request: Request) -> RecordStream[VariantRecords]:
    contigs = list(found.contigs)
    samples = Samples.of(found.haplotypes, request)
    filters = list(filters_of(request.selection, request.vcf))
    taken = np.int8(STAR if request.vcf.star_alleles else NONE)

    def records_of(batch: VariantBatch) -> tuple[VariantRecords, Account]:
        variants = batch.variants
        genotypes = in_slots(np.where(batch.genotypes == TAKEN, taken, batch.genotypes), samples)
        here = lie_in(request.region, contigs, variants.contig, variants.begin, variants.end)
        here &= (genotypes == CARRIES).any(axis=1)
        fates = fates_under(
            filters,
            len(here),
            kind=lambda: _kinds(variants),
            length=lambda: variants.size,
            longest_allele=lambda: _longest_alleles(variants),
            types=lambda: _types(variants),
            genotypes=lambda: Genotypes(genotypes, samples),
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
    account = Account() if request.region else _account_of_haplotypes(found.unlined, samples)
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


def left_out_of(variants: Variants, left_out: Flags, contigs: Sequence[str]) -> Gap:
    if not left_out.any():
        return Gap(0)
    row = int(np.argmax(variants.size * left_out))
    place = place_of(
        contigs[variants.contig[row]], int(variants.begin[row]), int(variants.end[row])
    )
    return Gap(int(left_out.sum()), int(variants.size[row]), place)


def _account_of_haplotypes(unlined: Sequence[Unlined], samples: Samples) -> Account:
    total = Unlined()
    for haplotype in samples.haplotypes.tolist():
        if NONE < haplotype < len(unlined):
            total = total.plus(unlined[haplotype])
    gaps = {
        causes.UNALIGNED: Gap(total.bases, total.largest, total.largest_in),
        causes.REARRANGED: Gap(total.rearrangements),
    }
    return Account(0, gaps)
