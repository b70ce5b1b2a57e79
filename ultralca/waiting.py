"""Keeps a long wait from being silent."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ultralca.progress import log

_REPEAT_SECONDS = 60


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
