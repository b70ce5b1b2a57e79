"""How long jobs report on themselves without knowing who is watching.

Messages and warnings go to the `ultralca` logger. Stages go to the watcher, if there is one.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

log = logging.getLogger("ultralca")

Advance = Callable[[int], None]
Watcher = Callable[[str, int | None], AbstractContextManager[Advance]]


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
