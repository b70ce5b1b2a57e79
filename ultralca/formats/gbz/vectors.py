"""Bit-packed and Elias-Fano vectors, which stay in the file and are decoded a chunk at a time."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Int64, evenly, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.formats.gbz.damage import require

Words = NDArray[np.uint64]

CHUNK = 1 << 14  # items
_BLOCK = 64  # words between two counts of set bits
_DISORDER = "an index is out of order"


def chunks(rows: Int64) -> list[slice]:
    """Parts ascending rows by the chunk that they lie in."""
    cuts = np.flatnonzero(np.diff(rows // CHUNK)) + 1
    return [slice(*pair) for pair in pairwise([0, *cuts.tolist(), len(rows)]) if len(rows)]


@dataclass(frozen=True, eq=False)
class Packed:
    """`count` integers of `width` bits each."""

    words: Words
    width: int
    count: int

    def values(self, begin: int, end: int) -> Int64:
        values = np.empty(end - begin, np.int64)
        _unpack(self.words, self.width, begin, values)
        return values


@dataclass(frozen=True, eq=False)
class Partition:
    """Consecutive ranges. Each ends where the next begins, and the last at `limit`."""

    high: Words
    low: Packed
    limit: int

    def __len__(self) -> int:
        return self.low.count

    def take(self, rows: Int64) -> tuple[Int64, Int64]:
        """The begin and the end of each of these rows, which ascend."""
        begin, end = np.empty_like(rows), np.empty_like(rows)
        for part in chunks(rows):
            first = int(rows[part.start])
            edges, at = self._edges(first, int(rows[part.stop - 1]) + 1), rows[part] - first
            begin[part], end[part] = edges[at], edges[at + 1]
            require(not part.start or end[part.start - 1] <= edges[0], _DISORDER)
        return begin, end

    def find(self, points: Int64) -> Int64:
        """Returns the row that holds each of these ascending points; negative where none does."""
        rows = np.full_like(points, -1)
        for part in evenly(len(self), CHUNK):
            edges = self._edges(part.start, part.stop)
            inside = slice(*np.searchsorted(points, edges[[0, -1]]))
            rows[inside] = part.start - 1 + np.searchsorted(edges, points[inside], "right")
        return rows

    @cached_property
    def _ones_before(self) -> Int64:
        blocks = np.arange(0, len(self.high), _BLOCK)
        ones = offsets_of(np.add.reduceat(np.bitwise_count(self.high), blocks, dtype=np.uint16))
        require(ones[-1] == len(self), "an index has a wrong count")
        return ones

    def _edges(self, begin: int, end: int) -> Int64:
        """Where the rows `begin` to `end` begin, both included."""
        ones, stop = self._ones_before, min(end + 1, len(self))
        first, last = np.searchsorted(ones, begin, "right") - 1, np.searchsorted(ones, stop)
        words = self.high[first * _BLOCK : last * _BLOCK]
        bits = np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little").view(bool))
        bits = bits[begin - ones[first] : stop - ones[first]] + first * _BLOCK * 64
        edges = np.full(end + 1 - begin, self.limit, np.int64)
        edges[: stop - begin] = (bits - np.arange(begin, stop)) << self.low.width
        edges[: stop - begin] += self.low.values(begin, stop)
        require((edges[:-1] <= edges[1:]).all() and edges[-1] <= self.limit, _DISORDER)
        return edges


@kernel
def _unpack(words: Words, width: int, begin: int, values: Int64) -> None:
    mask = ~np.uint64(0) >> np.uint64(64 - width)
    for at in range(len(values)):
        bit = (begin + at) * width
        value = words[bit >> 6] >> np.uint64(bit & 63)
        if (bit & 63) + width > 64:
            value |= words[(bit >> 6) + 1] << np.uint64(64 - (bit & 63))
        values[at] = value & mask
