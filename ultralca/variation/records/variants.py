"""The records of the decomposed VCF and the catalogue: what passes the filters, with genotypes."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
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
from ultralca.variation.regions import lie_in
from ultralca.variation.request import Request
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, DELETED
from ultralca.variation.variants.model import Unaligned, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES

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

    def records_of(number: int) -> tuple[VariantRecords, Account]:
        batch = found.catalogue(number) if request.vcf.merge_similar else found.batch(number)
        variants = batch.variants
        calls = np.maximum(batch.genotypes, NONE)
        if request.vcf.star_alleles:
            calls[batch.genotypes == DELETED] = STAR
        genotypes = in_slots(calls, samples)
        here = lie_in(request.region, contigs, variants.contig, variants.begin, variants.end)
        here &= genotypes.max(axis=1, initial=NONE) == CARRIES
        fates = fates_under(
            filters,
            len(here),
            kind=lambda: kinds_of(variants),
            length=lambda: variants.size,
            longest_allele=lambda: variants.longest_allele,
            types=lambda: _types(variants),
            event_class=lambda: batch.labels.event_class,
            genotypes=lambda: GenotypeMatrix(genotypes, samples, variants.contig, has_contig),
        )
        gaps = {
            causes.FILTERED: left_out_of(variants, here & (fates == FILTERED), contigs),
            causes.UNCALLED: left_out_of(variants, here & (fates == UNCALLED), contigs),
        }
        rows = np.flatnonzero(here & (fates == WRITTEN))
        if len(rows) < len(here):
            batch, genotypes = batch.take(rows), genotypes[rows]
        return VariantRecords(batch, batch.ids(contigs), genotypes), Account(len(rows), gaps)

    numbers = found.directory.touching(request.region, contigs).tolist()
    account = Account() if request.region else _account_of_haplotypes(found.unaligned, samples)
    return RecordStream(samples, account, len(numbers), (partial(records_of, n) for n in numbers))


def kinds_of(variants: Variants) -> Texts:
    kinds = [*(_KIND_OF_TYPE.get(name, "complex") for name in ALLELE_TYPES), "structural"]
    return Texts.of(kinds).take(np.where(variants.structural.holds, len(kinds) - 1, variants.type))


def _types(variants: Variants) -> Int64:
    """A variant counts as its TYPE, as its SVTYPE, and as DUP if it is a tandem insertion."""
    types = 1 << variants.type.astype(np.int64)
    sv_types = NameIndex(Texts.of(ALLELE_TYPES)).find(variants.structural.type)
    types[sv_types != NONE] |= 1 << sv_types[sv_types != NONE]
    types[variants.tandem] |= type_bits(["DUP"])
    return types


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
