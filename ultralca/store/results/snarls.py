"""Reads Snarl nodes as the snarl table, and compares them with a fresh one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ultralca.arrays import Int64, Integers, evenly
from ultralca.arrays.table import (
    Table,
    Values,
    from_python,
    row_count,
    same_cells,
    stack_columns,
    take_rows,
)
from ultralca.errors import GraphStateError
from ultralca.progress import stage
from ultralca.store.access.batches import (
    concurrently,
    page_starts,
    size_classes,
)
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.analysis import Analysis
from ultralca.variation.regions import Region
from ultralca.variation.tables.snarl_table import snarl_table
from ultralca.variation.vocabulary import ALL_COLUMNS, COLUMN_TYPES

PAGE_SNARLS = 10_000

_TYPES = {**ALL_COLUMNS, "ref_span": int}
_STRUCTURE = ("start", "end", "parent", "ultrabubble")  # kept as relationships and a label
PROPERTIES = [name for name in ALL_COLUMNS if name not in _STRUCTURE]
EXACT_COLUMNS = ["number", *list(COLUMN_TYPES)[: list(COLUMN_TYPES).index("contig")]]
"""What the graph alone settles, so that every version of the method gives the same."""


@dataclass(frozen=True, eq=False)
class Difference:
    """How the stored snarls differ from fresh ones."""

    structural: bool  # in which snarls there are, their frontiers, verdicts or parents
    rows: Int64  # else, those with other properties

    def describe(self) -> list[str]:
        if self.structural:
            return ["the snarls, or their frontiers, verdicts or parents"]
        return [f"the properties of {len(self.rows):,} snarl(s)"] if len(self.rows) else []


def read_snarls(
    connection: Connection, record: Row, columns: Sequence[str], region: Region | None = None
) -> Table:
    """Returns the snarls in the order of their `number`. A region also gets some near it."""
    name = record["name"]

    def read(page: Row) -> Table:
        table = _read_page(connection, page, list(dict.fromkeys([*columns, "number"])))
        if table is None:
            raise GraphStateError(
                f"A snarl of the graph {name!r} has a value of the wrong type; classify it again."
            )
        advance(row_count(table))
        return table

    with stage("Reading snarls", record["snarls"]) as advance:
        pages = concurrently(
            read, _pages_near(connection, name, region) if region else _pages(connection, name)
        )
    table = {key: stack_columns([page.pop(key) for page in pages]) for key in list(pages[0])}
    return take_rows(table, np.argsort(_numbers(table["number"])))


def compare_snarls(
    connection: Connection,
    record: Row,
    analysis: Analysis,
    columns: Sequence[str] = tuple(ALL_COLUMNS),
) -> Difference:
    """Compares page by page, so that the stored snarls are never all in memory."""
    count = len(analysis.search.snarls)

    def compare(page: Row) -> tuple[Int64, Int64] | None:
        if (stored := _read_page(connection, page, [*columns, "ref_span"])) is None:
            return None
        rows = _numbers(stored["number"])
        if ((rows < 0) | (rows >= count)).any():
            return None
        fresh = node_table(analysis, rows, columns)
        same = {key: same_cells(column, stored[key]) for key, column in fresh.items()}
        advance(len(rows))
        if not all(same[key].all() for key in ("id", *_STRUCTURE)):
            return None
        return rows, rows[~np.logical_and.reduce(list(same.values()))]

    if "allele_structures" in columns:
        _ = analysis.structures  # before threads ask for them
    if record.get("snarls") != count:
        return Difference(True, np.zeros(0, np.int64))
    with stage("Comparing with the stored snarls", count) as advance:
        pages = concurrently(compare, _pages(connection, record["name"]))
    seen = np.concatenate([np.zeros(0, np.int64), *(page[0] for page in pages if page)])
    if not all(pages) or not np.array_equal(np.sort(seen), np.arange(count)):
        return Difference(True, np.zeros(0, np.int64))
    return Difference(False, np.concatenate([page[1] for page in pages if page]))


def _pages(connection: Connection, name: str) -> Iterable[Row]:
    pages = page_starts(connection, "results/next_snarl_page", name, PAGE_SNARLS)
    return ({**page, "ids": []} for page in pages)


def _pages_near(connection: Connection, name: str, region: Region) -> Iterable[Row]:
    ids = connection.read("results/region_snarls", graph=name, **region._asdict())[0]["ids"]
    pages = evenly(len(ids), PAGE_SNARLS) or [slice(0)]
    return ({"graph": name, "first": "", "size": 0, "ids": ids[rows]} for rows in pages)


def _read_page(connection: Connection, page: Row, columns: list[str]) -> Table | None:
    """Returns the page, or None if someone has stored a value of the wrong type."""
    keys = [key for key in columns if key not in _STRUCTURE]
    row = connection.read("results/read_snarls", keys=keys, **page)[0]
    cells = {**row, **dict(zip(keys, row["columns"], strict=True))}
    try:
        return {key: from_python(cells[key], _TYPES[key]) for key in columns}
    except (TypeError, ValueError):
        return None


def _numbers(column: Any) -> Int64:
    return np.asarray(column.values, np.int64)


def node_table(analysis: Analysis, rows: Integers, columns: Iterable[str]) -> Table:
    table: dict[str, Any] = snarl_table(analysis, rows, columns)
    if "ref_start" not in table:
        return table
    begin, end = table["ref_start"], table["ref_end"]
    return table | {"ref_span": Values(size_classes(end.values - begin.values), begin.present)}
