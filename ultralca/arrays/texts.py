"""Columns of strings that cost no Python object a row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import Bytes, Flags, Int64, Integers
from ultralca.arrays.kernel import inline, kernel

_NEWLINE = 10
_WORD = 8  # bytes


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
        """Returns the digits of each number.

        A negative number, which stands for none, gives no text.
        """
        values = _plain(numbers)
        width = len(str(int(values.max(initial=0))))
        data = np.empty(len(values) * width, np.uint8)
        begin = np.empty_like(values)
        _write_digits(values, width, data, begin)
        return cls(data, begin, np.arange(1, len(values) + 1) * width)

    @classmethod
    def stack(cls, columns: Sequence[Texts]) -> Texts:
        """Returns the rows of each column, one column after another."""
        return cls.stack_packed([join([column]) for column in columns])

    @classmethod
    def stack_packed(cls, parts: Sequence[Texts]) -> Texts:
        """Returns the rows of columns that `join` made, one column after another."""
        offsets = np.zeros(sum(map(len, parts)) + 1, np.int64)
        done = 0
        for part in parts:
            np.add(part.end, offsets[done], out=offsets[done + 1 :][: len(part)])
            done += len(part)
        data = np.concatenate([np.zeros(0, np.uint8), *(part.data for part in parts)])
        return cls.packed(data, offsets)

    def __len__(self) -> int:
        return len(self.begin)

    def __getitem__(self, row: int) -> str:
        return self.data[self.begin[row] : self.end[row]].tobytes().decode()

    @property
    def sizes(self) -> Int64:
        return self.end - self.begin

    def take(self, rows: Integers | Flags | slice) -> Texts:
        if isinstance(rows, np.ndarray):  # numpy would do this for each of the two columns
            rows = (
                np.flatnonzero(rows)
                if rows.dtype == np.bool_
                else rows.astype(np.int64, copy=False)
            )
        return Texts(self.data, self.begin[rows], self.end[rows])

    def only(self, kept: Flags) -> Texts:
        """Returns the same rows, empty where `kept` is false."""
        return Texts(self.data, self.begin, np.where(kept, self.end, self.begin))

    def to_list(self) -> list[str]:
        strings = join([self, "\n"]).data.tobytes().decode().split("\n")[:-1]
        return strings if len(strings) == len(self) else [self[row] for row in range(len(self))]


def join(pieces: Sequence[Texts | str]) -> Texts:
    """Row by row, the pieces one after another. A `str` goes into every row.

    The result is packed, so its `data` can be written out as it is.
    """
    columns = [piece for piece in pieces if isinstance(piece, Texts)]
    constant = sum(len(piece.encode()) for piece in pieces if isinstance(piece, str))
    offsets = np.zeros(len(columns[0]) + 1, np.int64)
    for column in columns:
        if len(column) != len(columns[0]):
            raise ValueError("The pieces differ in their number of rows.")
        _add_sizes(column.begin, column.end, offsets[1:])
    cursor = np.empty(len(columns[0]), np.int64)
    _lay_out(constant, offsets, cursor)
    joined = np.empty(offsets[-1], np.uint8)
    for piece in pieces:
        if isinstance(piece, str):
            _append_constant(np.frombuffer(piece.encode(), np.uint8), joined, cursor)
        else:
            _append_rows(piece.data, piece.begin, piece.end, joined, cursor, offsets[1:])
    return Texts.packed(joined, offsets)


def translated(data: Bytes, table: Bytes) -> Bytes:
    """`table[data]`, without numpy's copy of the data as 64-bit indices."""
    result = np.empty(len(data), np.uint8)
    _translate(data, table, result)
    return result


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
    digits = Texts.decimal(np.abs(numbers))
    negative = numbers < 0
    if not negative.any():
        return digits
    return join([letters(b"-", np.zeros_like(numbers)).only(negative), digits])


def _plain(numbers: Integers) -> Int64:
    plain = np.ascontiguousarray(numbers, np.int64)
    return plain if plain.flags.writeable else plain.copy()


@kernel
def _translate(data: Bytes, table: Bytes, result: Bytes) -> None:
    for at in range(len(data)):
        result[at] = table[data[at]]


@kernel
def _add_sizes(begin: Int64, end: Int64, sizes: Int64) -> None:
    for row in range(len(sizes)):
        sizes[row] += end[row] - begin[row]


@kernel
def _lay_out(constant: int, offsets: Int64, cursor: Int64) -> None:
    """Turn the sizes in `offsets[1:]`, each with `constant` more, into offsets."""
    total = 0
    for row in range(len(cursor)):
        cursor[row] = total
        total += offsets[row + 1] + constant
        offsets[row + 1] = total


@inline
def _copy_word(data: Bytes, source: int, joined: Bytes, target: int) -> None:
    word = 0
    for byte in range(_WORD):  # each loop compiles to one move
        word |= data[np.uint64(source + byte)] << 8 * byte
    for byte in range(_WORD):
        joined[np.uint64(target + byte)] = word >> 8 * byte


@kernel
def _append_rows(
    data: Bytes, begin: Int64, end: Int64, joined: Bytes, cursor: Int64, row_end: Int64
) -> None:
    """A short text is copied as a whole word, if the excess lands where a later piece will."""
    for row in range(len(cursor)):
        source = begin[row]
        target = cursor[row]
        size = end[row] - source
        if size <= _WORD and target + _WORD <= row_end[row] and 0 <= source <= len(data) - _WORD:
            _copy_word(data, source, joined, target)
        else:
            for at in range(np.uint64(max(size, 0))):  # unsigned, so that it vectorises
                joined[np.uint64(target) + at] = data[np.uint64(source) + at]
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
        at = (row + 1) * width
        rest = values[row]
        while rest >= 0:
            at -= 1
            data[at] = 48 + rest % 10
            rest = rest // 10 if rest >= 10 else -1
        begin[row] = at


def text_where(text: str, rows: Flags) -> Texts:
    return Texts.of([text]).take(np.zeros(len(rows), np.int8)).only(rows)
