"""Reads steps whose segments have any names. This route also finds jumps and faults."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.formats.gfa.pieces import Pieces
from ultralca.formats.gfa.vectors import WIDTH, bits_between, count_bits, first_bits, lowest_bit

_PLUS, _MINUS, _COMMA, _JUMP, _FORWARD, _REVERSE = b"+-,;><"
_NO_STRAND = -2  # makes a side negative, as an unknown segment does


class BadStep(NamedTuple):
    place: int
    name: Texts  # one row
    oriented: bool


class Parsed(NamedTuple):
    """The steps of some pieces, one piece after another."""

    steps: Int32
    counts: Int64  # of each piece
    jumps: Int64  # the places of the steps that follow a `;`
    bad: BadStep | None  # the first one


class _Split(NamedTuple):
    """One row a step."""

    begin: Int64  # of its name; a spare last entry has the end of the last step
    end: Int64
    strand: Int32
    jumped: Flags


def read_named(text: Bytes, pieces: Pieces, index: NameIndex) -> Parsed:
    counts = np.empty(len(pieces.begin), np.int64)
    _count_steps(text, pieces, counts)
    total = counts.sum()
    split = _Split(
        begin=np.empty(total + 1, np.int64),
        end=np.empty(total, np.int64),
        strand=np.empty(total, np.int32),
        jumped=np.zeros(total, np.bool_),
    )
    _split_steps(text, pieces, split)
    names = Texts(text, split.begin[:-1], split.end)
    sides = index.find(names)
    sides <<= 1
    sides |= split.strand
    bad = None
    if sides.min(initial=0) < 0:
        place = int(np.argmax(sides < 0))
        bad = BadStep(place, names.take(np.array([place])), split.strand[place] != _NO_STRAND)
    return Parsed(sides, counts, np.flatnonzero(split.jumped), bad)


def first_starts(text: Bytes, pieces: Pieces) -> Int64:
    """Returns where each piece's first step starts, or else the piece's end."""
    starts = pieces.end.copy()
    _find_first_starts(text, pieces, starts)
    return starts


@inline
def _either(text: Bytes, at: int, one: int, other: int) -> int:
    return bits_between(text, at, one, one) | bits_between(text, at, other, other)


@inline
def _step_starts(text: Bytes, pieces: Pieces, piece: int, at: int, end: int) -> int:
    """Bit i says that a step of this piece's field starts at `at + i`, before `end`."""
    if pieces.is_walk[piece]:
        starts = _either(text, at, _FORWARD, _REVERSE)
    else:  # a name may hold a comma, but not after a sign
        starts = _either(text, at - 2, _PLUS, _MINUS) & _either(text, at - 1, _COMMA, _JUMP)
    starts |= int(at == pieces.field_begin[piece])
    return starts & first_bits(end - at)


@kernel
def _find_first_starts(text: Bytes, pieces: Pieces, found: Int64) -> None:
    for piece in range(len(found)):
        end = pieces.end[piece]
        for at in range(pieces.begin[piece], end, WIDTH):
            starts = _step_starts(text, pieces, piece, at, end)
            if starts:
                found[piece] = at + lowest_bit(starts)
                break


@kernel
def _count_steps(text: Bytes, pieces: Pieces, counts: Int64) -> None:
    for piece, end in enumerate(pieces.end):
        count = 0
        for at in range(pieces.begin[piece], end, WIDTH):
            count += count_bits(_step_starts(text, pieces, piece, at, end))
        counts[piece] = count


@inline
def _mark_steps(text: Bytes, pieces: Pieces, piece: int, begin: Int64) -> int:
    """Write where the piece's steps start, and after them where they end. Gives their count."""
    end, field_end = pieces.end[piece], pieces.field_end[piece]
    count = 0
    for at in range(pieces.begin[piece], field_end, WIDTH):
        starts = _step_starts(text, pieces, piece, at, field_end)
        while starts:
            start = at + lowest_bit(starts)
            begin[np.uint64(count)] = start
            if start >= end:
                return count
            count += 1
            starts &= starts - 1
        if at >= end and count == 0:
            break
    begin[count] = field_end
    return count


@inline
def _split_walk_step(text: Bytes, split: _Split, step: int) -> None:
    """Splits a step such as `>a`."""
    sign = text[np.uint64(split.begin[step])]
    split.end[step] = split.begin[step + 1]
    if (sign == _FORWARD) | (sign == _REVERSE):
        split.strand[step] = sign == _REVERSE
        split.begin[step] += 1
    else:
        split.strand[step] = _NO_STRAND


@inline
def _split_listed_step(text: Bytes, split: _Split, step: int) -> None:
    """Splits a step such as `a+,`."""
    split.jumped[step] = text[np.uint64(split.begin[step] - 1)] == _JUMP
    last = split.begin[step + 1] - 1
    last -= (text[np.uint64(last)] == _COMMA) | (text[np.uint64(last)] == _JUMP)
    sign = text[np.uint64(last)]
    if (sign == _PLUS) | (sign == _MINUS):
        split.strand[step] = sign == _MINUS
        split.end[step] = last
    else:
        split.strand[step] = _NO_STRAND
        split.end[step] = last + 1


@kernel
def _split_steps(text: Bytes, pieces: Pieces, split: _Split) -> None:
    first = wide(0)
    for piece, is_walk in enumerate(pieces.is_walk):
        count = _mark_steps(text, pieces, piece, split.begin[first:])
        for step in range(max(first, 0), first + count):  # LLVM then knows that it is not negative
            if is_walk:
                _split_walk_step(text, split, step)
            else:
                _split_listed_step(text, split, step)
        first += count
