"""Notices a statement that failed without a word, for which the driver would wait for ever.

When Neo4j runs out of stack, it may fail to send its error. Nothing tells that from a slow
statement, except that it answers whatever comes next with IGNORED. So an idle statement is queued
behind the user's. The driver has no public way to do that, or to hear of the IGNORED, so
pyproject.toml bounds its version.
"""

from contextlib import suppress
from functools import partial
from typing import Any

import neo4j

from ultralca.store.access.statements import statement

ALL_ROWS = -1
"""The fetch size that the session needs, as nothing may come between two batches of rows."""


class LostAnswerError(neo4j.exceptions.ServiceUnavailable):
    """Of this class, so that the session gives up its connection."""


def run_watched(
    session: neo4j.Session, query: neo4j.Query, parameters: dict[str, Any]
) -> neo4j.Result:
    """Returns what `session.run` would. This, or reading the rows, raises if the answer is lost."""
    inner: Any = session
    inner._connect(inner._config.default_access_mode)
    link = inner._connection

    def give_up(*_: object) -> None:
        link.kill()  # which rolls the statement back
        raise LostAnswerError

    # While Neo4j plans the statement, the request for its rows is what comes next.
    link.run = partial(link.run, on_ignored=give_up)
    try:
        result = session.run(query, parameters)
    finally:
        del link.run
    handlers = link.responses[-1].handlers
    end_rows = handlers["on_success"]

    def end_rows_when_idle(metadata: object) -> None:
        # Else the driver interrupts the idle statement, and now and then loses the connection.
        with suppress(neo4j.exceptions.Neo4jError, neo4j.exceptions.DriverError):
            link.fetch_all()
        end_rows(metadata)

    handlers.update(on_ignored=give_up, on_success=end_rows_when_idle)
    idle = statement("queries/internal/nothing")
    link.run(idle, mode=neo4j.READ_ACCESS, db=inner._config.database)
    link.discard()
    link.send_all()
    return result
