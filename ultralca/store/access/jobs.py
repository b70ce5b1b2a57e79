"""Work for a client who may go away, such as a web request. Outside a job, nothing here acts."""

import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

from ultralca.errors import InputError, UltraLCAError

Item = TypeVar("Item")


class AbandonedError(UltraLCAError):
    """No one waits for the answer any more."""


@dataclass(frozen=True)
class Job:
    most_rows: int  # of a query's answer
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    abandoned: threading.Event = field(default_factory=threading.Event)


_current: ContextVar[Job | None] = ContextVar("job", default=None)


@contextmanager
def working_on(job: Job) -> Iterator[None]:
    token = _current.set(job)
    try:
        yield
    finally:
        _current.reset(token)


def check_wanted() -> None:
    job = _current.get()
    if job and job.abandoned.is_set():
        raise AbandonedError("The client went away.")


def transaction_metadata() -> dict[str, str] | None:
    """Lets the transaction be found and ended. An abandoned job begins none."""
    check_wanted()
    job = _current.get()
    return {"ultralca_job": job.id} if job else None


def limited(rows: Iterable[Item]) -> Iterator[Item]:
    job = _current.get()
    for count, row in enumerate(rows):
        if job and count == job.most_rows:
            raise InputError(
                f"The answer has over {job.most_rows:,} rows; ask for fewer, or use "
                "`ultralca query`."
            )
        yield row
