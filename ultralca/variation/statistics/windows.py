"""Sums over the very records that the site VCF has, for each window or gene."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.arrays.table import values
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.progress import stage
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.records.filters import WRITTEN
from ultralca.variation.records.samples import Samples
from ultralca.variation.records.site_genotypes import Genotyped, genotype, site_filters
from ultralca.variation.regions import Range, Region, on_one_line
from ultralca.variation.request import Request
from ultralca.variation.selection import Selection, VcfOptions
from ultralca.variation.statistics.differences import AlleleCounts, Floats, sums_in
from ultralca.variation.tables.site_batches import SiteSet

_MOST_WINDOWS = 2_000_000


class Interval(NamedTuple):
    """What one row of a table is summed over."""

    cells: list[Any]  # that name its row
    ranges: list[Range]  # of the reference, and only what the graph has

    @property
    def bases(self) -> int:
        return sum(part.end - part.begin for part in self.ranges)


class Summation(NamedTuple):
    groups: Sequence[set[str] | None]  # of samples; None stands for all that the VCF has
    selection: Selection
    terms: Callable[[AlleleCounts], Floats]  # a row a term, and a column a record
    size: int  # how many terms


def windows(ranges: Sequence[Range], first: int, size: int) -> list[Interval]:
    """Returns windows that are counted from the 0-based base `first`, and cut to these ranges."""
    if sum(part.end - part.begin for part in ranges) > size * _MOST_WINDOWS:
        raise InputError(
            f"That makes over {_MOST_WINDOWS:,} windows; give a larger window, or a region."
        )
    parts = defaultdict(list)
    for contig, begin, end in ranges:
        for start in range(begin - (begin - first) % size, end, size):
            parts[contig, start].append(Range(contig, max(start, begin), min(start + size, end)))
    return [Interval([own[0].contig, own[0].begin + 1, own[-1].end], own) for own in parts.values()]


def sum_records(sites: SiteSet, intervals: Sequence[Interval], summation: Summation) -> Floats:
    """Returns a row for each interval, with the sum of every term."""
    numbers = {name: number for number, name in enumerate(sites.contigs)}
    ranges = [
        (row, numbers[contig], begin, end)
        for row, interval in enumerate(intervals)
        for contig, begin, end in interval.ranges
    ]
    rows, contigs, begins, ends = np.array(ranges, np.int64).reshape(-1, 4).T
    begins, ends = on_one_line(contigs, begins), on_one_line(contigs, ends)
    samples, slots = _slots(sites.haplotypes, summation.groups)
    filters = site_filters(summation.selection, VcfOptions())

    def of_batch(number: int) -> tuple[Int64, Floats] | None:
        batch = sites.batch(number)
        everywhere = np.ones(len(batch.offsets) - 1, np.bool_)
        found = genotype(batch, everywhere, samples, filters, only_walks=False)
        advance(1)
        if not len(found.rows):
            return None
        counts = AlleleCounts(found.alleles.genotypes, found.alleles.offsets, slots)
        is_record = found.fates[found.rows] == WRITTEN
        return sums_in(_places(found), summation.terms(counts) * is_record, begins, ends)

    sums = np.zeros((len(intervals), summation.size))
    batches = sites.directory.touching(_around(intervals), list(sites.contigs)).tolist()
    with stage("Counting alleles", len(batches)) as advance:
        for near, own in filter(None, in_parallel(of_batch, batches, ahead=1)):
            np.add.at(sums, rows[near], own)
    return sums


def _around(intervals: Sequence[Interval]) -> Region:
    """It has one base more, as a record may begin on the base before its site."""
    ranges = [part for interval in intervals for part in interval.ranges]
    first = min((part.begin for part in ranges), default=0)
    last = max((part.end for part in ranges), default=0) + 1
    return Region(list({part.contig for part in ranges}), first, last)


def _slots(
    haplotypes: list[Haplotype], groups: Sequence[set[str] | None]
) -> tuple[Samples, list[Int64]]:
    """Returns the columns of the genotypes, and those of each group.

    The reference has one if it is in a group.
    """
    named = {sample for group in groups for sample in group or ()}
    shown = [h._replace(is_reference=False) if h.sample in named else h for h in haplotypes]
    samples = Samples.of(shown, Request())
    slots = []
    for group in groups:
        own = samples.slot_of[np.array([group is None or h.sample in group for h in shown], bool)]
        slots.append(own[own != NONE].astype(np.int64))
    return samples, slots


def _places(found: Genotyped) -> Int64:
    """Returns each record's POS: the base before its site if its alleles differ in length."""
    firsts = found.alleles.offsets[:-1]
    sizes = found.alleles.spelling.bases.sizes
    is_padded = np.minimum.reduceat(sizes, firsts) != np.maximum.reduceat(sizes, firsts)
    positions = values(found.table, "begin")[found.rows] - is_padded
    return on_one_line(values(found.table, "contig_number")[found.rows], positions)
