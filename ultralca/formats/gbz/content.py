"""Steps through the structures of simple-sds. No length is believed before it is checked.

Of a long row of bytes, only the part that is asked for comes into memory.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ultralca.arrays import Bytes, Int64, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import once
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import DamageError, require
from ultralca.formats.gbz.vectors import Packed, Partition, Words
from ultralca.formats.source import Source
from ultralca.formats.source.archives import members
from ultralca.formats.source.spooling import Buffer, check_size, gather, release

_PIECE = 1 << 18  # bytes
_IN_MEMORY = 1 << 20  # bytes
_CHECKED_AT_ONCE = 1 << 23  # compressed bytes that take no time to unpack
_MOST_RATIO = 1 << 15  # zstd needs 4 bytes for a block of 128 KiB
_WRONG_SIZE = "a compressed part has a wrong size"

_WRONG_LENGTH = "a vector has a wrong length"
_LARGEST = 1 << 62  # leaves room to add in 64 bits


@dataclass(frozen=True, eq=False)
class Content:
    size: int
    part: Callable[[int, int], Bytes]  # from a begin to an end, as a new array

    def texts(self, begin: Int64, end: Int64) -> Texts:
        """Returns these ranges, which ascend."""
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
    spans: Partition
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


class Cursor:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.at = 0

    def words(self, count: int) -> Words:
        return np.frombuffer(self.source.buffer, np.uint64, count, self._advance(8 * count))

    def number(self) -> int:
        return int(self.words(1)[0])

    def version(self, tag: int, part: str) -> int:
        version, found = divmod(self.number(), 1 << 32)
        require(found == tag, f"the {part} is not where it should be")
        return version

    def skip_optional(self) -> None:
        self.words(self.number())

    def content(self) -> Content:
        size = self.number()
        return stored(self.source.buffer, self._advance(size + -size % 8), size)

    def compressed_content(self, size: int) -> Content:
        return unzstd(self.content(), size, self.source.name)

    def packed(self) -> Packed:
        count, width = self.number(), self.number()
        bits, words = self._bits()
        require(bits == count * width and width <= 64 and (width or not count), _WRONG_LENGTH)
        return Packed(words, width, count)

    def spans(self) -> Partition:
        limit, ones = self.number(), self.number()
        _, high = self._bits()
        for _ in range(3):  # rank and select support
            self.skip_optional()
        low = self.packed()
        largest = (64 * len(high)) << low.width if ones else 0
        require(ones == low.count <= 64 * len(high), _WRONG_LENGTH)
        require(max(limit, largest) < _LARGEST, _WRONG_LENGTH)
        return Partition(high, low, limit)

    def strings(self) -> Strings:
        spans, alphabet = self.spans(), self.content()
        content = spelled(alphabet.part(0, alphabet.size), self.packed())
        return Strings(replace(spans, limit=content.size), content)

    def compressed_strings(self) -> Strings:
        spans, content = self.spans(), self.compressed_content(self.number())
        return Strings(replace(spans, limit=content.size), content)

    def tags(self) -> dict[str, str]:
        strings = self.strings().to_list()
        require(len(strings) % 2 == 0, "a tag has no value")
        return dict(zip(map(str.lower, strings[::2]), strings[1::2], strict=True))

    def dictionary(self) -> list[str]:
        strings = self.strings().to_list()
        self.packed()  # their sorted order
        return strings

    def _bits(self) -> tuple[int, Words]:
        bits, words = self.number(), self.words(self.number())
        require(len(words) == (bits + 63) // 64, _WRONG_LENGTH)
        return bits, words

    def _advance(self, size: int) -> int:
        require(self.at + size <= len(self.source.buffer), "it ends too early")
        self.at += size
        return self.at - size
