"""The Graph nodes: which graphs there are, and what state each is in."""

from collections.abc import Iterator
from contextlib import contextmanager

from ultralca.errors import (
    DatabaseError,
    GraphStateError,
    InputError,
    UnknownGraphError,
    as_argument,
)
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer

FORMAT_VERSION = 4
MAX_NAME_LENGTH = 200

LOADING, LOADED, CLASSIFYING, CLASSIFIED = "loading", "loaded", "classifying", "classified"
DROPPING, REPLACING, RENAMING = "dropping", "replacing", "renaming"

_INCOMING = "~"
_IDENTITY = ("sha256", "regions_asked", "gbz_nodes")
_SWAP_REMEDY = "is being replaced, or that was cut short; finish with `ultralca classify {name}`"
_REMEDIES = {
    LOADING: "is unfinished: it is being loaded, or that was cut short; run the same load again",
    LOADED: "is unfinished: it has not been classified; run `ultralca classify {name}`",
    CLASSIFYING: "is unfinished: it is being classified, or that was cut short; finish with "
    "`ultralca classify {name}`",
    DROPPING: "is unfinished: it is being dropped, or that was cut short; finish with "
    "`ultralca drop {name}`",
    REPLACING: f"is unfinished: it {_SWAP_REMEDY}",
    RENAMING: f"is unfinished: it {_SWAP_REMEDY}",
}


def check_name(name: str) -> None:
    if not 0 < len(name) <= MAX_NAME_LENGTH or not name.isprintable() or name.startswith(_INCOMING):
        raise InputError(
            f"{name[:MAX_NAME_LENGTH]!r} cannot name a graph; give 1 to {MAX_NAME_LENGTH} "
            f"printable characters that do not begin with {_INCOMING}."
        )


def incoming(name: str) -> str:
    """Returns the name that a replacement has until it is complete."""
    return _INCOMING + name


def check_format(connection: Connection) -> None:
    newest = connection.read("graphs/newest_format")[0]["version"]
    if newest is not None and newest > FORMAT_VERSION:
        raise DatabaseError(
            f"This database holds a graph in format version {newest}, and this UltraLCA knows only "
            f"version {FORMAT_VERSION}; upgrade UltraLCA."
        )


def all_graphs(connection: Connection) -> list[Row]:
    graphs = (row["graph"] for row in connection.read("graphs/list"))
    return [graph for graph in graphs if not graph["name"].startswith(_INCOMING)]


def find(connection: Connection, name: str) -> Row | None:
    rows = connection.read("graphs/get", graph=name)
    return rows[0]["graph"] if rows else None


def get(connection: Connection, name: str) -> Row:
    check_name(name)
    if (graph := find(connection, name)) is None:
        for row in connection.read("genomes/get", genome=name):
            raise GraphStateError(
                f"{name!r} is a genome, and this needs one graph; give one of its members, such "
                f"as {row['genome']['members'][0]!r}."
            )
        raise UnknownGraphError(f"No graph is named {name!r}; `ultralca list` shows those stored.")
    return graph


def remedy(graph: Row) -> str | None:
    """Returns what is left to do, as a sentence. None when the graph and its results are whole."""
    if (advice := _REMEDIES.get(graph["state"])) is None:
        return None
    return f"The graph {graph['name']!r} {advice.format(name=as_argument(graph['name']))}."


def is_from(graph: Row, provenance: Row) -> bool:
    """Returns whether the graph is from the same bytes, and the same part of them."""
    return all(graph.get(key) == provenance.get(key) for key in _IDENTITY)


def edited(name: str) -> GraphStateError:
    return GraphStateError(f"The graph {name!r} has been edited; classify it again.")


def whole_states(*, results: bool) -> tuple[str, ...]:
    return (CLASSIFIED,) if results else (LOADED, CLASSIFYING, CLASSIFIED)


def require(graph: Row, *, results: bool) -> None:
    if graph["state"] not in whole_states(results=results):
        raise GraphStateError(remedy(graph))


def require_unchanged(graph: Row, now: Row) -> None:
    if any(now.get(key) != graph[key] for key in ("loaded_at", "revision")):
        raise GraphStateError(f"The graph {graph['name']!r} changed while it was read; try again.")


@contextmanager
def reading(connection: Connection, name: str, *, results: bool) -> Iterator[Row]:
    """Yield a whole graph's properties, and fail afterwards if a writer came in between."""

    def check_unchanged() -> None:
        require_unchanged(graph, find(connection, name) or {})

    graph = get(connection, name)
    require(graph, results=results)
    try:
        yield graph
    except Exception:  # half of one graph and half of another can fail in any way
        check_unchanged()
        raise
    check_unchanged()


def update(writer: Writer, name: str, /, **properties: object) -> None:
    writer.write("graphs/update", graph=name, properties=properties)
