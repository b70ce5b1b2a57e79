"""Unpacks gzip, bgzip, zstd, xz and bzip2, told by their first bytes."""

import re
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, Protocol, cast

from ultralca.errors import InputError

HEAD_SIZE = 1024  # enough to tell every format
_OUTPUT_SIZE = 1 << 20
_MAX_LAYERS = 3  # a download is now and then compressed twice
_BGZIP = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\x00", re.DOTALL)


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class _Codec(NamedTuple):
    start_member: Callable[[], _Decompressor]
    error: type[Exception]


def _gzip() -> _Codec:
    from isal.igzip_lib import DECOMP_GZIP, IgzipDecompressor, IsalError

    return _Codec(lambda: IgzipDecompressor(flag=DECOMP_GZIP), cast(type[Exception], IsalError))


def _zstd() -> _Codec:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    largest_window = {zstd.DecompressionParameter.window_log_max.value: 31}  # for `zstd --long`
    return _Codec(lambda: zstd.ZstdDecompressor(options=largest_window), zstd.ZstdError)


def _xz() -> _Codec:
    import lzma

    return _Codec(lzma.LZMADecompressor, lzma.LZMAError)


def _bzip2() -> _Codec:
    import bz2

    return _Codec(bz2.BZ2Decompressor, OSError)


_FORMATS = {
    "gzip": (rb"\x1f\x8b", _gzip),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
    "xz": (rb"\xfd7zXZ\x00", _xz),
    "bzip2": (rb"BZh[1-9]", _bzip2),
}


def _format_of(head: bytes) -> str | None:
    return next((kind for kind, (magic, _) in _FORMATS.items() if re.match(magic, head)), None)


def is_compressed(head: bytes) -> bool:
    return _format_of(head) is not None


def peek(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Returns the first bytes, and all the blocks again."""
    head = b""
    while len(head) < HEAD_SIZE and (block := next(blocks, None)) is not None:
        head += block
    return head[:HEAD_SIZE], chain([head], blocks)


def unpacked(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Returns the content of an archive. Anything else passes unchanged."""
    for _ in range(_MAX_LAYERS):
        head, blocks = peek(blocks)
        if not (kind := _format_of(head)):
            break
        blocks = members(blocks, kind, name, ends_empty=bool(_BGZIP.match(head)))
    return blocks


def members(blocks: Iterator[bytes], kind: str, name: str, ends_empty: bool) -> Iterator[bytes]:
    # The libraries' file objects take a damaged later member for padding, and drop it in silence.
    codec = _FORMATS[kind][1]()
    truncated = InputError(f"{name} is a truncated {kind} archive; copy or download it again.")
    data, size = b"", 0
    while data := _skip_padding(data, blocks):
        member, size = codec.start_member(), 0
        while not member.eof:
            if member.needs_input and not data and not (data := next(filter(None, blocks), b"")):
                raise truncated
            try:
                content, data = member.decompress(data, _OUTPUT_SIZE), b""
            except codec.error:
                raise InputError(
                    f"{name} is a damaged {kind} archive; copy or download it again."
                ) from None
            size += len(content)
            yield content
        data = member.unused_data
    if ends_empty and size:  # only this shows that bgzip was cut off between two members
        raise truncated


def _skip_padding(data: bytes, blocks: Iterator[bytes]) -> bytes:
    return next(filter(None, (block.lstrip(b"\0") for block in chain([data], blocks))), b"")
