"""Makes one allele of each structure, at the sites that have a long allele."""

from collections.abc import Callable

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.variation.alleles.traced import count_carriers
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.site_batches import SiteBatch
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

FindLeaders = Callable[[SiteBatch], Int64]
"""For each allele of a batch that was made just now, the one that stands for it."""


def leader_finder(analysis: Analysis, size: int) -> FindLeaders:
    if size == STRUCTURAL_LENGTH and not analysis.has_only_walks:
        structures = analysis.structures
    else:
        structures = analysis.structures_of(analysis.written_alleles, size)
    return lambda batch: _leaders(batch, structures, size)


def merged(batch: SiteBatch, leaders: Int64) -> SiteBatch:
    """With only the alleles that lead, and each call as that of its leader."""
    leads = leaders == np.arange(len(leaders))
    if leads.all():
        return batch
    kept = np.flatnonzero(leads)
    before = offsets_of(leads)
    offsets = before[batch.offsets]
    numbers = before[leaders] - np.repeat(offsets[:-1], np.diff(batch.offsets))
    calls = batch.calls
    called = np.repeat(batch.offsets[:-1], np.diff(calls.offsets)) + calls.allele
    allele = np.where(calls.allele == NONE, np.int32(NONE), numbers.astype(np.int32)[called])
    return SiteBatch(
        batch.table,
        offsets,
        batch.lengths[kept],
        calls._replace(allele=allele),
        lambda some: batch.spell(kept[some]),
    )


def _leaders(batch: SiteBatch, structures: Int32, size: int) -> Int64:
    """The reference's allele stands for its structure, and elsewhere the commonest does."""
    assert batch.keys is not None
    leaders = np.arange(len(batch.keys))
    counts = np.diff(batch.offsets)
    site_of = np.repeat(np.arange(len(counts)), counts)
    is_long = np.maximum.reduceat(batch.lengths, batch.offsets[:-1]) >= size
    if not len(alleles := np.flatnonzero(is_long[site_of])):
        return leaders
    labels = site_of[alleles] << 32 | structures[batch.keys[alleles]]
    distinct, group = np.unique(labels, return_inverse=True)
    merit = count_carriers(batch.calls, batch.offsets)
    merit[batch.offsets[:-1]] = np.iinfo(np.int64).max
    best = np.zeros(len(distinct), np.int64)
    np.maximum.at(best, group, merit[alleles])
    is_best: Flags = merit[alleles] == best[group]
    leaders[alleles] = _settle_ties(batch, alleles[is_best], group[is_best], site_of)[group]
    return leaders


def _settle_ties(batch: SiteBatch, alleles: Int64, group: Int64, site_of: Int64) -> Int64:
    """One allele for each group. Ties go by the bases, as numbers follow the order of the paths."""
    sizes = np.bincount(group)
    chosen = np.empty(len(sizes), np.int64)
    chosen[group] = alleles
    is_tied = sizes[group] > 1
    if not is_tied.any():
        return chosen
    tied = alleles[is_tied]
    spelled = np.union1d(tied, batch.offsets[site_of[tied]])
    spelling = batch.spell(spelled)
    rows = np.searchsorted(spelled, tied)
    texts = zip(
        spelling.bases.take(rows).to_list(), spelling.walks.take(rows).to_list(), strict=True
    )
    ranked = sorted(zip(texts, group[is_tied].tolist(), tied.tolist(), strict=True))
    for _, own, allele in reversed(ranked):
        chosen[own] = allele
    return chosen
