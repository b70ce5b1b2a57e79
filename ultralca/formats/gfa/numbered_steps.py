"""Reads steps whose segments are named by numbers, as nearly all are, in one pass."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.name_index import (
    Numbering,
    digit_word,
    digits_value,
    non_digits,
    parse_number,
    whole_word,
)
from ultralca.formats.gfa.named_steps import Parsed, first_starts
from ultralca.formats.gfa.pieces import Pieces

_PLUS, _MINUS, _COMMA, _JUMP, _FORWARD, _REVERSE, _ZERO, _NINE = b"+-,;><09"
_WORD = 8  # bytes, and so the most digits that `_read_block` takes
_SMALLEST_BLOCK = 8  # steps; one is tried after as many alike names in a row
_LARGEST_BLOCK = 512
_TOO_LARGE = 2**30  # twice a number must fit in a step


class _PieceText(NamedTuple):
    """One piece, from its first step."""

    begin: int
    end: int
    field_end: int


def read_numbered(text: Bytes, pieces: Pieces, numbering: Numbering) -> Parsed | None:
    """Returns the steps, or None at a jump or a fault, which are for `read_named`."""
    counts = np.empty(len(pieces.begin), np.int64)
    most = (pieces.end - pieces.begin).sum() // 2 + len(counts)
    steps = np.empty(most, np.int32)
    from_first_steps = pieces._replace(begin=first_starts(text, pieces))
    if not _read_numbers(text, from_first_steps, numbering, counts, steps):
        return None
    return Parsed(steps[: counts.sum()], counts, jumps=counts[:0], bad=None)


@inline
def _is_no_arrow(byte: int) -> int:
    """0 for `<` and `>`, which differ by 2."""
    return (byte - _REVERSE) & ~2


@inline
def _is_no_sign(byte: int) -> int:
    """0 for `+` and `-`, which differ by 2."""
    return (byte - _PLUS) & ~2


@inline
def _byte(text: Bytes, at: int) -> int:
    return wide(text[np.uint64(at)])


@inline
def _walk_strand(text: Bytes, at: int, name_end: int, field_end: int) -> int:
    """Returns the strand of a step such as `>12`, or NONE."""
    sign = _byte(text, at)
    goes_on = name_end < field_end and _is_no_arrow(_byte(text, name_end))
    return NONE if goes_on or _is_no_arrow(sign) else wide(sign == _REVERSE)


@inline
def _listed_strand(text: Bytes, name_end: int, field_end: int) -> int:
    """Returns the strand of a step such as `12+,`, or NONE."""
    if name_end >= field_end:
        return NONE
    sign = _byte(text, name_end)
    goes_on = name_end + 1 < field_end and _byte(text, name_end + 1) != _COMMA
    return NONE if goes_on or _is_no_sign(sign) else wide(sign == _MINUS)


@inline
def _step_size(digits: int, is_walk: bool) -> int:
    return digits + 1 if is_walk else digits + 2


@inline
def _read_block(text: Bytes, begin: int, digits: int, is_walk: bool, numbers: Int32) -> bool:
    """Fill `numbers`, and tell whether all those steps have names of so many digits.

    This loop reads nearly every step of a pangenome. It has no branch, so that it is vectorised.
    """
    least = 10 ** (digits - 1)  # a smaller number has a leading zero
    size = _step_size(digits, is_walk)
    wrong = 0
    for step in range(len(numbers)):
        at = begin + step * size
        word = digit_word(whole_word(text, at + is_walk), digits)
        number = digits_value(word)
        sign = _byte(text, at if is_walk else at + digits)
        wrong |= non_digits(word) | (number < least)
        if is_walk:
            wrong |= _is_no_arrow(sign)
        else:
            wrong |= _is_no_sign(sign) | (_byte(text, at + digits + 1) - _COMMA)
        numbers[step] = 2 * number + (sign == (_REVERSE if is_walk else _MINUS))
    if is_walk:  # the last name must end there too
        wrong |= _is_no_arrow(_byte(text, begin + len(numbers) * size))
    return wrong == 0


@inline
def _read_alike(text: Bytes, at: int, end: int, digits: int, is_walk: bool, numbers: Int32) -> int:
    """Read ever larger blocks of steps while their names have so many digits. Gives their count."""
    size = _step_size(digits, is_walk)
    count = 0
    block = _SMALLEST_BLOCK
    while at + block * size + _WORD < end:
        if not _read_block(text, at, digits, is_walk, numbers[count : count + block]):
            break
        count += block
        at += block * size
        block = min(2 * block, _LARGEST_BLOCK)
    return count


@inline
def _digits_end(text: Bytes, at: int, field_end: int) -> int:
    while at < field_end and _ZERO <= _byte(text, at) <= _NINE:
        at += 1
    return at


@inline
def _read_piece(text: Bytes, span: _PieceText, is_walk: bool, numbers: Int32) -> int:
    """Write each step as twice its name plus its strand. Gives their count, or NONE."""
    at = span.begin
    count = 0
    digits = 0
    in_a_row = 0  # names of so many digits
    while at < span.end:
        name_begin = at + is_walk
        name_end = _digits_end(text, name_begin, span.field_end)
        number = parse_number(text, name_begin, name_end)
        if is_walk:
            strand = _walk_strand(text, at, name_end, span.field_end)
        else:
            strand = _listed_strand(text, name_end, span.field_end)
        if not 0 <= number < _TOO_LARGE or strand == NONE:
            return NONE
        numbers[count] = 2 * number + strand
        in_a_row = in_a_row + 1 if name_end - name_begin == digits else 1
        digits = name_end - name_begin
        count += 1
        at += _step_size(digits, is_walk)
        if in_a_row >= _SMALLEST_BLOCK and digits <= _WORD:
            alike = _read_alike(text, at, span.end, digits, is_walk, numbers[count:])
            count += alike
            at += alike * _step_size(digits, is_walk)
            in_a_row = 0
    return count


@inline
def _look_up(numbering: Numbering, steps: Int32) -> bool:
    """Turn names into segments, and tell whether all are known."""
    if numbering.least >= _TOO_LARGE:
        return False
    lowest = highest = np.int32(0)
    for at in range(len(steps)):
        steps[at] -= 2 * numbering.least
        lowest = min(lowest, steps[at])
        highest = max(highest, steps[at])
    if lowest < 0 or highest >= 2 * numbering.span:
        return False
    known = True
    if len(numbering.rows):
        for at in range(len(steps)):
            steps[at] = 2 * numbering.rows[np.uint64(steps[at] >> 1)] + (steps[at] & 1)
            known &= steps[at] >= 0
    return known


@kernel
def _read_numbers(
    text: Bytes, pieces: Pieces, numbering: Numbering, counts: Int64, steps: Int32
) -> bool:
    done = 0
    for piece in range(len(counts)):
        span = _PieceText(pieces.begin[piece], pieces.end[piece], pieces.field_end[piece])
        # Called with constants, so that each kind of line gets a loop of its own.
        if pieces.is_walk[piece]:
            counts[piece] = _read_piece(text, span, True, steps[done:])
        else:
            counts[piece] = _read_piece(text, span, False, steps[done:])
        if counts[piece] == NONE or text[span.begin - 1] == _JUMP:
            return False
        done += counts[piece]
    return _look_up(numbering, steps[:done])
