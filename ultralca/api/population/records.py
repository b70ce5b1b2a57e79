"""Sums over the very records that the site VCF has, a batch at a time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.formats.vcf.genotypes import WRITTEN, Genotyped, genotype, values
from ultralca.formats.vcf.header import Samples
from ultralca.progress import stage
from ultralca.variation.annotations.differences import AlleleCounts, Floats, sums_in
from ultralca.variation.positions.lifting import Range
from ultralca.variation.positions.one_line import on_one_line
from ultralca.variation.positions.regions import Region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import Haplotype, SiteSet


class Measure(NamedTuple):
    groups: Sequence[set[str] | None]  # of samples; None stands for all that the VCF has
    selection: Selection
    terms: Callable[[AlleleCounts], Floats]  # a row a term, and a column a record
    size: int  # how many terms


def sum_records(
    sites: SiteSet, region: Region | None, stretches: Sequence[list[Range]], measure: Measure
) -> Floats:
    """For each stretch, a row with the sum of every term. The stretches lie in `region`."""
    numbers = {name: number for number, name in enumerate(sites.contigs)}
    ranges = [
        (row, numbers[contig], begin, end)
        for row, stretch in enumerate(stretches)
        for contig, begin, end in stretch
    ]
    rows, contigs, begins, ends = np.array(ranges, np.int64).reshape(-1, 4).T
    begins, ends = on_one_line(contigs, begins), on_one_line(contigs, ends)
    samples, slots = _slots(sites.haplotypes, measure.groups)

    def of_batch(number: int) -> tuple[Int64, Floats] | None:
        batch = sites.batch(number)
        everywhere = np.ones(len(batch.offsets) - 1, np.bool_)
        found = genotype(batch, everywhere, samples, measure.selection, only_walks=False)
        advance(1)
        if not len(found.rows):
            return None
        counts = AlleleCounts(found.variants.genotypes, found.variants.offsets, slots)
        is_record = found.fates[found.rows] == WRITTEN
        return sums_in(_places(found), measure.terms(counts) * is_record, begins, ends)

    sums = np.zeros((len(stretches), measure.size))
    batches = sites.directory.touching(region, list(sites.contigs)).tolist()
    with stage("Counting alleles", len(batches)) as advance:
        for near, own in filter(None, in_parallel(of_batch, batches, ahead=1)):
            np.add.at(sums, rows[near], own)
    return sums


def _slots(
    haplotypes: list[Haplotype], groups: Sequence[set[str] | None]
) -> tuple[Samples, list[Int64]]:
    """The columns of the genotypes, and those of each group. The reference has one if it is in a
    group."""
    named = {sample for group in groups for sample in group or ()}
    shown = [h._replace(is_reference=False) if h.sample in named else h for h in haplotypes]
    samples = Samples.of(shown, Selection())
    slots = []
    for group in groups:
        own = samples.slot_of[np.array([group is None or h.sample in group for h in shown], bool)]
        slots.append(own[own != NONE].astype(np.int64))
    return samples, slots


def _places(found: Genotyped) -> Int64:
    """By POS. A record whose alleles differ in length begins on the base before its site."""
    firsts = found.variants.offsets[:-1]
    sizes = found.variants.spelling.bases.sizes
    is_padded = np.minimum.reduceat(sizes, firsts) != np.maximum.reduceat(sizes, firsts)
    positions = values(found.table, "begin")[found.rows] - is_padded
    return on_one_line(values(found.table, "contig_number")[found.rows], positions)
