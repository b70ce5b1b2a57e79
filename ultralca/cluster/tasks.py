"""Runs tasks in this process or on a Dask cluster. One that fails does not stop the others."""

from __future__ import annotations

import hashlib
import logging
import math
import pickle
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias

from ultralca.arrays.threads import using_threads
from ultralca.cluster.inputs import Input
from ultralca.errors import InputError, UltraLCAError
from ultralca.machine import return_freed_memory
from ultralca.progress import holding_messages, log, stage

if TYPE_CHECKING:
    from distributed import Client


_CONNECT_SECONDS = 10
_CHECK_SECONDS = 1
_FETCH_SECONDS = 10
_GRACE_SECONDS = 30  # for a nanny, or an adaptive cluster, to start another worker
_REMINDER_SECONDS = 60
_LOST = "The scheduler was lost, or cancelled the work; run the same command again for the rest."


Scheduler: TypeAlias = "Client | str | None"
"""A Dask client, its scheduler's address, or None for this process."""


class Task(NamedTuple):
    file: Input | None  # None for work on a stored graph, which stays in this process
    work: Callable[[], Any]  # can be pickled, and holds no graph and no password


class Outcome(NamedTuple):
    value: Any = None
    warnings: Sequence[str] = ()
    error: UltraLCAError | None = None


class Runner(NamedTuple):
    client: Client | None
    threads: int | None

    def run(self, title: str, tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        """Yields each task's number and outcome, as they finish."""
        with stage(title, len(tasks)) as advance:
            for finished in self._here(tasks) if self.client is None else self._away(tasks):
                advance(1)
                yield finished

    def _here(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        for number, task in enumerate(tasks):
            yield number, _attempt(task, self.threads)

    def _away(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        client: Any = self.client
        workers = _Workers(client)
        run = uuid.uuid4().hex
        numbers = {}
        try:
            for number, task in enumerate(tasks):
                # The largest first, so that no long task begins when the others are done.
                size = task.file.stamp[0] if task.file else 0
                options = {"key": f"ultralca-{run}-{number}", "priority": size}
                sent = pickle.dumps(task), self.threads, code_digest()
                numbers[client.submit(_on_worker, *sent, **options)] = number
            for future in workers.as_they_finish(list(numbers)):
                number = numbers.pop(future)
                outcome = _outcome_of(future, tasks[number].file, workers)
                future.release()  # else the cluster would do it again if its worker died
                yield number, outcome
        finally:
            for future in numbers:
                future.release()


class _Workers:
    """Dask keeps work for ever for a cluster with no worker, and says nothing."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._none_since: float | None = None
        self._last_told = -math.inf
        self._were_there = False
        self._check()

    def as_they_finish(self, futures: Sequence[Any]) -> Iterator[Any]:
        finished = SimpleQueue[Any]()
        for future in futures:
            future.add_done_callback(finished.put)
        for _ in futures:
            yield self._awaited(partial(finished.get, timeout=_CHECK_SECONDS))

    def result_of(self, future: Any) -> Any:
        """A result is lost with its worker, until it has been fetched."""
        self._were_there = True
        return self._awaited(partial(future.result, timeout=_FETCH_SECONDS))

    def _awaited(self, attempt: Callable[[], Any]) -> Any:
        while True:
            try:
                return attempt()
            except (Empty, TimeoutError):
                self._check()

    def _check(self) -> None:
        """A first worker may sit in a batch queue for hours, so only the loss of all ends it."""
        now = time.monotonic()
        if self._are_there():
            self._were_there = True
            self._none_since = None
        elif not self._were_there:
            if now - self._last_told >= _REMINDER_SECONDS:
                log.warning("The scheduler has no worker yet; waiting for one.")
                self._last_told = now
        elif self._none_since is None:
            self._none_since = now
            log.warning(
                "The last worker has died or left; waiting %d seconds for another.", _GRACE_SECONDS
            )
        elif now - self._none_since >= _GRACE_SECONDS:
            raise UltraLCAError(
                "The cluster has no worker left; start one, with more memory if the last ran out, "
                "and run the same command again for the rest."
            )

    def _are_there(self) -> bool:
        if self._client.status != "running":
            raise UltraLCAError(_LOST)
        try:
            return bool(self._client.nthreads())
        except (OSError, RuntimeError):
            raise UltraLCAError(_LOST) from None


@contextmanager
def runner_for(scheduler: Client | str | None, threads: int | None) -> Iterator[Runner]:
    with using_threads(threads):  # refuses a wrong number once, and not for each task
        if not isinstance(scheduler, str):
            yield Runner(scheduler, threads)
            return
        with _unheard("distributed.client"), _connected(scheduler) as client:
            yield Runner(client, threads)


def _on_worker(task: bytes, threads: int | None, digest: str) -> Outcome | None:
    """The task stays packed until this is known to be the version that packed it."""
    return _attempt(pickle.loads(task), threads) if digest == code_digest() else None


def _attempt(task: Task, threads: int | None) -> Outcome:
    file = task.file
    try:
        with using_threads(threads), holding_messages() as warnings:
            value = task.work()
        if file:
            file.check_unchanged()
        return Outcome(value, [_as_given(warning, file) for warning in warnings])
    except UltraLCAError as error:
        return Outcome(error=_naming(file, type(error), str(error)))
    except MemoryError:
        return Outcome(error=_naming(file, UltraLCAError, "out of memory; use a larger machine."))
    finally:
        return_freed_memory()


def fail(errors: Sequence[UltraLCAError], sequel: str = "") -> NoReturn:
    """Raise the first, and warn of the others. `sequel` says what has become of the rest."""
    first, *others = dict.fromkeys(map(str, errors))
    for other in others:
        log.warning("%s", other)
    raise type(errors[0])(f"{first.removesuffix('.')} ({sequel})." if sequel else first)


@cache
def code_digest() -> str:
    """Tells apart any two versions of UltraLCA, also between releases."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
        digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@contextmanager
def _unheard(logger: str) -> Iterator[None]:
    """Dask logs, with tracebacks, the failures that we then explain."""

    def passes(record: logging.LogRecord) -> bool:
        return False

    logging.getLogger(logger).addFilter(passes)
    try:
        yield
    finally:
        logging.getLogger(logger).removeFilter(passes)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask; run `pip install 'ultralca[cluster]'`.") from None
    try:
        if not address:  # Dask would start a cluster of its own
            raise ValueError
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at {address!r}; give its address like tcp://host:8786."
        ) from None


def _outcome_of(future: Any, file: Input | None, workers: _Workers) -> Outcome:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        outcome: Outcome | None = workers.result_of(future)
    except KilledWorker:
        cause = "every worker that took it died; give the workers more memory, and one thread each."
    except (CancelledError, ConnectionError):
        raise UltraLCAError(_LOST) from None
    except (ImportError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "deserialization" not in str(error):
            raise
        cause = "the scheduler or a worker lacks UltraLCA; install this version there."
    else:
        if outcome is not None:
            return outcome
        cause = "a worker has another version of UltraLCA; install this one there."
    return Outcome(error=_naming(file, UltraLCAError, cause))


def _as_given(message: str, file: Input | None) -> str:
    return message.replace(str(file.path), file.given) if file else message


def _naming(file: Input | None, kind: type[UltraLCAError], message: str) -> UltraLCAError:
    message = _as_given(message, file)
    return kind(
        message if not file or message.startswith(file.given) else f"{file.given}: {message}"
    )
