"""Constraints and indexes. An index is built after the first bulk write, which is faster."""

import time
from collections.abc import Sequence

from ultralca.errors import DatabaseError
from ultralca.progress import log, stage, waiting_for
from ultralca.store.access.connection import Connection, Row, Transaction

SIDE_INDEXES = ("left", "right")
RESULT_INDEXES = ("snarl", "region", "ultrabubble", "largest", "tip", "cycle_closing")
# Of the labels that are few, and sought while they are written.
PACKED_INDEXES = ("packed", "copy", "variant", "variant_region", "repeat", "repeat_region")

MAX_NAME_BYTES = 3000
"""Of a segment or contig. An index key holds about 8,000 bytes, and a snarl's id has two names."""


def ensure_constraints(connection: Connection) -> None:
    _create(connection, "unique", ("graph", "lock"))


def create_indexes(connection: Connection, names: Sequence[str]) -> None:
    """Begin those that are missing. Neo4j builds them in the background."""
    for job in (names[:1], names[1:]):  # it runs two jobs at a time, and each mostly on one core
        _create(connection, "index", job)


def ensure_indexes(connection: Connection, names: Sequence[str]) -> None:
    """Create those that are missing, and wait until all can be used.

    One that fails is built once more, as its cause may be gone, and is then done without.
    """
    for last_try in (False, True):
        create_indexes(connection, names)
        for index in (failed := _wait(connection, names)):
            connection.write_once("schema/drop_index", name=index["name"])
            if last_try:
                log.warning(
                    "Neo4j cannot build the index %s, so some queries are slow. Most likely an "
                    "earlier release stored a name of over 8,000 bytes; drop that graph.",
                    index["name"],
                )
        if not failed:
            return


def _wait(connection: Connection, names: Sequence[str]) -> list[Row]:
    """Waits until no index is being built, and returns those that failed."""

    def in_state(state: str) -> list[Row]:  # one that is absent has a twin of the user's own
        return [
            row
            for name, row in _existing(connection).items()
            if name in names and row["state"] == state
        ]

    if in_state("POPULATING"):
        with stage("Building indexes", 100) as advance, waiting_for("Neo4j to build its indexes"):
            shown, pause = 0, 0.02
            while building := in_state("POPULATING"):
                percent = max(shown, int(min(index["percent"] for index in building)))
                advance(percent - shown)
                shown, pause = percent, min(2 * pause, 0.5)
                time.sleep(pause)
    return in_state("FAILED")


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
