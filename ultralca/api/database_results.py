"""Results that are read from the database."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ultralca.api.analysing import analyse
from ultralca.api.file_results import SnarlRows
from ultralca.api.options import CACTUS, Recipe
from ultralca.arrays import NONE, Int32
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import as_texts, row_count, take_rows
from ultralca.arrays.texts import Texts
from ultralca.engine.bfs_tree import build_tree
from ultralca.engine.lca import build_lca_table, lowest_common_ancestors
from ultralca.engine.orientation import orient
from ultralca.errors import GraphStateError, InputError
from ultralca.graph.ids import parse_side
from ultralca.graph.pangenome import Pangenome
from ultralca.store import catalog
from ultralca.store.connection import Connection, Row
from ultralca.store.export import read_graph
from ultralca.store.snarls import read_snarls
from ultralca.variation.analysis import Analysis


@dataclass(frozen=True)
class InDatabase:
    """Tables are the stored snarls. Sequences and other references are worked out anew."""

    connection: Connection
    name: str
    reference: str | None

    @contextmanager
    def snarl_rows(self, columns: Sequence[str]) -> Iterator[SnarlRows]:
        if self.reference is not None:
            with self.analysis() as analysis:
                analysis.complete()
                yield SnarlRows.of(analysis)
            return
        with catalog.reading(self.connection, self.name, results=True) as record:
            table = read_snarls(self.connection, record, list(dict.fromkeys(columns)))
        yield SnarlRows(
            row_count(table),
            lambda rows, names: take_rows({name: table[name] for name in names}, rows),
            lambda: record["contigs"],
            lambda: record["haplotypes"],
        )

    @contextmanager
    def analysis(self) -> Iterator[Analysis]:
        with catalog.reading(self.connection, self.name, results=True) as record:
            graph = read_graph(self.connection, record).graph
            if graph.fingerprint != record["topology"]:
                raise GraphStateError(
                    f"The graph {self.name!r} has been edited; classify it again."
                )
            yield analyse_again(self.connection, record, graph, self.reference)

    @contextmanager
    def graph(self) -> Iterator[Pangenome]:
        with catalog.reading(self.connection, self.name, results=False) as record:
            yield read_graph(self.connection, record).graph


def analyse_again(
    connection: Connection, record: Row, graph: Pangenome, reference: str | None = None
) -> Analysis:
    """With the snarls and the reference that the stored results were made from."""
    pairs = None if record["snarl_source"] == CACTUS else _stored_pairs(connection, record, graph)
    return analyse(graph, Recipe(reference=reference or record.get("reference_asked")), pairs)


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
    index, sides = NameIndex(graph.names), []
    for column in read_snarls(connection, record, ["start", "end"]).values():
        texts = as_texts(column)
        segments = index.find(
            Texts(texts.data, texts.begin, np.maximum(texts.end - 1, texts.begin))
        )
        sides.append(2 * segments + (texts.data[texts.end - 1] == ord("+")))
    pairs = np.column_stack(sides).astype(np.int32)
    whole: Int32 = pairs[(pairs >= 0).all(axis=1)]
    return whole
