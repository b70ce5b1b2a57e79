"""Checks whole columns of fields. Each check gives its first bad row, or -1."""

import re
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.texts import Texts
from ultralca.formats.gfa.fields import glimpse
from ultralca.formats.gfa.vectors import WIDTH, bits_between, first_bits
from ultralca.formats.source import quoted

TAG = re.compile(r"[A-Za-z0-9_]+:[A-Za-z]:")
"""How a tag starts. The specification allows two letters; some tools write more."""
UNTYPED_TAG = re.compile(r"[A-Za-z][A-Za-z0-9]:[^ \t]")
"""Such as `LN:100`. Its name has two letters, or too much else would pass for one."""

_TAB, _SPACE, _STAR, _PLUS, _MINUS, _DOT, _COLON, _EQUALS, _UNDERSCORE = b"\t *+-.:=_"
_L, _N, _S, _Z, _J, _INTEGER = b"LNSZJi"
_IS_OPERATION = np.isin(np.arange(256), list(b"MIDNSHPX="))
_MAX_DIGITS = 18


class TagScan(NamedTuple):
    bad_row: int
    cause: str
    ranked: bool  # some row has an SN tag
    lengths: Int64  # the LN tags, or -1
    untyped: bool  # some tag has no type


def check_segments(names: Texts, sequences: Texts, tags: Texts, lengths: Int64) -> int:
    """Check names and sequences, and give each sequence's length, or -1 for `*`."""
    columns = names.begin, names.end, sequences.begin, sequences.end, tags.end
    return _check_segments(names.data, *columns, lengths)


def add_strands(segments: Int32, signs: Texts, column: int, links: Int32) -> int:
    """Fill a column of `links`: 0 with the sides that they leave, 1 with those that they enter."""
    return _add_strands(segments, signs.data, signs.begin, signs.end, column, links)


def check_overlaps(overlaps: Texts, tags: Texts) -> tuple[int, bool]:
    """Returns the first bad overlap, and whether all are blunt.

    One that is a tag moves to the tags.
    """
    return _check_overlaps(overlaps.data, overlaps.begin, overlaps.end, tags.begin)


def scan_tags(tags: Texts) -> TagScan:
    lengths = np.full(len(tags), NONE, np.int64)
    row, at, ranked, untyped = _scan_tags(tags.data, tags.begin, tags.end, lengths)
    if row == NONE:
        return TagScan(row, "", ranked, lengths, untyped)
    tag = glimpse(Texts(tags.data, np.array([at]), tags.end[[row]]), 0).split("\t")[0]
    if not TAG.match(tag) and not UNTYPED_TAG.match(tag):
        cause = f"{quoted(tag)} stands where a tag such as LN:i:4 or the end of the line should be"
    elif re.match("LN:(i:|(?![A-Za-z]:))", tag):
        cause = f"the tag {quoted(tag)} does not give a length"
    else:
        cause = f"the tag {quoted(tag)} holds a space, which its type does not allow"
    return TagScan(row, cause, ranked, lengths, untyped)


@inline
def _is_digit(byte: int) -> bool:
    return bool(np.uint8(byte - 48) < 10)


@inline
def _is_letter(byte: int) -> bool:
    return bool(np.uint8((byte | 32) - 97) < 26)


@inline
def _holds_space(text: Bytes, begin: int, end: int) -> bool:
    spaces = 0
    for at in range(begin, end, WIDTH):
        spaces |= bits_between(text, at, _SPACE, _SPACE) & first_bits(end - at)
    return spaces != 0


@inline
def _is_sequence(text: Bytes, begin: int, end: int) -> bool:
    wrong = 0
    for at in range(begin, end, WIDTH):
        letters = bits_between(text, at, 65, 90) | bits_between(text, at, 97, 122)
        marks = bits_between(text, at, _EQUALS, _EQUALS) | bits_between(text, at, _DOT, _DOT)
        wrong |= ~(letters | marks) & first_bits(end - at)
    return wrong == 0


@kernel
def _check_segments(
    text: Bytes,
    name_begin: Int64,
    name_end: Int64,
    begin: Int64,
    end: Int64,
    line_end: Int64,
    lengths: Int64,
) -> int:
    for row in range(len(lengths)):
        lengths[row] = end[row] - begin[row]
        if name_begin[row] == name_end[row] or begin[row] == line_end[row]:
            return row
        if _holds_space(text, name_begin[row], name_end[row]):
            return row
        if not _is_sequence(text, begin[row], end[row]):
            if lengths[row] != 1 or text[begin[row]] != _STAR:
                return row
            lengths[row] = NONE
    return NONE


@kernel
def _add_strands(
    segments: Int32, text: Bytes, begin: Int64, end: Int64, column: int, links: Int32
) -> int:
    for row in range(len(segments)):
        sign = text[np.uint64(begin[row])] if end[row] - begin[row] == 1 else _SPACE
        if (segments[row] == NONE) | ((sign != _PLUS) & (sign != _MINUS)):
            return row
        links[row, np.uint64(column)] = 2 * segments[row] + ((sign == _PLUS) ^ column)
    return NONE


@inline
def _tag_value(text: Bytes, begin: int, end: int) -> int:
    """Returns where the value starts, if `TAG` or `UNTYPED_TAG` matches here, or else -1."""
    at = begin
    while at < end and (_is_letter(text[at]) or _is_digit(text[at]) or text[at] == _UNDERSCORE):
        at += 1
    if begin < at <= end - 3 and text[at] == text[at + 2] == _COLON and _is_letter(text[at + 1]):
        return at + 3
    untyped = at == begin + 2 and at + 1 < end and text[at] == _COLON and text[at + 1] != _SPACE
    return at + 1 if untyped and _is_letter(text[begin]) and text[at - 1] != _UNDERSCORE else NONE


@inline
def _cigar_reach(text: Bytes, begin: int, end: int) -> int:
    """1 if some operation is longer than 0, else 0, or -1 if this is no CIGAR."""
    digits = reach = 0
    for at in range(begin, end):
        byte = text[np.uint64(at)]
        if _is_digit(byte):
            digits += 1
            reach |= byte != 48
        elif 0 < digits <= _MAX_DIGITS and _IS_OPERATION[byte]:
            digits = 0
        else:
            return 0 if end - begin == 1 and byte == _STAR else NONE
    return NONE if digits else reach


@kernel
def _check_overlaps(text: Bytes, begin: Int64, end: Int64, tags_begin: Int64) -> tuple[int, bool]:
    blunt = True
    for row in range(len(begin)):
        reach = _cigar_reach(text, begin[row], end[row])
        if reach == NONE:
            if _tag_value(text, begin[row], end[row]) == NONE:
                return row, blunt
            tags_begin[row] = end[row] = begin[row]
        blunt &= reach != 1
    return NONE, blunt


@inline
def _length(text: Bytes, begin: int, end: int) -> int:
    begin += begin < end and text[begin] == _PLUS
    length = 0
    for at in range(begin, end):
        if not _is_digit(text[at]):
            return NONE
        length = 10 * length + text[at] - 48
    return length if 0 < end - begin <= _MAX_DIGITS else NONE


@kernel
def _scan_tags(
    text: Bytes, begin: Int64, end: Int64, lengths: Int64
) -> tuple[int, int, bool, bool]:
    """Give the first bad row, where its bad tag starts, and whether any tag is SN or untyped."""
    ranked = untyped = False
    for row in range(len(begin)):
        stop = begin[row] - 1
        while stop + 1 < end[row]:
            tag = stop = stop + 1
            while stop < end[row] and text[np.uint64(stop)] != _TAB:
                stop += 1
            if stop == tag:
                continue
            value = _tag_value(text, tag, stop)
            kind = _SPACE if value == NONE else _COLON if value == tag + 3 else text[value - 2]
            if kind == _SPACE or (kind != _Z and kind != _J and _holds_space(text, value, stop)):
                return row, tag, ranked, untyped
            untyped |= kind == _COLON
            if text[tag + 2] == _COLON and text[tag + 1] == _N:
                ranked |= text[tag] == _S and (kind == _Z) | (kind == _COLON)
                if text[tag] == _L and (kind == _INTEGER) | (kind == _COLON):
                    lengths[row] = _length(text, value, stop)
                    if lengths[row] == NONE:
                        return row, tag, ranked, untyped
    return NONE, NONE, ranked, untyped
