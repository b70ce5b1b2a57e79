"""Drops and replaces graphs in bounded batches. Every step can be cut short and taken up again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ultralca.arrays.threads import in_parallel, thread_count
from ultralca.progress import Advance, log, stage
from ultralca.store.access import catalog
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.schema import PACKED_INDEXES, SIDE_INDEXES, ensure_indexes
from ultralca.store.access.writer import LANES, Writer

_MOST_RELATIONSHIPS = 50_000

_ANNOTATIONS = ("haplotypes", "annotations")
_RESULTS = ("repeats", "copies", "snarls", "blocks", "packed")
_SIDES = ("segments", "rights")

_BATCH = 4000
_BATCHES_A_ROUND = 50
_BATCH_OF_LARGE_NODES = {
    "blocks": 200,
    "packed": 10,
    "steps": 50,
    "orphans": 50,
    "paths_and_lines": 200,
    "gene_drafts": 40,
    "annotations": 40,
    "haplotypes": 5,
}
_PLENTIFUL = ("snarls", "segments")


def remove_snarls(writer: Writer, graph: Row) -> None:
    with stage("Removing the old snarls", graph.get("snarls")) as advance:
        _delete(writer, graph["name"], ("snarls",), advance)


def remove_copies(writer: Writer, name: str) -> None:
    _delete(writer, name, ("copies",), lambda done: None)


def remove_variants(writer: Writer, name: str) -> None:
    _delete(writer, name, ("variants", "repeats"), lambda done: None)


def remove_blocks(writer: Writer, name: str) -> None:
    _delete(writer, name, ("blocks",), lambda done: None)


def remove_gene_drafts(writer: Writer) -> None:
    _delete(writer, writer.name, ("gene_drafts",), lambda done: None)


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
        if "genes" in old or "sample_columns" in old:
            log.warning("The old graph's genes and sample table go with it; annotate the new one.")
        _empty(writer, old)
        catalog.update(writer, name, state=catalog.RENAMING)
    with stage("Naming the new graph", 2 * new["segments"] + new["paths"]) as advance:
        renaming = NodeBatches(writer, incoming, "remove/rename_nodes", {"name": name}, advance)
        renaming.empty(*_SIDES, "unrenamed_paths")

    def swap(tx: Transaction) -> None:
        tx.run("remove/delete_graph", graph=name)
        tx.run("remove/rename_graph", graph=incoming, name=name)

    writer.transact(swap)


def _empty(writer: Writer, graph: Row) -> None:
    # A first load that was cut short has built none, and each batch would scan.
    ensure_indexes(writer.connection, (*SIDE_INDEXES, "snarl", *PACKED_INDEXES))
    counts = (graph.get(key) for key in ("segments", "segments", "snarls", "paths"))
    nodes = sum(count for count in counts if isinstance(count, int))  # even if edited by hand
    with stage("Removing the graph", nodes) as advance:
        # Variants go first, or each haplotype would take all its CARRIES into one transaction.
        _delete(writer, graph["name"], ("variants", *_ANNOTATIONS), lambda done: None)
        _delete(
            writer,
            graph["name"],
            (*_RESULTS, *_SIDES, "steps", "paths_and_lines", "orphans"),
            advance,
        )


def _delete(writer: Writer, graph: str, kinds: tuple[str, ...], advance: Advance) -> None:
    NodeBatches(writer, graph, "remove/delete_nodes", {"most": _MOST_RELATIONSHIPS}, advance).empty(
        *kinds
    )


@dataclass(frozen=True)
class NodeBatches:
    """`action` is given the `ids` of a batch and the `parameters`, and says how many are `done`."""

    writer: Writer
    graph: str
    action: str
    parameters: Row
    advance: Advance

    def empty(self, *kinds: str) -> None:
        for kind in kinds:
            while kind in _PLENTIFUL and self._round_in_parallel(kind):
                pass
            work = partial(self._next_batch, kind)
            while (done := self.writer.transact(work)) is not None:
                self.advance(done)

    def _next_batch(self, kind: str, tx: Transaction) -> int | None:
        size = _BATCH_OF_LARGE_NODES.get(kind, _BATCH)
        ids = tx.run(f"remove/pick_{kind}", graph=self.graph, size=size)[0]["ids"]
        return self._act(tx, ids) if ids else None

    def _act(self, tx: Transaction, ids: list[int]) -> int:
        return int(tx.run(self.action, ids=ids, **self.parameters)[0]["done"])

    def _round_in_parallel(self, kind: str) -> int:
        """Each thread takes its own stretch of the store, so they seldom want the same node."""
        size = _BATCH * _BATCHES_A_ROUND
        picked = self.writer.connection.read(f"remove/pick_{kind}", graph=self.graph, size=size)
        if len(ids := sorted(picked[0]["ids"])) <= 2 * _BATCH:
            return 0
        stretches = _cut(ids, len(ids) // min(thread_count(), LANES) + 1)
        return sum(in_parallel(self._stretch, stretches))

    def _stretch(self, ids: list[int]) -> int:
        """The loser of a deadlock leaves the rest to the next round, or it might lose again."""
        total = 0
        for batch in _cut(ids, _BATCH):
            if (done := self.writer.transact(self._only_once(batch))) is None:
                break
            self.advance(done)
            total += done
        return total

    def _only_once(self, ids: list[int]) -> Callable[[Transaction], int | None]:
        untried = [ids]

        def attempt(tx: Transaction) -> int | None:
            if not untried:
                return None
            still = tx.run("remove/pick_again", graph=self.graph, ids=untried.pop())
            return self._act(tx, still[0]["ids"])

        return attempt


def _cut(ids: list[int], size: int) -> list[list[int]]:
    return [ids[first : first + size] for first in range(0, len(ids), size)]
