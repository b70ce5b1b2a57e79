"""Creates and updates Snarl nodes."""

from typing import Any

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, Integers, nones
from ultralca.arrays.grouping import group_by
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import Column, Lists, as_texts, presence, to_python
from ultralca.arrays.texts import Texts, join
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently, cut, cut_rows, parameter
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.writer import Writer
from ultralca.store.results.snarls import PROPERTIES, node_table
from ultralca.variation.analysis import Analysis

_REPETITIVE = (
    "call_haplotypes",
    "call_crossings",
    "allele_lengths",
    "allele_types",
    "allele_changes",
)
_MOST_BYTES_WITH_SIDES = 100_000  # of one snarl; larger ones get batches of their own


class SnarlWriter:
    """A snarl costs Neo4j far less in the transaction that creates its sides, so a load may hand
    over its batches. `finish` creates the other snarls."""

    def __init__(self, analysis: Analysis) -> None:
        _ = analysis.structures  # before threads ask for them
        self._analysis, self._snarls = analysis, analysis.search.snarls
        self._parent, self._sizes = self._snarls.nesting.parent, _text_bytes(analysis)
        self._batch_of = nones(len(self._snarls))
        self._ids = np.zeros(len(self._snarls), np.int64)
        self._planned = group_by(self._batch_of[:0], 0)
        self._in_family = self._parent != NONE
        self._in_family[self._parent[self._in_family]] = True

    def plan(self, batch_of_segment: Int32, batches: int) -> None:
        start = batch_of_segment[self._snarls.start >> 1]
        end = batch_of_segment[self._snarls.end >> 1]
        self._batch_of = np.where(
            (start == end) & (self._sizes <= _MOST_BYTES_WITH_SIDES), start, np.int32(NONE)
        )
        self._planned = group_by(self._batch_of + 1, batches + 1)

    def planned(self, batch: int) -> "SnarlBatch":
        offsets, order = self._planned
        return SnarlBatch(self, order[offsets[batch + 1] : offsets[batch + 2]])

    def finish(self, writer: Writer, node_ids: Int64) -> None:
        rows = np.flatnonzero(self._batch_of == NONE)
        # In the store's order, so that a batch touches few pages.
        rows = rows[np.argsort(node_ids[self._snarls.start[rows]], kind="stable")]
        batches, first = cut(self._sizes[rows]), int(self._batch_of.max(initial=NONE)) + 1
        for number, batch in enumerate(batches):
            self._batch_of[rows[batch]] = first + number

        def write(batch: slice) -> None:
            snarls = SnarlBatch(self, np.sort(rows[batch]))
            snarls.keep(writer.transact(lambda tx: snarls.create(tx, writer.name, node_ids)))
            advance(batch.stop - batch.start)

        with stage("Storing snarls", len(rows)) as advance:
            concurrently(write, batches)
        children = np.flatnonzero(
            (self._parent != NONE) & (self._batch_of != self._batch_of[self._parent])
        )
        with stage("Linking parents", len(children)) as advance:
            # In turn, as batches that share a node would deadlock.
            for part in cut_rows(len(children)):
                source = self._ids[children[part]].tolist()
                target = self._ids[self._parent[children[part]]].tolist()
                writer.write("results/link_parents", source=source, target=target)
                advance(len(source))


class SnarlBatch:
    """The snarls of one transaction. Their parameters are made before it begins."""

    def __init__(self, owner: SnarlWriter, rows: Int64) -> None:
        snarls, parent = owner._snarls, owner._parent[rows]
        nested = np.flatnonzero(
            (parent != NONE) & (owner._batch_of[parent] == owner._batch_of[rows])
        )
        self._owner, self._wanted = owner, np.flatnonzero(owner._in_family[rows])
        self._rows, self._frontiers = rows, (snarls.start[rows], snarls.end[rows])
        self._columns = {
            "rejected": np.flatnonzero(~owner._analysis.search.ultrabubble[rows]).tolist(),
            "source": nested.tolist(),
            "target": np.searchsorted(rows, parent[nested]).tolist(),
            "wanted": self._wanted.tolist(),
            **_parameters(owner._analysis, rows),
        }

    def create(self, tx: Transaction, graph: str, node_ids: Int64) -> list[int]:
        if not len(self._rows):
            return []
        start, end = (node_ids[sides].tolist() for sides in self._frontiers)
        made = tx.run(
            "results/create_snarls",
            graph=graph,
            batch={**self._columns, "start": start, "end": end},
        )
        return list(made[0]["ids"])

    def keep(self, ids: list[int]) -> None:
        """Note what `create` gave in the attempt that was committed."""
        self._owner._ids[self._rows[self._wanted]] = ids


def update_snarls(writer: Writer, analysis: Analysis, rows: Int64) -> None:
    def write(batch: slice) -> None:
        writer.write(
            "results/update_snarls", graph=writer.name, batch=_parameters(analysis, rows[batch])
        )
        advance(len(rows[batch]))

    with stage("Updating snarls", len(rows)) as advance:
        concurrently(write, cut(_text_bytes(analysis)[rows]))


def _parameters(analysis: Analysis, rows: Integers) -> Row:
    """Lists of integers are most of what crosses to the server, so they are sent compactly."""
    table, columns = node_table(analysis, rows, PROPERTIES), Row()
    for name in _REPETITIVE:
        columns[f"distinct_{name}"], columns[name] = _distinct(table.pop(name))
    columns["call_alleles"] = _as_bytes(table.pop("call_alleles"))
    return columns | {name: parameter(cells) for name, cells in table.items()}


def _distinct(column: Column) -> tuple[list[Any], list[int]]:
    """Returns the lists that occur, and which of them each row has."""
    assert isinstance(column, Lists)
    if not presence(column).any():
        return [], []
    if isinstance(column.items, Texts):
        keys = as_texts(column)
    else:
        width, data = column.items.itemsize, np.ascontiguousarray(column.items).view(np.uint8)
        keys = join([Texts(data, width * column.begin, width * column.end), "."])
    firsts, which = np.unique(NameIndex(keys).find(keys), return_inverse=True)
    return to_python(column.take(firsts)), which.tolist()


def _as_bytes(column: Column) -> list[Any]:
    """Returns a list of small numbers as a byte array, which Cypher reads as that list."""
    assert isinstance(column, Lists) and isinstance(column.items, np.ndarray)
    if not len(column.items):
        return []
    data = column.items.astype(np.int8).tobytes()
    bounds = zip(column.begin.tolist(), column.end.tolist(), strict=True)
    cells: list[Any] = [data[begin:end] or None for begin, end in bounds]
    for row in np.unique(np.searchsorted(column.end, np.flatnonzero(column.items > 127), "right")):
        cells[row] = column.items[column.begin[row] : column.end[row]].tolist()
    return cells


def _text_bytes(analysis: Analysis) -> Int64:
    """Returns a rough size of each snarl's lists."""
    alleles, count = analysis.alleles, len(analysis.search.snarls)
    if not len(alleles.keys):
        return np.zeros(count, np.int64)
    sizes: Int64 = 8 * alleles.calls.most(np.arange(count)) + 100 * np.diff(alleles.offsets)
    return sizes + 20 * alleles.token_counts
