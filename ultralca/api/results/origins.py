"""Where results come from: a file's analysis here, and the database in `stored_origin`."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from ultralca.arrays import NONE, Int32
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.spelling import snarl_ids
from ultralca.variation.alleles.spelling import cannot_spell
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.any_region import on_reference
from ultralca.variation.positions.held_paths import HeldPaths
from ultralca.variation.tables.cover import Cover, find_cover
from ultralca.variation.tables.fasta_batches import AlleleSequences, allele_sequences
from ultralca.variation.tables.off_reference import OffReference, off_reference
from ultralca.variation.tables.similar_alleles import leader_finder, merged
from ultralca.variation.tables.site_batches import SiteBatch, SiteSet, site_set
from ultralca.variation.tables.snarl_table import snarl_table
from ultralca.variation.tables.top_sites import TopSites, top_sites
from ultralca.variation.tables.unmatched import Unmatched, find_unmatched
from ultralca.variation.tables.variant_batches import VariantSet, variant_set


@dataclass(frozen=True)
class SnarlRows:
    """The snarl table, or a part that has all the rows of some region."""

    count: int
    read: ReadRows
    contigs: Callable[[], Sequence[str]]
    short_contigs: Callable[[], Sequence[str]]
    haplotypes: Callable[[], Sequence[str]]
    samples: Callable[[], Sequence[str]]  # of each haplotype


class NoSamplesError(InputError):
    """One such graph need not stop the export of a whole genome."""


class Origin(Protocol):
    """All that the files of one graph are made from."""

    def reference_region(self, region: str) -> str:
        """Of a region on any haplotype."""

    def gene_region(self, gene: str) -> str:
        """On the reference."""

    def group_members(self, column: str, groups: Sequence[str]) -> Sequence[str]:
        """The samples that have one of these values in the sample table."""

    def snarl_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows: ...

    def sites(self, region: str | None, merging: int | None = None) -> SiteSet:
        """With `merging`, one allele stands for those that differ from it by fewer bases."""

    def off_reference(self, merging: int | None) -> OffReference: ...

    def variants(self, region: str | None) -> VariantSet: ...

    def top_sites(self) -> TopSites: ...

    def cover(self) -> Cover: ...

    def unmatched(self) -> Unmatched: ...

    def alleles(self, region: str | None) -> AlleleSequences: ...

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        """One snarl and so many links around it, and each segment's role."""

    def graph(self) -> tuple[Junctions, Callable[[], Roster]]: ...


class Openable(Protocol):
    def opened(self, *, results: bool = True) -> AbstractContextManager[Origin]:
        """The origin stays as it is meanwhile, or the end fails. A graph alone needs no results."""


@dataclass(frozen=True)
class InMemory:
    found: Analysis
    as_stored: bool = False  # its batches must be those of the database, to stand in for some

    def opened(self, *, results: bool = True) -> AbstractContextManager[Origin]:
        return nullcontext(self)

    def reference_region(self, region: str) -> str:
        roster, reference = self.found.roster, self.found.reference
        return on_reference(region, list(reference.contigs), lambda: HeldPaths(roster, reference))

    def gene_region(self, gene: str) -> str:
        raise file_lacks("genes")

    def group_members(self, column: str, groups: Sequence[str]) -> Sequence[str]:
        raise file_lacks("table of samples")

    def snarl_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows:
        found = self.found
        return SnarlRows(
            len(found.search.snarls),
            partial(snarl_table, found),
            lambda: list(found.reference.contigs),
            lambda: found.reference.short_names,
            lambda: [name.haplotype for name in found.roster.haplotypes],
            lambda: [name.sample for name in found.roster.haplotypes],
        )

    def sites(self, region: str | None, merging: int | None = None) -> SiteSet:
        self._check_for_vcf()
        sites = site_set(self.found, as_stored=self.as_stored)
        return replace(sites, batch=self._merged(sites.batch, merging))

    def off_reference(self, merging: int | None) -> OffReference:
        sites = off_reference(self.found, self.cover())
        return replace(sites, batch=self._merged(sites.batch, merging))

    def variants(self, region: str | None) -> VariantSet:
        self._check_for_vcf()
        self._check_for_samples()
        return variant_set(self.found)

    def top_sites(self) -> TopSites:
        return top_sites(self.found)

    def cover(self) -> Cover:
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        self._check_for_samples()
        self.found.complete()
        return find_cover(self.found)

    def unmatched(self) -> Unmatched:
        return find_unmatched(self.found)

    def alleles(self, region: str | None) -> AlleleSequences:
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        return allele_sequences(self.found)

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        from ultralca.conversions import subgraph
        from ultralca.graph.neighbourhood import roles_around

        graph, snarls = self.found.graph, self.found.search.snarls
        ids = snarl_ids(graph.names, snarls.start, snarls.end)
        row = int(NameIndex(ids).find(Texts.of(id_spellings(snarl_id))).max())
        if row == NONE or not snarls.genuine[row]:
            raise no_such_snarl(snarl_id)
        roles = roles_around(graph.adjacency, int(snarls.start[row]), int(snarls.end[row]), context)
        return subgraph(graph, np.flatnonzero(roles)), roles[roles > 0]

    def graph(self) -> tuple[Junctions, Callable[[], Roster]]:
        return self.found.junctions, lambda: self.found.roster

    def _merged(
        self, batch: Callable[[int], SiteBatch], size: int | None
    ) -> Callable[[int], SiteBatch]:
        if size is None:
            return batch
        leaders = leader_finder(self.found, size)
        return lambda number: merged(own := batch(number), leaders(own))

    def _check_for_samples(self) -> None:
        if self.found.has_only_walks:
            raise NoSamplesError(
                "Variants, and contigs off the reference, come from the paths of samples, and this "
                "graph has none; the default VCF lists its walks."
            )

    def _check_for_vcf(self) -> None:
        if self.found.roster.reference is None:
            raise no_reference("A VCF")
        self.found.prepare()
        # A piece of a genome may lack the reference, and then has nothing to spell.
        if self.found.refusal and self.found.reference.names:
            raise cannot_spell(self.found.refusal)


def file_lacks(what: str) -> InputError:
    return InputError(f"A file has no {what}; store it with `run`, then `annotate` it.")


def no_reference(subject: str) -> InputError:
    return InputError(
        f"{subject} needs a reference, and this graph has no sample's path and no rGFA tags; "
        "--format tsv lists its snarls without positions."
    )
