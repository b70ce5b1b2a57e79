"""Applies a statement that takes nodes out of a graph, in bounded batches, until none is left."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ultralca.arrays.threads import in_parallel, thread_count
from ultralca.progress import Advance
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.writer import LANES, Writer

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
