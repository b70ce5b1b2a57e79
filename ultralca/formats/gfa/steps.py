"""The steps of P and W lines. Long lines are cut into pieces, so that all threads share them.

The kernels inline the number parsing of name_index.py: after editing that, touch this file.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, by_weight, offsets_of, runs
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.name_index import (
    NameIndex,
    Numbering,
    digit_word,
    digits_value,
    non_digits,
    parse_number,
)
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.vectors import WIDTH, bits_between, count_bits, first_bits, lowest_bit
from ultralca.formats.source import Source
from ultralca.graph.adjacency import Adjacency, find_links, unlinked_steps
from ultralca.progress import Advance

_PLUS, _MINUS, _COMMA, _JUMP, _FORWARD, _REVERSE = b"+-,;><"
_NO_STRAND = -2  # makes a side negative, as an unknown segment does
_PIECES_A_WINDOW = 4
_WIDEST = 10  # bytes that `_read_alike` may look at

# The columns of a table of pieces. A step belongs to the piece in which it starts.
_BEGIN, _END, _FIELD_BEGIN, _FIELD_END, _IS_WALK = range(5)


class BadStep(NamedTuple):
    path: int
    name: Texts  # one row
    oriented: bool


class Findings(NamedTuple):
    """Steps are given as their path, and their place in it."""

    offsets: Int64
    jumps: Int64  # (k, 2): the steps that follow a `;`
    unlinked: Int64  # (k, 2): of each path, the first step that neither a link nor a jump leads to
    bad: BadStep | None  # the first one


class _Parsed(NamedTuple):
    steps: Int32
    jumps: Int64
    bad: tuple[int, Texts, bool] | None


class _Checked(NamedTuple):
    jumps: Int64  # places in the batch
    unlinked: Int64
    ends: Int32  # the first and the last step
    bad: tuple[int, Texts, bool] | None


class StepText:
    """The step fields of a file. They are checked once, and parsed again whenever they are read."""

    def __init__(self, source: Source, fields: Texts, is_walk: Flags, index: NameIndex) -> None:
        self._source, self._index = source, index
        self._piece_size = max(windows.WINDOW_SIZE // _PIECES_A_WINDOW, 1)
        self._pieces, self._first_piece = _cut(fields, is_walk, self._piece_size)
        self._counts = np.zeros(len(self._pieces), np.int64)

    def check(self, adjacency: Adjacency | None, advance: Advance) -> Findings:
        """With no adjacency, as when some link is bad, no link is looked for."""
        batches = batches_of(self._pieces[:, _BEGIN], self._piece_size)
        results = list(in_parallel(lambda b: self._check_batch(b, adjacency, advance), batches))
        before = offsets_of(self._counts)
        offsets, begins = before[self._first_piece], before[[batch.start for batch in batches]]

        def located(steps: Int64) -> Int64:
            paths = np.searchsorted(offsets, steps, "right") - 1
            return np.column_stack((paths, steps - offsets[paths]))

        for begin, result in zip(begins, results, strict=True):
            if result.bad:
                path = int(located(np.array([begin + result.bad[0]]))[0, 0])
                none = located(before[:0])
                return Findings(offsets, none, none, BadStep(path, *result.bad[1:]))
        jumps = np.concatenate([before[:0], *map(np.add, begins, (r.jumps for r in results))])
        unlinked = np.concatenate([before[:0], *map(np.add, begins, (r.unlinked for r in results))])
        if adjacency is not None:
            seams = _unlinked_seams(adjacency, begins, [result.ends for result in results])
            unlinked = np.union1d(unlinked, np.setdiff1d(seams, np.append(jumps, offsets)))
        found = located(unlinked)
        firsts = np.unique(found[:, 0], return_index=True)[1]
        return Findings(offsets, located(jumps), found[firsts], None)

    def read(self, paths: Integers) -> Int32:
        first = self._first_piece[paths]
        rows = runs(first, self._first_piece[paths + 1] - first)
        pieces, before = self._pieces[rows], offsets_of(self._counts[rows])
        steps = np.empty(before[-1], np.int32)
        for batch in by_weight(pieces[:, _END] - pieces[:, _BEGIN], self._piece_size):
            parsed = self._parse(pieces[batch], np.empty(batch.stop - batch.start, np.int64))
            if parsed.bad or len(parsed.steps) != before[batch.stop] - before[batch.start]:
                raise InputError(f"{self._source.name} changed while it was read; try again.")
            steps[before[batch.start] : before[batch.stop]] = parsed.steps
        return steps

    def _check_batch(self, batch: slice, adjacency: Adjacency | None, advance: Advance) -> _Checked:
        pieces, counts = self._pieces[batch], self._counts[batch]
        steps, jumps, bad = self._parse(pieces, counts)
        advance(int((pieces[:, _END] - pieces[:, _BEGIN]).sum()))
        unlinked = jumps[:0]
        if adjacency is not None and not bad and len(unlinked := unlinked_steps(adjacency, steps)):
            starts = offsets_of(counts)[:-1][pieces[:, _BEGIN] == pieces[:, _FIELD_BEGIN]]
            unlinked = np.setdiff1d(unlinked, np.append(jumps, starts))
            unlinked = unlinked[np.unique(np.searchsorted(starts, unlinked), return_index=True)[1]]
        return _Checked(jumps, unlinked, np.append(steps[:1], steps[-1:]), bad)

    def _parse(self, pieces: Int64, counts: Int64) -> _Parsed:
        text, numbering = self._source.text, self._index.numbering
        try:
            if numbering is not None:
                most = (pieces[:, _END] - pieces[:, _BEGIN]).sum() // 2 + len(pieces)
                steps = np.empty(most, np.int32)
                if _read_numbers(text, pieces, numbering, counts, steps):
                    return _Parsed(steps[: counts.sum()], counts[:0], None)
            _count_steps(text, pieces, counts)
            return _resolve(text, pieces, self._index, np.empty(counts.sum(), np.int32))
        finally:
            self._source.release(pieces[:, _BEGIN].min(), pieces[:, _END].max())


def _unlinked_seams(adjacency: Adjacency, begins: Int64, ends: list[Int32]) -> Int64:
    """The first steps of the batches that no link leads to from the batch before."""
    filled = np.array([len(pair) > 0 for pair in ends], np.bool_)
    pairs = np.concatenate([np.zeros(0, np.int32), *ends]).reshape(-1, 2)
    seams: Int64 = begins[filled][1:]
    return np.compress(find_links(adjacency, pairs[:-1, 1] ^ 1, pairs[1:, 0].copy()) == NONE, seams)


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


def _resolve(text: Bytes, pieces: Int64, index: NameIndex, strands: Int32) -> _Parsed:
    """The route for any names, which also finds jumps and faults."""
    begin, end = np.empty((2, len(strands) + 1), np.int64)
    jumped = np.zeros(len(strands), np.bool_)
    _split_steps(text, pieces, begin, end, strands, jumped)
    names = Texts(text, begin[:-1], end[:-1])
    sides = index.find(names)
    sides <<= 1
    sides |= strands
    bad = None
    if sides.min(initial=0) < 0:
        step = int(np.argmax(sides < 0))
        bad = step, names.take(np.array([step])), strands[step] != _NO_STRAND
    return _Parsed(sides, np.flatnonzero(jumped), bad)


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


@inline
def _first_start(text: Bytes, pieces: Int64, piece: int) -> int:
    """Where the piece's first step starts, or else the piece's end."""
    end = pieces[piece, _END]
    for at in range(pieces[piece, _BEGIN], end, WIDTH):
        starts = _step_starts(text, pieces, piece, at) & first_bits(end - at)
        if starts:
            return at + lowest_bit(starts)
    return wide(end)


@inline
def _strand(text: Bytes, at: int, stop: int, field_end: int, is_walk: bool) -> int:
    """Of a step that starts at `at`, if its name ends at `stop` and no jump follows; or NONE."""
    if is_walk:
        closed = stop == field_end or text[np.uint64(stop)] | 2 == _FORWARD
        sign = text[np.uint64(at)]
        return wide(sign == _REVERSE) if closed and sign | 2 == _FORWARD else NONE
    closed = stop + 1 == field_end or (stop < field_end and text[np.uint64(stop + 1)] == _COMMA)
    sign = text[np.uint64(stop)] if closed else _COMMA
    return wide(sign == _MINUS) if (sign == _MINUS) | (sign == _PLUS) else NONE


@inline
def _read_alike(text: Bytes, at: int, end: int, digits: int, is_walk: bool, numbers: Int32) -> int:
    """Read steps for as long as their names have so many digits, up to 8. Gives their count.

    This loop reads nearly every step of a pangenome, so it has one branch.
    """
    size, count, least = (
        digits + 2 - is_walk,
        0,
        10 ** (digits - 1),
    )  # a smaller number has a leading zero
    while at + _WIDEST < end:
        word = digit_word(text, at + is_walk, digits)
        sign = wide(text[np.uint64(at if is_walk else at + digits)])
        after, wrong = wide(text[np.uint64(at + digits + 1)]), non_digits(word)
        if is_walk:  # the two signs differ by 2, as do + and -
            wrong |= ((sign - _REVERSE) | (after - _REVERSE)) & ~2
        else:
            wrong |= (sign - _PLUS) & ~2 | (after - _COMMA)
        number = digits_value(word)
        if wrong or number < least:
            break
        numbers[np.uint64(count)] = 2 * number + (sign == (_REVERSE if is_walk else _MINUS))
        count, at = count + 1, at + size
    return count


@inline
def _read_piece(text: Bytes, piece: Int64, at: int, numbers: Int32) -> int:
    """Gives the number of steps, each as twice its name plus its strand; or NONE."""
    end, field_end, is_walk = piece[_END], piece[_FIELD_END], piece[_IS_WALK] == 1
    count = 0
    while at < end:
        stop = at + is_walk
        while stop < field_end and 48 <= text[np.uint64(stop)] <= 57:
            stop += 1
        number, strand = (
            parse_number(text, at + is_walk, stop),
            _strand(text, at, stop, field_end, is_walk),
        )
        if not 0 <= number < 2**30 or strand == NONE:
            return NONE
        numbers[count], digits = 2 * number + strand, stop - at - is_walk
        count, at = count + 1, stop if is_walk else stop + 2
        if digits <= 8:
            # Called with constants, so that each kind of line gets a loop of its own.
            rest = numbers[count:]
            alike = (
                _read_alike(text, at, end, digits, True, rest)
                if is_walk
                else _read_alike(text, at, end, digits, False, rest)
            )
            count, at = count + alike, at + alike * (digits + 2 - is_walk)
    return count


@inline
def _look_up(numbering: Numbering, steps: Int32) -> bool:
    least, span, rows = numbering
    lowest, highest = np.int32(0), np.int32(0)
    for at in range(len(steps)):
        steps[at] -= 2 * least
        lowest, highest = min(lowest, steps[at]), max(highest, steps[at])
    known = lowest >= 0 and highest < 2 * span and least < 2**30
    for at in range(len(steps) if known and len(rows) else 0):
        steps[at] = 2 * rows[np.uint64(steps[at] >> 1)] + (steps[at] & 1)
        known &= steps[at] >= 0
    return bool(known)


@kernel
def _read_numbers(
    text: Bytes, pieces: Int64, numbering: Numbering, counts: Int64, steps: Int32
) -> bool:
    """Split and look up in one pass, for names that are numbers. Gives up at a jump or a fault."""
    done = 0
    for piece in range(len(pieces)):
        at = _first_start(text, pieces, piece)
        counts[piece] = _read_piece(text, pieces[piece], at, steps[done:])
        if counts[piece] == NONE or text[at - 1] == _JUMP:
            return False
        done += counts[piece]
    return _look_up(numbering, steps[:done])
