"""Turns the driver's exceptions into one sentence with the cause and the remedy."""

import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from ultralca.errors import DatabaseError
from ultralca.store.access.workarounds import LostAnswerError

UNREADABLE_VALUE = "a value that Python cannot hold, such as a date outside the years 1 to 9999"

_UNTRUSTED = (
    "The certificate of {uri} is not accepted ({reason}); use the host name that it was issued "
    "for and name its issuer's certificate in SSL_CERT_FILE, or write +ssc to skip the check."
)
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
    "Forbidden": "Neo4j does not allow this user to do that; ask its administrator for the "
    "privileges that docs/server.md lists.",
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
        raise DatabaseError(_explain_driver(uri, error)) from error


def _explain(error: exceptions.Neo4jError) -> str:
    message = (error.message or "no reason given").strip()
    if "No space left" in message or "quota exceeded" in message:
        return _DISK
    known = _BY_CODE.get((error.code or "").rpartition(".")[2])
    return known or f"Neo4j refused the statement: {message.splitlines()[0]}"


def _explain_driver(uri: str, error: exceptions.DriverError) -> str:
    if isinstance(error, LostAnswerError):
        return (
            "Neo4j gave up on the statement, most likely because it or its result is nested too "
            "deeply; make that flatter."
        )
    if isinstance(error, exceptions.BrokenRecordError):
        return f"The database has {UNREADABLE_VALUE}; undo the edit that stored it."
    causes = list(_causes(error))
    if known := next(filter(None, (_connection_fault(uri, cause) for cause in causes)), None):
        return known
    if any("handshake response" in str(cause) for cause in causes) and "+s" not in uri[:8]:
        return (
            f"{uri} closed the connection before answering; if Neo4j there requires TLS, write "
            f"{uri.replace('://', '+s://', 1)}, and else check the port."
        )
    return (
        f"Neo4j at {uri} cannot be reached, or has stopped; check the address and that the server "
        "is running, then run the command again."
    )


def _connection_fault(uri: str, cause: BaseException) -> str | None:
    if isinstance(cause, ssl.SSLCertVerificationError):
        return _UNTRUSTED.format(uri=uri, reason=cause.verify_message.rstrip("."))
    # The driver raises this class only while it sets up TLS.
    if type(cause).__name__ == "BoltSecurityError" and not _has_certificate_fault(cause):
        scheme, _, place = uri.partition("://")
        plain = f"{scheme.partition('+')[0]}://{place}"
        return f"{uri} does not answer in TLS; turn TLS on in Neo4j, or write {plain} for none."
    if isinstance(cause, socket.gaierror):
        return f"The host of {uri} is unknown; check its spelling."
    if "looks like HTTP" in str(cause):
        return f"{uri} is an HTTP port; give Neo4j's Bolt port, which is usually 7687."
    return None


def _has_certificate_fault(error: BaseException) -> bool:
    return any(isinstance(cause, ssl.SSLCertVerificationError) for cause in _causes(error))


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Yields the real causes, which the driver groups when it has routing or several addresses."""
    yield error
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    for cause in filter(None, (*members, error.__cause__)):
        yield from _causes(cause)
