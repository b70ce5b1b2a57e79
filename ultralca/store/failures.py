"""Turns the driver's exceptions into one sentence with the cause and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from ultralca.errors import DatabaseError

_MEMORY = (
    "Neo4j has too little heap for this; restart it with more "
    "(for the local server: `ultralca server stop`, then `ultralca server start --heap 4g`)."
)
_DISK = "Neo4j cannot write, most likely because its disk is full; free space and restart it."
_BY_CODE = {
    "Unauthorized": "Neo4j refused the user name or password; check NEO4J_USERNAME and "
    "NEO4J_PASSWORD.",
    "AuthenticationRateLimit": "Neo4j has seen too many wrong passwords; check NEO4J_PASSWORD and "
    "try again in a few seconds.",
    "CredentialsExpired": "Neo4j wants this user's password changed; do that in Neo4j Browser.",
    "DatabaseNotFound": "Neo4j has no such database; check NEO4J_DATABASE.",
    "AccessMode": "This statement would change the database; add --write to allow that.",
    "MemoryPoolOutOfMemoryError": _MEMORY,
    "OutOfMemoryError": _MEMORY,
    "TransactionOutOfMemoryError": _MEMORY,
    "TransactionMemoryLimit": _MEMORY,
    "TransactionLogError": _DISK,
    "DatabaseUnavailable": "The database is not available, as after a full disk or while it "
    "starts; see Neo4j's log, and restart it if that lasts.",
}


@contextmanager
def explained(uri: str) -> Iterator[None]:
    try:
        yield
    except exceptions.Neo4jError as error:
        raise DatabaseError(_explain(error)) from error
    except exceptions.ConfigurationError as error:
        raise DatabaseError(
            f"Cannot use {uri!r}: give the address of Neo4j 5.26 or later, like bolt://host:7687."
        ) from error
    except exceptions.DriverError as error:
        raise DatabaseError(_unreachable(uri, error)) from error


def _explain(error: exceptions.Neo4jError) -> str:
    message = (error.message or "no reason given").strip()
    if "No space left" in message or "quota exceeded" in message:
        return _DISK
    known = _BY_CODE.get((error.code or "").rpartition(".")[2])
    return known or f"Neo4j refused the statement: {message.splitlines()[0]}"


def _unreachable(uri: str, error: exceptions.DriverError) -> str:
    if "looks like HTTP" in str(error):
        return f"{uri} is an HTTP port; give Neo4j's Bolt port, which is usually 7687."
    return (
        f"Neo4j at {uri} cannot be reached, or has stopped; check the address and that the server "
        "is running, then run the command again."
    )
