"""Makes one answer of those that the members of a genome give to a library query.

A line of its header may say how, such as `// Across members: by kind; sum count; order by kind`.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ultralca.errors import InputError
from ultralca.store.asking.library import Arguments, Query
from ultralca.store.asking.querying import QueryResult

_ACROSS = re.compile(r"^// Across members: (.+)$", re.M)
_CLAUSE = re.compile(r"(order by|by|sum|max|as lists) ?(.*)")
_TOTALS: dict[str, Callable[[Any], Any]] = {"sum": sum, "max": partial(max, default=None)}

Rows = list[list[Any]]


def clauses_of(query: Query) -> dict[str, list[str]]:
    found = _ACROSS.search(query.cypher)
    clauses = map(_CLAUSE.fullmatch, found[1].split("; ")) if found else ()
    return {clause[1]: clause[2].split(", ") for clause in clauses if clause}


def as_one(joined: QueryResult, query: Query, arguments: Arguments, asked: int) -> QueryResult:
    """Returns one answer from the rows of so many members, one member's after another's."""
    clauses, limit = clauses_of(query), arguments.get("limit")
    if "by" in clauses:
        joined = _totals(joined, clauses)
    if asked == 1:
        return joined
    if limit is not None and "order by" not in clauses:
        raise InputError(
            f"The query {query.name} cannot rank the rows of several members; ask for one of them."
        )
    rows = _ordered(joined, clauses.get("order by", ()))
    return QueryResult(joined.columns, rows if limit is None else rows[: int(limit)], {})


def _totals(joined: QueryResult, clauses: dict[str, list[str]]) -> QueryResult:
    """A row then stands for all members, and names none."""
    totals = {column: total for name, total in _TOTALS.items() for column in clauses.get(name, ())}
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for record in joined.records():
        groups.setdefault(tuple(record[key] for key in clauses["by"]), []).append(record)

    def cell(column: str, records: list[dict[str, Any]]) -> Any:
        if column not in totals:
            return records[0][column]
        return totals[column](r[column] for r in records if r[column] is not None)

    columns = [column for column in joined.columns if column != "member"]
    return QueryResult(columns, [[cell(c, own) for c in columns] for own in groups.values()], {})


def _ordered(joined: QueryResult, keys: Sequence[str]) -> Rows:
    """Returns the rows sorted as Cypher does, with a missing value as the largest.

    Ties keep the members' order.
    """
    rows = list(joined.rows)
    for key in reversed(keys):
        column, _, direction = key.partition(" ")
        rows.sort(key=partial(_rank, joined.columns.index(column)), reverse=direction == "desc")
    return rows


def _rank(column: int, row: list[Any]) -> tuple[bool, Any]:
    return (True, 0) if row[column] is None else (False, row[column])
