"""Constraints and indexes. An index is built after the first bulk write, which is faster."""

import time
from collections.abc import Sequence

from ultralca.errors import DatabaseError
from ultralca.progress import stage
from ultralca.store.connection import Connection, Row, Transaction

SIDE_INDEXES = ("left", "right")
RESULT_INDEXES = ("snarl", "region", "ultrabubble", "largest", "tip", "cycle_closing")
PACKED_INDEXES = ("packed", "copy")  # of the labels that are few, and sought while they are written

MAX_NAME_BYTES = 3000
"""Of a segment or contig. An index key holds about 8,000 bytes, and a snarl's id has two names."""


def ensure_constraints(connection: Connection) -> None:
    _create(connection, "unique", ("graph", "lock"))


def create_indexes(connection: Connection, names: Sequence[str]) -> None:
    """Begin those that are missing. Neo4j builds them in the background."""
    for job in (names[:1], names[1:]):  # it runs two jobs at a time, and each mostly on one core
        _create(connection, "index", job)


def ensure_indexes(connection: Connection, names: Sequence[str]) -> None:
    """Create those that are missing, and wait until all can be used."""
    create_indexes(connection, names)
    if not _building(connection, names):
        return
    with stage("Building indexes", 100) as advance:
        shown, pause = 0, 0.02
        while building := _building(connection, names):
            percent = max(shown, int(min(index["percent"] for index in building)))
            advance(percent - shown)
            shown, pause = percent, min(2 * pause, 0.5)
            time.sleep(pause)


def _existing(connection: Connection) -> dict[str, Row]:
    return {row["name"].removeprefix("ultralca_"): row for row in connection.read("schema/indexes")}


def _create(connection: Connection, kind: str, names: Sequence[str]) -> None:
    def create_together(tx: Transaction) -> None:  # so that one scan fills them all
        for name in missing:
            tx.run(f"schema/{kind}_{name}")

    existing = _existing(connection)
    if missing := [name for name in names if name not in existing]:
        try:
            connection.transact(create_together, write=True)
        except DatabaseError:  # IF NOT EXISTS does not cover a client that is doing the same
            time.sleep(1)
            connection.transact(create_together, write=True)


def _building(connection: Connection, names: Sequence[str]) -> list[Row]:
    # One that is absent has a twin of the user's own.
    indexes = [row for name, row in _existing(connection).items() if name in names]
    for index in indexes:
        if index["state"] == "FAILED":
            raise DatabaseError(
                f"Neo4j could not build the index {index['name']}; see its log, run "
                f"`ultralca query --write 'DROP INDEX {index['name']}'`, and try again."
            )
    return [index for index in indexes if index["state"] != "ONLINE"]
