"""The records of `--format repeats`: the repeats that pass the filters, with their alleles."""

import re
from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.variation.events.repeats import RepeatLoci
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import Account, LeftOut, RecordStream
from ultralca.variation.records.filters import FILTERED, UNCALLED, WRITTEN, fates_under, filters_of
from ultralca.variation.records.samples import GenotypeMatrix, Samples, in_slots
from ultralca.variation.regions import lie_in
from ultralca.variation.request import Request
from ultralca.variation.tables.repeat_batches import RepeatAlleles, RepeatSet
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


class RepeatRecords(NamedTuple):
    loci: RepeatLoci
    alleles: RepeatAlleles  # that some sample has, with calls by the slots of `Samples`
    motif_counts: Texts  # by allele


def repeat_records(
    found: VariantSet, repeats: RepeatSet, has_contig: Flags, request: Request
) -> RecordStream[RepeatRecords]:
    contigs = list(found.contigs)
    samples = Samples.of(found.haplotypes, request)
    shown = samples.haplotypes[np.isin(samples.haplotypes, np.arange(len(found.haplotypes)))]
    filters = list(filters_of(request.selection, request.vcf))

    def records_of(number: int) -> tuple[RepeatRecords, Account]:
        batch = repeats.batch(number)
        loci, spread, lengths = batch.loci, batch.spread(shown), in_slots(batch.lengths, samples)
        here = lie_in(request.region, contigs, loci.contig, loci.begin, loci.end)
        is_small = here & (spread < STRUCTURAL_LENGTH) & ~loci.is_given
        is_small &= request.selection.min_length is None
        fates = fates_under(
            filters,
            len(here),
            length=lambda: spread,
            longest_allele=lambda: 1 + np.maximum(lengths.max(1, initial=0), loci.end - loci.begin),
            genotypes=lambda: GenotypeMatrix(lengths, samples, loci.contig, has_contig),
        )
        here &= ~is_small
        gaps = {
            causes.SMALL_REPEATS: LeftOut(int((is_small & (spread > 0)).sum())),
            causes.FILTERED: LeftOut(int((here & (fates == FILTERED)).sum())),
            causes.UNCALLED: LeftOut(int((here & (fates == UNCALLED)).sum())),
        }
        rows = np.flatnonzero(here & (fates == WRITTEN))
        alleles = batch.spell(rows)
        alleles = _only_called(alleles, in_slots(alleles.calls, samples))
        copies = in_slots(batch.copies[rows], samples)
        counts = _motif_counts(loci.take(rows), alleles, copies)
        return RepeatRecords(loci.take(rows), alleles, counts), Account(len(rows), gaps)

    numbers = repeats.directory.touching(request.region, contigs).tolist()
    return RecordStream(samples, Account(), len(numbers), (partial(records_of, n) for n in numbers))


def _only_called(alleles: RepeatAlleles, calls: Int32) -> RepeatAlleles:
    """Returns the reference's alleles, and those of these calls."""
    firsts = alleles.offsets[:-1, None]
    is_kept = np.zeros(len(alleles.bases), np.bool_)
    is_kept[firsts] = is_kept[firsts + calls.clip(0)] = True
    before = offsets_of(is_kept)
    calls = np.where(calls == NONE, NONE, before[firsts + calls] - before[firsts]).astype(np.int32)
    return RepeatAlleles(
        alleles.before, before[alleles.offsets], alleles.bases.take(is_kept), calls
    )


def _motif_counts(loci: RepeatLoci, alleles: RepeatAlleles, copies: Int32 | Int64) -> Texts:
    """Returns each allele's copies of the unit, or of several motifs the exact ones: `17_9`."""
    is_called = alleles.calls != NONE
    of_allele = np.zeros(len(alleles.bases), np.int64)
    of_allele[(alleles.offsets[:-1, None] + alleles.calls)[is_called]] = copies[is_called]
    counts = Texts.decimal(of_allele).to_list()
    for row in np.flatnonzero(loci.motifs.sizes > loci.unit).tolist():
        motifs = loci.motifs[row].replace("N", ".").split(",")
        longest_first = sorted(set(motifs), key=lambda motif: (-len(motif), motif))
        pattern = re.compile("|".join(f"({motif})" for motif in longest_first))
        for allele in range(*alleles.offsets[row : row + 2]):
            found = Counter(match.lastindex for match in pattern.finditer(alleles.bases[allele]))
            own = (found[longest_first.index(motif) + 1] for motif in motifs)
            counts[allele] = "_".join(map(str, own))
    return Texts.of(counts)
