"""The fields of a line, and what may be wrong with them."""

from collections.abc import Iterable
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Int32, Int64
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.texts import Texts
from ultralca.formats.gfa.vectors import WIDTH, bits_between, count_bits, first_bits, lowest_bit
from ultralca.formats.source import quoted

READ_KINDS = b"HSLPW"
BLANK, ODD = 0, 1
"""The kinds of line that are not named by their first byte. An odd line is no plain record."""

_TAB, _NEWLINE, _RETURN, _SPACE, _HASH = b"\t\n\r #"
_IS_READ = np.isin(np.arange(256), list(READ_KINDS))
_IS_LETTER = np.isin(np.arange(256), list(ascii_letters.encode()))

TO_GFA1 = "convert it to GFA 1 with `gfapy-convert FILE > graph.gfa`"


class Landmarks(NamedTuple):
    """The first tab or newline of each window, or its end. They let a long field be leapt over."""

    window_size: int
    places: Int64


_NO_LANDMARKS = Landmarks(1 << 62, np.zeros(1, np.int64))


def find_lines(text: Bytes, begin: int, end: int) -> tuple[Int32, Bytes, Int64, bool, int]:
    """Returns the lines that start in this window: offsets from `begin`, kinds, and a count a kind.

    The flag says that the window holds only printable ASCII, tabs and line ends. The last is its
    landmark.
    """
    opens = int(begin == 0 or text[begin - 1] == _NEWLINE)
    newlines, plain, landmark = _survey(text, begin, end)
    starts = np.zeros(opens + newlines, np.int32)
    if newlines:
        _find_starts(text, begin, end, starts[opens:])
    starts = starts[: len(starts) - int(text[end - 1] == _NEWLINE)]
    kinds = np.empty(len(starts), np.uint8)
    counts = np.zeros(256, np.int64)
    _tell_kinds(text, begin, starts, kinds, counts)
    return starts, kinds, counts, plain, landmark


def split_fields(
    text: Bytes, starts: Int64, count: int, landmarks: Landmarks = _NO_LANDMARKS
) -> list[Texts]:
    """The `count` fields after each record's type, then the rest of the line.

    A missing field is empty, and blanks at the end of a line are left out.
    """
    begin, end = np.empty((2, count + 1, len(starts)), np.int64)
    _split(text, starts, landmarks, begin, end)
    return [Texts(text, begin[field], end[field]) for field in range(count + 1)]


def whole_lines(text: Bytes, starts: Int64) -> Texts:
    return Texts(text, starts, split_fields(text, starts, 0)[0].end)


@inline
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB) | (byte == _RETURN)


@kernel
def _survey(text: Bytes, begin: int, end: int) -> tuple[int, bool, int]:
    """Returns the number of newlines, whether the bytes are plain, and the landmark."""
    newlines = strange = 0
    landmark = end
    for at in range(begin, end, WIDTH):
        plain = bits_between(text, at, _SPACE, 126)
        if not ~plain:
            continue
        inside, separators = first_bits(end - at), bits_between(text, at, _TAB, _NEWLINE)
        newlines += count_bits(bits_between(text, at, _NEWLINE, _NEWLINE) & inside)
        if separators:
            landmark = min(landmark, at + lowest_bit(separators))
        plain |= separators
        if ~plain:
            returns = bits_between(text, at, _RETURN, _RETURN)
            plain |= returns & bits_between(text, at + 1, _NEWLINE, _NEWLINE)
            strange |= ~plain & inside
    return newlines, strange == 0, landmark


@kernel
def _find_starts(text: Bytes, begin: int, end: int, starts: Int32) -> None:
    count = 0
    for at in range(begin, end, WIDTH):
        newlines = bits_between(text, at, _NEWLINE, _NEWLINE) & first_bits(end - at)
        while newlines:
            starts[np.uint64(count)] = at - begin + lowest_bit(newlines) + 1
            newlines &= newlines - 1
            count += 1


@inline
def _blank_from(text: Bytes, at: int) -> bool:
    while at < len(text) and _is_blank(text[at]):
        at += 1
    return at == len(text) or text[at] == _NEWLINE


@inline
def _kind(text: Bytes, at: int) -> int:
    first: int = text[np.uint64(at)]
    after = text[np.uint64(at + 1)] if at + 1 < len(text) else _NEWLINE
    if _TAB <= after <= _RETURN and _IS_READ[first]:
        return first
    # A letter alone may be the last base of a wrapped sequence.
    if first == _HASH or (after == _TAB and _IS_LETTER[first] and not _blank_from(text, at + 1)):
        return first
    return BLANK if _blank_from(text, at) else ODD


@kernel
def _tell_kinds(text: Bytes, begin: int, starts: Int32, kinds: Bytes, counts: Int64) -> None:
    for line in range(len(starts)):
        kinds[line] = _kind(text, begin + starts[line])
        counts[kinds[line]] += 1


@inline
def _trim(text: Bytes, start: int, begin: Int64, end: Int64, line: int) -> None:
    stop = end[-1, line]
    while stop > start + 1 and _is_blank(text[stop - 1]):
        stop -= 1
    for field in range(len(begin)):
        begin[field, line] = min(begin[field, line], stop)
        end[field, line] = min(end[field, line], stop)


@kernel
def _split(text: Bytes, starts: Int64, landmarks: Landmarks, begin: Int64, end: Int64) -> None:
    rest = len(begin) - 1
    window_size, places = landmarks
    for line in range(len(starts)):
        at = opened = starts[line] + 1
        tabs = bits_between(text, at, _TAB, _TAB)
        newlines = bits_between(text, at, _NEWLINE, _NEWLINE)
        opened += tabs & 1
        tabs &= ~1
        next_window = 0
        for field in range(rest + 1):
            tabs = tabs if field < rest else 0
            while not tabs | newlines:
                at += WIDTH
                if at >= next_window:
                    window = min(at // window_size, len(places) - 1)
                    at, next_window = max(at, places[window]), (window + 1) * window_size
                tabs = bits_between(text, at, _TAB, _TAB) if field < rest else 0
                newlines = bits_between(text, at, _NEWLINE, _NEWLINE)
            # A newline stays in its mask, and so it ends every field that is missing.
            stop = at + lowest_bit(tabs | newlines)
            begin[field, line], end[field, line] = min(opened, stop), stop
            opened = stop + 1
            tabs &= tabs - 1
        if _is_blank(text[np.uint64(stop - 1)]):
            _trim(text, starts[line], begin, end, line)


class Fault(NamedTuple):
    offset: int  # of the line's first byte
    cause: str


def earliest(faults: Iterable[Fault | None]) -> Fault | None:
    """Returns the fault on the first line. Of several on that line, the one listed first."""
    return min(filter(None, faults), key=lambda fault: fault.offset, default=None)


def glimpse(column: Texts, row: int, most: int = 200) -> str:
    """Returns the start of a field, which may be huge and need not be UTF-8."""
    begin = column.begin[row]
    return (
        column.data[begin : min(column.end[row], begin + most)].tobytes().decode(errors="replace")
    )


def undefined(user: str, segment: str) -> str:
    return f"{user} names the segment {quoted(segment)}, which no S line defines"
