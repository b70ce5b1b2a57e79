"""The records of PanGenie's two files, from the variants.

The **panel** has records that do not overlap, and each of their alleles lists its variants. The
**biallelic** file has those variants.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.graph.sequences import have_unknown_bases
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import Account, LeftOut, RecordStream
from ultralca.variation.records.filters import (
    ELSEWHERE,
    FILTERED,
    UNCALLED,
    WRITTEN,
    fates_under,
    filters_of,
)
from ultralca.variation.records.panel_alleles import Panel, make_panel
from ultralca.variation.records.panel_spans import (
    BatchGroup,
    PanelSpans,
    Reaches,
    batch_groups,
    padded,
    reaches_of,
    spans_of,
)
from ultralca.variation.records.samples import GenotypeMatrix, Samples, in_slots
from ultralca.variation.records.variants import VariantRecords, left_out_of
from ultralca.variation.regions import contig_and_position, lie_in, on_one_line
from ultralca.variation.request import Request
from ultralca.variation.tables.top_sites import TopSites
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES
from ultralca.variation.variants.model import Coverage

_LONGEST_REF = 100_000  # by default, as PanGenie's manual advises; few haplotypes span more


class PanelRecords(NamedTuple):
    spans: PanelSpans
    panel: Panel
    rows: Int64  # the spans that are written
    site_ids: Texts  # of those rows; empty for one that has no site
    variant_ids: Texts
    biallelic: VariantRecords


def panel_records(
    found: VariantSet, sites: TopSites, has_contig: Flags, request: Request
) -> RecordStream[PanelRecords | None]:
    samples = Samples.of(found.haplotypes, request)
    if not samples.names:
        raise InputError("PanGenie needs a sample besides the reference, and none is chosen.")
    maker = _PanelMaker(found, sites, has_contig, samples, request)
    batches = [partial(maker.records, group) for group in maker.groups()]
    account = Account(gaps={causes.HAPLOID: LeftOut(int((samples.shown == NONE).sum()))})
    return RecordStream(samples, account, len(batches), batches)


class _PanelMaker:
    def __init__(
        self,
        found: VariantSet,
        sites: TopSites,
        has_contig: Flags,
        samples: Samples,
        request: Request,
    ) -> None:
        self._found = found
        self._sites = sites
        self._has_contig = has_contig
        self._samples = samples
        self._region = request.region
        self._filters = list(filters_of(request.selection, request.vcf))
        self._contigs = list(found.contigs)
        limit = request.selection.max_allele_length
        self._longest_ref = _LONGEST_REF if limit is None else limit
        is_short = sites.bases.sizes < self._longest_ref
        self._usable = is_short & ~have_unknown_bases(sites.bases)
        self._covered = [_covered(found.coverage, h) for h in samples.haplotypes.tolist()]

    def groups(self) -> list[BatchGroup]:
        groups = batch_groups(self._found.directory, self._sites)
        if (region := self._region) is None:
            return groups
        contigs = np.flatnonzero([contig in region.contigs for contig in self._contigs])
        lengths = np.array(list(self._found.contigs.values()))[contigs]
        first = on_one_line(contigs, np.minimum(region.first, lengths + 1))
        last = on_one_line(contigs, np.minimum(region.last, lengths))
        return [group for group in groups if ((group.begin < last) & (first <= group.end)).any()]

    def records(self, group: BatchGroup) -> tuple[PanelRecords | None, Account]:
        batch = VariantBatch.joined([self._found.batch(number) for number in group.numbers])
        carried = in_slots(batch.genotypes, self._samples)
        variants = batch.variants
        alleles = padded(variants, variants.ref), padded(variants, variants.alt)
        is_carried = (carried == CARRIES).any(axis=1)
        has_n = is_carried & (have_unknown_bases(alleles[0]) | have_unknown_bases(alleles[1]))
        fates = fates_under(self._filters, len(carried), longest_allele=lambda: alleles[1].sizes)
        is_long = is_carried & ((alleles[0].sizes > self._longest_ref) | (fates != WRITTEN))
        here = lie_in(self._region, self._contigs, variants.contig, variants.begin, variants.end)
        gaps = {
            causes.UNKNOWN_BASES: left_out_of(variants, here & has_n, self._contigs),
            causes.TOO_LONG: left_out_of(variants, here & is_long & ~has_n, self._contigs),
        }
        dropped = has_n | is_long
        if not len(rows := np.flatnonzero(is_carried & ~dropped)):
            return None, Account(0, gaps)
        reaches = reaches_of(variants, self._sites, self._usable)
        batch = batch.take(rows)
        spans = spans_of(batch.variants, reaches.take(rows), self._sites)
        called = self._spanning(spans)
        _uncall(called, spans, reaches.take(dropped), carried[dropped])
        panel = make_panel(batch.variants, carried[rows], spans, called)
        records, account = self._filtered(batch, spans, panel)
        return records, Account.total([Account(0, gaps), account])

    def _filtered(
        self, batch: VariantBatch, spans: PanelSpans, panel: Panel
    ) -> tuple[PanelRecords, Account]:
        contig, begin = contig_and_position(spans.begin)
        here = lie_in(self._region, self._contigs, contig, begin, begin + spans.bases.sizes)
        fates = fates_under(
            self._filters,
            len(here),
            longest_allele=lambda: np.maximum.reduceat(panel.bases.sizes, panel.offsets[:-1]),
            genotypes=lambda: GenotypeMatrix(
                panel.genotypes, self._samples, contig, self._has_contig
            ),
        )
        fates[~here] = ELSEWHERE
        written = (fates == WRITTEN) & (np.diff(panel.offsets) > 1)
        is_listed = np.zeros(len(panel.of_variants), np.bool_)
        is_listed[panel.variants] = True
        record = spans.of_variants
        left_out = {
            causes.TOO_LONG: fates[record] == FILTERED,
            causes.UNCALLED: fates[record] == UNCALLED,
            causes.UNSPANNED: (fates[record] == WRITTEN) & ~is_listed,
        }
        gaps = {
            cause: left_out_of(batch.variants, rows, self._contigs)
            for cause, rows in left_out.items()
        }
        ids = batch.ids(self._contigs)
        listed = np.flatnonzero(written[record] & is_listed)
        biallelic = VariantRecords(batch.take(listed), ids.take(listed), panel.of_variants[listed])
        rows = np.flatnonzero(written)
        site_ids = self._site_ids(spans.site[rows])
        return PanelRecords(spans, panel, rows, site_ids, ids, biallelic), Account(len(rows), gaps)

    def _site_ids(self, sites: Int64) -> Texts:
        if (sites == NONE).all():
            return Texts.blank(len(sites))
        return self._sites.ids.take(sites).only(sites != NONE)

    def _spanning(self, spans: PanelSpans) -> Flags:
        """Records by slots: whether the haplotype aligns to all of the record."""
        called = np.zeros((len(self._covered), len(spans.begin)), np.bool_)
        for slot, (begin, end) in enumerate(self._covered):
            firsts = np.searchsorted(spans.begin, begin, "left")
            lasts = np.searchsorted(spans.end, end, "right")
            for block in np.flatnonzero(firsts < lasts):
                called[slot, firsts[block] : lasts[block]] = True
        return np.ascontiguousarray(called.T)


def _covered(coverage: Coverage, haplotype: int) -> tuple[Int64, Int64]:
    """Returns where a haplotype aligns, with blocks that touch as one."""
    if not NONE < haplotype < len(coverage.offsets) - 1:
        return coverage.begin[:0], coverage.end[:0]
    own = slice(*coverage.offsets[haplotype : haplotype + 2])
    begin = on_one_line(coverage.contig[own], coverage.begin[own])
    end = on_one_line(coverage.contig[own], coverage.end[own])
    parted = np.flatnonzero(begin[1:] > end[:-1])
    return np.append(begin[:1], begin[parted + 1]), np.append(end[parted], end[-1:])


def _uncall(called: Flags, spans: PanelSpans, dropped: Reaches, carried: Int32) -> None:
    """A record does not have the bases of a haplotype whose variant there was left out."""
    firsts = np.searchsorted(spans.end, dropped.begin, "right")
    lasts = np.searchsorted(spans.begin, dropped.end, "left")
    for variant in np.flatnonzero(firsts < lasts):
        called[firsts[variant] : lasts[variant], carried[variant] == CARRIES] = False
