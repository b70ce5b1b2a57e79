"""Opens where a result goes. A file appears whole or not at all."""

import io
import os
import shutil
import struct
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

from ultralca.errors import UltraLCAError

Destination = str | os.PathLike[str] | BinaryIO

_BGZF_BLOCK = 0xFF00
_BGZF_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")


@contextmanager
def open_output(destination: Destination) -> Iterator[BinaryIO]:
    """A name that ends in `.gz` is written as BGZF, which gzip reads and tabix can index."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        destination.flush()
        return
    path = Path(destination)
    try:
        with _replacing(path) as file:
            if path.suffix != ".gz":
                yield file
                return
            with io.BufferedWriter(_Bgzf(file), _BGZF_BLOCK) as compressed:
                yield cast(BinaryIO, compressed)
            file.write(_bgzf_block(b""))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UltraLCAError(
            f"Cannot write {str(path)!r}: {error.strerror}; free space or choose another place."
        ) from error


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and (not path.is_file() or path.parts[1:2] in (("dev",), ("proc",))):
        with path.open("wb") as stream:  # a pipe or a device cannot be replaced
            yield stream
        return
    target = path.resolve()
    partial = target.with_name(f".ultralca-{uuid.uuid4().hex[:12]}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            yield file
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


class _Bgzf(io.RawIOBase):
    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        block = bytes(memoryview(data)[:_BGZF_BLOCK])
        self._file.write(_bgzf_block(block))
        return len(block)


def _bgzf_block(data: bytes) -> bytes:
    from isal import isal_zlib

    # htslib knows the end of a file by these exact bytes.
    deflated = isal_zlib.compress(data, wbits=-15) if data else b"\x03\x00"
    trailer = struct.pack("<II", isal_zlib.crc32(data), len(data))
    return _BGZF_HEADER + struct.pack("<H", len(deflated) + 25) + deflated + trailer
