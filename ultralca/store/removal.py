"""Drops and replaces graphs in bounded batches. Every step can be cut short and taken up again."""

from functools import partial
from typing import Any

from ultralca.progress import Advance, stage
from ultralca.store import catalog
from ultralca.store.connection import Row, Transaction
from ultralca.store.schema import RESULT_INDEXES, SIDE_INDEXES, ensure_indexes
from ultralca.store.writer import Writer

_MOST_RELATIONSHIPS = 50_000
_BATCH = 4000
_BATCH_OF_LARGE_NODES = {"blocks": 200, "steps": 50, "paths_and_lines": 200}

_RESULTS = ("snarls", "blocks")
_SIDES = ("segments", "rights")


def remove_snarls(writer: Writer, graph: Row) -> None:
    with stage("Removing the old snarls", graph.get("snarls")) as advance:
        _delete(writer, graph["name"], ("snarls",), advance)


def remove_blocks(writer: Writer, name: str) -> None:
    _delete(writer, name, ("blocks",), lambda done: None)


def drop(writer: Writer, graph: Row) -> None:
    catalog.update(writer, graph["name"], state=catalog.DROPPING)
    _empty(writer, graph)
    writer.write("remove/delete_graph", graph=graph["name"])


def drop_with_incoming(writer: Writer) -> None:
    """Drop the writer's graph, and any replacement that was on its way."""
    graph = catalog.get(writer.connection, writer.name)
    catalog.update(writer, writer.name, state=catalog.DROPPING)
    settle(writer)
    drop(writer, graph)


def replace_by_incoming(writer: Writer) -> None:
    catalog.update(writer, writer.name, state=catalog.REPLACING)
    settle(writer)


def settle(writer: Writer) -> None:
    """Finish a replacement whose new graph is complete, and undo one that did not get so far."""
    name, incoming = writer.name, catalog.incoming(writer.name)
    if (new := catalog.find(writer.connection, incoming)) is None:
        return
    old = catalog.find(writer.connection, name)
    if old is None or old["state"] not in (catalog.REPLACING, catalog.RENAMING):
        drop(writer, new)
        return
    if old["state"] == catalog.REPLACING:
        _empty(writer, old)
        catalog.update(writer, name, state=catalog.RENAMING)
    with stage("Naming the new graph", 2 * new["segments"] + new["paths"]) as advance:
        for kind in (*_SIDES, "unrenamed_paths"):
            _drain(writer, incoming, kind, advance, "remove/rename_nodes", name=name)

    def swap(tx: Transaction) -> None:
        tx.run("remove/delete_graph", graph=name)
        tx.run("remove/rename_graph", graph=incoming, name=name)

    writer.transact(swap)


def _empty(writer: Writer, graph: Row) -> None:
    # A first load that was cut short has built none, and each batch would scan.
    ensure_indexes(writer.connection, SIDE_INDEXES + RESULT_INDEXES)
    nodes = 2 * graph["segments"] + graph.get("snarls", 0) + graph["paths"]
    with stage("Removing the graph", nodes) as advance:
        _delete(writer, graph["name"], (*_RESULTS, *_SIDES, "steps", "paths_and_lines"), advance)


def _delete(writer: Writer, graph: str, kinds: tuple[str, ...], advance: Advance) -> None:
    for kind in kinds:
        _drain(writer, graph, kind, advance, "remove/delete_nodes", most=_MOST_RELATIONSHIPS)


def _drain(
    writer: Writer, graph: str, kind: str, advance: Advance, action: str, /, **parameters: Any
) -> None:
    """Apply `action` to batches of one kind of node, until the graph has none."""

    def batch(size: int, tx: Transaction) -> int | None:
        ids = tx.run(f"remove/pick_{kind}", graph=graph, size=size)[0]["ids"]
        return tx.run(action, ids=ids, **parameters)[0]["done"] if ids else None

    work = partial(batch, _BATCH_OF_LARGE_NODES.get(kind, _BATCH))
    while (done := writer.transact(work)) is not None:
        advance(done)
