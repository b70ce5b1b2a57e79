"""Brings a graph's stored results in line with an analysis, writing only what differs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from ultralca.arrays import NONE, Int64, evenly, nones
from ultralca.arrays.table import Table, row_count, take_rows, to_python
from ultralca.engine import statistics
from ultralca.graph.spelling import snarl_ids
from ultralca.progress import stage
from ultralca.store import catalog, removal
from ultralca.store.batches import cut_rows
from ultralca.store.connection import Connection, Row
from ultralca.store.export import StoredGraph
from ultralca.store.result_lookups import read_blocks
from ultralca.store.schema import RESULT_INDEXES, create_indexes, ensure_indexes
from ultralca.store.snarls import Difference, compare_snarls, create_snarls, update_snarls
from ultralca.store.writer import Writer
from ultralca.variation.analysis import Analysis

BLOCK_ROWS = 4096
_TABLES = ("holders", "components", "closing_edges")


@dataclass(frozen=True, eq=False)
class Staleness:
    """What of the stored results is not as an analysis has it."""

    snarls: Difference
    marks: Int64  # ids of the nodes whose TIP or CYCLE_CLOSING label is wrong
    blocks: bool
    summary: list[str]  # properties of the Graph node

    def describe(self) -> list[str]:
        found = {
            "the snarls, or their frontiers, verdicts or parents": self.snarls.structural,
            f"the properties of {len(self.snarls.rows):,} snarl(s)": len(self.snarls.rows),
            f"the TIP or CYCLE_CLOSING label of {len(self.marks):,} node(s)": len(self.marks),
            "the tables of holders, components or cycle-closing edges": self.blocks,
            f"the graph's {', '.join(self.summary)}": self.summary,
        }
        return [what for what, differs in found.items() if differs]


def find_staleness(
    connection: Connection, record: Row, stored: StoredGraph, analysis: Analysis, summary: Row
) -> Staleness:
    name, (tips, closing) = record["name"], _marked_ids(stored, analysis)
    marks = connection.read("results/read_marks", graph=name)[0]
    wrong = np.union1d(np.setxor1d(tips, marks["tips"]), np.setxor1d(closing, marks["closing"]))
    return Staleness(
        compare_snarls(connection, record, analysis),
        wrong.astype(np.int64),
        not all(
            kept == fresh
            for table in _TABLES
            for kept, fresh in zip_longest(
                read_blocks(connection, name, table), _blocks(stored, analysis, table)
            )
        ),
        [key for key, value in summary.items() if record.get(key) != value],
    )


def store_results(
    writer: Writer, record: Row, stored: StoredGraph, analysis: Analysis, options: Row
) -> None:
    """`options` are the properties that say how the analysis was made."""
    name, summary = writer.name, {**options, **summarise(stored, analysis)}
    stale = find_staleness(writer.connection, record, stored, analysis, summary)
    if (
        record["state"] == catalog.CLASSIFIED
        and not stale.describe()
        and not len(stored.unnumbered)
    ):
        ensure_indexes(writer.connection, RESULT_INDEXES)
        return
    issued = max(record["ordinals"], int(stored.ordinals.max(initial=NONE)) + 1)
    catalog.update(writer, name, state=catalog.CLASSIFYING, ordinals=issued)
    for rows in cut_rows(len(stored.unnumbered)):
        added = stored.unnumbered[rows]
        ids, ordinals = stored.node_ids[2 * added].tolist(), stored.ordinals[added].tolist()
        writer.write("results/write_ordinals", ids=ids, ordinal=ordinals)
    if stale.snarls.structural:
        removal.remove_snarls(writer, record)
        create_snarls(writer, analysis, stored.node_ids)
    else:
        update_snarls(writer, analysis, stale.snarls.rows)
    _write_marks(writer, stale.marks, *_marked_ids(stored, analysis))
    create_indexes(writer.connection, RESULT_INDEXES)
    if stale.blocks:
        _write_blocks(writer, stored, analysis)
    ensure_indexes(writer.connection, RESULT_INDEXES)
    catalog.update(writer, name, state=catalog.CLASSIFIED, **summary)


def summarise(stored: StoredGraph, analysis: Analysis) -> Row:
    graph, search, (first, neighbours) = stored.graph, analysis.search, stored.graph.adjacency
    self_links = neighbours == np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))
    return {
        "topology": graph.fingerprint,
        "segments": len(graph.names),
        "links": (len(neighbours) + int(self_links.sum())) // 2,
        "bases": int(graph.lengths.sum()),
        "paths": len(graph.paths.records),
        "components": len(search.tree.orientation.starts),
        "snarls": len(search.snarls),
        "ultrabubbles": int(search.ultrabubble.sum()),
        "trivial": int(search.trivial.sum()),
        "reference": analysis.reference.name,
        "contigs": list(analysis.reference.contigs),
        "haplotypes": [name.haplotype for name in analysis.haplotypes],
        "samples": [name.sample for name in analysis.haplotypes],
    }


def _marked_ids(stored: StoredGraph, analysis: Analysis) -> tuple[Int64, Int64]:
    tips, closing = (
        statistics.tips(analysis.search),
        statistics.cycle_closing_nodes(analysis.search),
    )
    return stored.node_ids[tips], stored.node_ids[closing]


def _write_marks(writer: Writer, ids: Int64, tips: Int64, closing: Int64) -> None:
    is_tip, is_closing = np.isin(ids, tips), np.isin(ids, closing)
    for rows in cut_rows(len(ids)):
        labels = {"tip": is_tip[rows].tolist(), "closing": is_closing[rows].tolist()}
        writer.write("results/write_marks", ids=ids[rows].tolist(), **labels)


def _write_blocks(writer: Writer, stored: StoredGraph, analysis: Analysis) -> None:
    with stage("Storing look-up tables"):
        removal.remove_blocks(writer, writer.name)
        for table in _TABLES:
            blocks = _blocks(stored, analysis, table)
            while batch := list(islice(blocks, 16)):
                writer.write("results/write_blocks", graph=writer.name, blocks=batch)


def _blocks(stored: StoredGraph, analysis: Analysis, table: str) -> Iterator[Row]:
    if table == "holders":
        return _holder_blocks(stored, analysis)
    if table == "components":
        return _table_blocks(table, statistics.component_table(analysis.search))
    return _table_blocks(table, statistics.closing_edge_table(analysis.search, stored.graph.names))


def _table_blocks(name: str, table: Table) -> Iterator[Row]:
    for rows in evenly(row_count(table), BLOCK_ROWS):
        columns = {key: to_python(column) for key, column in take_rows(table, rows).items()}
        yield {"table": name, "first": rows.start, "columns": list(columns), **columns}


def _holder_blocks(stored: StoredGraph, analysis: Analysis) -> Iterator[Row]:
    """By ordinal, the innermost snarl around a segment: `snarls[slots[i]]`, unless that is -1."""
    snarls, holder = analysis.search.snarls, nones(int(stored.ordinals.max(initial=NONE)) + 1)
    holder[stored.ordinals] = snarls.nesting.holder
    for rows in evenly(len(holder), BLOCK_ROWS):
        held, slots = np.unique(np.append(holder[rows], NONE), return_inverse=True)
        if len(held := held[1:]):
            ids = snarl_ids(stored.graph.names, snarls.start[held], snarls.end[held]).to_list()
            slots = (slots[:-1] - 1).tolist()
            yield {"table": "holders", "first": rows.start, "snarls": ids, "slots": slots}
