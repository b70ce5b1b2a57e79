"""Sums over the records of the decomposed VCF and the bases between, for each window or gene."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.progress import stage
from ultralca.variation.pairwise.tidying import SNP
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.records.filters import WRITTEN, fates_under, filters_of
from ultralca.variation.records.variants import kinds_of
from ultralca.variation.regions import Range, Region, on_one_line
from ultralca.variation.selection import Selection, VcfOptions
from ultralca.variation.statistics.differences import AlleleCounts, Calls, Floats, Statistic
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES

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
    statistic: Statistic


class _Steps(NamedTuple):
    """Ranges, on one line, over which so many more haplotypes of each group have a call."""

    begin: Int64
    end: Int64
    more: Int64  # groups by ranges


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


def sum_terms(
    found: VariantSet, intervals: Sequence[Interval], summation: Summation
) -> tuple[Floats, Floats]:
    """Returns a row for each interval, with the terms summed over its sites, and over its bases."""
    numbers = {name: number for number, name in enumerate(found.contigs)}
    ranges = [
        (row, numbers[contig], begin, end)
        for row, interval in enumerate(intervals)
        for contig, begin, end in interval.ranges
    ]
    rows, contigs, begins, ends = np.array(ranges, np.int64).reshape(-1, 4).T
    begins, ends = on_one_line(contigs, begins), on_one_line(contigs, ends)
    groups, statistic = members_of(found.haplotypes, summation.groups), summation.statistic
    filters = list(filters_of(summation.selection, VcfOptions()))

    def of_sites(batch: VariantBatch) -> tuple[Int64, Floats]:
        variants = batch.variants
        places = on_one_line(variants.contig, variants.position) - 1
        # The records of one base, or of other variants at one position, are one site's alleles.
        _, firsts = np.unique(2 * places + (variants.type != SNP), return_index=True)
        offsets = np.append(np.sort(firsts), len(places))
        counts = AlleleCounts(batch.genotypes, offsets, groups)
        return _sums_in(places[offsets[:-1]], statistic.of_sites(counts), begins, ends)

    def of_batch(number: int) -> tuple[tuple[Int64, Floats], _Steps]:
        batch = found.batch(number)
        fates = fates_under(filters, len(batch.rank), kind=lambda: kinds_of(batch.variants))
        sums = of_sites(batch.take(np.flatnonzero(fates == WRITTEN)))
        advance(1)
        return sums, _lacking(batch, groups)

    over_sites, over_bases = (np.tile(zeros, (len(intervals), 1)) for zeros in no_terms(summation))
    steps = list(_assembled(found, groups))
    batches = found.directory.touching(_around(intervals), list(found.contigs)).tolist()
    with stage("Counting alleles", len(batches)) as advance:
        for (near, sums), lacking in in_parallel(of_batch, batches, ahead=1):
            np.add.at(over_sites, rows[near], sums)
            steps.append(lacking)

    np.add.at(over_bases, rows, _sums_over_bases(steps, groups, statistic, begins, ends))
    return over_sites, over_bases


def no_terms(summation: Summation) -> tuple[Floats, Floats]:
    """Returns the sums over no site and no base."""
    nobody = [np.zeros(0, np.int64)] * len(summation.groups)
    counts = AlleleCounts(np.zeros((0, 0), np.int8), np.zeros(1, np.int64), nobody)
    statistic = summation.statistic
    return np.zeros(len(statistic.of_sites(counts))), np.zeros(
        len(statistic.of_bases(counts.calls))
    )


def members_of(haplotypes: Sequence[Haplotype], groups: Sequence[set[str] | None]) -> list[Int64]:
    """Returns the haplotypes of each group. The reference is one only if its sample is named."""
    return [
        np.flatnonzero([not h.is_reference if own is None else h.sample in own for h in haplotypes])
        for own in groups
    ]


def _around(intervals: Sequence[Interval]) -> Region:
    """It has one base more, as a record may begin on the base before its variant."""
    ranges = [part for interval in intervals for part in interval.ranges]
    first = min((part.begin for part in ranges), default=0)
    last = max((part.end for part in ranges), default=0) + 1
    return Region(list({part.contig for part in ranges}), first, last)


def _assembled(found: VariantSet, groups: Sequence[Int64]) -> tuple[_Steps, _Steps]:
    """Returns the alignment blocks, and the reference's gaps, in which nobody has a call."""
    offsets, contig, begin, end, _ = found.coverage
    haplotype = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    more = np.array([np.isin(haplotype, own) for own in groups], np.int64)
    gap_begin, gap_end = found.gaps()
    nobody = np.full((len(groups), len(gap_begin)), -len(found.haplotypes))
    blocks = _Steps(on_one_line(contig, begin), on_one_line(contig, end), more)
    return blocks, _Steps(gap_begin, gap_end, nobody)


def _lacking(batch: VariantBatch, groups: Sequence[Int64]) -> _Steps:
    """Returns the bases that a haplotype's own variant takes away, as a SNP there has no call."""
    contig, begin, end, *_ = variants = batch.variants
    rows = np.flatnonzero((variants.type != SNP) & (end > begin))
    carries = batch.genotypes[rows] == CARRIES
    fewer = np.array([carries[:, own].sum(axis=1) for own in groups], np.int64)
    return _Steps(on_one_line(contig, begin)[rows], on_one_line(contig, end)[rows], -fewer)


def _sums_over_bases(
    steps: Sequence[_Steps],
    groups: Sequence[Int64],
    statistic: Statistic,
    begins: Int64,
    ends: Int64,
) -> Floats:
    begin, end, more = (np.concatenate(own, axis=-1) for own in zip(*steps, strict=True))
    edges = np.unique(np.concatenate((begin, end, begins, ends)))
    changes = np.zeros((len(edges), len(groups)), np.int64)
    np.add.at(changes, np.searchsorted(edges, begin), more.T)
    np.subtract.at(changes, np.searchsorted(edges, end), more.T)
    called = np.cumsum(changes, axis=0)[:-1].T.clip(0)
    terms = statistic.of_bases(Calls(called, np.array(list(map(len, groups)))))
    return _sums_between(np.array(terms, float) * np.diff(edges), edges, begins, ends)


def _sums_in(places: Int64, terms: list[Any], begins: Int64, ends: Int64) -> tuple[Int64, Floats]:
    """Returns the half-open ranges that may have some of these sites, and each term's sums."""
    near = np.flatnonzero((begins <= places.max(initial=-1)) & (ends > places.min(initial=2**62)))
    return near, _sums_between(np.array(terms, float), places, begins[near], ends[near])


def _sums_between(terms: Floats, places: Int64, begins: Int64, ends: Int64) -> Floats:
    totals = np.zeros((terms.shape[1] + 1, len(terms)))
    np.cumsum(terms.T, axis=0, out=totals[1:])
    sums: Floats = totals[np.searchsorted(places, ends)] - totals[np.searchsorted(places, begins)]
    return sums
