"""The right to write one graph, and batches that take effect exactly once.

The lock is a node whose holder counts a beat every second. Each parallel writer has a lane: a node
that every batch locks, checks and stamps. So a writer that has lost the lock commits nothing more,
and a batch that is tried again after its commit sees its own stamp.
"""

import itertools
import os
import queue
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

from ultralca.errors import DatabaseError, GraphStateError
from ultralca.machine import pid_space
from ultralca.progress import log, waiting_for
from ultralca.store.access.connection import Connection, Result, Row, Transaction
from ultralca.store.access.schema import ensure_constraints

LANES = 4
_BEAT_SECONDS = 1.0
SILENCE_SECONDS = 20.0  # a holder that misses its beats for this long is taken for dead


class Writer:
    def __init__(self, connection: Connection, name: str, token: str) -> None:
        self.connection, self.name, self._token = connection, name, token
        self._batches = itertools.count()
        self._lanes: queue.SimpleQueue[int] = queue.SimpleQueue()
        for lane in range(1, LANES + 1):
            self._lanes.put(lane)

    def write(self, statement: str, /, **parameters: Any) -> list[Row]:
        return self.transact(lambda tx: tx.run(statement, **parameters))

    def transact(self, work: Callable[[Transaction], Result]) -> Result:
        """Commit `work` once, and return what the committed attempt returned."""
        lane, batch = self._lanes.get(), next(self._batches)
        attempts: list[Result] = []

        def once(tx: Transaction) -> Result:
            stamp = tx.run(
                "locks/begin_batch", name=self.name, token=self._token, lane=lane, batch=batch
            )
            if not stamp:
                raise GraphStateError(
                    f"Another command took over the graph {self.name!r} while this one was silent; "
                    "let it finish."
                )
            if not stamp[0]["done"]:
                attempts.append(work(tx))
            return attempts[-1]

        try:
            return self.connection.transact(once, write=True)
        finally:
            self._lanes.put(lane)


@contextmanager
def writing(connection: Connection, name: str) -> Iterator[Writer]:
    """Hold the lock on a name. Fails if a living client has it."""
    ensure_constraints(connection)
    # In the token, the pid's space cannot outlive its holder, whichever release takes over.
    token, finished = f"{uuid.uuid4().hex}@{pid_space() or ''}", threading.Event()
    _acquire(connection, name, token)
    threading.Thread(target=_beat, args=(connection, name, token, finished), daemon=True).start()
    try:
        with waiting_for(f"a former writer's last transaction on {name!r} to end", after=5):
            connection.write("locks/open_lanes", name=name, token=token, lanes=LANES)
        yield Writer(connection, name, token)
    finally:
        finished.set()
        with suppress(DatabaseError):  # the lock then lapses by its silence
            connection.write_once("locks/release", name=name, token=token)


def _acquire(connection: Connection, name: str, token: str) -> None:
    claim = {"token": token, "beat": 0, "host": socket.gethostname(), "pid": os.getpid()}
    watched, abandoned, since = None, None, time.monotonic()
    while True:
        with waiting_for(f"Neo4j to give access to the lock on {name!r}", after=5):
            rows = connection.write("locks/acquire", name=name, claim=claim, abandoned=abandoned)
        holder = rows[0]["holder"]
        if holder["token"] == token:
            return
        seen = [holder["token"], holder["beat"]]
        if watched not in (None, seen):
            raise GraphStateError(
                f"The graph {name!r} is being written by process {holder['pid']} on "
                f"{holder['host']}; try again when that has finished."
            )
        silent = time.monotonic() - since
        if _has_ended(holder) or silent > SILENCE_SECONDS:
            abandoned = seen
            continue
        if watched is None:
            log.info("The graph %r is locked; checking whether its writer is alive.", name)
        watched = seen
        time.sleep(_BEAT_SECONDS / 4)


def _has_ended(holder: Row) -> bool:
    """Containers may share a host name, but a pid says nothing outside its own namespace."""
    space = holder["token"].partition("@")[2]
    return space == pid_space() and not psutil.pid_exists(holder["pid"])


def _beat(connection: Connection, name: str, token: str, finished: threading.Event) -> None:
    while not finished.wait(_BEAT_SECONDS):
        with suppress(DatabaseError):  # the batches report what is wrong
            connection.write_once("locks/beat", name=name, token=token)
