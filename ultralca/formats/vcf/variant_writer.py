"""Writes the decomposed VCF, which has a record a variant."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.texts import Texts, join, signed_decimal
from ultralca.arrays.threads import in_parallel
from ultralca.formats import account as causes
from ultralca.formats.account import Account, Gap, place_of
from ultralca.formats.vcf import sample_columns as calls
from ultralca.formats.vcf.header import Samples, contig_name, header, info_texts
from ultralca.progress import stage
from ultralca.variation.positions.regions import Region, parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.similar_variants import merge_similar
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.tables.variant_filters import passing
from ultralca.variation.variants.genotypes import CARRIES, TAKEN
from ultralca.variation.variants.model import Unlined, Variants
from ultralca.variation.vcf_options import VcfOptions
from ultralca.variation.vocabulary import ALLELE_TYPES


def write_variants(
    found: VariantSet,
    selection: Selection,
    options: VcfOptions,
    chroms: Sequence[str],
    out: BinaryIO,
) -> Account:
    """`chroms` are the names to give the contigs."""
    contigs = list(found.contigs)
    samples = Samples.of(found.haplotypes, selection, options)
    region = None if selection.region is None else parse_region(selection.region, contigs)
    names = Texts.of([contig_name(chrom) for chrom in chroms])
    on_contig = np.array([region is None or contig in region.contigs for contig in contigs])

    def formatted(batch: VariantBatch) -> tuple[Texts, Account]:
        variants = batch.variants
        genotypes = genotypes_in_slots(batch, samples, options)
        here = on_contig[variants.contig] & (genotypes == CARRIES).any(axis=1)
        if region:
            here &= region.overlaps(variants.begin, variants.end)
        passes = passing(variants, selection)
        uncalled = calls.too_missing(genotypes, samples, options)
        rows = np.flatnonzero(here & passes & ~uncalled)
        gaps = {
            causes.FILTERED: left_out_of(variants, here & ~passes, contigs),
            causes.UNCALLED: left_out_of(variants, here & passes & uncalled, contigs),
        }
        batch = batch.take(rows)
        lines = variant_lines(batch, batch.ids(contigs), genotypes[rows], samples, names)
        return lines, Account(len(rows), gaps)

    accounts = [] if region else [_account_of_haplotypes(found.unlined, samples)]
    out.write(header(dict(zip(chroms, found.contigs.values(), strict=True)), samples, options))
    numbers = _batch_numbers(found, region, options)
    with stage("Writing", len(numbers)) as advance:
        batches: Iterator[VariantBatch] = in_parallel(found.batch, numbers.tolist(), ahead=1)
        if options.merge_similar:
            batches = merge_similar(batches, options.structure_size)
        for lines, account in in_parallel(formatted, batches, ahead=1):
            accounts.append(account)
            out.write(lines.data.data)
            advance(1)
    return Account.total(accounts)


def genotypes_in_slots(batch: VariantBatch, samples: Samples, options: VcfOptions) -> Int32:
    taken = np.int8(calls.STAR if options.star_alleles else NONE)
    return calls.in_slots(np.where(batch.genotypes == TAKEN, taken, batch.genotypes), samples)


def variant_lines(
    batch: VariantBatch,
    ids: Texts,
    genotypes: Int32,
    samples: Samples,
    chroms: Texts,
    info: Sequence[Texts | str] = (),
) -> Texts:
    """`info` are further fields, each ending in a semicolon."""
    variants = batch.variants
    if not len(genotypes):
        return Texts.blank(0)
    columns = calls.sample_columns(genotypes, np.full(len(genotypes), 2, np.int64), samples)
    before = variants.before.only(variants.change != 0)
    pieces: calls.Pieces = [
        *(chroms.take(variants.contig), "\t", Texts.decimal(variants.position), "\t", ids, "\t"),
        *(before, variants.ref, "\t", before, variants.alt, columns.if_star(",*"), "\t.\t.\t"),
        *columns.counts,
        *info,
        *("TYPE=", Texts.of(ALLELE_TYPES).take(variants.type)),
        *(calls.text_where(";PS=", batch.snarl_ids.sizes > 0), info_texts(batch.snarl_ids)),
        _about_structural(variants),
        calls.text_where(";TANDEM", variants.tandem),
        *columns.genotypes,
    ]
    return join([*pieces, "\n"])


def _about_structural(variants: Variants) -> Texts:
    holds, types, lengths = variants.structural
    return join([";SVTYPE=", types, ";SVLEN=", signed_decimal(lengths)]).only(holds)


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
