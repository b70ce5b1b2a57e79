"""Holds back what each piece has to say, so that the whole says it once."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ultralca.progress import log

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


def _passes(record: logging.LogRecord) -> bool:
    if (held := _held.get()) is None or record.levelno < logging.INFO:
        return True
    if record.levelno >= logging.WARNING:
        held.append(record.getMessage())
    return False


@contextmanager
def holding_messages() -> Iterator[list[str]]:
    """Gathers the warnings of the enclosed work, and drops its other messages."""
    log.addFilter(_passes)
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn_once(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        log.warning("%s", warning)
