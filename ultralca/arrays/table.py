"""Results as named columns: what the writers print and what the store keeps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Flags, Int64, Integers, offsets_of, runs
from ultralca.arrays.name_index import same_texts
from ultralca.arrays.texts import Texts, separate_rows, signed_decimal

Rows = Integers | Flags | slice
Columns = TypeVar("Columns", bound=tuple[Any, ...])
"""A named tuple of arrays, `Texts` and further such tuples, all with as many rows."""


@dataclass(frozen=True, eq=False)
class Values:
    """Integers or booleans, some of which may be missing."""

    values: NDArray[Any]
    present: Flags

    @classmethod
    def full(cls, values: NDArray[Any]) -> Values:
        return cls(values, np.ones(len(values), np.bool_))

    @classmethod
    def natural(cls, values: Integers) -> Values:
        """Returns a column in which NONE is a missing value."""
        return cls(values, values >= 0)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Rows) -> Values:
        return Values(self.values[rows], self.present[rows])


@dataclass(frozen=True, eq=False)
class Lists:
    """Row i is `items[begin[i]:end[i]]`. An empty list is missing."""

    items: Texts | Integers
    begin: Int64
    end: Int64

    @classmethod
    def packed(cls, items: Texts | Integers, offsets: Int64) -> Lists:
        return cls(items, offsets[:-1], offsets[1:])

    def __len__(self) -> int:
        return len(self.begin)

    def take(self, rows: Rows) -> Lists:
        return Lists(self.items, self.begin[rows], self.end[rows])

    def flatten(self) -> tuple[Texts | Integers, Int64]:
        """Returns the items of these rows alone, and where each row begins among them."""
        sizes = self.end - self.begin
        return self.items.take(runs(self.begin, sizes)), offsets_of(sizes)


Column = Texts | Values | Lists
"""In a column of `Texts`, the empty text is missing."""

Table = dict[str, Column]

ReadRows = Callable[[Integers, Sequence[str]], Table]
"""Gives some rows and columns of a table that need not be in memory as a whole."""


def row_count(table: Table) -> int:
    return len(next(iter(table.values())))


def take_rows(table: Table, rows: Rows) -> Table:
    return {name: column.take(rows) for name, column in table.items()}


def take_columns(columns: Columns, rows: Rows) -> Columns:
    def take(column: Any) -> Any:
        if isinstance(column, tuple):
            return take_columns(column, rows)
        return column.take(rows) if isinstance(column, Texts) else column[rows]

    return type(columns)(*map(take, columns))


def join_columns(parts: Sequence[Columns]) -> Columns:
    """Returns the rows of each part, one part after another."""

    def joined(own: Sequence[Any]) -> Any:
        if isinstance(own[0], tuple):
            return join_columns(own)
        return Texts.stack(own) if isinstance(own[0], Texts) else np.concatenate(own)

    return type(parts[0])(*map(joined, zip(*parts, strict=True)))


def presence(column: Column) -> Flags:
    return column.present if isinstance(column, Values) else column.end > column.begin


def to_python(column: Column) -> list[Any]:
    """Returns a list with None for each missing value."""
    cells: list[Any]
    if isinstance(column, Lists):
        items, offsets = column.flatten()
        flat = items.to_list() if isinstance(items, Texts) else items.tolist()
        cells = [flat[begin:end] for begin, end in pairwise(offsets.tolist())]
    else:
        cells = column.to_list() if isinstance(column, Texts) else column.values.tolist()
    if (present := presence(column)).all():
        return cells
    return [cell if known else None for cell, known in zip(cells, present.tolist(), strict=True)]


def from_python(cells: Sequence[Any], cell_type: object) -> Column:
    """Returns the reverse of `to_python`, for cells of `str`, `int`, `bool`, `list[str]` or
    `list[int]`.
    """
    if cell_type is str:
        return Texts.of([cell or "" for cell in cells])
    if cell_type in (int, bool):
        values = np.array([cell or 0 for cell in cells], np.int64 if cell_type is int else np.bool_)
        return Values(values, np.array([cell is not None for cell in cells], np.bool_))
    flat = list(chain.from_iterable(filter(None, cells)))
    sizes = np.array([len(cell or ()) for cell in cells], np.int64)
    items = Texts.of(flat) if cell_type == list[str] else np.array(flat, np.int64)
    if isinstance(items, np.ndarray) and np.abs(items).max(initial=0) < 2**31:
        items = items.astype(np.int32)  # calls are most of a table
    return Lists.packed(items, offsets_of(sizes))


def stack_columns(parts: Sequence[Any]) -> Column:
    """Columns of one kind, one after another."""
    if isinstance(parts[0], Texts):
        return Texts.stack(parts)
    if isinstance(parts[0], Values):
        values = np.concatenate([part.values for part in parts])
        return Values(values, np.concatenate([part.present for part in parts]))
    flat = [part.flatten()[0] for part in parts]
    items = Texts.stack(flat) if isinstance(flat[0], Texts) else np.concatenate(flat)
    return Lists.packed(items, offsets_of(np.concatenate([p.end - p.begin for p in parts])))


def same_cells(one: Column, other: Any) -> Flags:
    """Row by row, whether two columns of one kind and length agree."""
    if isinstance(one, Texts):
        return same_texts(one, other)
    if isinstance(one, Values):
        equal: Flags = (one.present == other.present) & (
            (one.values == other.values) | ~one.present
        )
        return equal
    same: Flags = one.end - one.begin == other.end - other.begin
    rows = np.flatnonzero(same)
    (items, offsets), (others, _) = one.take(rows).flatten(), other.take(rows).flatten()
    alike = same_texts(items, others) if isinstance(items, Texts) else items == others
    same[rows[np.searchsorted(offsets, np.flatnonzero(~alike), "right") - 1]] = False
    return same


def to_records(table: Table) -> list[dict[str, Any]]:
    columns = [to_python(column) for column in table.values()]
    return [dict(zip(table, cells, strict=True)) for cells in zip(*columns, strict=True)]


def as_texts(column: Column) -> Texts:
    """Returns each cell as text: `true` or `false`, digits, or a list joined by commas."""
    if isinstance(column, Texts):
        return column
    if isinstance(column, Lists):
        items, offsets = column.flatten()
        texts = items if isinstance(items, Texts) else signed_decimal(items)
        return separate_rows(texts, offsets, ",")
    if column.values.dtype == np.bool_:
        return Texts.of(["false", "true"]).take(column.values.astype(np.int8)).only(column.present)
    return signed_decimal(column.values).only(column.present)


def values(table: Table, name: str) -> Any:
    return table[name].values  # type: ignore[union-attr]
