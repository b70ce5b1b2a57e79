"""Gathers a stream into one buffer, on disk when it is large, and holds it to the limits."""

import mmap
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

import numpy as np

from ultralca.arrays.threads import hand_on
from ultralca.errors import InputError

Buffer = bytes | mmap.mmap

MAX_LINE = 8_000_000_000  # bytes; longer than any chromosome
_SIZE_SETTING = "ULTRALCA_MAX_INPUT_GB"
_DEFAULT_MAX_GB = 1000
_HUGE_PAGE = 1 << 21
_IN_MEMORY = 1 << 25


def check_size(size: int, name: str) -> None:
    setting = os.environ.get(_SIZE_SETTING) or str(_DEFAULT_MAX_GB)
    try:
        most = float(setting)
    except ValueError:
        most = 0
    if not most > 0:
        raise InputError(f"{_SIZE_SETTING} must be a number above 0, not {setting!r}.")
    if size > most * 1e9:
        raise InputError(
            f"{name} holds more than the limit of {most:g} GB of text; "
            f"set {_SIZE_SETTING} to raise it."
        )


def line_too_long() -> str:
    return f"the line is longer than the limit of {MAX_LINE:,} bytes"


def spool(blocks: Iterable[bytes], name: str) -> Buffer:
    return gather(_limited(blocks, name), name, _IN_MEMORY)


def gather(blocks: Iterator[bytes], name: str, in_memory: int) -> Buffer:
    """Returns one buffer for bytes that are not lines of text, and whose size the caller limits."""
    held, size = [], 0
    for block in blocks:
        held.append(block)
        size += len(block)
        if size > in_memory:
            return _on_disk(chain(held, blocks), name)
    return b"".join(held)


def release(buffer: Buffer, begin: int, end: int) -> None:
    """Stop counting this part as resident memory. It can still be read."""
    if isinstance(buffer, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED") and begin < len(buffer):
        # A glance at the byte before may have mapped a whole huge page of the part before.
        begin = max(begin - 64, 0) // _HUGE_PAGE * _HUGE_PAGE
        buffer.madvise(mmap.MADV_DONTNEED, begin, end - begin)


def _limited(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    size, line_size, line = 0, 0, 1
    for block in blocks:
        size += len(block)
        check_size(size, name)
        line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        newline = block.rfind(b"\n")
        line_size = line_size + len(block) if newline < 0 else len(block) - newline - 1
        if line_size > MAX_LINE:
            raise InputError(f"{name}, line {line}: {line_too_long()}.")
        yield block


def _on_disk(blocks: Iterator[bytes], name: str) -> mmap.mmap:
    with _writing(name):
        file = tempfile.TemporaryFile(prefix="ultralca-", buffering=0)  # noqa: SIM115

    def write(block: bytes) -> None:
        with _writing(name):  # not around the reading, whose failures have another remedy
            while block:
                block = block[file.write(block) :]

    with file:
        hand_on(blocks, write)
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


@contextmanager
def _writing(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{name} cannot be unpacked into {tempfile.tempdir or 'a temporary folder'} "
            f"({error.strerror}); free some space there, or set TMPDIR to another folder."
        ) from None
