"""Runs a library query on the members of a genome, and makes one answer of theirs.

The types of its parameters say which members are asked. A line of its header may say how their
rows are joined, such as `// Across members: by kind; sum count; order by count desc, kind`.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from ultralca.errors import InputError
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.asking import members, parts
from ultralca.store.asking.library import LARGEST_INTEGER, Arguments, Query
from ultralca.store.asking.querying import QueryResult, run_library_query, run_query

_ACROSS = re.compile(r"^// Across members: (.+)$", re.M)
_CLAUSE = re.compile(r"(order by|by|sum|max|as lists) ?(.*)")
_TOTALS: dict[str, Callable[[Any], Any]] = {"sum": sum, "max": partial(max, default=None)}
_ROUTES = {"snarl": members.with_snarl, "gene": members.with_gene, "segment": members.with_segment}

Rows = list[list[Any]]


def run_on_name(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    """Of a graph or a genome, whose answer begins with the column `member`."""
    if "as lists" in _clauses(query):
        return _on_lists(connection, query, arguments)
    name = str(arguments["graph"])
    graphs = _members_to_ask(connection, name, query, arguments)
    if graphs == [name]:
        return run_library_query(connection, query, arguments)
    rows: Rows = []
    for graph in _with_samples(connection, graphs, query, arguments):
        answer = run_library_query(connection, query, arguments | {"graph": graph})
        rows += ([graph, *row] for row in answer.rows)
    joined = QueryResult(["member", *answer.columns], rows, {})
    return _as_one(joined, query, arguments, len(graphs))


def _clauses(query: Query) -> dict[str, list[str]]:
    found = _ACROSS.search(query.cypher)
    clauses = map(_CLAUSE.fullmatch, found[1].split("; ")) if found else ()
    return {clause[1]: clause[2].split(", ") for clause in clauses if clause}


def _members_to_ask(
    connection: Connection, name: str, query: Query, arguments: Arguments
) -> list[str]:
    given = {
        p.type: str(arguments[p.name]) for p in query.parameters if arguments[p.name] != p.default
    }
    for kind, route in _ROUTES.items():
        if kind in given:
            return [route(connection, name, given[kind])]
    if "contig" in given:
        return members.all_with_place(connection, name, _region(given["contig"], query, arguments))
    graphs = members.of(connection, name)
    parts.tell_of_all(connection, name)
    return graphs


def _region(contig: str, query: Query, arguments: Arguments) -> str:
    first, last = arguments.get("start", 1), arguments.get("end", LARGEST_INTEGER)
    bounds = (p for p in query.parameters if p.name in ("start", "end"))
    if all(arguments[p.name] == p.default for p in bounds) or int(last) < int(first):
        return contig
    return f"{contig}:{first}-{last}"


def _with_samples(
    connection: Connection, graphs: list[str], query: Query, arguments: Arguments
) -> list[str]:
    """A member that lacks a sample has no rows of it. If all do, the first one says so."""
    wanted = {arguments[p.name] for p in query.parameters if p.type == "sample"} - {""}
    if not wanted or len(graphs) == 1:
        return graphs
    samples = {graph: set(catalog.get(connection, graph)["samples"]) for graph in graphs}
    having = [graph for graph in graphs if wanted <= samples[graph]]
    return having or [max(graphs, key=lambda graph: len(wanted & samples[graph]))]


def _as_one(joined: QueryResult, query: Query, arguments: Arguments, asked: int) -> QueryResult:
    clauses, limit = _clauses(query), arguments.get("limit")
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

    columns = joined.columns[1:]
    return QueryResult(columns, [[cell(c, own) for c in columns] for own in groups.values()], {})


def _ordered(joined: QueryResult, keys: Sequence[str]) -> Rows:
    """As Cypher does, to which a missing value is the largest. Ties stay in the members' order."""
    rows = list(joined.rows)
    for key in reversed(keys):
        column, _, direction = key.partition(" ")
        rows.sort(key=partial(_rank, joined.columns.index(column)), reverse=direction == "desc")
    return rows


def _rank(column: int, row: list[Any]) -> tuple[bool, Any]:
    return (True, 0) if row[column] is None else (False, row[column])


def _on_lists(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    """The statement takes all the members' names in place of a genome's."""
    names = {p.name: str(arguments[p.name]) for p in query.parameters if p.type == "graph"}
    lists = {parameter: members.of(connection, name) for parameter, name in names.items()}
    with ExitStack() as stack:
        for graph in dict.fromkeys(graph for graphs in lists.values() for graph in graphs):
            stack.enter_context(catalog.reading(connection, graph, results=True))
        for name in dict.fromkeys(names.values()):
            parts.tell_of_all(connection, name)
        return run_query(connection, query.cypher, {**arguments, **lists}, write=False)
