"""Requests take turns, so that memory is bounded, and one whose client goes away is stopped."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ultralca.api.viewing.explorer import Job, working_on
from ultralca.errors import UltraLCAError
from ultralca.service.wording import in_words_of_page

MOST_ROWS = 100_000
WARNING_HEADER = "UltraLCA-Warning"
NOTE_HEADER = "UltraLCA-Note"
STALL_SECONDS = 30.0  # for which a client may take nothing of an answer

# Each kind has turns of its own, so that long exports do not hold the page up.
_AT_ONCE = {"page": 3, "query": 3, "export": 3}
_MOST_MESSAGES, _LONGEST_MESSAGE = 8, 1000
_SLOW_PARTS = "/page/look", "/page/tags"
_PIECE = 1 << 16  # bytes; a slow reader still takes one in time

_messages: ContextVar[list[logging.LogRecord] | None] = ContextVar("messages", default=None)


class MessagesToClient(logging.Filter):
    """What is logged during a request is for its client, and not for the terminal."""

    def filter(self, record: logging.LogRecord) -> bool:
        messages = _messages.get()
        if messages is not None and record.levelno >= logging.INFO:
            messages.append(record)
        return messages is None


class _StalledError(Exception):
    """The client keeps its connection, and reads nothing."""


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
        exchange = _Exchange(send, is_of_page=scope["path"].startswith("/page/"))
        watching = asyncio.create_task(self._watch(receive, exchange))
        try:
            async with self._turns[kind]:
                if not exchange.closed.is_set():
                    await exchange.run(self._app, scope)
        except* _StalledError:
            await asyncio.to_thread(self._stop, exchange.job)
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

    def __init__(self, send: Send, *, is_of_page: bool) -> None:
        self.job = Job(MOST_ROWS)
        self.closed = asyncio.Event()
        self.working = False
        self._send = send
        self._is_of_page = is_of_page
        self._messages: list[logging.LogRecord] = []

    async def run(self, app: ASGIApp, scope: Scope) -> None:
        self.working = True
        token = _messages.set(self._messages)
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
            _messages.reset(token)

    async def _receive(self) -> Message:
        await self.closed.wait()
        return {"type": "http.disconnect"}

    async def _pass_on(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            for name, text in list(dict.fromkeys(self._headers()))[:_MOST_MESSAGES]:
                text = quote(text[:_LONGEST_MESSAGE], " !\"#$&'()*+/:;<=>?@[]`", errors="replace")
                MutableHeaders(scope=message).append(name, text)
            await self._send(message)
            return
        body, has_more = message.get("body", b""), message.get("more_body", False)
        self.working = has_more
        for start in range(0, max(len(body), 1), _PIECE):
            piece, is_last = body[start : start + _PIECE], start + _PIECE >= len(body)
            try:
                async with asyncio.timeout(STALL_SECONDS):
                    await self._send(
                        {**message, "body": piece, "more_body": has_more or not is_last}
                    )
            except TimeoutError:
                raise _StalledError from None

    def _headers(self) -> Iterator[tuple[str, str]]:
        for record in self._messages:
            text, is_warning = record.getMessage(), record.levelno >= logging.WARNING
            if self._is_of_page:
                yield WARNING_HEADER if is_warning else NOTE_HEADER, in_words_of_page(text)
            elif is_warning:
                yield WARNING_HEADER, text


def _kind(path: str) -> str | None:
    if not path.startswith(("/page/", "/api/")):
        return None
    if path.endswith("/export"):
        return "export"
    return "page" if path.startswith("/page/") and path not in _SLOW_PARTS else "query"
