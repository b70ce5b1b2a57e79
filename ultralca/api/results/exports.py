"""Gives each format's writer what it needs of an origin, and no more."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import BinaryIO, NamedTuple, TypeVar

import numpy as np

from ultralca.api.results.origins import NoSamplesError, Origin, SnarlRows, no_reference
from ultralca.api.results.request import Request
from ultralca.arrays import Integers
from ultralca.arrays.table import ReadRows
from ultralca.arrays.threads import once
from ultralca.errors import InputError
from ultralca.formats import tables, vg_json
from ultralca.formats.account import REJECTED, UNPLACED, Account, Gap, added_contigs
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Paths
from ultralca.progress import log
from ultralca.variation.alleles.spelling import cannot_spell, refusal_to_spell
from ultralca.variation.paths.reference import lay_out_reference
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.regions import Region, parse_region
from ultralca.variation.selection import Selection, with_members
from ultralca.variation.tables.filters import (
    columns_tested,
    flags_of,
    of_haplotypes,
    select,
    with_rearrangements,
    with_rejected_matches,
)
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.vocabulary import CALL_COLUMNS

_Found = TypeVar("_Found")
_TABLE_COLUMNS = {
    "pairs": tables.PAIR_COLUMNS,
    "tsv": tables.TSV_COLUMNS,
    "json": tables.JSON_COLUMNS,
    "bed": tables.BED_COLUMNS,
    "vg-json": vg_json.VG_COLUMNS,
}


class Chosen(NamedTuple):
    source: SnarlRows
    read: ReadRows
    rows: Integers
    region: Region | None
    account: Account


def resolved(origin: Origin, request: Request) -> Request:
    """With samples in place of groups, and a region of the reference in place of any other."""
    selection = with_samples(origin, request.selection)
    if request.chooses_snarls and selection.gene is not None:
        selection = replace(selection, region=origin.gene_region(selection.gene), gene=None)
    elif request.chooses_snarls and selection.region is not None:
        selection = replace(selection, region=origin.reference_region(selection.region))
    return request.selecting(selection)


def with_samples(origin: Origin, selection: Selection) -> Selection:
    if selection.by is None:
        return selection
    return with_members(selection, origin.group_members(selection.by, selection.groups))


def write(origin: Origin, request: Request, *outs: BinaryIO) -> Account:
    """Of a `resolved` request. It says nothing, as the account may be of one piece among many."""
    if request.format == "pangenie":
        return _write_pangenie(origin, request, outs)
    writers = {
        "vcf": _write_variants if request.vcf.decompose else _write_sites,
        "fasta": _write_alleles,
        "gfa": _write_gfa,
        "reference": _write_reference,
    }
    return writers.get(request.format, _write_table)(origin, request, *outs)


def choose(origin: Origin, columns: Sequence[str], request: Request) -> Chosen:
    """The snarls that a selection keeps, of which these columns can then be read."""
    selection = with_rearrangements(request.selection)
    wider = with_rejected_matches(selection)
    source = origin.snarl_rows(_columns_needed(columns, wider), selection.region)
    if among := request.among:
        samples = [haplotype.sample for haplotype in among]
        names = [haplotype.name for haplotype in among]
        source = replace(source, samples=lambda: samples, haplotypes=lambda: names)
    read = source.read
    if selection.chooses_samples:
        chosen = selection.chosen(source.samples(), source.haplotypes())
        read = of_haplotypes(read, np.array(chosen))
    region = None if selection.region is None else parse_region(selection.region, source.contigs())
    rows = matches = select(read, source.count, wider, region)
    if wider != selection:
        rows = matches[flags_of(read, matches, "ultrabubble")]
    account = Account(len(rows), {REJECTED: Gap(len(matches) - len(rows))})
    return Chosen(source, read, rows, region, account)


def write_paths(origin: Origin, selection: Selection, out: BinaryIO) -> None:
    from ultralca.formats import fasta

    junctions, roster = origin.graph()
    if refusal := refusal_to_spell(junctions, alleles=False):
        raise cannot_spell(refusal)
    fasta.write_paths(junctions, _chosen_paths(junctions, roster, selection), out)


def _columns_needed(columns: Sequence[str], selection: Selection) -> list[str]:
    needed = [*columns, "ultrabubble", *columns_tested(selection)]
    if selection.chooses_samples and not set(needed).isdisjoint(("allele_counts", *CALL_COLUMNS)):
        needed += ["allele_counts", *CALL_COLUMNS]
    return list(dict.fromkeys(needed))


def _write_table(origin: Origin, request: Request, out: BinaryIO) -> Account:
    format = request.format
    source, read, rows, region, account = choose(origin, _TABLE_COLUMNS[format], request)
    if format == "json":
        tables.write_json(read, rows, source.haplotypes(), out)
    elif format == "bed":
        chroms = chroms_of(source.contigs(), source.short_contigs(), request.short)
        renamed = dict(zip(source.contigs(), chroms, strict=True))
        unplaced = tables.write_bed(read, rows, region, renamed, out)
        return account._replace(gaps={**account.gaps, UNPLACED: Gap(unplaced)})
    else:
        writers = {
            "pairs": tables.write_pairs,
            "tsv": tables.write_tsv,
            "vg-json": vg_json.write_vg_json,
        }
        writers[format](read, rows, out)
    return account


def _write_sites(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.vcf.writer import SiteSources, write_vcf

    merging = request.vcf.structure_size if request.vcf.merge_similar else None
    sites = origin.sites(request.selection.region, merging)
    sites = replace(sites, haplotypes=list(request.among) or sites.haplotypes)
    chroms = chroms_of(list(sites.contigs), sites.short_names, request.short)
    off_reference = None
    if request.vcf.off_reference:
        off_reference = _if_it_has_samples(request, lambda: origin.off_reference(merging))
    sources = SiteSources(sites, off_reference, once(origin.unmatched))
    return write_vcf(sources, request.selection, request.vcf, chroms, out)


def _write_variants(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.vcf.variant_writer import write_variants

    if (found := _variants(origin, request)) is None:
        return Account()
    chroms = chroms_of(list(found.contigs), found.short_names, request.short)
    return write_variants(found, request.selection, request.vcf, chroms, out)


def _write_pangenie(origin: Origin, request: Request, outs: Sequence[BinaryIO]) -> Account:
    from ultralca.formats.pangenie.writer import write_pangenie

    if (found := _variants(origin, request)) is None:
        return Account()
    chroms = chroms_of(list(found.contigs), found.short_names, request.short)
    return write_pangenie(found, origin.top_sites(), request.selection, request.shape, chroms, outs)


def _variants(origin: Origin, request: Request) -> VariantSet | None:
    found = _if_it_has_samples(request, lambda: origin.variants(request.selection.region))
    return found and replace(found, haplotypes=list(request.among) or found.haplotypes)


def _if_it_has_samples(request: Request, get: Callable[[], _Found]) -> _Found | None:
    """None for a graph with no sample, in a genome that has some."""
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

    selection = replace(request.selection, rejected=not request.selection.ultrabubbles_only)
    alleles = origin.alleles(selection.region)
    chosen = choose(origin, ALLELE_COLUMNS, request.selecting(selection))
    return Account(write_alleles(chosen.read, chosen.rows, alleles, out))


def _write_gfa(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.gfa.writer import write_gfa

    junctions, roster = origin.graph()
    paths = _chosen_paths(junctions, roster, request.selection)
    write_gfa(replace(junctions.graph, paths=paths), out)
    return Account()


def _write_reference(origin: Origin, request: Request, out: BinaryIO) -> Account:
    from ultralca.formats.fasta import write_reference

    junctions, roster = origin.graph()
    if (named := roster()).reference is None:
        raise no_reference("This format")
    reference = lay_out_reference(named)
    sequences = junctions.graph.segment_text().sequences
    if reference.names:  # a piece of a genome may lack it
        if refusal := refusal_to_spell(junctions, alleles=False):
            raise cannot_spell(refusal)
        chroms = chroms_of(list(reference.contigs), reference.short_names, request.short)
        write_reference(reference, sequences, chroms, out)
    cover = _if_it_has_samples(request, origin.cover) if request.vcf.off_reference else None
    if cover is None:
        return Account()
    lengths = cover.contigs.contigs
    write_reference(cover.contigs, sequences, list(lengths), out)
    return Account(contigs=added_contigs(lengths, cover.ranks, range(len(lengths))))


def chroms_of(contigs: Sequence[str], short_names: Sequence[str], short: bool) -> Sequence[str]:
    if short and (twice := [name for name, count in Counter(short_names).items() if count > 1]):
        raise InputError(
            f"Several contigs of the reference have the short name {twice[0]!r}; keep the full "
            "names, or choose one haplotype with --reference."
        )
    return short_names if short else contigs


def _chosen_paths(
    junctions: Junctions, roster: Callable[[], Roster], selection: Selection
) -> Paths:
    if not selection.chooses_samples:
        return junctions.graph.paths
    names = roster().names
    chosen = selection.chosen([name.sample for name in names], [name.haplotype for name in names])
    return junctions.graph.paths.take(np.flatnonzero(chosen))
