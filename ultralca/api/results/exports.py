"""Gives each format's writer what it needs of an origin, and no more."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np

from ultralca.api.results.origins import Origin, SnarlRows, no_reference
from ultralca.arrays import Integers
from ultralca.arrays.table import ReadRows
from ultralca.errors import InputError
from ultralca.formats import tables, vg_json
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Paths
from ultralca.variation.alleles.spelling import cannot_spell, refusal_to_spell
from ultralca.variation.paths.reference import lay_out_reference
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.regions import Region, parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.filters import columns_tested, of_haplotypes, select
from ultralca.variation.vocabulary import CALL_COLUMNS

_TABLE_COLUMNS = {
    "pairs": tables.PAIR_COLUMNS,
    "tsv": tables.TSV_COLUMNS,
    "json": tables.JSON_COLUMNS,
    "bed": tables.BED_COLUMNS,
    "vg-json": vg_json.VG_COLUMNS,
}


class Chosen(NamedTuple):
    read: ReadRows
    rows: Integers
    region: Region | None


def columns_needed(columns: Sequence[str], selection: Selection) -> list[str]:
    needed = [*columns, *columns_tested(selection)]
    if selection.chooses_samples and not set(needed).isdisjoint(("allele_counts", *CALL_COLUMNS)):
        needed += ["allele_counts", *CALL_COLUMNS]
    return list(dict.fromkeys(needed))


def choose(source: SnarlRows, selection: Selection) -> Chosen:
    read = source.read
    if selection.chooses_samples:
        read = of_haplotypes(
            read, np.array(selection.chosen(source.samples(), source.haplotypes()))
        )
    region = None if selection.region is None else parse_region(selection.region, source.contigs())
    return Chosen(read, select(read, source.count, selection, region), region)


def write(origin: Origin, format: str, selection: Selection, short: bool, out: BinaryIO) -> None:
    if format in _TABLE_COLUMNS:
        _write_table(origin, format, selection, short, out)
    elif format == "vcf":
        from ultralca.formats.vcf.writer import write_vcf

        with origin.sites(selection.region) as sites:
            write_vcf(
                sites, selection, chroms_of(list(sites.contigs), sites.short_names, short), out
            )
    elif format == "fasta":
        from ultralca.formats.fasta import ALLELE_COLUMNS, write_alleles

        selection = replace(selection, rejected=not selection.ultrabubbles_only)
        with origin.alleles(columns_needed(ALLELE_COLUMNS, selection), selection.region) as (
            source,
            alleles,
        ):
            write_alleles(*choose(source, selection)[:2], alleles, out)
    elif format == "gfa":
        from ultralca.formats.gfa.writer import write_gfa

        with origin.graph() as (junctions, roster):
            paths = _chosen_paths(junctions, roster, selection)
            write_gfa(replace(junctions.graph, paths=paths), out)
    else:
        _write_reference(origin, short, out)


def write_paths(origin: Origin, selection: Selection, out: BinaryIO) -> None:
    from ultralca.formats import fasta

    with origin.graph() as (junctions, roster):
        if refusal := refusal_to_spell(junctions, alleles=False):
            raise cannot_spell(refusal)
        fasta.write_paths(junctions, _chosen_paths(junctions, roster, selection), out)


def _write_table(
    origin: Origin, format: str, selection: Selection, short: bool, out: BinaryIO
) -> None:
    with origin.snarl_rows(
        columns_needed(_TABLE_COLUMNS[format], selection), selection.region
    ) as source:
        read, rows, region = choose(source, selection)
    if format == "json":
        tables.write_json(read, rows, source.haplotypes(), out)
    elif format == "bed":
        chroms = chroms_of(source.contigs(), source.short_contigs(), short)
        tables.write_bed(read, rows, region, dict(zip(source.contigs(), chroms, strict=True)), out)
    else:
        writers = {
            "pairs": tables.write_pairs,
            "tsv": tables.write_tsv,
            "vg-json": vg_json.write_vg_json,
        }
        writers[format](read, rows, out)


def _write_reference(origin: Origin, short: bool, out: BinaryIO) -> None:
    from ultralca.formats.fasta import write_reference

    with origin.graph() as (junctions, roster):
        if (named := roster()).reference is None:
            raise no_reference("This format")
        if refusal := refusal_to_spell(junctions, alleles=False):
            raise cannot_spell(refusal)
        reference = lay_out_reference(named)
        chroms = chroms_of(list(reference.contigs), reference.short_names, short)
        write_reference(reference, junctions.graph.segment_text().sequences, chroms, out)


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
