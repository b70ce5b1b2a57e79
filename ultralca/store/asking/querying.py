"""Runs a library query or a user's own statement, and gives its values as plain Python."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import neo4j.graph

from ultralca.errors import GraphStateError, InputError, as_argument
from ultralca.progress import log
from ultralca.store.access import catalog, jobs
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.failures import UNREADABLE_VALUE
from ultralca.store.access.terminations import terminates
from ultralca.store.annotations import lookups
from ultralca.store.asking.library import Arguments, Query
from ultralca.store.results import result_lookups
from ultralca.variation.annotations.names import check_apart, pooled_values
from ultralca.variation.paths.contigs import some
from ultralca.variation.selection import check_choice
from ultralca.waiting import waiting_for

# Well short of the depth at which Neo4j runs out of stack, and then never answers.
_DEEPEST_PARAMETER = 500
_NEEDS = re.compile(r"^// Needs: (\w+)$", re.M)
_LEADING_ROWS = 5
_SOUND_CALL_RATE = 0.8
_SOUND_CALLS = 4  # with three and three, one site in ten parts two groups by chance


@dataclass(frozen=True)
class QueryResult:
    """Nodes, relationships and paths come as dictionaries and lists, and times as text."""

    columns: list[str]
    rows: list[list[Any]]
    changes: dict[str, int]  # such as {"nodes_created": 2}

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def run_query(
    connection: Connection,
    cypher: str,
    parameters: Mapping[str, Any],
    *,
    write: bool,
    is_library: bool = False,
) -> QueryResult:
    """Never retried, as nothing says that the statement may run twice."""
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


def run_library_query(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    with checked(connection, query, arguments) as resolved:
        result = run_query(connection, query.cypher, resolved, write=False, is_library=True)
    if query.name == "differentiated":
        _warn_of_few_calls(result, float(arguments["min_call_rate"]))
    return result


def _warn_of_few_calls(result: QueryResult, least: float) -> None:
    leading = result.records()[:_LEADING_ROWS]
    weak = [
        row
        for row in leading
        if row["call_rate"] < _SOUND_CALL_RATE
        or min(row["group_called"], row["other_called"]) < _SOUND_CALLS
    ]
    if weak:
        log.warning(
            "%d of the first %d rows rest on few haplotypes (%s on %d and %d), so their Fst may be "
            "chance; raise min_call_rate, or pool groups as in group=A,B.",
            len(weak),
            len(leading),
            weak[0]["id"],
            weak[0]["group_called"],
            weak[0]["other_called"],
        )
    elif not leading and least > 0:
        log.info(
            "No site varies among those at which %.0f %% of each group is called; min_call_rate=0 "
            "takes all sites.",
            100 * least,
        )


def check_range(query: Query, arguments: Arguments) -> None:
    if int(arguments.get("end", 0)) < int(arguments.get("start", 0)):
        raise InputError("The region ends before it starts.")
    given = {p.name for p in query.parameters if arguments[p.name] != p.default}
    if arguments.get("contig") == "" and given & {"start", "end"}:
        raise InputError("A start or an end needs a contig; add contig=...")


@contextmanager
def checked(connection: Connection, query: Query, arguments: Arguments) -> Iterator[Arguments]:
    """Refuse names that are not stored, where Cypher alone would give no rows and no reason."""
    check_range(query, arguments)
    given = [p for p in query.parameters if arguments[p.name] != p.default]
    if {"gene", "contig"} <= arguments.keys() and bool(arguments["gene"]) == bool(
        arguments["contig"]
    ):
        raise InputError(f"The query {query.name} needs either gene=... or contig=...")
    texts = {p: str(arguments[p.name]) for p in given if p.is_text}
    with ExitStack() as stack:
        graphs = {
            p.name: stack.enter_context(catalog.reading(connection, text, results=True))
            for p, text in texts.items()
            if p.type == "graph"
        }
        for graph in graphs.values():
            for what in _NEEDS.findall(query.cypher):
                _require(graph, what)
            if graph["format_version"] == 1:
                log.info(
                    "%r has results in an older format, with no alleles for rejected snarls and "
                    "one place for a repeat; `ultralca classify` adds them.",
                    graph["name"],
                )
        for column in (text for p, text in texts.items() if p.type == "column"):
            named = [text for p, text in texts.items() if p.type == "group"]
            _check_groups(connection, graphs["graph"], column, named)
        yield arguments | {
            p.name: _as_stored(connection, graphs["graph"], p.type, text)
            for p, text in texts.items()
        }


def _check_groups(connection: Connection, graph: Row, column: str, named: list[str]) -> None:
    groups = lookups.groups_of(connection, graph, column)
    check_apart([pooled_values(graph["name"], column, group, groups.values()) for group in named])
    if not named and (others := [name for name in graph["samples"] if name not in groups]):
        log.info("These samples have no %s, and are in no group: %s.", column, some(others))


def names_contig(name: str, contigs: Sequence[str]) -> bool:
    return any(contig == name or contig.endswith(f"#{name}") for contig in contigs)


def _as_stored(connection: Connection, graph: Row, kind: str, text: str) -> str:
    name = graph["name"]
    if kind == "snarl":
        return str(result_lookups.find_snarl(connection, name, text)["id"])
    if kind == "gene":
        return str(lookups.find_gene(connection, graph, text)["id"])
    if kind == "counting":
        check_choice("way to count", text, ("alleles", "structures"))
        _require(graph, "structures")
    if kind == "variant_type":
        check_choice("type of variant", text.upper(), ("INS", "DEL", "INV", "CPX"))
        return text.upper()
    if kind == "feature":
        check_choice("feature", text, ("gene", "exon"))
        if "genes" not in graph:
            raise lookups.lacks(name, "genes")
    if kind == "sample" and text not in graph["samples"]:
        raise _unknown(graph, kind, text, graph["samples"])
    if kind == "contig" and not names_contig(text, graph["contigs"]):
        raise _unknown(graph, "reference contig", text, graph["contigs"])
    if kind == "segment" and not connection.read(
        "queries/internal/has_segment", graph=name, segment=text
    ):
        raise InputError(f"The graph {name!r} has no segment {text!r}.")
    return text


def _require(graph: Row, what: str) -> None:
    """Structures or variants, which format version 3 added."""
    name = graph["name"]
    if graph["format_version"] < 3:
        raise GraphStateError(
            f"The graph {name!r} has results in an older format, with no {what}; run "
            f"`ultralca classify {as_argument(name)}` first."
        )
    if what == "variants" and "variants" not in graph:
        raise InputError(
            f"The graph {name!r} has no variants, as they need a reference, samples' paths and "
            "sequences."
        )


def _unknown(graph: Row, kind: str, text: str, known: Sequence[str]) -> InputError:
    names = list(dict.fromkeys(known))
    listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "") or "none"
    return InputError(f"The graph {graph['name']!r} has no {kind} {text!r} (it has: {listed}).")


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
