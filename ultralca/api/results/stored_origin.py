"""Results that are read from the database."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ultralca.api.analysing import analyse
from ultralca.api.options import CACTUS, Recipe
from ultralca.api.path_listing import list_paths
from ultralca.api.results.origins import InMemory, SnarlRows
from ultralca.arrays import NONE, Int32
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import as_texts, row_count, take_rows
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import once
from ultralca.engine.bfs_tree import build_tree
from ultralca.engine.lca import build_lca_table, lowest_common_ancestors
from ultralca.engine.orientation import orient
from ultralca.errors import InputError
from ultralca.graph.ids import no_such_snarl, parse_side
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.lookups import (
    find_gene,
    gene_region,
    gene_region_through,
    samples_in_group,
)
from ultralca.store.graph.export import check_unedited, read_graph
from ultralca.store.packed.path_roles import read_roles, stored_naming
from ultralca.store.packed.sites import StoredSites
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.packed.variants import stored_variants
from ultralca.store.results.result_lookups import find_snarl
from ultralca.store.results.snarls import read_snarls
from ultralca.variation.analysis import Analysis
from ultralca.variation.cut_roster import roster_of
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.reference import lay_out_reference
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.any_region import on_reference
from ultralca.variation.positions.held_paths import HeldPaths
from ultralca.variation.positions.regions import parse_region, reference_region
from ultralca.variation.tables.cover import Cover
from ultralca.variation.tables.fasta_batches import AlleleSequences
from ultralca.variation.tables.off_reference import OffReference
from ultralca.variation.tables.site_batches import SiteSet
from ultralca.variation.tables.top_sites import TopSites
from ultralca.variation.tables.unmatched import Unmatched
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.vocabulary import DETAIL_TYPES

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class InDatabase:
    """A stored graph. `naming` has the choices of this export, which are not stored."""

    connection: Connection
    name: str
    naming: Naming

    @contextmanager
    def opened(self, *, results: bool = True) -> Iterator["WorkedOut"]:
        with catalog.reading(self.connection, self.name, results=results) as record:
            yield self._origin_for(record)

    def reference_region(self, region: str) -> str:
        with self.opened() as origin:
            return origin.reference_region(region)

    def gene_region(self, gene: str) -> str:
        with self.opened() as origin:
            return origin.gene_region(gene)

    @contextmanager
    def graph(self) -> Iterator[tuple[Junctions, Callable[[], Roster]]]:
        with self.opened(results=False) as origin:
            yield origin.graph()

    def paths(self) -> list[dict[str, Any]]:
        with self.opened(results=False) as origin:
            return origin.paths()

    def _origin_for(self, record: Row) -> "WorkedOut":
        """The one place that asks whether the stored results answer this export."""
        if record["state"] != catalog.CLASSIFIED:
            return WorkedOut(self.connection, record, self.naming)
        stored = stored_naming(self.connection, record)
        naming = stored.overridden_by(self.naming)
        if record["format_version"] == 1:
            kind = StoredInVersion1 if self.naming == Naming() else WorkedOut
        else:
            kind = Stored if naming == stored else WorkedOut
        return kind(self.connection, record, naming)


class WorkedOut:
    """Everything from the whole graph. The origins below it read what they can instead."""

    def __init__(self, connection: Connection, record: Row, naming: Naming) -> None:
        self._connection = connection
        self._record = record
        self._name: str = record["name"]
        self._naming = naming
        self._graph = once(lambda: read_graph(connection, record).graph)
        self._anew = once(self._analyse)

    def reference_region(self, region: str) -> str:
        roster = self.graph()[1]()
        reference = lay_out_reference(roster)
        return on_reference(region, list(reference.contigs), lambda: HeldPaths(roster, reference))

    def gene_region(self, gene: str) -> str:
        found = find_gene(self._connection, self._record, gene)
        return gene_region_through(found, self.reference_region)

    def group_members(self, column: str, groups: Sequence[str]) -> Sequence[str]:
        return samples_in_group(self._connection, self._record, column, ",".join(groups))

    def snarl_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows:
        return self._anew().snarl_rows(columns, region)

    def sites(self, region: str | None, merging: int | None = None) -> SiteSet:
        return self._anew().sites(region, merging)

    def off_reference(self, merging: int | None) -> OffReference:
        return self._anew().off_reference(merging)

    def variants(self, region: str | None) -> VariantSet:
        return self._anew().variants(region)

    def top_sites(self) -> TopSites:
        return self._anew().top_sites()

    def cover(self) -> Cover:
        return self._anew().cover()

    def unmatched(self) -> Unmatched:
        return self._anew().unmatched()

    def alleles(self, region: str | None) -> AlleleSequences:
        return self._anew().alleles(region)

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        self._find_snarl(snarl_id)  # refuses a wrong id before the graph is read
        return self._anew().neighbourhood(snarl_id, context)

    def graph(self) -> tuple[Junctions, Callable[[], Roster]]:
        junctions = Junctions(self._graph())
        return junctions, lambda: roster_of(junctions, self._naming)

    def paths(self) -> list[dict[str, Any]]:
        return list_paths(self._graph(), self._naming)

    def _analyse(self) -> InMemory:
        if self._graph().fingerprint != self._record["topology"]:
            raise catalog.edited(self._name)
        analysis = analyse_again(self._connection, self._record, self._graph(), self._naming)
        analysis.complete()
        return InMemory(analysis, as_stored=True)

    def _find_snarl(self, snarl_id: str) -> Row:
        snarl = find_snarl(self._connection, self._name, snarl_id)
        if snarl.get("reason") == "not-a-snarl":
            raise no_such_snarl(snarl_id)
        return snarl

    def _stored_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows:
        record = self._record
        near = None if region is None else parse_region(region, record["contigs"])
        table = read_snarls(self._connection, record, columns, near)
        return SnarlRows(
            row_count(table),
            lambda rows, names: take_rows({name: table[name] for name in names}, rows),
            lambda: record["contigs"],
            lambda: record["short_contigs"],
            lambda: record["haplotypes"],
            lambda: record["samples"],
        )


class StoredInVersion1(WorkedOut):
    """It has the snarls, without their details."""

    def reference_region(self, region: str) -> str:
        if reference_region(region, self._record["contigs"]):
            return region
        return super().reference_region(region)

    def snarl_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows:
        if DETAIL_TYPES.keys().isdisjoint(columns):
            return self._stored_rows(columns, region)
        return super().snarl_rows(columns, region)


class Stored(WorkedOut):
    """Only a table that its format lacks, or a block too large to store, needs the graph."""

    def reference_region(self, region: str) -> str:
        paths = partial(StoredPaths, self._connection, self._record)
        return on_reference(region, self._record["contigs"], paths)

    def gene_region(self, gene: str) -> str:
        return gene_region(find_gene(self._connection, self._record, gene))

    def snarl_rows(self, columns: Sequence[str], region: str | None) -> SnarlRows:
        return self._stored_rows(columns, region)

    def sites(self, region: str | None, merging: int | None = None) -> SiteSet:
        anew = once(partial(super().sites, region, merging))
        return self._checked(self._packed.sites(anew, merging), region) or anew()

    def off_reference(self, merging: int | None) -> OffReference:
        anew = once(partial(super().off_reference, merging))
        return self._packed.off_reference(anew, merging) or anew()

    def variants(self, region: str | None) -> VariantSet:
        anew = once(partial(super().variants, region))
        return self._checked(stored_variants(self._connection, self._name, anew), region) or anew()

    def top_sites(self) -> TopSites:
        return self._packed.top_sites() or super().top_sites()

    def unmatched(self) -> Unmatched:
        return self._packed.unmatched() or super().unmatched()

    def alleles(self, region: str | None) -> AlleleSequences:
        anew = once(partial(super().alleles, region))
        return self._checked(self._packed.alleles(anew), region) or anew()

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        from ultralca.store.asking.neighbourhood import read_neighbourhood

        snarl = self._find_snarl(snarl_id)
        part = read_neighbourhood(self._connection, self._record, snarl, context)
        return part or super().neighbourhood(snarl_id, context)

    def paths(self) -> list[dict[str, Any]]:
        return [row._asdict() for row in read_roles(self._connection, self._name)]

    @property
    def _packed(self) -> StoredSites:
        return StoredSites(self._connection, self._name)

    def _checked(self, found: _Found, region: str | None) -> _Found:
        """An export of the whole graph can afford to look for edits."""
        if found is not None and region is None:
            check_unedited(self._connection, self._record)
        return found


def analyse_again(
    connection: Connection, record: Row, graph: Pangenome, naming: Naming
) -> Analysis:
    """With the snarls that the stored results were made from."""
    pairs = None if record["snarl_source"] == CACTUS else _stored_pairs(connection, record, graph)
    return analyse(graph, Recipe(naming=naming), pairs)


def lowest_common_ancestor(graph: Pangenome, one: str, other: str) -> str | None:
    sides = parse_side(one), parse_side(other)
    names, ends = [name for name, _ in sides], np.array([end for _, end in sides])
    segments = NameIndex(graph.names).find(Texts.of(names))
    if (segments == NONE).any():
        raise InputError(f"This graph has no segment {names[int(segments.argmin())]!r}.")
    tree = build_tree(graph.adjacency, orient(graph.adjacency))
    times = tree.enter[2 * segments + ends]
    time = lowest_common_ancestors(build_lca_table(tree.parent_time), times[:1], times[1:])[0]
    side = int(np.argmax(tree.enter == time))
    return graph.names[side >> 1] + "-+"[side & 1] if time else None


def _stored_pairs(connection: Connection, record: Row, graph: Pangenome) -> Int32:
    index, table, sides = (
        NameIndex(graph.names),
        read_snarls(connection, record, ["start", "end"]),
        [],
    )
    for texts in (as_texts(table["start"]), as_texts(table["end"])):
        segments = index.find(
            Texts(texts.data, texts.begin, np.maximum(texts.end - 1, texts.begin))
        )
        sides.append(2 * segments + (texts.data[texts.end - 1] == ord("+")))
    pairs = np.column_stack(sides).astype(np.int32)
    whole: Int32 = pairs[(pairs >= 0).all(axis=1)]
    return whole
