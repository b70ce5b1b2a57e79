"""The steps of P and W lines. Long lines are cut into pieces, so that all threads share them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.vectors import WIDTH, bits_between, count_bits, first_bits, lowest_bit
from ultralca.formats.source import Source
from ultralca.progress import Advance

_PLUS, _MINUS, _COMMA, _JUMP, _FORWARD, _REVERSE = b"+-,;><"
_NO_STRAND = -2  # makes a side negative, as an unknown segment does
_PIECES_A_WINDOW = 4

# The columns of a table of pieces. A step belongs to the piece in which it starts.
_BEGIN, _END, _FIELD_BEGIN, _FIELD_END, _IS_WALK = range(5)


class BadStep(NamedTuple):
    step: int
    name: Texts  # one row
    oriented: bool


class Steps(NamedTuple):
    offsets: Int64
    steps: Int32
    jumps: Int64  # the steps that follow a `;`
    bad: BadStep | None  # the first one


def read_steps(
    source: Source, fields: Texts, is_walk: Flags, index: NameIndex, advance: Advance
) -> Steps:
    piece_size = max(windows.WINDOW_SIZE // _PIECES_A_WINDOW, 1)
    pieces, first_piece = _cut(fields, is_walk, piece_size)
    batches = batches_of(pieces[:, _BEGIN], piece_size)
    counts = np.empty(len(pieces), np.int64)

    def count(batch: slice) -> None:
        _count_steps(source.text, pieces[batch], counts[batch])
        source.release(pieces[batch.start, _BEGIN], pieces[batch.stop - 1, _END])

    def resolve(batch: slice) -> tuple[Int64, BadStep | None]:
        begin, end = offsets[batch.start], offsets[batch.stop]
        jumps, bad = _resolve(source.text, pieces[batch], index, steps[begin:end])
        source.release(pieces[batch.start, _BEGIN], pieces[batch.stop - 1, _END])
        advance(int((pieces[batch, _END] - pieces[batch, _BEGIN]).sum()))
        return begin + jumps, bad and bad._replace(step=begin + bad.step)

    list(in_parallel(count, batches))
    offsets = offsets_of(counts)
    steps = np.empty(offsets[-1], np.int32)
    results = list(in_parallel(resolve, batches))
    jumps = np.concatenate([np.zeros(0, np.int64), *(jumps for jumps, _ in results)])
    return Steps(offsets[first_piece], steps, jumps, next((bad for _, bad in results if bad), None))


def batches_of(starts: Int64, size: int) -> list[slice]:
    """Runs of the rising offsets `starts` that lie in the same `size` bytes of the text."""
    edges = [*np.flatnonzero(np.diff(starts // size, prepend=-1)).tolist(), len(starts)]
    return list(map(slice, edges, edges[1:]))


def _cut(fields: Texts, is_walk: Flags, size: int) -> tuple[Int64, Int64]:
    """The table of pieces, and the first piece of each field."""
    counts = -(-fields.sizes // size)
    field = np.repeat(np.arange(len(fields)), counts)
    begin = fields.begin[field] + size * runs(np.zeros_like(counts), counts)
    end = np.minimum(begin + size, fields.end[field])
    columns = begin, end, fields.begin[field], fields.end[field], is_walk[field]
    return np.column_stack(columns), offsets_of(counts)


def _resolve(
    text: Bytes, pieces: Int64, index: NameIndex, steps: Int32
) -> tuple[Int64, BadStep | None]:
    begin, end = np.empty((2, len(steps) + 1), np.int64)
    jumped = np.zeros(len(steps), np.bool_)
    _split_steps(text, pieces, begin, end, steps, jumped)
    names = Texts(text, begin[:-1], end[:-1])
    sides = index.find(names)
    sides <<= 1
    sides |= steps
    bad = None
    if sides.min(initial=0) < 0:
        step = int(np.argmax(sides < 0))
        bad = BadStep(step, names.take(np.array([step])), steps[step] != _NO_STRAND)
    steps[:] = sides
    return np.flatnonzero(jumped), bad


@inline
def _either(text: Bytes, at: int, one: int, other: int) -> int:
    return bits_between(text, at, one, one) | bits_between(text, at, other, other)


@inline
def _step_starts(text: Bytes, pieces: Int64, piece: int, at: int) -> int:
    """Bit i says that a step of this piece's field starts at `at + i`."""
    if pieces[piece, _IS_WALK]:
        starts = _either(text, at, _FORWARD, _REVERSE)
    else:  # a name may hold a comma, but not after a sign
        starts = _either(text, at - 2, _PLUS, _MINUS) & _either(text, at - 1, _COMMA, _JUMP)
    return starts | int(at == pieces[piece, _FIELD_BEGIN])


@kernel
def _count_steps(text: Bytes, pieces: Int64, counts: Int64) -> None:
    for piece in range(len(pieces)):
        count, end = 0, pieces[piece, _END]
        for at in range(pieces[piece, _BEGIN], end, WIDTH):
            count += count_bits(_step_starts(text, pieces, piece, at) & first_bits(end - at))
        counts[piece] = count


@inline
def _mark_steps(text: Bytes, pieces: Int64, piece: int, begin: Int64, count: int) -> int:
    """Append where the piece's steps start, and give the new count. Their end comes after them."""
    first, end, field_end = count, pieces[piece, _END], pieces[piece, _FIELD_END]
    for at in range(pieces[piece, _BEGIN], field_end, WIDTH):
        starts = _step_starts(text, pieces, piece, at) & first_bits(field_end - at)
        while starts:
            begin[np.uint64(count)] = start = at + lowest_bit(starts)
            if start >= end:
                return count
            count, starts = count + 1, starts & starts - 1
        if at >= end and count == first:
            break
    begin[count] = field_end
    return count


@inline
def _read_walk(text: Bytes, begin: Int64, end: Int64, strands: Int32) -> None:
    for step in range(len(strands)):
        sign = text[np.uint64(begin[step])]
        strands[step] = sign == _REVERSE
        end[step] = begin[step + 1]
        if (sign == _FORWARD) | (sign == _REVERSE):
            begin[step] += 1
        else:
            strands[step] = _NO_STRAND


@inline
def _read_list(text: Bytes, begin: Int64, end: Int64, strands: Int32, jumped: Flags) -> None:
    for step in range(len(strands)):
        jumped[step] = text[np.uint64(begin[step] - 1)] == _JUMP
        last = begin[step + 1] - 1
        last -= (text[np.uint64(last)] == _COMMA) | (text[np.uint64(last)] == _JUMP)
        sign = text[np.uint64(last)]
        strands[step], end[step] = sign == _MINUS, last
        if (sign != _PLUS) & (sign != _MINUS):
            strands[step], end[step] = _NO_STRAND, last + 1


@kernel
def _split_steps(
    text: Bytes, pieces: Int64, begin: Int64, end: Int64, strands: Int32, jumped: Flags
) -> None:
    """Give each step's name, its strand, and whether a jump leads to it."""
    count = wide(0)
    for piece in range(len(pieces)):
        first, count = count, _mark_steps(text, pieces, piece, begin, count)
        if pieces[piece, _IS_WALK]:
            _read_walk(text, begin[first:], end[first:], strands[first:count])
        else:
            _read_list(text, begin[first:], end[first:], strands[first:count], jumped[first:])
