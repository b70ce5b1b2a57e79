"""Sites and alleles as packed blocks, so that VCF and FASTA need neither the graph nor its paths.

A block that would be too large is left out. It is worked out from the graph if it is asked for.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ultralca.arrays import Int64, Integers, offsets_of, runs
from ultralca.store.access.connection import Connection
from ultralca.store.packed.blocks import BlockTable, Parts, read_block, read_blocks
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.tables.cover import Rank, find_cover
from ultralca.variation.tables.fasta_batches import AlleleSequences, Sequences, allele_sequences
from ultralca.variation.tables.off_reference import OffReference, Places, off_reference
from ultralca.variation.tables.omissions import Omissions
from ultralca.variation.tables.similar_alleles import (
    FindRepresentatives,
    merged,
    representative_finder,
)
from ultralca.variation.tables.site_batches import Directory, SiteBatch, SiteSet, Spelling, site_set
from ultralca.variation.tables.top_sites import TopSites, top_sites
from ultralca.variation.tables.unmatched import Unmatched, find_unmatched
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_COLUMN = "table."
_PLACE = "place."
_MOST_BASES = 1 << 27
_COUNTS = 6  # the fields of `Omissions` that are numbers


def site_tables(analysis: Analysis) -> dict[str, BlockTable]:
    """Returns no table for a graph with no reference, or with no bases to spell."""
    if analysis.metadata.reference is None or analysis.refusal:
        return {}
    sites = site_set(analysis, as_stored=True)
    alleles = allele_sequences(analysis)
    snarls = np.arange(len(analysis.search.snarls))
    bulky = analysis.written_alleles.bulky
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

    representatives = representative_finder(analysis, STRUCTURAL_LENGTH)
    tables = {
        "alleles": BlockTable(range(len(batches)), allele_block),
        "site_index": BlockTable.of(index | {"omitted_places": sites.omissions[_COUNTS:]}),
        "sites": _blocks_of(sites, representatives),
        "unmatched": BlockTable([0], lambda key: find_unmatched(analysis)._asdict()),
    }
    return (
        tables
        if analysis.has_only_walks
        else tables | _tables_of_samples(analysis, representatives)
    )


def _tables_of_samples(
    analysis: Analysis, representatives: FindRepresentatives
) -> dict[str, BlockTable]:
    """Returns the tables that a graph with no sample's path lacks."""
    off = off_reference(analysis, find_cover(analysis))
    index = {
        "count": off.count,
        "contigs": off.contigs,
        "ranks": off.ranks,
        "parents": off.parents,
        **{_PLACE + name: column for name, column in off.places._asdict().items()},
        **off.directory._asdict(),
    }

    def top_block(key: int) -> Parts:
        found = top_sites(analysis)
        return found._asdict() if found.bases.sizes.sum() <= _MOST_BASES else {}

    return {
        "off_reference_index": BlockTable.of(index),
        "off_reference": _blocks_of(off, representatives),
        "top_sites": BlockTable([0], top_block),
    }


def _blocks_of(sites: SiteSet | OffReference, representatives: FindRepresentatives) -> BlockTable:
    def block(key: int) -> Parts:
        batch = sites.batch(key)
        parts = _site_block(batch)
        if not batch.bulky:
            parts["leader_steps"] = representatives(batch) - np.arange(batch.offsets[-1])
        return parts

    return BlockTable(range(len(sites.directory.start)), block)


@dataclass(frozen=True)
class StoredSites:
    """Each method gives None for a table that is not stored.

    `anew` gives the same from the whole graph, and is called for a block that was left out.
    """

    connection: Connection
    name: str

    def sites(self, anew: Callable[[], SiteSet], merging: int | None) -> SiteSet | None:
        if not (index := self._only_block("site_index")):
            return None
        return SiteSet(
            index["count"],
            index["contigs"],
            index["short_names"],
            [Haplotype(*haplotype) for haplotype in index["haplotypes"]],
            index["only_walks"],
            Omissions(*index["omissions"], *index.get("omitted_places", ())),
            Directory(*(index[field] for field in Directory._fields)),
            partial(self._batch, "sites", anew, merging),
        )

    def off_reference(
        self, anew: Callable[[], OffReference], merging: int | None
    ) -> OffReference | None:
        if not (index := self._only_block("off_reference_index")):
            return None
        return OffReference(
            index["count"],
            index["contigs"],
            [Rank(*rank) for rank in index["ranks"]],
            index["parents"],
            Places(*(index[_PLACE + field] for field in Places._fields)),
            Directory(*(index[field] for field in Directory._fields)),
            partial(self._batch, "off_reference", anew, merging),
        )

    def unmatched(self) -> Unmatched | None:
        return Unmatched(**parts) if (parts := self._only_block("unmatched")) else None

    def top_sites(self) -> TopSites | None:
        return TopSites(**parts) if (parts := self._only_block("top_sites")) else None

    def alleles(self, anew: Callable[[], AlleleSequences]) -> AlleleSequences | None:
        if not (index := self._only_block("site_index")):
            return None
        firsts = index["first_snarls"]

        def batches(snarls: Integers) -> list[slice]:
            edges = np.union1d(np.searchsorted(snarls, firsts), [0, len(snarls)]).tolist()
            return [slice(*pair) for pair in pairwise(edges)]

        def take(snarls: Integers) -> Sequences:
            key = int(np.searchsorted(firsts, snarls[0], "right")) - 1
            if not (parts := read_block(self.connection, self.name, "alleles", key)):
                return anew().take(snarls)
            bases, offsets, incomplete = Sequences(**parts)
            rows = snarls - firsts[key]
            counts = np.diff(offsets)[rows]
            return Sequences(
                bases.take(runs(offsets[rows], counts)), offsets_of(counts), incomplete[rows]
            )

        return AlleleSequences(index["only_walks"], batches, take)

    def _only_block(self, table: str) -> Parts | None:
        return read_blocks(self.connection, self.name, table, [0]).get(0)

    def _batch(
        self, table: str, anew: Callable[[], SiteSet | OffReference], merging: int | None, key: int
    ) -> SiteBatch:
        parts = read_block(self.connection, self.name, table, key)
        if merging is not None and (merging != STRUCTURAL_LENGTH or "leader_steps" not in parts):
            return anew().batch(key)
        batch = _site_batch(parts, lambda: anew().batch(key))
        if merging is None:
            return batch
        return merged(batch, parts["leader_steps"] + np.arange(batch.offsets[-1]))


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


def _site_batch(parts: Parts, anew: Callable[[], SiteBatch]) -> SiteBatch:
    table = {n.removeprefix(_COLUMN): c for n, c in parts.items() if n.startswith(_COLUMN)}
    haplotype = np.cumsum(parts["haplotype_steps"], dtype=np.int32)
    allele = parts["allele"]
    calls = Calls(offsets_of(parts["calls"]), haplotype, allele, np.ones_like(allele[:0]))

    def spell(some: Int64) -> Spelling:
        if "bases" not in parts and len(some):
            return anew().spell(some)
        return _some(parts, some)

    return SiteBatch(table, offsets_of(parts["alleles"]), parts["lengths"], calls, spell)


def _some(parts: Parts, alleles: Int64) -> Spelling:
    if not len(alleles):
        return Spelling.of_none()
    return Spelling(*(parts[field].take(alleles) for field in Spelling._fields))
