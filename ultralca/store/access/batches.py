"""Splits bulk work into batches that keep Neo4j's transaction memory small."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ultralca.arrays import Int32, Int64, Integers, by_weight, evenly
from ultralca.arrays.grouping import group_by
from ultralca.arrays.table import Column, presence, to_python
from ultralca.arrays.threads import Item, Result, in_parallel, thread_count, using_threads
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import LANES

# Committing takes 60 % of a write whatever the batch's size, so larger ones only cost memory.
BATCH_ROWS = 2500
_ROW_BYTES = 1000  # text that takes the server as much memory as one node


def concurrently(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Each thread packs its next batch while the server works on the others'.

    The server is bound by its cores, so more writers than cores gain nothing.
    """
    with using_threads(min(thread_count(), LANES)):
        return list(in_parallel(work, items))


def cut(text_bytes: Integers, rows: int | None = None) -> list[slice]:
    """Batches of at most so many rows, and fewer where rows hold much text."""
    return by_weight(text_bytes + _ROW_BYTES, (rows or BATCH_ROWS) * _ROW_BYTES)


def cut_rows(count: int) -> list[slice]:
    return evenly(count, BATCH_ROWS)


def size_classes(lengths: Integers) -> Int64:
    """Returns the least power of 16 that is at least each length. It lets an index find regions."""
    powers: Int64 = 16 ** np.arange(16)
    return powers[np.searchsorted(powers[:-1], lengths)]


def parameter(column: Column) -> list[Any]:
    """Returns a column as a list.

    Cypher reads null past a list's end, so one of nulls alone is empty.
    """
    return to_python(column) if presence(column).any() else []


@dataclass(frozen=True, eq=False)
class EdgePlan:
    """Edges made together with both their ends cost Neo4j far less. The others must wait."""

    offsets: Int64
    edges: Int64
    waiting: Int64

    @classmethod
    def of(cls, source_batch: Int32, target_batch: Int32, batches: int) -> "EdgePlan":
        keys = np.where(source_batch == target_batch, source_batch, np.int32(batches))
        offsets, edges = group_by(keys, batches + 1)
        for batch in np.flatnonzero(np.diff(offsets[:-1]) > 8 * BATCH_ROWS):
            keys[edges[offsets[batch] + 8 * BATCH_ROWS : offsets[batch + 1]]] = batches
        offsets, edges = group_by(keys, batches + 1)
        return cls(offsets, edges, edges[offsets[-2] :])

    def within(self, batch: int) -> Int64:
        return self.edges[self.offsets[batch] : self.offsets[batch + 1]]


def batch_numbers(batches: list[slice]) -> Int32:
    """Returns, for each row, its batch."""
    sizes = np.array([rows.stop - rows.start for rows in batches], np.int64)
    return np.repeat(np.arange(len(batches), dtype=np.int32), sizes)


def page_starts(connection: Connection, statement: str, graph: str, size: int) -> Iterator[Row]:
    """Yields the parameters of each page of an index, found by skipping along its keys."""
    found = [{"first": ""}]
    while found:
        page = {"graph": graph, "size": size, **found[0]}
        yield page
        found = connection.read(statement, **page)
        if found and found[0]["first"] == page["first"]:
            return  # a whole page of one key; the caller notices the repeats
