"""Gives each distinct walk through a snarl a number, in the order in which they are met.

A walk is kept as tokens, from the snarl's start to its end. A token is a step, or `~key` for a long
walk through a child. So each step is handled a bounded number of times at any depth.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones, with_room
from ultralca.arrays.kernel import inline, kernel, prefetch, wide
from ultralca.arrays.name_index import MIX
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.crossings import Crossings

LONGEST_INLINED = 16  # a child's walk of more tokens is referred to, not repeated
_UNHASHED = 6  # of each snarl's walks
_AHEAD = 4  # crossings between asking memory for something and needing it

# Columns of `rows`. A walk's tokens are tokens[BEGIN:END], and they stand for STEPS steps.
SNARL, NUMBER, BEGIN, END, STEPS, LENGTH, _NEXT = range(7)


class _Table(NamedTuple):
    """A walk's key is its row. It is short if it has one step or none."""

    rows: Int64
    tokens: Int32
    counts: Int32  # of each snarl's walks
    short: Int32  # the numbers of walks of one step, by that step; and then of none, by snarl
    buckets: Int32  # of the longer walks, chained by _NEXT: one a snarl, and then a hash table


class _Used(NamedTuple):
    """How much of a table counts."""

    rows: int
    tokens: int


class _Graph(NamedTuple):
    start: Int32  # of each snarl
    lengths: Int64


class _Crossing(NamedTuple):
    snarl: int
    first: int
    last: int


class Known(NamedTuple):
    """The numbers of some crossings' walks, as far as a glance tells them."""

    numbers: Int32
    left: Int32  # the rows that it does not


class WalkTable:
    def __init__(self, start: Int32, lengths: Int64) -> None:
        snarls = len(start)
        room = 3 * snarls + 16  # unused rows cost no memory
        self._graph = _Graph(start, lengths)
        self._used = _Used(0, 0)
        self._table = _Table(
            rows=np.empty((room, _NEXT + 1), np.int64),
            tokens=np.empty(4 * room, np.int32),
            counts=np.zeros(snarls, np.int32),
            short=nones(2 * len(lengths) + snarls),
            buckets=_empty_buckets(snarls, snarls // 4),
        )

    @property
    def rows(self) -> Int64:
        return self._table.rows[: self._used.rows]

    @property
    def tokens(self) -> Int32:
        return self._table.tokens[: self._used.tokens]

    def glance(self, route: Route, crossings: Crossings) -> Known:
        """Look up the short walks, which nine crossings in ten take.

        Threads may do so while another runs `number`, as a number never changes once it is given.
        """
        numbers = np.empty(len(crossings.snarl), np.int32)
        left = np.empty(len(crossings.snarl), np.int32)
        count = _glance(self._table.short, self._graph, route.steps, crossings, numbers, left)
        return Known(numbers, left[:count])

    def number(self, route: Route, crossings: Crossings, known: Known | None = None) -> Int32:
        """Returns each crossing's walk, or NONE if it does not go through.

        Overwrites the route's steps.
        """
        numbers, left = known or self.glance(route, crossings)
        while True:
            done, self._used = _number(
                self._table, self._used, self._graph, route, crossings, Known(numbers, left)
            )
            left = left[done:]
            if not len(left):
                return numbers
            self._make_room(int(crossings.last[left[0]] - crossings.first[left[0]]))

    def _make_room(self, steps: int) -> None:
        table = self._table._replace(
            rows=with_room(self._table.rows, self._used.rows, 1),
            tokens=with_room(self._table.tokens, self._used.tokens, steps),
        )
        if len(table.rows) > 8 * len(table.buckets):
            table = table._replace(buckets=_empty_buckets(len(table.counts), self._used.rows))
            _rehash(table, self._used.rows)
        self._table = table


def _empty_buckets(snarls: int, hashed: int) -> Int32:
    return nones(snarls + (1 << hashed.bit_length()))


@inline
def _crossing(crossings: Crossings, row: int) -> _Crossing:
    at = np.uint64(row)
    return _Crossing(wide(crossings.snarl[at]), wide(crossings.first[at]), wide(crossings.last[at]))


@inline
def _inner_steps(crossing: _Crossing) -> int:
    return crossing.last - crossing.first - 1


@inline
def _is_backward(graph: _Graph, steps: Int32, crossing: _Crossing) -> bool:
    return bool(steps[np.uint64(crossing.last)] == graph.start[np.uint64(crossing.snarl)])


@inline
def _short_place(graph: _Graph, steps: Int32, crossing: _Crossing) -> int:
    """Where `short` has the number of this crossing's walk, if that is short."""
    step = steps[np.uint64(crossing.first + 1)] ^ _is_backward(graph, steps, crossing)
    return wide(step if _inner_steps(crossing) else 2 * len(graph.lengths) + crossing.snarl)


@kernel
def _glance(
    short: Int32, graph: _Graph, steps: Int32, crossings: Crossings, numbers: Int32, left: Int32
) -> int:
    """The rows that are left are listed in a second pass, so that no look-up waits for another."""
    for row in range(len(numbers)):
        crossing = _crossing(crossings, row)
        number = short[np.uint64(_short_place(graph, steps, crossing))]
        numbers[row] = number | -((crossing.first == NONE) | (_inner_steps(crossing) > 1))
    count = 0
    for row in range(len(numbers)):
        left[np.uint64(count)] = row
        count += (numbers[row] == NONE) & (crossings.first[row] != NONE)
    return count


@inline
def _turned(token: int) -> int:
    return wide(token ^ (token >= 0))


@inline
def _turn_round(tokens: Int32) -> None:
    for place in range((len(tokens) + 1) // 2):
        mirror = len(tokens) - 1 - place
        tokens[place], tokens[mirror] = _turned(tokens[mirror]), _turned(tokens[place])


@inline
def _fold(steps: Int32, crossing: _Crossing, key: int) -> None:
    """Let a long walk's first two steps tell the snarl around it its `~key` and its last place."""
    steps[crossing.first + 1] = ~key
    steps[crossing.first + 2] = crossing.last


@inline
def _stage(room: Int32, graph: _Graph, steps: Int32, crossing: _Crossing) -> int:
    """Write a crossing's tokens at the start of `room`, and give their number."""
    count = 0
    at = crossing.first + 1
    while at < crossing.last:
        token = steps[np.uint64(at)]
        room[np.uint64(count)] = token
        count += 1
        at = at + 1 if token >= 0 else steps[at + 1]
    if _is_backward(graph, steps, crossing):
        _turn_round(room[:count])
    return count


@inline
def _is_walk(table: _Table, key: int, snarl: int, tokens: Int32) -> bool:
    row = table.rows[np.uint64(key)]
    if row[SNARL] != snarl or row[END] - row[BEGIN] != len(tokens):
        return False
    same = True
    for at in range(len(tokens)):
        same &= tokens[at] == table.tokens[np.uint64(row[BEGIN] + at)]
    return same


@inline
def _hashed_bucket(table: _Table, snarl: int, tokens: Int32) -> int:
    code = snarl
    for token in tokens:
        code = (code ^ (code >> 29) ^ token) * MIX
    snarls = len(table.counts)
    return snarls + ((code >> 32) & (len(table.buckets) - snarls - 1))


@inline
def _find_in(table: _Table, bucket: int, snarl: int, tokens: Int32) -> int:
    key = wide(table.buckets[np.uint64(bucket)])
    while key != NONE and not _is_walk(table, key, snarl, tokens):
        key = table.rows[np.uint64(key), _NEXT]
    return key


@inline
def _find(table: _Table, snarl: int, tokens: Int32) -> int:
    """Returns the key of the longer walk that has these tokens, or NONE."""
    key = _find_in(table, snarl, snarl, tokens)
    if key == NONE and table.counts[snarl] > _UNHASHED:
        key = _find_in(table, _hashed_bucket(table, snarl, tokens), snarl, tokens)
    return key


@inline
def _put_in_bucket(table: _Table, key: int) -> None:
    """A snarl's first walks have a bucket beside its neighbours', which the cache likes.

    A walk goes last in its bucket, as those that were met first are the commonest.
    """
    rows = table.rows
    bucket = rows[key, SNARL]
    if rows[key, NUMBER] >= _UNHASHED:
        tokens = table.tokens[rows[key, BEGIN] : rows[key, END]]
        bucket = _hashed_bucket(table, rows[key, SNARL], tokens)
    rows[key, _NEXT] = NONE
    last = wide(table.buckets[bucket])
    if last == NONE:
        table.buckets[bucket] = key
        return
    while rows[last, _NEXT] != NONE:
        last = rows[last, _NEXT]
    rows[last, _NEXT] = key


@kernel
def _rehash(table: _Table, walks: int) -> None:
    for key in range(walks):
        if table.rows[key, STEPS] > 1:
            _put_in_bucket(table, key)


@inline
def _shared(route: Route, at: int) -> int:
    return wide(route.shared[at]) if len(route.shared) else 0


@inline
def _length(table: _Table, lengths: Int64, route: Route, crossing: _Crossing) -> int:
    """Returns the bases between a crossing's boundary segments."""
    length = 0
    at = crossing.first + 1
    while at < crossing.last:
        token = route.steps[at]
        if token >= 0:
            length += lengths[token >> 1] - _shared(route, at)
            at += 1
        else:  # a child's length has allowed for the overlap at its end already
            at = wide(route.steps[at + 1])
            length += table.rows[~token, LENGTH] + _shared(route, at)
    return length - _shared(route, crossing.last)


@inline
def _keep(table: _Table, used: _Used, crossing: _Crossing, tokens: int, length: int) -> _Used:
    """Give the next row to the walk whose tokens are staged."""
    key = used.rows
    row = table.rows[key]
    row[SNARL] = crossing.snarl
    row[NUMBER] = table.counts[crossing.snarl]
    row[BEGIN] = used.tokens
    row[END] = used.tokens + tokens
    row[STEPS] = _inner_steps(crossing)
    row[LENGTH] = length
    table.counts[crossing.snarl] += 1
    if row[STEPS] > 1:
        _put_in_bucket(table, key)
    return _Used(key + 1, used.tokens + tokens)


@inline
def _ask_ahead(table: _Table, steps: Int32, crossings: Crossings, coming: Int32) -> None:
    """The crossings that are left lie far apart, so each would wait for memory several times."""
    if len(coming) <= 4 * _AHEAD:
        return
    prefetch(crossings.snarl, wide(coming[4 * _AHEAD]))
    prefetch(crossings.first, wide(coming[4 * _AHEAD]))
    prefetch(crossings.last, wide(coming[4 * _AHEAD]))
    prefetch(steps, wide(crossings.first[coming[3 * _AHEAD]]))
    prefetch(table.buckets, wide(crossings.snarl[coming[3 * _AHEAD]]))
    key = wide(table.buckets[crossings.snarl[coming[2 * _AHEAD]]])
    prefetch(table.rows, key * (_NEXT + 1))
    prefetch(table.rows, key * (_NEXT + 1) + _NEXT)
    key = wide(table.buckets[crossings.snarl[coming[_AHEAD]]])
    if key != NONE:
        prefetch(table.tokens, table.rows[key, BEGIN])
        prefetch(table.rows, table.rows[key, _NEXT] * (_NEXT + 1) + END)


@kernel
def _number(
    table: _Table, used: _Used, graph: _Graph, route: Route, crossings: Crossings, known: Known
) -> tuple[int, _Used]:
    """Number the crossings that are left, up to one for which the table may lack room."""
    steps = route.steps
    for done, row in enumerate(known.left):
        _ask_ahead(table, steps, crossings, known.left[done:])
        crossing = _crossing(crossings, wide(row))
        is_short = _inner_steps(crossing) <= 1
        if is_short:  # it may have been met since the glance
            known.numbers[row] = table.short[_short_place(graph, steps, crossing)]
            if known.numbers[row] != NONE:
                continue
        room = table.tokens[used.tokens :]
        if used.rows == len(table.rows) or len(room) <= _inner_steps(crossing):
            return done, used
        tokens = room[: _stage(room, graph, steps, crossing)]
        key = NONE if is_short else _find(table, crossing.snarl, tokens)
        if key == NONE:
            key = used.rows
            length = _length(table, graph.lengths, route, crossing)
            used = _keep(table, used, crossing, len(tokens), length)
        known.numbers[row] = table.rows[key, NUMBER]
        if is_short:
            table.short[_short_place(graph, steps, crossing)] = known.numbers[row]
        elif len(tokens) > LONGEST_INLINED:
            _fold(steps, crossing, key)
    return len(known.left), used


class _Stack(NamedTuple):
    """The walks that are being written, outermost first."""

    key: Int64
    turned: Flags
    tokens_done: Int64


def expand(rows: Int64, tokens: Int32, start: Int32, keys: Int64, backward: Flags) -> Int32:
    """Returns the steps of each of these walks in full, one after another."""
    sizes = rows[keys, STEPS]
    deepest = int(sizes.max(initial=0)) + 2
    stack = _Stack(
        np.empty(deepest, np.int64), np.empty(deepest, np.bool_), np.empty(deepest, np.int64)
    )
    steps = np.empty(sizes.sum(), np.int32)
    _expand(rows, tokens, start, keys, backward, stack, steps)
    return steps


@inline
def _open(stack: _Stack, level: int, key: int, turned: bool) -> None:
    stack.key[level] = key
    stack.turned[level] = turned
    stack.tokens_done[level] = 0


@kernel
def _expand(
    rows: Int64,
    tokens: Int32,
    start: Int32,
    keys: Int64,
    backward: Flags,
    stack: _Stack,
    steps: Int32,
) -> None:
    written = 0
    for walk in range(len(keys)):
        top = wide(0)
        _open(stack, top, keys[walk], backward[walk])
        while top >= 0:
            begin, end = rows[stack.key[top], BEGIN], rows[stack.key[top], END]
            done = stack.tokens_done[top]
            if done == end - begin:
                top -= 1
                continue
            stack.tokens_done[top] += 1
            token = _turned(tokens[end - 1 - done]) if stack.turned[top] else tokens[begin + done]
            if token >= 0:
                steps[written] = token
                written += 1
            else:  # the step before a child is one of its boundaries, which gives the direction
                child = wide(~token)
                top += 1
                _open(stack, top, child, steps[written - 1] ^ 1 != start[rows[child, SNARL]])
