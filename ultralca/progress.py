"""How long jobs report on themselves without knowing who is watching.

Messages and warnings go to the `ultralca` logger. Stages go to the watcher, if there is one.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

log = logging.getLogger("ultralca")

Advance = Callable[[int], None]
Watcher = Callable[[str, int | None], AbstractContextManager[Advance]]

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)

_REPEAT_SECONDS = 60


def _unwatched(name: str, total: int | None) -> AbstractContextManager[Advance]:
    return nullcontext(lambda done: None)


_watcher: Watcher = _unwatched


def watch(watcher: Watcher | None) -> None:
    """Show every later stage to `watcher`, or to no one."""
    global _watcher
    _watcher = watcher or _unwatched


@contextmanager
def stage(name: str, total: int | None = None) -> Iterator[Advance]:
    """Mark a stage of `total` units of work. Any thread may call the function it yields."""
    began = time.perf_counter()
    with _watcher(name, total) as advance:
        yield advance
    log.debug("stage\t%s\t%.3f", name, time.perf_counter() - began)


def _passes(record: logging.LogRecord) -> bool:
    if (held := _held.get()) is None or record.levelno < logging.INFO:
        return True
    if record.levelno >= logging.WARNING:
        held.append(record.getMessage())
    return False


log.addFilter(_passes)  # first, so that no other filter sees what is held


@contextmanager
def holding_messages() -> Iterator[list[str]]:
    """Gathers the warnings of the enclosed work, and drops its other messages."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn_once(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        log.warning("%s", warning)


@contextmanager
def waiting_for(what: str, *, after: float = 3) -> Iterator[None]:
    """Say what is awaited once the block has taken `after` seconds, and then every minute."""
    over = threading.Event()

    def remind() -> None:
        pause = after
        while not over.wait(pause):
            log.info("Waiting for %s.", what)
            pause = _REPEAT_SECONDS

    threading.Thread(target=remind, name="reminder", daemon=True).start()
    try:
        yield
    finally:
        over.set()
