"""Runs kernels side by side on plain threads, which they can use because they release the GIL."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TypeVar

from ultralca.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_DEFAULT_MOST = 8  # memory bandwidth, not cores, limits the kernels beyond this
_MOST_WAITING = 8
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    if chosen := _threads.get():
        return chosen
    # A cluster job may use only some of the machine's cores.
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _DEFAULT_MOST)


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Set the parallelism of the enclosed work. None keeps it as it is."""
    if count is not None and count < 1:
        raise InputError(f"The number of threads must be 1 or more, not {count}.")
    token = _threads.set(count or _threads.get())
    try:
        yield
    finally:
        _threads.reset(token)


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], *, ahead: int | None = None
) -> Iterator[Result]:
    """Yields what `map` would, in order. Beside one item a thread, only `ahead` more are taken."""
    threads = thread_count()
    if threads == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(copy_context().run, work, item))
            if len(pending) >= threads + (ahead or threads + 1):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def both(first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
    """Do two independent jobs at once."""
    if thread_count() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(copy_context().run, second)
        return first(), other.result()


def hand_on(items: Iterable[Item], consume: Callable[[Item], object]) -> None:
    """Consume each item, in order, while the next is made. Making may block, so it stays here."""
    if thread_count() == 1:
        for item in items:
            consume(item)
        return
    with ThreadPoolExecutor(1) as pool:
        pending: deque[Future[object]] = deque()
        for item in items:
            pending.append(pool.submit(consume, item))
            if len(pending) > _MOST_WAITING:
                pending.popleft().result()
        for future in pending:
            future.result()


def once(work: Callable[[], Result]) -> Callable[[], Result]:
    """Work that is put off until some thread needs it.

    `cache` alone would let every thread that comes early do the work as well.
    """
    lock, cached = threading.Lock(), cache(work)

    def result() -> Result:
        with lock:
            return cached()

    return result
