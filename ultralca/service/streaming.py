"""Turns a function that writes a file into an answer that is sent while it is written."""

import io
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import copy_context
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO, cast

from ultralca.api.viewing.jobs import AbandonedError, check_wanted

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

CHUNK_BYTES = 1 << 20
_WAITING_CHUNKS = 4
_LOOK_AGAIN = 0.2  # seconds

_Piece = bytes | Exception | None  # None is the end


class _Pipe(io.RawIOBase):
    """Writing blocks while the client is behind, and fails once it has gone."""

    def __init__(self) -> None:
        self._pieces: queue.Queue[_Piece] = queue.Queue(_WAITING_CHUNKS)
        self._held = bytearray()
        self._request = copy_context()  # a writer's own threads do not know of the request

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        view = memoryview(data)
        self._held += view
        while len(self._held) >= CHUNK_BYTES:
            self._put(bytes(self._held[:CHUNK_BYTES]))
            del self._held[:CHUNK_BYTES]
        return view.nbytes

    def fill(self, write: Callable[[BinaryIO], None]) -> None:
        with suppress(AbandonedError):
            try:
                write(cast(BinaryIO, self))
            except Exception as error:  # noqa: BLE001 - the reader raises it
                self._put(error)
            else:
                self._put(bytes(self._held))
                self._put(None)

    def chunks(self) -> Iterator[bytes]:
        while (piece := self._take()) is not None:
            if isinstance(piece, Exception):
                raise piece
            yield piece

    def _put(self, piece: _Piece) -> None:
        while True:
            self._request.copy().run(check_wanted)
            with suppress(queue.Full):
                return self._pieces.put(piece, timeout=_LOOK_AGAIN)

    def _take(self) -> _Piece:
        while True:
            self._request.copy().run(check_wanted)
            with suppress(queue.Empty):
                return self._pieces.get(timeout=_LOOK_AGAIN)


def streamed(write: Callable[[BinaryIO], None]) -> Iterator[bytes]:
    """Waits for the first chunk, so that a failure before it can still be answered as one."""
    pipe = _Pipe()
    threading.Thread(target=copy_context().run, args=(pipe.fill, write), daemon=True).start()
    chunks = pipe.chunks()
    return chain([next(chunks)], chunks)
