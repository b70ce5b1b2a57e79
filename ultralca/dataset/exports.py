"""Gives each format's writer what it needs of one member, and no more."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import BinaryIO, NamedTuple, TypeVar

import numpy as np

from ultralca.arrays import Flags, Integers
from ultralca.arrays.table import ReadRows, values
from ultralca.arrays.threads import once
from ultralca.dataset.origin import NoSamplesError, Origin, SnarlRows, no_reference
from ultralca.errors import InputError
from ultralca.formats import snarl_lists, tables
from ultralca.graph.pangenome import Paths
from ultralca.progress import log
from ultralca.variation.alleles.spelling import cannot_spell, refusal_to_spell
from ultralca.variation.records.account import (
    GIVEN_REPEATS,
    REJECTED,
    UNPLACED,
    Account,
    LeftOut,
    RecordStream,
    added_contigs,
)
from ultralca.variation.records.snarls import (
    columns_tested,
    of_haplotypes,
    select,
    with_rearrangements,
    with_rejected_matches,
)
from ultralca.variation.records.variants import VariantRecords, variant_records
from ultralca.variation.request import Request
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import SiteSet
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.vocabulary import CALL_COLUMNS

_Found = TypeVar("_Found")
_TABLE_COLUMNS = {
    "pairs": tables.PAIR_COLUMNS,
    "tsv": tables.TSV_COLUMNS,
    "json": tables.JSON_COLUMNS,
    "bed": tables.BED_COLUMNS,
    "vg-json": snarl_lists.VG_COLUMNS,
}


class ChosenSnarls(NamedTuple):
    source: SnarlRows
    read: ReadRows
    rows: Integers
    account: Account


def write(origin: Origin, request: Request, outs: Sequence[BinaryIO]) -> Account:
    """Returns what was written and left out. It says nothing, as it may be one member of many."""
    if request.is_vcf:
        return _write_vcf(origin, request, outs)
    writers = {"fasta": _write_alleles, "gfa": _write_gfa, "reference": _write_reference}
    return writers.get(request.format, _write_table)(origin, request, outs[0])


def choose(origin: Origin, columns: Sequence[str], request: Request) -> ChosenSnarls:
    """Returns the snarls that a request keeps, of which these columns can then be read."""
    selection = with_rearrangements(request.selection)
    wider = with_rejected_matches(selection)
    source = origin.snarl_rows(_columns_needed(columns, wider, request), request.region)
    read = source.read
    if request.haplotypes is not None:
        read = of_haplotypes(read, np.array(request.chosen(source.haplotypes())))
    rows = matches = select(read, source.count, wider, request.region)
    if wider != selection:
        rows = matches[values(read(matches, ["ultrabubble"]), "ultrabubble")]
    account = Account(len(rows), {REJECTED: LeftOut(len(matches) - len(rows))})
    return ChosenSnarls(source, read, rows, account)


def variant_stream(
    origin: Origin, request: Request
) -> tuple[VariantSet, RecordStream[VariantRecords]]:
    """Returns the records that a decomposed VCF would have."""
    found = _variants(origin, request)
    return found, variant_records(found, _has_contig(origin, found, request), request)


def write_paths(origin: Origin, request: Request, out: BinaryIO) -> None:
    from ultralca.formats import fasta

    junctions = origin.analysis.junctions
    if refusal := refusal_to_spell(junctions, alleles=False):
        raise cannot_spell(refusal)
    fasta.write_paths(junctions, _chosen_paths(origin, request), out)


def chroms_of(contigs: Sequence[str], short_names: Sequence[str], short: bool) -> Sequence[str]:
    """Returns the names by which a file calls these contigs."""
    if short and (twice := [name for name, count in Counter(short_names).items() if count > 1]):
        raise InputError(
            f"Several contigs of the reference have the short name {twice[0]!r}; keep the full "
            "names, or choose one haplotype with --reference."
        )
    return short_names if short else contigs


def _columns_needed(columns: Sequence[str], selection: Selection, request: Request) -> list[str]:
    needed = [*columns, "ultrabubble", *columns_tested(selection, request.region)]
    if request.haplotypes is not None and not set(needed).isdisjoint(
        ("allele_counts", *CALL_COLUMNS)
    ):
        needed += ["allele_counts", *CALL_COLUMNS]
    return list(dict.fromkeys(needed))


def _write_table(origin: Origin, request: Request, out: BinaryIO) -> Account:
    format = request.format
    source, read, rows, account = choose(origin, _TABLE_COLUMNS[format], request)
    if format == "json":
        tables.write_json(read, rows, source.haplotypes(), out)
    elif format == "bed":
        contigs = source.contigs()
        chroms = chroms_of(list(contigs), list(contigs.values()), request.short)
        renamed = dict(zip(contigs, chroms, strict=True))
        unplaced = tables.write_bed(read, rows, request.region, renamed, out)
        return account._replace(gaps={**account.gaps, UNPLACED: LeftOut(unplaced)})
    else:
        writers = {
            "pairs": tables.write_pairs,
            "tsv": tables.write_tsv,
            "vg-json": snarl_lists.write_vg_json,
        }
        writers[format](read, rows, out)
    return account


def _write_vcf(origin: Origin, request: Request, outs: Sequence[BinaryIO]) -> Account:
    from ultralca.formats.vcf.lines import VcfLines
    from ultralca.formats.vcf.writer import write_vcf
    from ultralca.variation.records.panel import panel_records
    from ultralca.variation.records.repeats import repeat_records
    from ultralca.variation.records.sites import SiteSources, site_records

    if request.region is None:  # which can afford to look at the whole graph
        origin.check_unedited()
    if request.format == "vcf" and not request.vcf.decompose:
        merging = request.vcf.structure_size if request.vcf.merge_similar else None
        sites = origin.sites(merging)
        lengths = _lengths_by_chrom(sites, request)
        off = None
        if request.vcf.off_reference:
            off = _if_it_has_samples(request, lambda: origin.off_reference(merging))
        has_contig = _has_contig(origin, sites, request)
        stream = site_records(SiteSources(sites, off, once(origin.unmatched), has_contig), request)
        added = list(off.contigs) if off else []
        return write_vcf(stream, VcfLines.of_sites, request, lengths, outs, added)
    if (found := _if_it_has_samples(request, partial(_variants, origin, request))) is None:
        return Account()
    lengths = _lengths_by_chrom(found, request)
    has_contig = _has_contig(origin, found, request)
    if request.format == "pangenie":
        panel = panel_records(found, origin.top_sites(), has_contig, request)
        return write_vcf(panel, VcfLines.of_panel, request, lengths, outs)
    if request.format == "repeats":
        repeats = repeat_records(found, origin.repeats(request.rules), has_contig, request)
        account = write_vcf(repeats, VcfLines.of_repeats, request, lengths, outs)
    else:
        records = variant_records(found, has_contig, request)
        account = write_vcf(records, VcfLines.of_variants, request, lengths, outs)
    given = origin.repeats(request.rules).given if request.rules.repeats else 0
    return Account.total([account, Account(0, {GIVEN_REPEATS: LeftOut(given)})])


def _variants(origin: Origin, request: Request) -> VariantSet:
    with_events = request.vcf.merge_similar or bool(request.selection.classes)
    return origin.variants(request.rules, with_events=with_events)


def _has_contig(origin: Origin, found: SiteSet | VariantSet, request: Request) -> Flags:
    """Returns, by contig and haplotype, whether --max-missing expects a call there.

    It does if any of the haplotype is aligned to the contig. A stored part cannot tell.
    """
    has_contig = np.ones((len(found.contigs), len(found.haplotypes)), np.bool_)
    if request.vcf.max_missing is None or origin.is_part:
        return has_contig
    if isinstance(found, SiteSet) and found.only_walks:
        return has_contig
    offsets, contigs, *_ = origin.coverage() if isinstance(found, SiteSet) else found.coverage
    has_contig.fill(False)
    has_contig[contigs, np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))] = True
    return has_contig


def _lengths_by_chrom(found: SiteSet | VariantSet, request: Request) -> dict[str, int]:
    chroms = chroms_of(list(found.contigs), found.short_names, request.short)
    return dict(zip(chroms, found.contigs.values(), strict=True))


def _if_it_has_samples(request: Request, get: Callable[[], _Found]) -> _Found | None:
    """Returns None for a graph with no sample, in a genome that has some."""
    try:
        return get()
    except NoSamplesError:
        if all(haplotype.is_reference for haplotype in request.among):
            raise
    log.warning(
        "A graph of this genome has no sample's path, so it adds no variant and no contig off the "
        "reference; the default VCF lists its walks."
    )
    return None


def _write_alleles(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.fasta import ALLELE_COLUMNS, write_alleles

    if request.region is None:
        origin.check_unedited()
    selection = replace(request.selection, rejected=not request.selection.ultrabubbles_only)
    alleles = origin.alleles()
    chosen = choose(origin, ALLELE_COLUMNS, replace(request, selection=selection))
    return Account(write_alleles(chosen.read, chosen.rows, alleles, out))


def _write_gfa(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.gfa.writer import write_gfa

    write_gfa(replace(origin.analysis.graph, paths=_chosen_paths(origin, request)), out)
    return Account()


def _write_reference(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.fasta import write_reference

    analysis = origin.analysis
    if analysis.metadata.reference is None:
        raise no_reference("This format")
    reference = analysis.reference
    sequences = analysis.graph.segment_text().sequences
    if reference.names:  # a member of a genome may lack it
        if refusal := refusal_to_spell(analysis.junctions, alleles=False):
            raise cannot_spell(refusal)
        chroms = chroms_of(list(reference.contigs), reference.short_names, request.short)
        write_reference(reference, sequences, chroms, out)
    cover = _if_it_has_samples(request, origin.cover) if request.vcf.off_reference else None
    if cover is None:
        return Account()
    lengths = cover.contigs.contigs
    write_reference(cover.contigs, sequences, list(lengths), out)
    return Account(contigs=added_contigs(lengths, cover.ranks, range(len(lengths))))


def _chosen_paths(origin: Origin, request: Request) -> Paths:
    paths = origin.analysis.graph.paths
    if request.haplotypes is None:
        return paths
    haplotypes = [name.haplotype for name in origin.analysis.metadata.names]
    return paths.take(np.flatnonzero(request.chosen(haplotypes)))
