"""Gives each distinct walk through a snarl a number, in the order in which they are met.

A walk is kept as tokens, from the snarl's start to its end. A token is a step, or `~key` for a long
walk through a child. So each step is handled a bounded number of times at any depth.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Flags, Int32, Int64, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.crossings import Crossings

LONGEST_INLINED = 16  # a child's walk of more tokens is referred to, not repeated
_UNHASHED = 6

# Columns of `rows`. A walk's tokens are tokens[BEGIN:END], and they stand for STEPS steps.
SNARL, NUMBER, BEGIN, END, STEPS, LENGTH, _NEXT = range(7)
_ROWS, _TOKENS = range(2)  # entries of `used`


class Table(NamedTuple):
    """A walk's key is its row. Only the first `used` rows and tokens count."""

    rows: Int64
    tokens: Int32
    used: Int64
    counts: Int32  # of each snarl's walks
    short: Int32  # the numbers of walks of one step, by that step; and then of none, by snarl
    buckets: Int32  # of the longer walks, chained by _NEXT: one a snarl, and then a hash table


class _Graph(NamedTuple):
    start: Int32  # of each snarl
    lengths: Int64


class WalkTable:
    def __init__(self, start: Int32, lengths: Int64) -> None:
        self._graph, room = _Graph(start, lengths), 3 * len(start) + 16
        self._table = Table(
            np.empty((room, _NEXT + 1), np.int64),  # unused rows cost no memory
            np.empty(4 * room, np.int32),
            np.zeros(2, np.int64),
            np.zeros(len(start), np.int32),
            nones(2 * len(lengths) + len(start)),
            nones(len(start) + (1 << (len(start) // 4).bit_length())),
        )

    @property
    def rows(self) -> Int64:
        return self._table.rows[: self._table.used[_ROWS]]

    @property
    def tokens(self) -> Int32:
        return self._table.tokens[: self._table.used[_TOKENS]]

    def number(self, route: Route, crossings: Crossings) -> Int32:
        """Each crossing's walk, or NONE if it does not go through. Overwrites the route's steps."""
        numbers, done = np.empty(len(crossings.snarl), np.int32), 0
        while (done := _number(self._table, self._graph, route, crossings, done, numbers)) < len(
            numbers
        ):
            self._grow(int(crossings.last[done] - crossings.first[done]))
        return numbers

    def _grow(self, steps: int) -> None:
        def grown(array: NDArray[Any], used: int, wanted: int) -> NDArray[Any]:
            if used + wanted <= len(array):
                return array
            more = np.empty((2 * (used + wanted), *array.shape[1:]), array.dtype)
            more[:used] = array[:used]
            return more

        table, (rows, tokens) = self._table, self._table.used
        self._table = table._replace(
            rows=grown(table.rows, rows, 1), tokens=grown(table.tokens, tokens, steps)
        )
        if len(self._table.rows) > 8 * len(table.buckets):
            self._table = self._table._replace(
                buckets=nones(len(table.counts) + (1 << int(rows).bit_length()))
            )
            _rehash(self._table)


@inline
def _turned(token: int) -> int:
    return wide(token ^ (token >= 0))


@inline
def _bucket(table: Table, snarl: int, number: int, begin: int, end: int) -> int:
    """A snarl's first walks have a bucket beside its neighbours', which the cache likes."""
    if number < _UNHASHED:
        return snarl
    code = snarl
    for at in range(begin, end):
        code = (code ^ (code >> 29) ^ table.tokens[np.uint64(at)]) * 0x2545F4914F6CDD1D
    return len(table.counts) + ((code >> 32) & (len(table.buckets) - len(table.counts) - 1))


@kernel
def _rehash(table: Table) -> None:
    rows = table.rows
    for key in range(table.used[_ROWS]):
        if rows[key, STEPS] > 1:
            bucket = _bucket(
                table, rows[key, SNARL], rows[key, NUMBER], rows[key, BEGIN], rows[key, END]
            )
            rows[key, _NEXT], table.buckets[bucket] = table.buckets[bucket], key


@inline
def _stage_tokens(table: Table, steps: Int32, first: int, last: int, backward: bool) -> int:
    """Write a crossing's tokens after those in use, and give their end.

    Where a child's walk was long, its first two steps now hold its `~key` and its last place.
    """
    tokens, at = table.tokens, first + 1
    begin = end = table.used[_TOKENS]
    while at < last:
        token = tokens[np.uint64(end)] = steps[np.uint64(at)]
        at, end = at + 1 if token >= 0 else steps[at + 1], end + 1
    for place in range((end - begin + 1) // 2 if backward else 0):
        one, other = tokens[begin + place], tokens[end - 1 - place]
        tokens[begin + place], tokens[end - 1 - place] = _turned(other), _turned(one)
    return wide(end)


@inline
def _find(table: Table, snarl: int, bucket: int, end: int) -> int:
    """The key of the walk that has the staged tokens, or NONE."""
    rows, tokens, begin = table.rows, table.tokens, table.used[_TOKENS]
    key = wide(table.buckets[bucket])
    while key != NONE:
        shift = rows[key, BEGIN] - begin
        same = rows[key, SNARL] == snarl and rows[key, END] - shift == end
        for at in range(begin, end if same else begin):
            same &= tokens[np.uint64(at + shift)] == tokens[np.uint64(at)]
        if same:
            break
        key = rows[key, _NEXT]
    return key


@inline
def _shared(route: Route, at: int) -> int:
    return wide(route.shared[at]) if len(route.shared) else 0


@inline
def _length(table: Table, lengths: Int64, route: Route, first: int, last: int) -> int:
    """The bases between a crossing's boundary segments."""
    length, at = 0, first + 1
    while at < last:
        token = route.steps[at]
        if token >= 0:
            length += lengths[token >> 1] - _shared(route, at)
            at += 1
        else:  # a child's length has allowed for the overlap at its end already
            at = wide(route.steps[at + 1])
            length += table.rows[~token, LENGTH] + _shared(route, at)
    return length - _shared(route, last)


@inline
def _keep_staged(table: Table, snarl: int, end: int, steps: int, length: int) -> int:
    rows, key = table.rows, table.used[_ROWS]
    rows[key, SNARL], rows[key, NUMBER] = snarl, table.counts[snarl]
    rows[key, BEGIN], rows[key, END] = table.used[_TOKENS], end
    rows[key, STEPS], rows[key, LENGTH] = steps, length
    table.counts[snarl] += 1
    table.used[_ROWS], table.used[_TOKENS] = key + 1, end
    return wide(key)


@inline
def _intern(table: Table, graph: _Graph, route: Route, snarl: int, first: int, last: int) -> int:
    """The key of a crossing's walk. A short one comes here only when it is new."""
    steps, is_long = route.steps, last - first > 2
    begin = table.used[_TOKENS]
    end = _stage_tokens(table, steps, first, last, steps[last] == graph.start[snarl])
    key = _find(table, snarl, snarl, end) if is_long else NONE
    bucket = _bucket(table, snarl, wide(table.counts[snarl] if key == NONE else 0), begin, end)
    if is_long and bucket != snarl:
        key = _find(table, snarl, bucket, end)
    if key == NONE:
        length = _length(table, graph.lengths, route, first, last)
        key = _keep_staged(table, snarl, end, last - first - 1, length)
        if is_long:
            table.rows[key, _NEXT], table.buckets[bucket] = table.buckets[bucket], key
    if end - begin > LONGEST_INLINED:
        steps[first + 1], steps[first + 2] = ~key, last
    return key


@kernel
def _number(
    table: Table, graph: _Graph, route: Route, crossings: Crossings, done: int, numbers: Int32
) -> int:
    """Stops at the crossing for which the table may lack room."""
    steps, sides = route.steps, 2 * len(graph.lengths)
    for row in range(np.uint64(done), np.uint64(len(numbers))):
        snarl, first, last = wide(crossings.snarl[row]), crossings.first[row], crossings.last[row]
        if first == NONE:
            numbers[row] = NONE
            continue
        # Nine crossings in ten have at most one step, which is looked up with no hashing.
        backward = steps[np.uint64(last)] == graph.start[np.uint64(snarl)]
        short = steps[np.uint64(first + 1)] ^ backward if last - first == 2 else sides + snarl
        number = table.short[np.uint64(short)] if last - first <= 2 else NONE
        if number == NONE:
            rows, tokens = table.used[_ROWS], table.used[_TOKENS]
            if rows == len(table.rows) or tokens + last - first > len(table.tokens):
                return wide(row)
            key = _intern(table, graph, route, snarl, wide(first), wide(last))
            number = table.rows[key, NUMBER]
            if last - first <= 2:
                table.short[short] = number
        numbers[row] = number
    return len(numbers)


@kernel
def expand(
    walks: tuple[Int64, Int32],
    start: Int32,
    keys: Int64,
    backward: Flags,
    stack: Int64,
    steps: Int32,
) -> None:
    """Write the steps of each of these walks in full, one after another."""
    (rows, tokens), written = walks, 0
    for row in range(len(keys)):
        stack[0, 0], stack[0, 1], stack[0, 2], top = keys[row], backward[row], 0, 0
        while top >= 0:
            key, turned, place = stack[top, 0], stack[top, 1] == 1, stack[top, 2]
            begin, end = rows[key, BEGIN], rows[key, END]
            if place == end - begin:
                top -= 1
                continue
            stack[top, 2] += 1
            token = _turned(tokens[end - 1 - place]) if turned else tokens[begin + place]
            if token >= 0:
                steps[written] = token
                written += 1
            else:  # the step before a child is one of its boundaries, which gives the direction
                top += 1
                stack[top, 0], stack[top, 2] = ~token, 0
                stack[top, 1] = steps[written - 1] ^ 1 != start[rows[~token, SNARL]]
