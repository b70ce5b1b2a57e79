"""Steps through the structures of simple-sds. No length is believed before its bytes are seen."""

from dataclasses import replace

import numpy as np

from ultralca.formats.gbz.content import Content, Strings, spelled, stored, unzstd
from ultralca.formats.gbz.damage import require
from ultralca.formats.gbz.vectors import Packed, Spans, Words
from ultralca.formats.source import Source

_WRONG_LENGTH = "a vector has a wrong length"
_LARGEST = 1 << 62  # leaves room to add in 64 bits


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

    def spans(self) -> Spans:
        limit, ones = self.number(), self.number()
        _, high = self._bits()
        for _ in range(3):  # rank and select support
            self.skip_optional()
        low = self.packed()
        largest = (64 * len(high)) << low.width if ones else 0
        require(ones == low.count <= 64 * len(high), _WRONG_LENGTH)
        require(max(limit, largest) < _LARGEST, _WRONG_LENGTH)
        return Spans(high, low, limit)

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
