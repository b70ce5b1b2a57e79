"""Where results come from: a file's analysis here, and the database in `database_results`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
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
from ultralca.variation.tables.fasta_batches import AlleleSequences, allele_sequences
from ultralca.variation.tables.site_batches import SiteSet, site_set
from ultralca.variation.tables.snarl_table import snarl_table


@dataclass(frozen=True)
class SnarlRows:
    """The snarl table, or a part that has all the rows of some region."""

    count: int
    read: ReadRows
    contigs: Callable[[], Sequence[str]]
    short_contigs: Callable[[], Sequence[str]]
    haplotypes: Callable[[], Sequence[str]]
    samples: Callable[[], Sequence[str]]  # of each haplotype


class Origin(Protocol):
    def reference_region(self, region: str) -> str:
        """Of a region on any haplotype."""

    def gene_region(self, gene: str) -> str:
        """On the reference."""

    def snarl_rows(
        self, columns: Sequence[str], region: str | None
    ) -> AbstractContextManager[SnarlRows]: ...

    def sites(self, region: str | None) -> AbstractContextManager[SiteSet]: ...

    def alleles(
        self, columns: Sequence[str], region: str | None
    ) -> AbstractContextManager[tuple[SnarlRows, AlleleSequences]]: ...

    def neighbourhood(
        self, snarl_id: str, context: int
    ) -> AbstractContextManager[tuple[Pangenome, Int32]]:
        """One snarl and so many links around it, and each segment's role."""

    def graph(self) -> AbstractContextManager[tuple[Junctions, Callable[[], Roster]]]: ...


@dataclass(frozen=True)
class InMemory:
    found: Analysis

    def reference_region(self, region: str) -> str:
        roster, reference = self.found.roster, self.found.reference
        return on_reference(region, list(reference.contigs), lambda: HeldPaths(roster, reference))

    def gene_region(self, gene: str) -> str:
        raise InputError("A file has no genes; store it with `run`, then `annotate` it.")

    def snarl_rows(
        self, columns: Sequence[str], region: str | None
    ) -> AbstractContextManager[SnarlRows]:
        found = self.found
        return nullcontext(
            SnarlRows(
                len(found.search.snarls),
                partial(snarl_table, found),
                lambda: list(found.reference.contigs),
                lambda: found.reference.short_names,
                lambda: [name.haplotype for name in found.roster.haplotypes],
                lambda: [name.sample for name in found.roster.haplotypes],
            )
        )

    def sites(self, region: str | None) -> AbstractContextManager[SiteSet]:
        if self.found.roster.reference is None:
            raise no_reference("A VCF")
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        return nullcontext(site_set(self.found))

    @contextmanager
    def alleles(
        self, columns: Sequence[str], region: str | None
    ) -> Iterator[tuple[SnarlRows, AlleleSequences]]:
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        with self.snarl_rows(columns, region) as rows:
            yield rows, allele_sequences(self.found)

    def neighbourhood(
        self, snarl_id: str, context: int
    ) -> AbstractContextManager[tuple[Pangenome, Int32]]:
        from ultralca.conversions import subgraph
        from ultralca.graph.neighbourhood import roles_around

        graph, snarls = self.found.graph, self.found.search.snarls
        ids = snarl_ids(graph.names, snarls.start, snarls.end)
        row = int(NameIndex(ids).find(Texts.of(id_spellings(snarl_id))).max())
        if row == NONE or not snarls.genuine[row]:
            raise no_such_snarl(snarl_id)
        roles = roles_around(graph.adjacency, int(snarls.start[row]), int(snarls.end[row]), context)
        return nullcontext((subgraph(graph, np.flatnonzero(roles)), roles[roles > 0]))

    def graph(self) -> AbstractContextManager[tuple[Junctions, Callable[[], Roster]]]:
        return nullcontext((self.found.junctions, lambda: self.found.roster))


def no_reference(subject: str) -> InputError:
    return InputError(
        f"{subject} needs a reference, and this graph has no sample's path and no rGFA tags; "
        "--format tsv lists its snarls without positions."
    )
