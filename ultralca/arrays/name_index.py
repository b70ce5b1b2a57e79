"""Finds rows by name, exactly, with no Python object a name."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import (
    NONE,
    Bytes,
    Flags,
    Int32,
    Int64,
    nones,
    runs,
)
from ultralca.arrays.kernel import inline, kernel, prefetch, wide
from ultralca.arrays.texts import Texts, join

MIX = 0x2545F4914F6CDD1D
"""A product with it has well mixed high bits, which serve as a hash."""

_MAX_DIGITS = 18  # what a 64-bit integer always holds
_SHORT = 12  # bytes of a name that fit in a slot beside its row
_HASHED = 0xFEFEFEFE << 31  # marks the key of a longer name; UTF-8 has no byte 0xFE
_ROW = (1 << 31) - 1
_BATCH = 1 << 15
_AHEAD = 16  # slots asked of memory before they are needed
_FEW = 4  # texts, which are quicker to compare in pairs than to hash
_ONES = 0x0101010101010101


class NameIndex:
    """Maps a name to the first row that has it.

    `repeats` lists the rows whose name an earlier row has, and `originals` those earlier rows.
    """

    def __init__(self, names: Texts) -> None:
        self._table = _NumberTable.of(names) or _HashTable(names)
        self.repeats, self.originals = self._table.repeats
        self.numbering = self._table.numbering if isinstance(self._table, _NumberTable) else None

    def find(self, queries: Texts) -> Int32:
        """Returns the row of each query, or -1. Threads may call this at the same time."""
        return self._table.find(queries)


class Numbering(NamedTuple):
    """Names that are numbers: name n has the row `rows[n - least]`, or `n - least` with no rows."""

    least: int
    span: int
    rows: Int32


def same_texts(left: Texts, right: Texts) -> Flags:
    """Row by row, whether the two columns hold the same text."""
    rows = np.arange(len(right), dtype=np.int32)
    _unmatch_different(*_columns(left), *_columns(right), 0, rows)
    return np.asarray(rows != NONE)


def first_alike(texts: Texts, offsets: Int64) -> Int32:
    """Returns, for each row of the groups `offsets[i]:offsets[i + 1]`, the group's first with its
    text.
    """
    first = np.arange(len(texts), dtype=np.int32)
    _compare_few(*_columns(texts), offsets, first)
    sizes = np.diff(offsets)
    large = np.flatnonzero(sizes > _FEW)
    if len(large):
        rows = runs(offsets[large], sizes[large])
        groups = Texts.decimal(np.repeat(large, sizes[large]))
        index = NameIndex(join([groups, ":", texts.take(rows)]))
        first[rows[index.repeats]] = rows[index.originals]
    return first


def _columns(texts: Texts) -> tuple[Bytes, Int64, Int64]:
    return texts.data, texts.begin, texts.end


def _repeats(first: Int32) -> tuple[Int64, Int32]:
    rows = np.flatnonzero(first != np.arange(len(first), dtype=np.int32))
    return rows, first[rows]


class _NumberTable:
    """A direct table, for names that are decimal numbers close together with no leading zero."""

    def __init__(self, names: Texts, least: int, span: int, in_order: bool) -> None:
        self.numbering = Numbering(least, span, nones(0 if in_order else span))
        repeated = not in_order and _claim_numbers(*_columns(names), least, self.numbering.rows)
        self.repeats = _repeats(self.find(names) if repeated else nones(0))

    @classmethod
    def of(cls, names: Texts) -> "_NumberTable | None":
        least, most, in_order = _number_range(*_columns(names))
        span = most - least + 1
        return cls(names, least, span, in_order) if 0 < span <= min(6 * len(names), _ROW) else None

    def find(self, queries: Texts) -> Int32:
        found = np.empty(len(queries), np.int32)
        _find_numbers(*_columns(queries), self.numbering, found)
        return found


class _HashTable:
    """Open addressing. A slot is two words: the key, with the row in the low bits of the second.

    A short name is its own key. A longer one is hashed, and its bytes are compared after a hit.
    """

    def __init__(self, names: Texts) -> None:
        self._names = names
        while True:  # again, should two different names share all 64 bits of a hash
            self._seed = secrets.randbits(63)
            self._slots = np.full((len(names) * 3 // 2 + 1, 2), NONE, np.int64)
            self.repeats = rows, originals = _repeats(self._probe(names, claim=True))
            if same_texts(names.take(rows), names.take(originals)).all():
                break

    def find(self, queries: Texts) -> Int32:
        found = self._probe(queries, claim=False)
        _unmatch_different(*_columns(queries), *_columns(self._names), _SHORT + 1, found)
        return found

    def _probe(self, texts: Texts, claim: bool) -> Int32:
        found = np.empty(len(texts), np.int32)
        keys = np.empty((min(len(texts), _BATCH), 2), np.int64)
        for first in range(0, len(texts), _BATCH):
            rows = slice(first, first + _BATCH)
            _make_keys(texts.data, texts.begin[rows], texts.end[rows], self._seed, keys)
            _probe_slots(keys, self._seed, first if claim else NONE, self._slots, found[rows])
        return found


@inline
def whole_word(data: Bytes, at: int) -> int:
    """Returns the 8 bytes from `at`, which must be there, the first one lowest."""
    word = 0
    for byte in range(8):  # compiles to one load
        word |= data[np.uint64(at + byte)] << 8 * byte
    return word


@inline
def _word(data: Bytes, at: int, size: int) -> int:
    """Returns up to 8 of the `size` bytes from `at`, the first one lowest, padded with 0xFF."""
    word = 0
    if at + 8 <= len(data):
        word = whole_word(data, at)
    else:
        for byte in range(len(data) - 1, at - 1, -1):
            word = word << 8 | data[np.uint64(byte)]
    return word if size >= 8 else word | -1 << 8 * max(size, 0)


@inline
def digit_word(word: int, digits: int) -> int:
    """Returns the digits that a word begins with, a byte each, with the last one highest."""
    return (word ^ 48 * _ONES) << 8 * (8 - digits)


@inline
def non_digits(word: int) -> int:
    return (word | word + 6 * _ONES) & ~(15 * _ONES)


@inline
def digits_value(word: int) -> int:
    """Pairs, then fours, then all."""
    word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FF
    word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFF
    return (10_000 * word + (word >> 32)) & 0xFFFFFFFF


@inline
def parse_number(data: Bytes, begin: int, end: int) -> int:
    """Returns the value of a decimal number with no leading zero, or -1."""
    if not 0 < end - begin <= _MAX_DIGITS or (data[np.uint64(begin)] == 48 and end - begin > 1):
        return NONE
    high = 0
    while end - begin > 8:
        if not 48 <= data[np.uint64(begin)] <= 57:
            return NONE
        high = 10 * high + data[np.uint64(begin)] - 48
        begin += 1
    word = digit_word(_word(data, begin, wide(8)), end - begin)
    return NONE if non_digits(word) else 100_000_000 * high + digits_value(word)


@kernel
def _number_range(data: Bytes, begin: Int64, end: Int64) -> tuple[int, int, bool]:
    """Returns the least and the greatest name, and whether they count up.

    Empty unless all are numbers.
    """
    least = 10**_MAX_DIGITS
    most = NONE
    previous = NONE
    in_order = True
    for row in range(len(begin)):
        number = parse_number(data, begin[row], end[row])
        if number == NONE:
            return 0, NONE, False
        least, most = min(least, number), max(most, number)
        in_order &= number == previous + 1 or row == 0
        previous = number
    return least, most, in_order


@kernel
def _claim_numbers(data: Bytes, begin: Int64, end: Int64, least: int, rows: Int32) -> bool:
    """Give each number its first row, and tell whether any has several."""
    repeated = False
    for row in range(len(begin) - 1, -1, -1):
        place = parse_number(data, begin[row], end[row]) - least
        repeated |= rows[place] != NONE
        rows[place] = row
    return repeated


@kernel
def _find_numbers(
    data: Bytes, begin: Int64, end: Int64, numbering: Numbering, found: Int32
) -> None:
    least, span, rows = numbering
    for query in range(len(found)):
        place = parse_number(data, begin[query], end[query]) - least
        found[query] = place if 0 <= place < span else NONE
    if len(rows):  # a loop this short has many reads of the table under way at once
        for query in range(len(found)):
            if found[query] != NONE:
                found[query] = rows[np.uint64(found[query])]


@inline
def _mixed(word: int) -> int:
    word = (word ^ (word >> 32 & 0xFFFFFFFF)) * MIX
    return (word ^ (word >> 32 & 0xFFFFFFFF)) * MIX


@kernel
def _make_keys(data: Bytes, begin: Int64, end: Int64, seed: int, keys: Int64) -> None:
    for row in range(len(begin)):
        size = end[row] - begin[row]
        if size <= _SHORT:
            keys[row, 0] = _word(data, begin[row], size)
            keys[row, 1] = (_word(data, begin[row] + 8, size - 8) & 0xFFFFFFFF) << 31
        else:
            digest = seed
            for at in range(begin[row], end[row], 8):
                digest = _mixed(digest ^ _word(data, at, end[row] - at))
            keys[row, 0], keys[row, 1] = digest, _HASHED


@inline
def _home(keys: Int64, row: int, seed: int, slots: int) -> int:
    return (_mixed(keys[row, 0] ^ seed ^ keys[row, 1] * MIX) >> 33 & _ROW) * slots >> 31


@kernel
def _probe_slots(keys: Int64, seed: int, first: int, slots: Int64, found: Int32) -> None:
    """Find the row of each key. Given the `first` key's own row, a new key takes a free slot."""
    for row in range(len(found)):
        if row + _AHEAD < len(found):
            coming = 2 * _home(keys, row + _AHEAD, seed, len(slots))
            prefetch(slots, coming)
            prefetch(slots, coming + 6)
        slot = _home(keys, row, seed, len(slots))
        while slots[slot, 1] != NONE and (
            slots[slot, 0] != keys[row, 0] or slots[slot, 1] & ~_ROW != keys[row, 1]
        ):
            slot = slot + 1 if slot + 1 < len(slots) else 0
        if first != NONE and slots[slot, 1] == NONE:
            slots[slot, 0], slots[slot, 1] = keys[row, 0], keys[row, 1] | first + row
        found[row] = NONE if slots[slot, 1] == NONE else slots[slot, 1] & _ROW


@inline
def _same_bytes(data: Bytes, begin: int, other: Bytes, other_begin: int, size: int) -> bool:
    at = 0
    while at < size:
        if _word(data, begin + at, size - at) != _word(other, other_begin + at, size - at):
            return False
        at += 8
    return True


@kernel
def _unmatch_different(
    data: Bytes,
    begin: Int64,
    end: Int64,
    names: Bytes,
    name_begin: Int64,
    name_end: Int64,
    shortest: int,
    found: Int32,
) -> None:
    """Compare each query of at least `shortest` bytes with the name found; -1 where they differ."""
    for row in range(len(found)):
        size = end[row] - begin[row]
        if size < shortest or found[row] == NONE:
            continue
        if row + 2 * _AHEAD < len(found):
            prefetch(name_begin, found[row + 2 * _AHEAD])
            coming = name_begin[found[row + _AHEAD]]
            prefetch(names, coming)
            prefetch(names, coming + size)
        name = name_begin[found[row]]
        same_size = name_end[found[row]] - name == size
        if not (same_size and _same_bytes(data, begin[row], names, name, size)):
            found[row] = NONE


@kernel
def _compare_few(data: Bytes, begin: Int64, end: Int64, offsets: Int64, first: Int32) -> None:
    for group in range(len(offsets) - 1):
        low, high = offsets[group], offsets[group + 1]
        if high - low > _FEW:
            continue
        for row in range(low + 1, high):
            size = end[row] - begin[row]
            for earlier in range(low, row):
                same_size = end[earlier] - begin[earlier] == size
                if same_size and _same_bytes(data, begin[row], data, begin[earlier], size):
                    first[row] = earlier
                    break


def is_among(texts: Texts, wanted: Sequence[str]) -> Flags:
    among: Flags = NameIndex(Texts.of(wanted)).find(texts) != NONE
    return among
