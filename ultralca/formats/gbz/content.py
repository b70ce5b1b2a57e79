"""Long rows of bytes, of which only the part that is asked for comes into memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import Bytes, Int64, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import once
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import DamageError, require
from ultralca.formats.gbz.vectors import Packed, Spans
from ultralca.formats.source.archives import members
from ultralca.formats.source.spooling import Buffer, check_size, gather, release

_PIECE = 1 << 18  # bytes
_IN_MEMORY = 1 << 20  # bytes
_CHECKED_AT_ONCE = 1 << 23  # compressed bytes that take no time to unpack
_MOST_RATIO = 1 << 15  # zstd needs 4 bytes for a block of 128 KiB
_WRONG_SIZE = "a compressed part has a wrong size"


@dataclass(frozen=True, eq=False)
class Content:
    size: int
    part: Callable[[int, int], Bytes]  # from a begin to an end, as a new array

    def texts(self, begin: Int64, end: Int64) -> Texts:
        """These ranges, which ascend."""
        self.part(0, 0)  # unpacks, so that the size is proven before it is allocated
        offsets = offsets_of(end - begin)
        data, at = np.empty(offsets[-1], np.uint8), 0
        apart = np.flatnonzero(begin[1:] != end[:-1])
        firsts, lasts = np.append(begin[:1], begin[apart + 1]), np.append(end[apart], end[-1:])
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
            for low in range(first, last, _PIECE):
                piece = self.part(low, min(low + _PIECE, last))
                data[at : at + len(piece)] = piece
                at += len(piece)
        return Texts.packed(data, offsets)


@dataclass(frozen=True, eq=False)
class Strings:
    spans: Spans
    content: Content

    def __len__(self) -> int:
        return len(self.spans)

    def take(self, rows: Int64) -> Texts:
        return self.content.texts(*self.spans.take(rows))

    def to_list(self) -> list[str]:
        try:
            return self.take(np.arange(len(self))).to_list()
        except UnicodeDecodeError:
            raise DamageError("a name or tag is not UTF-8") from None


def stored(buffer: Buffer, start: int, size: int) -> Content:
    def part(begin: int, end: int) -> Bytes:
        data = np.frombuffer(buffer, np.uint8, end - begin, start + begin).copy()
        release(buffer, start + begin, start + end)
        return data

    return Content(size, part)


def spelled(alphabet: Bytes, letters: Packed) -> Content:
    def part(begin: int, end: int) -> Bytes:
        codes = letters.values(begin, end)
        require((codes.view(np.uint64) < len(alphabet)).all(), "a letter is not in its alphabet")
        return alphabet[codes]

    return Content(letters.count, part)


def unzstd(packed: Content, size: int, name: str) -> Content:
    """Unpacked on first use, into a temporary file when it is large."""
    require(size <= packed.size * _MOST_RATIO, _WRONG_SIZE)
    check_size(size, name)
    whole = once(lambda: stored(gather(_unpacked(packed, size), name, _IN_MEMORY), 0, size))
    if packed.size <= _CHECKED_AT_ONCE:
        whole()
    return Content(size, lambda begin, end: whole().part(begin, end))


def _unpacked(packed: Content, size: int) -> Iterator[bytes]:
    starts = range(0, packed.size, _PIECE)
    blocks = (packed.part(at, min(at + _PIECE, packed.size)).tobytes() for at in starts)
    try:
        for block in members(blocks, "zstd", "", ends_empty=False):
            size -= len(block)
            require(size >= 0, _WRONG_SIZE)
            yield block
    except InputError:
        raise DamageError("a compressed part cannot be unpacked") from None
    require(size == 0, _WRONG_SIZE)
