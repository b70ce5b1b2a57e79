"""Runs a statement, and gives its values as plain Python."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import neo4j.graph

from ultralca.errors import InputError
from ultralca.progress import waiting_for
from ultralca.store.access import jobs
from ultralca.store.access.connection import Connection
from ultralca.store.access.failures import UNREADABLE_VALUE

if TYPE_CHECKING:
    import pandas

# Well short of the depth at which Neo4j runs out of stack, and then never answers.
_DEEPEST_PARAMETER = 500

_ESCAPED_LETTER = re.compile(r"\\\\|\\u([0-9a-fA-F]{4})")
_TOKEN = re.compile(
    r"""
    //[^\r\n]* | /\*.*?\*/
    | (?P<text> '(?:\\.|[^'\\])*' | "(?:\\.|[^"\\])*" )
    | `(?P<quoted>[^`]*)`
    | (?P<plain> \w+ | [^\s] )
    """,
    re.VERBOSE | re.DOTALL,
)
_TERMINATION = re.compile(
    r"(?<![.:$] )\b(terminate transactions?|dbms \. killconnections?)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class QueryResult:
    """Nodes, relationships and paths come as dictionaries and lists, and times as text."""

    columns: list[str]
    rows: list[list[Any]]
    changes: dict[str, int]  # such as {"nodes_created": 2}

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def frame(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.rows, columns=self.columns)


def run_query(
    connection: Connection,
    cypher: str,
    parameters: Mapping[str, Any],
    *,
    write: bool,
    is_library: bool = False,
) -> QueryResult:
    """Returns a statement's rows. It is never retried, as nothing says that it may run twice."""
    if not write and terminates(cypher):
        raise InputError("This statement would end other clients' work; add --write to allow that.")
    for name, value in parameters.items():
        _check_depth(name, value)
    with (
        waiting_for("Neo4j to answer the query", after=30),
        connection.running(cypher, dict(parameters), write=write, watched=not is_library) as result,
    ):
        columns, rows = list(result.keys()), _rows(result)
        counters = vars(result.consume().counters).items()
    return QueryResult(columns, rows, {k: n for k, n in counters if n and not k.startswith("_")})


def _check_depth(name: str, value: Any) -> None:
    level = [value]
    for _ in range(_DEEPEST_PARAMETER + 1):
        nests = {id(item): item for item in level if isinstance(item, dict | list | tuple)}
        if not nests:
            return
        level = [i for n in nests.values() for i in (n.values() if isinstance(n, dict) else n)]
    raise InputError(f"The parameter {name} is nested over {_DEEPEST_PARAMETER} deep; flatten it.")


def _rows(result: neo4j.Result) -> list[list[Any]]:
    try:
        return [[_plain(value) for value in record] for record in jobs.limited(result)]
    except RecursionError as error:
        fault: Exception = error
        advice = "its result is nested too deeply to read; return something flatter"
    except neo4j.exceptions.BrokenRecordError as error:
        fault, advice = error, f"its result has {UNREADABLE_VALUE}; return that with toString()"
    result.consume()  # so that a write takes effect, however far its result was read
    raise InputError(f"The statement ran, but {advice}.") from fault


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
    if isinstance(getattr(value, "error", None), Exception):  # the driver overlooks nested ones
        raise neo4j.exceptions.BrokenRecordError from value.error
    return value.hex() if isinstance(value, bytes | bytearray) else str(value)


def terminates(cypher: str) -> bool:
    """Comments, strings and the names of the user's own things do not count."""
    unescaped = _ESCAPED_LETTER.sub(lambda m: chr(int(m[1], 16)) if m[1] else m[0], cypher)
    words = (_word(token) for token in _TOKEN.finditer(unescaped) if token.lastgroup)
    return _TERMINATION.search(" ".join(words)) is not None


def _word(token: re.Match[str]) -> str:
    if token["quoted"] is not None:
        return token["quoted"].replace(" ", "_").replace(".", " . ")
    return token["plain"] or "''"
