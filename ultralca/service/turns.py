"""Requests take turns, so that memory is bounded, and one whose client goes away is stopped."""

import asyncio
import logging
from collections.abc import Callable
from contextvars import ContextVar
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ultralca.api.viewing.explorer import Job, working_on
from ultralca.errors import UltraLCAError

MOST_ROWS = 100_000
WARNING_HEADER = "UltraLCA-Warning"

# Each kind has turns of its own, so that long exports do not hold the page up.
_AT_ONCE = {"page": 3, "query": 3, "export": 3}
_MOST_WARNINGS, _LONGEST_WARNING = 5, 1000

_warnings: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class WarningsToClient(logging.Filter):
    """What is logged during a request is for its client, and not for the terminal."""

    def filter(self, record: logging.LogRecord) -> bool:
        warnings = _warnings.get()
        if warnings is not None and record.levelno >= logging.WARNING:
            warnings.append(record.getMessage())
        return warnings is None


class Turns:
    def __init__(self, app: ASGIApp, stop: Callable[[Job], None]) -> None:
        self._app = app
        self._stop = stop
        self._turns = {kind: asyncio.Semaphore(count) for kind, count in _AT_ONCE.items()}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        kind = _kind(scope["path"])
        if kind is None:
            await self._app(scope, receive, send)
            return
        exchange = _Exchange(send)
        watching = asyncio.create_task(self._watch(receive, exchange))
        try:
            async with self._turns[kind]:
                if not exchange.closed.is_set():
                    await exchange.run(self._app, scope)
        finally:
            exchange.job.abandoned.set()  # so that a writer does not wait for a reader for ever
            watching.cancel()

    async def _watch(self, receive: Receive, exchange: "_Exchange") -> None:
        while (await receive())["type"] != "http.disconnect":
            continue
        exchange.job.abandoned.set()
        exchange.closed.set()
        if exchange.working:
            await asyncio.to_thread(self._stop, exchange.job)


class _Exchange:
    """One request and its answer."""

    def __init__(self, send: Send) -> None:
        self.job = Job(MOST_ROWS)
        self.closed = asyncio.Event()
        self.working = False
        self._send = send
        self._warnings: list[str] = []

    async def run(self, app: ASGIApp, scope: Scope) -> None:
        self.working = True
        token = _warnings.set(self._warnings)
        try:
            with working_on(self.job):
                await app(scope, self._receive, self._pass_on)
        except RuntimeError as error:
            # The answer had begun. Leaving it unfinished is how HTTP says that it failed.
            if not isinstance(error.__cause__, UltraLCAError):
                raise
            if not self.closed.is_set():
                logging.getLogger("uvicorn.error").error("%s", error.__cause__)
        finally:
            _warnings.reset(token)

    async def _receive(self) -> Message:
        await self.closed.wait()
        return {"type": "http.disconnect"}

    async def _pass_on(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            for warning in self._warnings[:_MOST_WARNINGS]:
                text = quote(
                    warning[:_LONGEST_WARNING], " !\"#$&'()*+,/:;<=>?@[]`", errors="replace"
                )
                MutableHeaders(scope=message).append(WARNING_HEADER, text)
        elif not message.get("more_body"):
            self.working = False
        await self._send(message)


def _kind(path: str) -> str | None:
    if path.startswith("/page/"):
        return "page"
    if path.startswith("/api/"):
        return "export" if path.endswith("/export") else "query"
    return None
