"""Finds lines and their fields, eight bytes at a time."""

from collections.abc import Callable

import numpy as np
from numba.cpython.unsafe import numbers

from ultralca.engine.arrays import Bytes, Int32, Int64
from ultralca.engine.kernel import inline, kernel
from ultralca.engine.texts import Texts

BLANK, ODD = 0, 1
"""The kinds of line that are not named by their first byte. An odd line is no plain record."""

_TAB, _NEWLINE, _RETURN, _SPACE, _HASH = b"\t\n\r #"
_ONES = 0x0101010101010101
_LOW_BITS = 0x7F * _ONES
_trailing_zeros: Callable[[int], int] = numbers.trailing_zeros


def find_lines(text: Bytes, begin: int, end: int) -> tuple[Int32, Bytes, bool]:
    """The lines that start in this window: their offsets from `begin`, and their kinds.

    The flag says that the window holds only printable ASCII, tabs and line ends.
    """
    newlines, plain = _survey(text, max(begin - 1, 0), end)
    starts = np.empty(newlines + 2, np.int32)
    starts = starts[: _find_starts(text, begin, end, starts)]
    kinds = np.empty(len(starts), np.uint8)
    _tell_kinds(text, begin, starts, kinds)
    return starts, kinds, plain


def split_fields(text: Bytes, starts: Int64, count: int) -> list[Texts]:
    """The `count` fields after each record's type, then the rest of the line.

    A missing field is empty, and blanks at the end of a line are left out.
    """
    begin, end = np.empty((2, count + 1, len(starts)), np.int64)
    _split(text, starts, begin, end)
    return [Texts(text, begin[field], end[field]) for field in range(count + 1)]


def whole_lines(text: Bytes, starts: Int64) -> Texts:
    return Texts(text, starts, split_fields(text, starts, 0)[0].end)


@inline
def _word(text: Bytes, at: int) -> int:
    word = 0
    for byte in range(8):  # compiles to one load
        word |= text[np.uint64(at + byte)] << 8 * byte
    return word


@inline
def _seek(text: Bytes, at: int, flip: int, below: int) -> int:
    """The first place from `at` where `byte ^ flip < below`, or the end of the text."""
    while at + 8 <= len(text):
        word = _word(text, at) ^ flip * _ONES
        hits = (word - below * _ONES) & ~word & ~_LOW_BITS
        if hits:
            return at + (_trailing_zeros(hits) >> 3)
        at += 8
    while at < len(text) and text[at] ^ flip >= below:
        at += 1
    return at


@inline
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB) | (byte == _RETURN)


@kernel
def _survey(text: Bytes, begin: int, end: int) -> tuple[int, bool]:
    """Count the newlines before the last byte, and tell whether the bytes are plain."""
    newlines, strange = np.int32(0), np.bool_(False)
    for at in range(begin, end - 1):  # no branch, so that it compiles to vector instructions
        byte, following = text[np.uint64(at)], text[np.uint64(at + 1)]
        newlines = np.int32(newlines + (byte == _NEWLINE))
        spacing = (byte == _TAB) | (byte == _NEWLINE) | (byte == _RETURN) & (following == _NEWLINE)
        strange |= ((byte < _SPACE) & ~spacing) | (byte > 126)
    last = text[end - 1]
    return int(newlines), not strange and (_SPACE <= last <= 126 or _TAB <= last <= _NEWLINE)


@kernel
def _find_starts(text: Bytes, begin: int, end: int, starts: Int32) -> int:
    starts[0] = 0
    count, at = int(begin == 0 or text[begin - 1] == _NEWLINE), begin
    while at + 8 < end:
        word = _word(text, at) ^ _NEWLINE * _ONES
        hits = ~(((word & _LOW_BITS) + _LOW_BITS) | word | _LOW_BITS)
        while True:  # written whether it is a hit or not, as that cannot be predicted
            starts[np.uint64(count)] = at - begin + 1 + (_trailing_zeros(hits) >> 3)
            count += hits != 0
            hits &= hits - 1
            if not hits:
                break
        at += 8
    for rest in range(at, end - 1):
        starts[count] = rest - begin + 1
        count += text[rest] == _NEWLINE
    return count


@kernel
def _tell_kinds(text: Bytes, begin: int, starts: Int32, kinds: Bytes) -> None:
    for line in range(len(starts)):
        at = begin + starts[line]
        first = text[np.uint64(at)]
        after = text[np.uint64(at + 1)] if at + 1 < len(text) else _NEWLINE
        if (97 <= first | 32 <= 122 and _TAB <= after <= _RETURN) or first == _HASH:
            kinds[line] = first
        else:
            while at < len(text) and _is_blank(text[at]):
                at += 1
            kinds[line] = BLANK if at == len(text) or text[at] == _NEWLINE else ODD


@kernel
def _split(text: Bytes, starts: Int64, begin: Int64, end: Int64) -> None:
    rest = len(begin) - 1
    for line in range(len(starts)):
        at = starts[line] + 1
        for field in range(rest):
            at += at < len(text) and text[np.uint64(at)] == _TAB
            begin[field, line] = at
            at = end[field, line] = _seek(text, at, 0, _NEWLINE + 1)
        if at < len(text) and text[np.uint64(at)] != _NEWLINE:
            begin[rest, line] = at + (text[at] == _TAB)
            at = _seek(text, at, _NEWLINE, 1)
        else:
            begin[rest, line] = at
        end[rest, line] = at
        if _is_blank(text[np.uint64(at - 1)]):
            while at > starts[line] + 1 and _is_blank(text[at - 1]):
                at -= 1
            for field in range(rest + 1):
                begin[field, line] = min(begin[field, line], at)
                end[field, line] = min(end[field, line], at)
