"""The sites on the cover, a batch at a time. They are numbered on from the reference's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, by_weight, nones, runs
from ultralca.arrays.table import Values
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.analysis import Analysis
from ultralca.variation.regions import Region, lie_in
from ultralca.variation.tables.cover import Cover, Rank
from ultralca.variation.tables.site_batches import BATCH_BYTES, Directory, SiteBatch, batched_sites


class Places(NamedTuple):
    """Where on the reference the sites of each contig lie. A contig may have several rows."""

    contig: Int64
    reference_contig: Int64  # NONE where no site of the reference is around them
    start: Int64
    end: Int64


@dataclass(frozen=True, eq=False)
class OffReference:
    count: int
    contigs: dict[str, int]  # with their lengths
    ranks: list[Rank]
    parents: Int64  # the sites of the reference that are directly around one of these
    places: Places
    directory: Directory
    batch: Callable[[int], SiteBatch]

    def contigs_in(self, region: Region | None, reference_contigs: Sequence[str]) -> Int64:
        contig, *place = self.places
        return np.unique(contig[lie_in(region, reference_contigs, *place)])

    def batches_of(self, contigs: Int64) -> Int64:
        before = np.searchsorted(contigs, self.directory.first_contig, "left")
        through = np.searchsorted(contigs, self.directory.last_contig, "right")
        return np.flatnonzero(through > before)


def off_reference(analysis: Analysis, cover: Cover) -> OffReference:
    sites = cover.sites
    first_site = len(analysis.sites)
    first_contig = len(analysis.reference.contigs)
    alleles = replace(analysis.alleles, of_site=_own_alleles(analysis, cover), column=sites.snarl)
    directory, batch_on_cover = batched_sites(analysis, sites, alleles, BATCH_BYTES)
    parents = _parents(analysis, cover)
    has_children = np.isin(first_site + np.arange(len(sites)), parents)
    place = _place_columns(analysis, cover.place)

    def batch(number: int) -> SiteBatch:
        found = batch_on_cover(number)
        rows = found.table["site"].values  # type: ignore[union-attr]
        columns = {
            "site": first_site + rows,
            "parent_site": parents[rows],
            "has_children": has_children[rows],
            "contig_number": first_contig + sites.contig[rows],
            "place_contig": place[0][rows],
            "place_start": place[1][rows],
            "place_end": place[2][rows],
        }
        return replace(found, table=found.table | {k: Values.full(v) for k, v in columns.items()})

    return OffReference(
        len(sites),
        cover.contigs.contigs,
        cover.ranks,
        np.unique(parents[(parents != NONE) & (parents < first_site)]),
        Places(*np.unique(np.stack((sites.contig, *place)), axis=1)),
        directory,
        batch,
    )


def _place_columns(analysis: Analysis, place: Int64) -> tuple[Int64, Int64, Int64]:
    """Returns the contig, start and end of these sites of the reference."""
    contig, start, end = np.zeros((3, len(place)), np.int64)
    placed = place != NONE
    contig[~placed] = NONE
    contig[placed] = analysis.sites.contig[place[placed]]
    start[placed], end[placed] = analysis.sites.ranges(place[placed])
    return contig, start, end


def _parents(analysis: Analysis, cover: Cover) -> Int64:
    """Returns the nearest site around each, passing over the rare one that is written after it."""
    own = np.arange(len(cover.sites))
    site_of = nones(len(cover.sites.snarls) + 1)
    site_of[cover.sites.snarl] = own
    nearest = site_of[cover.above]
    parents = nearest.copy()
    while (is_later := parents > own).any():
        parents[is_later] = nearest[parents[is_later]]
    return np.where(parents == NONE, cover.place, len(analysis.sites) + parents.astype(np.int64))


def _own_alleles(analysis: Analysis, cover: Cover) -> Int32:
    """Returns the number of the allele that the cover takes at each site."""
    alleles = analysis.alleles
    numbers = nones(len(cover.sites))
    costs = np.minimum(alleles.spelling_costs[cover.sites.snarl], BATCH_BYTES)
    for some in by_weight(costs, BATCH_BYTES):
        sites, keys = _with_same_steps(alleles, cover, np.arange(some.start, some.stop))
        numbers[sites] = alleles.rows[keys, walk_table.NUMBER]
    assert (numbers != NONE).all(), "the cover is cut from paths that were traced"
    return numbers


def _with_same_steps(alleles: Alleles, cover: Cover, sites: Int64) -> tuple[Int64, Int64]:
    """Pairs of one of these sites and the key of the allele that has the cover's steps there."""
    _, first, last = cover.sites.crossings
    keys, offsets = alleles.keys_of(cover.sites.snarl[sites])
    site = np.repeat(sites, np.diff(offsets))
    is_as_long = alleles.rows[keys, walk_table.STEPS] == last[site] - first[site] - 1
    keys = keys[is_as_long]
    site = site[is_as_long]
    steps, bounds = alleles.steps(keys, cover.sites.backward[site])
    differs = steps != cover.contigs.route.steps[runs(first[site] + 1, np.diff(bounds))]
    is_same = np.diff(np.searchsorted(np.flatnonzero(differs), bounds)) == 0
    return site[is_same], keys[is_same]
