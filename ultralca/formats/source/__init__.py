"""Opens any input as one array of bytes: a file or a pipe, compressed or not, in any Unicode."""

import codecs
import hashlib
import mmap
import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property, partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ultralca import progress
from ultralca.arrays import Bytes
from ultralca.errors import InputError
from ultralca.formats.source.archives import HEAD_SIZE, is_compressed, peek, unpacked
from ultralca.formats.source.spooling import Buffer, check_size, release, spool

BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_READ_SIZE = 1 << 17
_COUNT_SIZE = 1 << 24

_WIDE = {  # a byte-order mark, or else the zero bytes of ASCII letters
    "UTF-32-LE": rb"\xff\xfe\0\0|(?:[\t-~]\0\0\0){2}",
    "UTF-32-BE": rb"\0\0\xfe\xff|(?:\0\0\0[\t-~]){2}",
    "UTF-16-LE": rb"\xff\xfe|(?:[\t-~]\0){2}",
    "UTF-16-BE": rb"\xfe\xff|(?:\0[\t-~]){2}",
}

_GBZ = re.compile(rb"GBZ (?:.{0,3}\0|.?\Z)", re.DOTALL)  # the tag, then a small version
_TO_GFA = "convert it with `vg convert -f FILE > graph.gfa`"
_BINARY = {
    rb".{1,5}\x02VG": f"is a vg graph, not text; {_TO_GFA}",
    re.escape((3080648541).to_bytes(4)): f"is a vg PackedGraph, not text; {_TO_GFA}",
    re.escape((676155192).to_bytes(4)): f"is a vg HashGraph, not text; {_TO_GFA}",
    re.escape((4143290017).to_bytes(4)): f"is a vg XG index, not text; {_TO_GFA}",
    re.escape((1988148666).to_bytes(4)): (
        "is an odgi graph, not text; convert it with `odgi view -g -i FILE > graph.gfa`"
    ),
    rb".{1,5}\x05SNARL": (
        "holds vg's binary snarls, not text; convert it with `vg view -Rj FILE > snarls.json`"
    ),
    rb"PK\x03\x04": "is a zip archive; unpack it, or pipe `unzip -p FILE` in",
    rb".{257}ustar[\0 ]{2}|.{257}ustar\x0000": "is a tar archive; unpack it with `tar -xf FILE`",
    rb"[^\t]*\0": "is a binary file of no known kind, not text",
}


class Source:
    """An input. `name` is for messages, and `text` has no byte-order mark.

    Whoever reads `text` checks that it is UTF-8, so that a large file is gone through once.
    """

    def __init__(self, name: str, buffer: Buffer, sha256: Callable[[], str]) -> None:
        self.name = name
        self.sha256 = sha256
        """Gives the checksum of the bytes as they came, before any unpacking."""
        self.buffer = buffer
        self._skipped = len(BYTE_ORDER_MARK) if buffer[:3] == BYTE_ORDER_MARK else 0
        self.is_gbz = is_gbz(buffer[:HEAD_SIZE])

    @cached_property
    def text(self) -> Bytes:
        if self.is_gbz:
            raise InputError(f"{self.name} is a GBZ graph, not text; give it as the graph.")
        return np.frombuffer(self.buffer, np.uint8)[self._skipped :]

    def rewritten(self, blocks: Iterable[bytes]) -> "Source":
        """Returns the same input with other text."""
        return Source(self.name, spool(blocks, self.name), self.sha256)

    def release(self, begin: int, end: int) -> None:
        """Stop counting this part of the text as resident memory. It can still be read."""
        release(self.buffer, begin + self._skipped, end + self._skipped)

    def line_start(self, offset: int) -> int:
        return max(self.buffer.rfind(b"\n", 0, offset + self._skipped) + 1 - self._skipped, 0)

    def line_end(self, offset: int) -> int:
        found = self.buffer.find(b"\n", offset + self._skipped)
        return len(self.text) if found < 0 else found - self._skipped

    def error(self, offset: int, cause: str) -> InputError:
        """Returns the error for the line that holds this byte of the text."""
        line = 1
        for begin in range(0, offset, _COUNT_SIZE):
            end = min(begin + _COUNT_SIZE, offset)
            line += int(np.count_nonzero(self.text[begin:end] == ord("\n")))
            self.release(begin, end)
        return InputError(f"{self.name}, line {line}: {cause}.")


def open_source(path: str | os.PathLike[str]) -> Source:
    """Open a file, or standard input for the string `-`."""
    name = "standard input" if path == "-" else _printable(os.fspath(path))
    try:
        with _opened(path) as file:
            mapped = _mapped(file)
            return _from_stream(name, file) if mapped is None else _from_file(name, file, mapped)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None


def quoted(text: str, most: int = 60) -> str:
    """Returns a user's text, short and safe to print in a message."""
    return f"'{_printable(text[:most])}{'...' if len(text) > most else ''}'"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _opened(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    if path != "-":
        return Path(path).open("rb")
    if sys.stdin is None:
        raise OSError("it is closed")
    return nullcontext(sys.stdin.buffer)


def _mapped(file: BinaryIO) -> mmap.mmap | None:
    try:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode) and file.tell() == 0:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):  # an empty file, or one that can only be read in order
        pass
    return None


def _from_file(name: str, file: BinaryIO, mapped: mmap.mmap) -> Source:
    head, sha256 = mapped[:HEAD_SIZE], cache(partial(_checksum, mapped))
    if is_compressed(head) or wide_encoding(head):
        return Source(name, _spooled(name, _blocks(file), len(mapped)), sha256)
    refuse_binary(head, name)
    check_size(len(mapped), name)
    return Source(name, mapped, sha256)


def _from_stream(name: str, file: BinaryIO) -> Source:
    digest = hashlib.sha256()

    def hashed() -> Iterator[bytes]:
        for block in _blocks(file):
            digest.update(block)
            yield block

    return Source(name, _spooled(name, hashed(), None), digest.hexdigest)


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    return iter(partial(file.read, _READ_SIZE), b"")


def _spooled(name: str, blocks: Iterator[bytes], size: int | None) -> Buffer:
    with progress.stage("Unpacking", size) as advance:

        def counted() -> Iterator[bytes]:
            for block in blocks:
                advance(len(block))
                yield block

        return spool(as_utf8(unpacked(counted(), name), name), name)


def _checksum(mapped: mmap.mmap) -> str:
    digest = hashlib.sha256()
    for begin in range(0, len(mapped), _COUNT_SIZE):
        digest.update(memoryview(mapped)[begin : begin + _COUNT_SIZE])
        release(mapped, begin, begin + _COUNT_SIZE)
    return digest.hexdigest()


def decoded(source: Source) -> str:
    """Returns the text, with a newline for every kind of line end."""
    try:
        text = str(source.text.data, "utf-8")
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{source.text[error.start]:02X} is not UTF-8; save the file as UTF-8"
        raise source.error(error.start, cause) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def wide_encoding(head: bytes) -> str | None:
    return next((encoding for encoding, mark in _WIDE.items() if re.match(mark, head)), None)


def is_gbz(head: bytes) -> bool:
    return bool(_GBZ.match(head))


def refuse_binary(head: bytes, name: str) -> None:
    """GBZ passes, as the one binary format that is read."""
    if is_gbz(head):
        return
    for signature, cause in _BINARY.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"{name} {cause}.")


def as_utf8(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head, blocks = peek(blocks)
    if encoding := wide_encoding(head):
        return _recoded(blocks, encoding, name)
    refuse_binary(head, name)
    return blocks


def _recoded(blocks: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in blocks:
            text = decoder.decode(block)
            line += text.count("\n")
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].decode(encoding).count("\n")
        raise InputError(
            f"{name}, line {line}: the {encoding} text is damaged or cut off; save it as UTF-8."
        ) from None
