"""BGZF: gzip in blocks that stand alone, so that packed text can be joined as it is."""

import io
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

BLOCK = 0xFF00
_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")
_HEAD_SIZE, _TRAILER_SIZE = len(_HEADER) + 2, 8


class BgzfWriter(io.BufferedWriter):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(_Packer(file), BLOCK)
        self._file = file

    def write_packed(self, block: bytes) -> None:
        self.flush()
        self._file.write(block)


class _Packer(io.RawIOBase):
    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        block = bytes(memoryview(data)[:BLOCK])
        self._file.write(packed(block))
        return len(block)


def packed(data: bytes) -> bytes:
    from isal import isal_zlib

    # htslib knows the end of a file by these exact bytes.
    deflated = isal_zlib.compress(data, wbits=-15) if data else b"\x03\x00"
    trailer = struct.pack("<II", isal_zlib.crc32(data), len(data))
    return _HEADER + struct.pack("<H", len(deflated) + 25) + deflated + trailer


def unpacked(block: bytes) -> bytes:
    from isal import isal_zlib

    return isal_zlib.decompress(block[_HEAD_SIZE:-_TRAILER_SIZE], wbits=-15)


def blocks(file: BinaryIO, begin: int, end: int) -> Iterator[bytes]:
    """Yields the blocks of a file that we wrote."""
    file.seek(begin)
    while begin < end:
        head = file.read(_HEAD_SIZE)
        (last,) = struct.unpack("<H", head[-2:])
        yield head + file.read(last + 1 - _HEAD_SIZE)
        begin += last + 1
