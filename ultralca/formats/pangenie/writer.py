"""Writes the panel and the biallelic file side by side, from the variants."""

from collections.abc import Sequence
from typing import BinaryIO, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.texts import Texts, join, separate_rows
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.formats import account as causes
from ultralca.formats.account import Account, Gap
from ultralca.formats.pangenie.panel import Panel, make_panel
from ultralca.formats.pangenie.spans import (
    BatchGroup,
    Reaches,
    Spans,
    batch_groups,
    have_unknown_bases,
    padded,
    reaches_of,
    spans_of,
)
from ultralca.formats.vcf.header import Samples, contig_name, info_texts, pangenie_headers
from ultralca.formats.vcf.sample_columns import in_slots, sample_columns, text_where, too_missing
from ultralca.formats.vcf.variant_writer import left_out_of, variant_lines
from ultralca.progress import stage
from ultralca.variation.positions.one_line import contig_and_position, on_one_line
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.off_reference import lie_in
from ultralca.variation.tables.top_sites import TopSites
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.genotypes import CARRIES
from ultralca.variation.variants.model import Coverage
from ultralca.variation.vcf_options import VcfOptions

_LONGEST_REF = 100_000  # by default, as PanGenie's manual advises; few haplotypes span more


class _Lines(NamedTuple):
    panel: Texts
    biallelic: Texts
    account: Account


def write_pangenie(
    found: VariantSet,
    sites: TopSites,
    selection: Selection,
    options: VcfOptions,
    chroms: Sequence[str],
    outs: Sequence[BinaryIO],
) -> Account:
    """`outs` are for the panel and the biallelic file. `options` have the ploidy 2."""
    samples = Samples.of(found.haplotypes, selection, options)
    if not samples.names:
        raise InputError("PanGenie needs a sample besides the reference, and none is chosen.")
    formatter = _Formatter(found, sites, samples, selection, options, chroms)
    lengths = dict(zip(chroms, found.contigs.values(), strict=True))
    for out, text in zip(outs, pangenie_headers(lengths, samples), strict=True):
        out.write(text)
    accounts = [Account(gaps={causes.HAPLOID: Gap(int((samples.shown == NONE).sum()))})]
    groups = formatter.groups()
    with stage("Writing", len(groups)) as advance:
        for panel, biallelic, account in in_parallel(formatter.lines, groups, ahead=1):
            outs[0].write(panel.data.data)
            outs[1].write(biallelic.data.data)
            accounts.append(account)
            advance(1)
    return Account.total(accounts)


class _Formatter:
    def __init__(
        self,
        found: VariantSet,
        sites: TopSites,
        samples: Samples,
        selection: Selection,
        options: VcfOptions,
        chroms: Sequence[str],
    ) -> None:
        self._found = found
        self._sites = sites
        self._samples = samples
        self._options = options
        self._contigs = list(found.contigs)
        self._chroms = Texts.of([contig_name(chrom) for chrom in chroms])
        self._region = None
        if selection.region is not None:
            self._region = parse_region(selection.region, self._contigs)
        limit = selection.max_allele_length
        self._longest = np.iinfo(np.int64).max if limit is None else limit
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

    def lines(self, group: BatchGroup) -> _Lines:
        batch = VariantBatch.joined([self._found.batch(number) for number in group.numbers])
        carried = in_slots(batch.genotypes, self._samples)
        variants = batch.variants
        alleles = padded(variants, variants.ref), padded(variants, variants.alt)
        is_carried = (carried == CARRIES).any(axis=1)
        has_n = is_carried & (have_unknown_bases(alleles[0]) | have_unknown_bases(alleles[1]))
        is_long = is_carried & (
            (alleles[0].sizes > self._longest_ref) | (alleles[1].sizes > self._longest)
        )
        here = lie_in(self._region, self._contigs, variants.contig, variants.begin, variants.end)
        gaps = {
            causes.UNKNOWN_BASES: left_out_of(variants, here & has_n, self._contigs),
            causes.TOO_LONG: left_out_of(variants, here & is_long & ~has_n, self._contigs),
        }
        dropped = has_n | is_long
        if not len(rows := np.flatnonzero(is_carried & ~dropped)):
            return _Lines(Texts.blank(0), Texts.blank(0), Account(0, gaps))
        reaches = reaches_of(variants, self._sites, self._usable)
        batch = batch.take(rows)
        spans = spans_of(batch.variants, reaches.take(rows), self._sites)
        called = self._spanning(spans)
        _uncall(called, spans, reaches.take(dropped), carried[dropped])
        panel = make_panel(batch.variants, carried[rows], spans, called)
        lines = self._formatted(batch, spans, panel)
        return lines._replace(account=Account.total([Account(0, gaps), lines.account]))

    def _formatted(self, batch: VariantBatch, spans: Spans, panel: Panel) -> _Lines:
        contig, begin = contig_and_position(spans.begin)
        here = lie_in(self._region, self._contigs, contig, begin, begin + spans.bases.sizes)
        is_long = np.maximum.reduceat(panel.bases.sizes, panel.offsets[:-1]) > self._longest
        uncalled = too_missing(panel.genotypes, self._samples, self._options) & ~is_long
        written = here & (np.diff(panel.offsets) > 1) & ~is_long & ~uncalled
        is_listed = np.zeros(len(panel.of_variants), np.bool_)
        is_listed[panel.variants] = True
        record = spans.of_variants
        left_out = {
            causes.TOO_LONG: (here & is_long)[record],
            causes.UNCALLED: (here & uncalled)[record],
            causes.UNSPANNED: (here & ~is_long & ~uncalled)[record] & ~is_listed,
        }
        gaps = {
            cause: left_out_of(batch.variants, rows, self._contigs)
            for cause, rows in left_out.items()
        }
        ids = batch.ids(self._contigs)
        rows = np.flatnonzero(written[record] & is_listed)
        own_ids = ids.take(rows)
        biallelic = variant_lines(
            batch.take(rows),
            own_ids,
            panel.of_variants[rows],
            self._samples,
            self._chroms,
            ["ID=", own_ids, ";"],
        )
        lines = self._panel_lines(spans, panel, ids, np.flatnonzero(written))
        return _Lines(lines, biallelic, Account(len(lines), gaps))

    def _panel_lines(self, spans: Spans, panel: Panel, ids: Texts, rows: Int64) -> Texts:
        if not len(rows):
            return Texts.blank(0)
        counts = np.diff(panel.offsets)[rows]
        alternates = runs(panel.offsets[rows] + 1, counts - 1)
        bounds = offsets_of(counts - 1)
        listed = separate_rows(ids.take(panel.variants), panel.variant_offsets, ":")
        columns = sample_columns(panel.genotypes[rows], counts, self._samples)
        contig, begin = contig_and_position(spans.begin[rows])
        return join(
            [
                *(self._chroms.take(contig), "\t", Texts.decimal(begin + 1), "\t"),
                *(self._site_ids(spans.site[rows]), "\t", spans.bases.take(rows), "\t"),
                *(separate_rows(panel.bases.take(alternates), bounds, ","), "\t.\t.\t"),
                *columns.counts,
                *("ID=", separate_rows(listed.take(alternates), bounds, ",")),
                *columns.genotypes,
                "\n",
            ]
        )

    def _site_ids(self, sites: Int64) -> Texts:
        none = text_where(".", sites == NONE)
        if (sites == NONE).all():
            return none
        return info_texts(join([self._sites.ids.take(sites).only(sites != NONE), none]))

    def _spanning(self, spans: Spans) -> Flags:
        """Records by slots: whether the haplotype lines up with all of the record."""
        called = np.zeros((len(self._covered), len(spans.begin)), np.bool_)
        for slot, (begin, end) in enumerate(self._covered):
            firsts = np.searchsorted(spans.begin, begin, "left")
            lasts = np.searchsorted(spans.end, end, "right")
            for run in np.flatnonzero(firsts < lasts):
                called[slot, firsts[run] : lasts[run]] = True
        return np.ascontiguousarray(called.T)


def _covered(coverage: Coverage, haplotype: int) -> tuple[Int64, Int64]:
    """Where a haplotype lines up, with runs that touch as one."""
    if not NONE < haplotype < len(coverage.offsets) - 1:
        return coverage.begin[:0], coverage.end[:0]
    own = slice(*coverage.offsets[haplotype : haplotype + 2])
    begin = on_one_line(coverage.contig[own], coverage.begin[own])
    end = on_one_line(coverage.contig[own], coverage.end[own])
    parted = np.flatnonzero(begin[1:] > end[:-1])
    return np.append(begin[:1], begin[parted + 1]), np.append(end[parted], end[-1:])


def _uncall(called: Flags, spans: Spans, dropped: Reaches, carried: Int32) -> None:
    """A record does not have the bases of a haplotype whose variant there was left out."""
    firsts = np.searchsorted(spans.end, dropped.begin, "right")
    lasts = np.searchsorted(spans.begin, dropped.end, "left")
    for variant in np.flatnonzero(firsts < lasts):
        called[firsts[variant] : lasts[variant], carried[variant] == CARRIES] = False
