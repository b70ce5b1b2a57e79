"""Block nodes: tables that Cypher can read, and that have no node a row."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, zip_longest

import numpy as np

from ultralca.arrays import NONE, evenly, nones
from ultralca.arrays.table import Table, row_count, take_rows, to_python
from ultralca.engine import statistics
from ultralca.graph.sequences import snarl_ids
from ultralca.progress import stage
from ultralca.store.access import removal
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.store.graph.export import StoredGraph
from ultralca.store.results.result_lookups import read_blocks
from ultralca.variation.analysis import Analysis
from ultralca.variation.statistics.counting import count_totals
from ultralca.variation.tables.snarl_table import snarl_table

BLOCK_ROWS = 4096
_TABLES = "holders", "components", "closing_edges", "totals"


def are_blocks_stored(
    connection: Connection, name: str, stored: StoredGraph, analysis: Analysis
) -> bool:
    return all(
        kept == fresh
        for table in _TABLES
        for kept, fresh in zip_longest(
            read_blocks(connection, name, table), _blocks(stored, analysis, table)
        )
    )


def write_blocks(writer: Writer, stored: StoredGraph, analysis: Analysis) -> None:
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
    if table == "closing_edges":
        return _table_blocks(
            table, statistics.closing_edge_table(analysis.search, stored.graph.names)
        )
    read, haplotypes = partial(snarl_table, analysis), len(analysis.metadata.haplotypes)
    totals = count_totals(read, len(analysis.search.snarls), haplotypes)
    return iter([{"table": table, "first": 0, "json": totals.to_json()}])


def _table_blocks(name: str, table: Table) -> Iterator[Row]:
    for rows in evenly(row_count(table), BLOCK_ROWS):
        columns = {key: to_python(column) for key, column in take_rows(table, rows).items()}
        yield {"table": name, "first": rows.start, "columns": list(columns), **columns}


def _holder_blocks(stored: StoredGraph, analysis: Analysis) -> Iterator[Row]:
    """Yields the innermost snarl around each segment i: `snarls[slots[i]]`, or none for -1."""
    snarls, holder = analysis.search.snarls, nones(int(stored.ordinals.max(initial=NONE)) + 1)
    holder[stored.ordinals] = snarls.nesting.holder
    for rows in evenly(len(holder), BLOCK_ROWS):
        held, slots = np.unique(np.append(holder[rows], NONE), return_inverse=True)
        if len(held := held[1:]):
            ids = snarl_ids(stored.graph.names, snarls.start[held], snarls.end[held]).to_list()
            slots = (slots[:-1] - 1).tolist()
            yield {"table": "holders", "first": rows.start, "snarls": ids, "slots": slots}
