"""Makes one allele of each structure, at the sites that have a long allele."""

from collections.abc import Callable

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.variation.alleles.traced import count_carriers
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.site_batches import SiteBatch
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

FindRepresentatives = Callable[[SiteBatch], Int64]
"""For each allele of a batch that was made just now, the one that stands for it."""


def representative_finder(analysis: Analysis, size: int) -> FindRepresentatives:
    if size == STRUCTURAL_LENGTH and not analysis.has_only_walks:
        structures = analysis.structures
    else:
        structures = analysis.structures_of(analysis.written_alleles, size)
    return lambda batch: _representatives(batch, structures, size)


def merged(batch: SiteBatch, representatives: Int64) -> SiteBatch:
    """Returns the batch with only the representative alleles, and each call as that of its
    representative.
    """
    represents = representatives == np.arange(len(representatives))
    if represents.all():
        return batch
    kept = np.flatnonzero(represents)
    before = offsets_of(represents)
    offsets = before[batch.offsets]
    numbers = before[representatives] - np.repeat(offsets[:-1], np.diff(batch.offsets))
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


def _representatives(batch: SiteBatch, structures: Int32, size: int) -> Int64:
    """The reference's allele stands for its structure, and elsewhere the commonest does."""
    assert batch.keys is not None
    representatives = np.arange(len(batch.keys))
    counts = np.diff(batch.offsets)
    site_of = np.repeat(np.arange(len(counts)), counts)
    is_long = np.maximum.reduceat(batch.lengths, batch.offsets[:-1]) >= size
    if not len(alleles := np.flatnonzero(is_long[site_of])):
        return representatives
    labels = site_of[alleles] << 32 | structures[batch.keys[alleles]]
    distinct, group = np.unique(labels, return_inverse=True)
    merit = count_carriers(batch.calls, batch.offsets)
    merit[batch.offsets[:-1]] = np.iinfo(np.int64).max
    best = np.zeros(len(distinct), np.int64)
    np.maximum.at(best, group, merit[alleles])
    is_best: Flags = merit[alleles] == best[group]
    representatives[alleles] = _settle_ties(batch, alleles[is_best], group[is_best], site_of)[group]
    return representatives


def _settle_ties(batch: SiteBatch, alleles: Int64, group: Int64, site_of: Int64) -> Int64:
    """Returns one allele for each group.

    Ties go by the bases, as numbers follow the order of the paths.
    """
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
