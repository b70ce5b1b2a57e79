"""Sites and alleles as packed blocks, so that VCF and FASTA need neither the graph nor its paths.

A block that would be too large is left out. It is worked out from the graph if it is asked for.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ultralca.arrays import Int64, Integers, offsets_of, runs
from ultralca.store.access.connection import Connection
from ultralca.store.packed.blocks import BlockTable, read_block
from ultralca.store.packed.packing import Parts
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.fasta_batches import AlleleSequences, Sequences, allele_sequences
from ultralca.variation.tables.omissions import Omissions
from ultralca.variation.tables.site_batches import (
    Directory,
    Haplotype,
    SiteBatch,
    SiteSet,
    Spelling,
    site_set,
)

_COLUMN = "table."
_COUNTS = 6  # the fields of `Omissions` that format version 2 has


def site_tables(analysis: Analysis) -> dict[str, BlockTable]:
    """None for a graph that has no reference, or no bases to spell."""
    if analysis.roster.reference is None or analysis.refusal:
        return {}
    sites, alleles = site_set(analysis), allele_sequences(analysis)
    snarls, bulky = np.arange(len(analysis.search.snarls)), analysis.written_alleles.bulky
    batches = alleles.batches(snarls)
    index = {
        "count": sites.count,
        "contigs": sites.contigs,
        "short_names": sites.short_names,
        "haplotypes": sites.haplotypes,
        "only_walks": sites.only_walks,
        "omissions": sites.omissions[:_COUNTS],
        "first_snarls": np.array([rows.start for rows in batches], np.int64),
        **sites.directory._asdict(),
    }

    def allele_block(key: int) -> Parts:
        return {} if bulky[batches[key]].any() else alleles.take(snarls[batches[key]])._asdict()

    return {
        "site_index": BlockTable.of(index),
        "sites": BlockTable(
            range(len(sites.directory.start)), lambda key: _site_block(sites.batch(key))
        ),
        "alleles": BlockTable(range(len(batches)), allele_block),
    }


def stored_sites(
    connection: Connection, name: str, index: Parts, anew: Callable[[], SiteSet]
) -> SiteSet:
    def batch(key: int) -> SiteBatch:
        parts = read_block(connection, name, "sites", key)
        table = {n.removeprefix(_COLUMN): c for n, c in parts.items() if n.startswith(_COLUMN)}
        haplotype, allele = np.cumsum(parts["haplotype_steps"], dtype=np.int32), parts["allele"]
        calls = Calls(offsets_of(parts["calls"]), haplotype, allele, np.ones_like(allele[:0]))

        def spell(some: Int64) -> Spelling:
            if "bases" not in parts and len(some):
                return anew().batch(key).spell(some)
            return _some(parts, some)

        return SiteBatch(table, offsets_of(parts["alleles"]), parts["lengths"], calls, spell)

    return SiteSet(
        index["count"],
        index["contigs"],
        index["short_names"],
        [Haplotype(*haplotype) for haplotype in index["haplotypes"]],
        index["only_walks"],
        Omissions(*index["omissions"]),
        Directory(*(index[field] for field in Directory._fields)),
        batch,
    )


def stored_alleles(
    connection: Connection, name: str, index: Parts, anew: Callable[[], AlleleSequences]
) -> AlleleSequences:
    firsts = index["first_snarls"]

    def batches(snarls: Integers) -> list[slice]:
        edges = np.union1d(np.searchsorted(snarls, firsts), [0, len(snarls)]).tolist()
        return [slice(*pair) for pair in pairwise(edges)]

    def take(snarls: Integers) -> Sequences:
        key = int(np.searchsorted(firsts, snarls[0], "right")) - 1
        if not (parts := read_block(connection, name, "alleles", key)):
            return anew().take(snarls)
        (bases, offsets, incomplete), rows = Sequences(**parts), snarls - firsts[key]
        counts = np.diff(offsets)[rows]
        return Sequences(
            bases.take(runs(offsets[rows], counts)), offsets_of(counts), incomplete[rows]
        )

    return AlleleSequences(index["only_walks"], batches, take)


def _site_block(batch: SiteBatch) -> Parts:
    parts: Parts = {_COLUMN + name: column for name, column in batch.table.items()}
    parts |= {
        "alleles": np.diff(batch.offsets),
        "lengths": batch.lengths,
        "calls": np.diff(batch.calls.offsets),
        "haplotype_steps": np.diff(batch.calls.haplotype, prepend=np.int32(0)),
        "allele": batch.calls.allele,
    }
    return parts if batch.bulky else parts | batch.spell(np.arange(batch.offsets[-1]))._asdict()


def _some(parts: Parts, alleles: Int64) -> Spelling:
    if not len(alleles):
        return Spelling.of_none()
    return Spelling(*(parts[field].take(alleles) for field in Spelling._fields))
