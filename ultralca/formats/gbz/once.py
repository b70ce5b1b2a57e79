"""Work that is put off until some thread needs it."""

from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import TypeVar

Result = TypeVar("Result")


def once(work: Callable[[], Result]) -> Callable[[], Result]:
    """`cache` alone would let every thread that comes early do the work as well."""
    lock, cached = Lock(), cache(work)

    def result() -> Result:
        with lock:
            return cached()

    return result
