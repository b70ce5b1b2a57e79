"""Reads one optional field from a column of tab-joined tags."""

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.texts import Texts

_TAB, _COLON = b"\t:"


def tag_texts(tags: Texts, prefix: str) -> Texts:
    """What follows a prefix such as `SN:Z:`; empty in the rows that lack the tag.

    A tag with no type counts too.
    """
    begin, end = tags.begin.copy(), tags.end.copy()
    _narrow_to_value(tags.data, np.frombuffer(prefix.encode(), np.uint8), begin, end)
    rows = np.flatnonzero(begin == end)
    first, last = tags.begin[rows], tags.end[rows]
    _narrow_to_value(tags.data, np.frombuffer(prefix[:3].encode(), np.uint8), first, last)
    untyped = (
        (last - first < 2) | (tags.data.take(first + 1, mode="clip") != _COLON)
        if len(tags.data)
        else first < last
    )
    begin[rows[untyped]], end[rows[untyped]] = first[untyped], last[untyped]
    return Texts(tags.data, begin, end)


def tag_numbers(tags: Texts, prefix: str) -> Int64:
    """NONE in the rows that lack the tag, or where it is no natural number."""
    values, numbers = tag_texts(tags, prefix), np.empty(len(tags), np.int64)
    _parse_numbers(values.data, values.begin, values.end, numbers)
    return numbers


@kernel
def _narrow_to_value(data: Bytes, prefix: Bytes, begin: Int64, end: Int64) -> None:
    for row in range(len(begin)):
        at, stop = begin[row], end[row]
        begin[row] = stop
        while at < stop:
            field, matched = at, 0
            while at < stop and data[at] != _TAB:
                matched += at - field < len(prefix) and data[at] == prefix[at - field]
                at += 1
            if matched == len(prefix):
                begin[row], end[row] = field + matched, at
                break
            at += 1


@kernel
def _parse_numbers(data: Bytes, begin: Int64, end: Int64, numbers: Int64) -> None:
    for row in range(len(numbers)):
        number = 0 if 0 < end[row] - begin[row] <= 18 else NONE
        for at in range(begin[row], end[row]):
            is_digit = number != NONE and 48 <= data[at] <= 57
            number = 10 * number + data[at] - 48 if is_digit else NONE
        numbers[row] = number
