"""The steps of P and W lines. Long lines are cut into pieces, so that all threads share them."""

from typing import NamedTuple

import numpy as np

from ultralca.engine.arrays import Bytes, Flags, Int32, Int64, offsets_of, runs
from ultralca.engine.kernel import inline, kernel
from ultralca.engine.names import NameIndex
from ultralca.engine.parallel import in_parallel
from ultralca.engine.texts import Texts
from ultralca.formats.gfa import windows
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
def _ends_step(text: Bytes, at: int) -> bool:
    """Whether a P line's separator is here. A name may hold a comma, but not after a sign."""
    sign, byte = text[np.uint64(at - 1)], text[np.uint64(at)]
    return bool(((byte == _COMMA) | (byte == _JUMP)) & ((sign == _PLUS) | (sign == _MINUS)))


@inline
def _starts_step(text: Bytes, at: int, is_walk: bool) -> bool:
    if is_walk:
        byte = text[np.uint64(at)]
        return bool((byte == _FORWARD) | (byte == _REVERSE))
    return _ends_step(text, at - 1)


@kernel
def _count_steps(text: Bytes, pieces: Int64, counts: Int64) -> None:
    for piece in range(len(pieces)):
        opens = int(pieces[piece, _BEGIN] == pieces[piece, _FIELD_BEGIN])
        count, is_walk = np.int32(opens), pieces[piece, _IS_WALK] != 0
        for at in range(pieces[piece, _BEGIN] + opens, pieces[piece, _END]):
            count = np.int32(count + _starts_step(text, at, is_walk))
        counts[piece] = count


@inline
def _mark_steps(text: Bytes, pieces: Int64, piece: int, begin: Int64, count: int) -> int:
    """Append where the piece's steps start, and give the new count. The next start follows."""
    at, is_walk = pieces[piece, _BEGIN], pieces[piece, _IS_WALK] != 0
    first = count
    if at == pieces[piece, _FIELD_BEGIN]:
        begin[count], count, at = at, count + 1, at + 1
    for place in range(at, pieces[piece, _END]):
        begin[np.uint64(count)] = place  # written whether or not it is a start, to spare a branch
        count += _starts_step(text, place, is_walk)
    at = pieces[piece, _END]
    while count > first and at < pieces[piece, _FIELD_END] and not _starts_step(text, at, is_walk):
        at += 1
    begin[count] = at
    return count


@kernel
def _split_steps(
    text: Bytes, pieces: Int64, begin: Int64, end: Int64, strands: Int32, jumped: Flags
) -> None:
    """Give each step's name, its strand, and whether a jump leads to it."""
    count = 0
    for piece in range(len(pieces)):
        first, count = count, _mark_steps(text, pieces, piece, begin, count)
        is_walk = pieces[piece, _IS_WALK] != 0
        forward, reverse = (_FORWARD, _REVERSE) if is_walk else (_PLUS, _MINUS)
        for step in range(np.uint64(first), np.uint64(count)):
            start, stop = begin[step], begin[step + np.uint64(1)]
            if not is_walk:
                stop -= _ends_step(text, stop - 1)
                jumped[step] = text[np.uint64(start - 1)] == _JUMP
            sign = text[np.uint64(start if is_walk else stop - 1)]
            oriented = (sign == forward) | (sign == reverse)
            strands[step] = (sign == reverse) if oriented else _NO_STRAND
            begin[step] = start + (oriented & is_walk)
            end[step] = stop - (oriented & (not is_walk))
