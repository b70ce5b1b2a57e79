"""Runs a user's own statement, and gives its values as plain Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import neo4j.graph

from ultralca.errors import InputError
from ultralca.store.connection import Connection


@dataclass(frozen=True)
class QueryResult:
    """Nodes, relationships and paths come as dictionaries and lists, and times as text."""

    columns: list[str]
    rows: list[list[Any]]
    changes: dict[str, int]  # such as {"nodes_created": 2}

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def run_query(
    connection: Connection, cypher: str, parameters: Mapping[str, Any], *, write: bool
) -> QueryResult:
    """Never retried, as nothing says that the statement may run twice."""
    with connection.session(write=write) as session:
        try:
            result = session.run(cypher, dict(parameters))
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"The statement or a parameter cannot be sent: {error}.") from error
        columns, rows = list(result.keys()), [[_plain(v) for v in record] for record in result]
        counters = vars(result.consume().counters).items()
    return QueryResult(columns, rows, {k: n for k, n in counters if n and not k.startswith("_")})


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, neo4j.graph.Node):
        return {"labels": sorted(value.labels), "properties": _plain(dict(value))}
    if isinstance(value, neo4j.graph.Relationship):
        return {"type": value.type, "properties": _plain(dict(value))}
    if isinstance(value, neo4j.graph.Path):
        hops = zip(value.relationships, value.nodes[1:], strict=True)
        return _plain([value.start_node, *(part for hop in hops for part in hop)])
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.hex() if isinstance(value, bytes | bytearray) else str(value)
