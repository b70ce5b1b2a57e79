"""Works round two faults, through private parts of the driver. So pyproject.toml bounds it."""

from contextlib import suppress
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
    """Returns what `session.run` would. This, or reading the rows, raises if the answer is lost.

    When Neo4j runs out of stack, it may fail to send its error, and the driver would wait for ever.
    Nothing tells that from a slow statement, except that it answers whatever comes next with
    IGNORED. So an idle statement is queued behind the user's.
    """
    inner: Any = session
    inner._connect(inner._config.default_access_mode)
    link = inner._connection

    def give_up(*_: object) -> None:
        link.kill()  # which rolls the statement back
        raise LostAnswerError

    def run_once(*arguments: Any, **options: Any) -> None:
        del link.run  # at once, as a failure frees the connection for other threads
        # While Neo4j plans the statement, the request for its rows is what comes next.
        link.run(*arguments, on_ignored=give_up, **options)

    link.run = run_once
    try:
        result = session.run(query, parameters)
    finally:
        if inner._connection is link:
            vars(link).pop("run", None)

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


def close_if_failed(transaction: neo4j.ManagedTransaction) -> None:
    """When a statement fails, the driver frees its connection and only then rolls back on it.

    By then it may be another thread's, which would lose its transaction or wait for ever.
    """
    inner: Any = transaction
    if inner._last_error is not None:
        inner._closed_flag = True
