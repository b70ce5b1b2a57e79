"""Columns of strings that cost no Python object a row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import Bytes, Flags, Int64, Integers, offsets_of
from ultralca.arrays.kernel import kernel

_NEWLINE = 10


@dataclass(frozen=True, eq=False)
class Texts:
    """Row i is the UTF-8 text `data[begin[i]:end[i]]`. Rows may share and skip bytes."""

    data: Bytes
    begin: Int64
    end: Int64

    def __post_init__(self) -> None:
        # One array type for every source, or numba would compile each kernel again.
        data = self.data.view()
        data.flags.writeable = False
        object.__setattr__(self, "data", data)
        object.__setattr__(self, "begin", _plain(self.begin))
        object.__setattr__(self, "end", _plain(self.end))

    @classmethod
    def packed(cls, data: Bytes, offsets: Int64) -> Texts:
        """Rows that follow each other with no gap."""
        return cls(data, offsets[:-1], offsets[1:])

    @classmethod
    def of(cls, strings: Sequence[str]) -> Texts:
        data = np.frombuffer("\n".join([*strings, ""]).encode(), np.uint8)
        end = np.flatnonzero(data == _NEWLINE)
        if len(end) != len(strings):  # some row holds a newline itself
            end = np.cumsum([len(string.encode()) + 1 for string in strings]) - 1
        return cls(data, np.concatenate(([0], end + 1))[:-1], end)

    @classmethod
    def blank(cls, rows: int) -> Texts:
        return cls.packed(np.zeros(0, np.uint8), np.zeros(rows + 1, np.int64))

    @classmethod
    def decimal(cls, numbers: Integers) -> Texts:
        """The digits of each number. A negative number, which stands for none, gives no text."""
        values = _plain(numbers)
        width = len(str(int(values.max(initial=0))))
        data, begin = np.empty(len(values) * width, np.uint8), np.empty_like(values)
        _write_digits(values, width, data, begin)
        return cls(data, begin, np.arange(1, len(values) + 1) * width)

    @classmethod
    def stack(cls, columns: Sequence[Texts]) -> Texts:
        """The rows of each column, one column after another."""
        parts = [join([column]) for column in columns or [cls.blank(0)]]
        sizes = np.concatenate([part.sizes for part in parts])
        return cls.packed(np.concatenate([part.data for part in parts]), offsets_of(sizes))

    def __len__(self) -> int:
        return len(self.begin)

    def __getitem__(self, row: int) -> str:
        return self.data[self.begin[row] : self.end[row]].tobytes().decode()

    @property
    def sizes(self) -> Int64:
        return self.end - self.begin

    def take(self, rows: Integers | Flags | slice) -> Texts:
        return Texts(self.data, self.begin[rows], self.end[rows])

    def only(self, kept: Flags) -> Texts:
        """The same rows, empty where `kept` is false."""
        return Texts(self.data, self.begin, np.where(kept, self.end, self.begin))

    def to_list(self) -> list[str]:
        strings = join([self, "\n"]).data.tobytes().decode().split("\n")[:-1]
        return strings if len(strings) == len(self) else [self[row] for row in range(len(self))]


def join(pieces: Sequence[Texts | str]) -> Texts:
    """Row by row, the pieces one after another. A `str` goes into every row.

    The result is packed, so its `data` can be written out as it is.
    """
    rows = next(len(piece) for piece in pieces if isinstance(piece, Texts))
    sizes = np.full(rows, sum(len(p.encode()) for p in pieces if isinstance(p, str)), np.int64)
    for piece in pieces:
        if isinstance(piece, Texts):
            sizes += piece.end
            sizes -= piece.begin
    offsets = offsets_of(sizes)
    joined, cursor = np.empty(offsets[-1], np.uint8), offsets[:-1].copy()
    for piece in pieces:
        if isinstance(piece, Texts):
            _append_rows(piece.data, piece.begin, piece.end, joined, cursor)
        else:
            _append_constant(np.frombuffer(piece.encode(), np.uint8), joined, cursor)
    return Texts.packed(joined, offsets)


def letters(alphabet: bytes, choices: Integers) -> Texts:
    """Row i is the one letter `alphabet[choices[i]]`."""
    begin = choices.astype(np.int64)
    return Texts(np.frombuffer(alphabet, np.uint8), begin, begin + 1)


def concatenate_rows(pieces: Texts, offsets: Int64) -> Texts:
    """Row i is the rows `offsets[i]:offsets[i + 1]` of a column that `join` made."""
    return Texts.packed(pieces.data, np.append(pieces.begin, len(pieces.data))[offsets])


def separate_rows(items: Texts, offsets: Int64, separator: str) -> Texts:
    """Row i is the items `offsets[i]:offsets[i + 1]` with a one-byte separator between them."""
    rows = concatenate_rows(join([items, separator]), offsets)
    return Texts(rows.data, rows.begin, np.maximum(rows.begin, rows.end - 1))


def signed_decimal(numbers: Integers) -> Texts:
    digits, negative = Texts.decimal(np.abs(numbers)), numbers < 0
    if not negative.any():
        return digits
    return join([letters(b"-", np.zeros_like(numbers)).only(negative), digits])


def _plain(numbers: Integers) -> Int64:
    plain = np.ascontiguousarray(numbers, np.int64)
    return plain if plain.flags.writeable else plain.copy()


@kernel
def _append_rows(data: Bytes, begin: Int64, end: Int64, joined: Bytes, cursor: Int64) -> None:
    for row in range(len(cursor)):
        source, target, size = np.uint64(begin[row]), np.uint64(cursor[row]), end[row] - begin[row]
        for at in range(np.uint64(max(size, 0))):  # unsigned, so that it vectorises
            joined[target + at] = data[source + at]
        cursor[row] += size


@kernel
def _append_constant(text: Bytes, joined: Bytes, cursor: Int64) -> None:
    for row in range(len(cursor)):
        target = np.uint64(cursor[row])
        for at in range(np.uint64(len(text))):
            joined[target + at] = text[at]
        cursor[row] += len(text)


@kernel
def _write_digits(values: Int64, width: int, data: Bytes, begin: Int64) -> None:
    """Right-align each value in its own `width` bytes of `data`."""
    for row in range(len(values)):
        at, rest = (row + 1) * width, values[row]
        while rest >= 0:
            at -= 1
            data[at] = 48 + rest % 10
            rest = rest // 10 if rest >= 10 else -1
        begin[row] = at
