"""Results that are read from the database."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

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
from ultralca.store.annotations.lookups import find_gene, gene_region
from ultralca.store.graph.export import check_unedited, read_graph
from ultralca.store.packed.blocks import read_blocks
from ultralca.store.packed.packing import Parts
from ultralca.store.packed.path_roles import read_roles, stored_naming
from ultralca.store.packed.sites import stored_alleles, stored_sites
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.results.result_lookups import find_snarl
from ultralca.store.results.snarls import read_snarls
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.reference import lay_out_reference
from ultralca.variation.paths.roster import Roster, make_roster
from ultralca.variation.positions.any_region import on_reference
from ultralca.variation.positions.held_paths import HeldPaths
from ultralca.variation.positions.regions import parse_region, reference_region
from ultralca.variation.tables.fasta_batches import AlleleSequences, allele_sequences
from ultralca.variation.tables.site_batches import SiteSet, site_set
from ultralca.variation.vocabulary import DETAIL_TYPES


@dataclass(frozen=True)
class InDatabase:
    """Results are read as they were stored. They are worked out from the whole graph where `naming`
    asks for something else, or where format version 1 lacks them."""

    connection: Connection
    name: str
    naming: Naming

    def reference_region(self, region: str) -> str:
        with catalog.reading(self.connection, self.name, results=True) as record:
            if self._is_stored(record):
                paths = partial(StoredPaths, self.connection, record)
                return on_reference(region, record["contigs"], paths)
            if self.naming == Naming() and reference_region(region, record["contigs"]):
                return region
            graph = read_graph(self.connection, record).graph
            roster = make_roster(Junctions(graph), self._naming(record))
        reference = lay_out_reference(roster)
        return on_reference(region, list(reference.contigs), lambda: HeldPaths(roster, reference))

    def gene_region(self, gene: str) -> str:
        with catalog.reading(self.connection, self.name, results=True) as record:
            found = find_gene(self.connection, record, gene)
            if self._is_stored(record):
                return gene_region(found)
        return self.reference_region(f"{found['contig']}:{found['start']}-{found['end']}")

    @contextmanager
    def snarl_rows(self, columns: Sequence[str], region: str | None) -> Iterator[SnarlRows]:
        with catalog.reading(self.connection, self.name, results=True) as record:
            is_in_version_1 = DETAIL_TYPES.keys().isdisjoint(columns) and self.naming == Naming()
            if is_in_version_1 or self._is_stored(record):
                yield self._stored_rows(record, columns, region)
            else:
                with self._anew(record).snarl_rows(columns, region) as rows:
                    yield rows

    @contextmanager
    def sites(self, region: str | None) -> Iterator[SiteSet]:
        with catalog.reading(self.connection, self.name, results=True) as record:
            if index := self._site_index(record, region):
                yield stored_sites(
                    self.connection,
                    self.name,
                    index,
                    once(lambda: site_set(self._anew(record).found)),
                )
            else:
                with self._anew(record).sites(region) as sites:
                    yield sites

    @contextmanager
    def alleles(
        self, columns: Sequence[str], region: str | None
    ) -> Iterator[tuple[SnarlRows, AlleleSequences]]:
        with catalog.reading(self.connection, self.name, results=True) as record:
            if index := self._site_index(record, region):
                anew = once(lambda: allele_sequences(self._anew(record).found))
                yield (
                    self._stored_rows(record, columns, region),
                    stored_alleles(self.connection, self.name, index, anew),
                )
            else:
                with self._anew(record).alleles(columns, region) as alleles:
                    yield alleles

    @contextmanager
    def neighbourhood(self, snarl_id: str, context: int) -> Iterator[tuple[Pangenome, Int32]]:
        from ultralca.store.asking.neighbourhood import read_neighbourhood

        with catalog.reading(self.connection, self.name, results=True) as record:
            snarl = find_snarl(self.connection, self.name, snarl_id)
            if snarl.get("reason") == "not-a-snarl":
                raise no_such_snarl(snarl_id)
            if self._is_stored(record) and (
                part := read_neighbourhood(self.connection, record, snarl, context)
            ):
                yield part
            else:
                with self._anew(record).neighbourhood(snarl_id, context) as part:
                    yield part

    @contextmanager
    def graph(self) -> Iterator[tuple[Junctions, Callable[[], Roster]]]:
        with catalog.reading(self.connection, self.name, results=False) as record:
            junctions = Junctions(read_graph(self.connection, record).graph)
            yield junctions, lambda: make_roster(junctions, self._naming(record))

    def paths(self) -> list[dict[str, Any]]:
        with catalog.reading(self.connection, self.name, results=False) as record:
            if record["state"] == catalog.CLASSIFIED and self._is_stored(record):
                return [row._asdict() for row in read_roles(self.connection, self.name)]
            return list_paths(read_graph(self.connection, record).graph, self._naming(record))

    def _naming(self, record: Row) -> Naming:
        """The stored choices, with those of this export in their place."""
        classified, own = record["state"] == catalog.CLASSIFIED, self.naming
        stored = stored_naming(self.connection, record) if classified else Naming()
        chosen = own if own.names_reference else stored
        return replace(
            chosen,
            path_map=own.path_map or stored.path_map,
            all_paths=own.all_paths or stored.all_paths,
        )

    def _is_stored(self, record: Row) -> bool:
        if record["format_version"] == 1:
            return False
        return self.naming == Naming() or self._naming(record) == stored_naming(
            self.connection, record
        )

    def _stored_rows(self, record: Row, columns: Sequence[str], region: str | None) -> SnarlRows:
        near = None if region is None else parse_region(region, record["contigs"])
        table = read_snarls(self.connection, record, columns, near)
        return SnarlRows(
            row_count(table),
            lambda rows, names: take_rows({name: table[name] for name in names}, rows),
            lambda: record["contigs"],
            lambda: record["short_contigs"],
            lambda: record["haplotypes"],
            lambda: record["samples"],
        )

    def _site_index(self, record: Row, region: str | None) -> Parts | None:
        if not self._is_stored(record):
            return None
        index = read_blocks(self.connection, self.name, "site_index", [0]).get(0)
        if index and region is None:
            check_unedited(self.connection, record)
        return index

    def _anew(self, record: Row) -> InMemory:
        graph = read_graph(self.connection, record).graph
        if graph.fingerprint != record["topology"]:
            raise catalog.edited(self.name)
        analysis = analyse_again(self.connection, record, graph, self._naming(record))
        analysis.complete()  # while the graph is known to be unchanged
        return InMemory(analysis)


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
