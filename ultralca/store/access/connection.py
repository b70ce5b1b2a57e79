"""A session factory for one database, which runs the files of cypher/."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j

from ultralca.errors import DatabaseError, InputError
from ultralca.progress import waiting_for
from ultralca.store.access.failures import explained
from ultralca.store.access.jobs import transaction_metadata
from ultralca.store.access.statements import statement
from ultralca.store.access.workarounds import ALL_ROWS, close_if_failed, run_watched

Row = dict[str, Any]
Result = TypeVar("Result")

OLDEST_SERVER = (5, 26)
_BOLT_ADDRESS = re.compile(r"(bolt|neo4j)(\+s|\+ssc)?://")
_RETRY_SECONDS = 12
_BATCH_ROWS = 1000
# Frees the locks of a client that froze in a batch, and overrides a server's shorter default.
_TRANSACTION_SECONDS = 900


class _UnprintedMap(dict[str, Any]):
    """The driver formats every parameter for its log, even a silent one, at half the cost of
    sending it."""

    def __repr__(self) -> str:
        return "{...}"


class _UnprintedList(list[Any]):
    def __repr__(self) -> str:
        return "[...]"


_UNPRINTED: dict[type, type] = {dict: _UnprintedMap, list: _UnprintedList}


class Transaction:
    def __init__(self, managed: neo4j.ManagedTransaction) -> None:
        self._managed = managed

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        for key, value in parameters.items():
            if wrap := _UNPRINTED.get(type(value)):
                parameters[key] = wrap(value)
        return [dict(record) for record in self._managed.run(statement(name), parameters)]


class Connection:
    def __init__(self, uri: str, user: str, password: str | None, database: str | None) -> None:
        if "@" in uri:
            raise DatabaseError(
                "The address must hold no user or password; set NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if not _BOLT_ADDRESS.match(uri):
            raise DatabaseError(f"Cannot use {uri!r}: give Neo4j's address like bolt://host:7687.")
        self.uri, self.database = uri, database
        # Lets each read see this client's earlier writes, on whichever member of a cluster.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            with explained(uri), waiting_for(f"{uri} to answer", after=5):
                self._driver = self._open(None if password is None else (user, password))
        except ValueError as error:
            raise DatabaseError(
                f"Cannot use {uri!r}: it is malformed, or its host is unknown."
            ) from error
        try:
            self._check_version()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def _check_version(self) -> None:
        version = self.read("schema/server_version")[0]["version"]
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < OLDEST_SERVER:
            raise DatabaseError(
                f"The server at {self.uri} is Neo4j {version}; UltraLCA needs 5.26 or later."
            )

    @contextmanager
    def session(self, *, write: bool, fetch_size: int = _BATCH_ROWS) -> Iterator[neo4j.Session]:
        with (
            explained(self.uri),
            self._driver.session(
                database=self.database,
                bookmark_manager=self._bookmarks,
                fetch_size=fetch_size,
                default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            ) as session,
        ):
            yield session

    @contextmanager
    def running(
        self, cypher: str, parameters: Row, *, write: bool, watched: bool
    ) -> Iterator[neo4j.Result]:
        """Any statement, run once. One that is `watched` cannot fail without a word."""
        query = neo4j.Query(cypher, metadata=transaction_metadata())
        with self.session(write=write, fetch_size=ALL_ROWS if watched else _BATCH_ROWS) as session:
            try:
                run = run_watched if watched else neo4j.Session.run
                result = run(session, query, parameters)
            except (OverflowError, TypeError, ValueError) as error:
                raise InputError(
                    f"The statement or a parameter cannot be sent: {error}."
                ) from error
            yield result

    def read(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.transact(lambda tx: tx.run(name, **parameters), write=False)

    def write(self, name: str, /, **parameters: Any) -> list[Row]:
        """Runs a statement that may safely run twice, and returns its rows.

        Others go through a `Writer`.
        """
        return self.transact(lambda tx: tx.run(name, **parameters), write=True)

    def write_once(self, name: str, /, **parameters: Any) -> None:
        """Runs a statement that is not worth waiting for a lost server."""
        with self.session(write=True) as session:
            session.run(statement(name), parameters).consume()

    def transact(self, work: Callable[[Transaction], Result], *, write: bool) -> Result:
        """Run `work` in one transaction, again after a deadlock or a lost connection."""

        @neo4j.unit_of_work(timeout=_TRANSACTION_SECONDS, metadata=transaction_metadata())
        def unit(managed: neo4j.ManagedTransaction) -> Result:
            try:
                return work(Transaction(managed))
            finally:
                close_if_failed(managed)

        with self.session(write=write) as session:
            execute = session.execute_write if write else session.execute_read
            try:
                return execute(unit)
            except neo4j.exceptions.IncompleteCommit:
                # The driver will not retry when it cannot tell whether the commit took effect.
                return execute(unit)

    def _open(self, auth: tuple[str, str] | None) -> neo4j.Driver:
        driver = neo4j.GraphDatabase.driver(
            self.uri,
            auth=auth,
            connection_timeout=15,
            max_transaction_retry_time=_RETRY_SECONDS,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
        try:
            driver.verify_connectivity()
        except BaseException:
            driver.close()
            raise
        return driver
