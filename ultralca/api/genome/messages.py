"""Holds back what each piece has to say, so that the whole says it once."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ultralca.progress import log

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_UNPLACED = re.compile(r"(?<=^Left out )[0-9,]+(?= with no place)")
_NO_ALLELES = "No path crosses a selected snarl"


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


def warn_once(warnings: Iterable[str], *, is_empty: bool) -> None:
    """Those about a part become those about the whole result."""
    distinct, counts = dict[str, None](), dict[str, int]()
    for warning in warnings:
        if found := _UNPLACED.search(warning):
            form = _UNPLACED.sub("{:,}", warning)
            counts[form] = counts.get(form, 0) + int(found[0].replace(",", ""))
        elif is_empty or not warning.startswith(_NO_ALLELES):
            distinct[warning] = None
    for warning in (*distinct, *(form.format(count) for form, count in counts.items())):
        log.warning("%s", warning)
