"""The variants that share a record: those of one top-level site, and those that overlap."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, offsets_of, runs
from ultralca.arrays.texts import Texts, join
from ultralca.variation.regions import on_one_line
from ultralca.variation.tables.site_batches import Directory
from ultralca.variation.tables.top_sites import TopSites
from ultralca.variation.variants.model import Variants


class Reaches(NamedTuple):
    """What a variant's record must hold: the variant as VCF has it, and its site."""

    begin: Int64
    end: Int64
    site: Int64  # or NONE

    def take(self, rows: Int64 | Flags) -> "Reaches":
        return Reaches(*(column[rows] for column in self))


class PanelSpans(NamedTuple):
    """Record i has the variants `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    begin: Int64
    end: Int64
    site: Int64  # the last of the sites in it, or NONE
    bases: Texts  # of the reference

    @property
    def of_variants(self) -> Int64:
        return np.repeat(np.arange(len(self.begin)), np.diff(self.offsets))


class BatchGroup(NamedTuple):
    """Batches of variants, with every variant of their records."""

    numbers: range
    begin: int
    end: int


def batch_groups(directory: Directory, sites: TopSites) -> list[BatchGroup]:
    if not len(directory.start):
        return []
    start = on_one_line(directory.first_contig, directory.start)
    reach = on_one_line(directory.last_contig, directory.reach)
    begin = _widened(start, sites.holding(start, start), sites.begin) - 1
    end = _widened(reach, sites.holding(reach, reach), sites.end)
    edges = _overlapping(begin, end).tolist()
    return [
        BatchGroup(range(first, last), int(begin[first:last].min()), int(end[first:last].max()))
        for first, last in pairwise(edges)
    ]


def reaches_of(variants: Variants, sites: TopSites, usable: Flags) -> Reaches:
    """Returns what each variant's record must span: its site if `usable`, and else itself."""
    end = on_one_line(variants.contig, variants.end)
    site = sites.holding(on_one_line(variants.contig, variants.begin), end)
    site[site != NONE] = np.where(usable[site[site != NONE]], site[site != NONE], NONE)
    first = on_one_line(variants.contig, variants.position - 1)
    begin = np.minimum(first, _widened(first, site, sites.begin))
    return Reaches(begin, _widened(end, site, sites.end), site)


def spans_of(variants: Variants, reaches: Reaches, sites: TopSites) -> PanelSpans:
    offsets = _overlapping(reaches.begin, reaches.end)
    begin = np.minimum.reduceat(reaches.begin, offsets[:-1])
    end = np.maximum.reduceat(reaches.end, offsets[:-1])
    bounds = offsets_of(end - begin)
    bases = np.empty(bounds[-1], np.uint8)

    def paint(places: Int64, texts: Texts) -> None:
        span = np.searchsorted(begin, places, "right") - 1
        bases[runs(bounds[span] + places - begin[span], texts.sizes)] = texts.data

    # A span has no base that is neither in one of its sites nor in one of its variants.
    used = np.unique(reaches.site[reaches.site != NONE])
    paint(sites.begin[used], join([sites.bases.take(used)]))
    paint(on_one_line(variants.contig, variants.position - 1), padded(variants, variants.ref))
    site = np.maximum.reduceat(reaches.site, offsets[:-1])
    return PanelSpans(offsets, begin, end, site, Texts.packed(bases, bounds))


def padded(variants: Variants, alleles: Texts) -> Texts:
    return join([variants.padding, alleles])


def _widened(places: Int64, site: Int64, edges: Int64) -> Int64:
    widened = places.copy()
    widened[site != NONE] = edges[site[site != NONE]]
    return widened


def _overlapping(begin: Int64, end: Int64) -> Int64:
    """The offsets of the shortest runs of these ranges that overlap no other run."""
    reached = np.maximum.accumulate(end)[:-1]
    to_come = np.minimum.accumulate(begin[::-1])[::-1][1:]
    return np.flatnonzero(np.concatenate(([True], reached <= to_come, [True])))
