"""Follows paths through ultrabubbles, and gives each distinct walk through one a number.

A walk is kept as tokens, from the bubble's start to its end. A token is a step, or `~allele` for a
long walk through a child bubble. So each step is handled a bounded number of times at any depth.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide

LONGEST_INLINED = 16  # a child's walk of more tokens is referred to, not repeated

# Columns of `alleles`. Its tokens are tokens[BEGIN:END], and they stand for STEPS steps.
BUBBLE, BEGIN, END, STEPS, LENGTH, _HASH, _NEXT, _LAST_CALL = range(8)
# Columns of `calls`. ALLELE is NONE where the haplotype ends inside the bubble.
CALL_BUBBLE, HAPLOTYPE, ALLELE, CROSSINGS = range(4)
# Columns of `frames`, the bubbles that the path is in.
_LEFT_BY, _FIRST_TOKEN, _POSITION, _STEP = range(4)
# Entries of `used`.
ALLELES, TOKENS, CALLS = range(3)


class Trace(NamedTuple):
    """What has been found so far. Only the first `used` rows of the first three count."""

    alleles: Int64
    tokens: Int32
    calls: Int32
    used: Int64
    buckets: Int32  # a hash table over `alleles`, chained by _NEXT
    last_partial: Int32  # for each bubble, its latest call with no allele


class Bubbles(NamedTuple):
    frontier: Int32  # for each side, its ultrabubble or NONE
    start: Int32
    walks: Int64


class Route(NamedTuple):
    """A path."""

    steps: Int32
    linked: Flags
    overlap: Int64


@inline
def _token(pending: Int32, begin: int, end: int, place: int, backward: bool) -> int:
    token = pending[end - 1 - place] if backward else pending[begin + place]
    return wide(token ^ (backward and token >= 0))


@inline
def _intern(
    trace: Trace, bubble: int, walks: int, pending: Int32, begin: int, end: int, backward: bool
) -> int:
    """The number of the allele `pending[begin:end]`, which is new if it has not been seen."""
    alleles, tokens, size, code = trace.alleles, trace.tokens, end - begin, 0
    for place in range(size):
        code = (
            code ^ (code >> 29) ^ _token(pending, begin, end, place, backward)
        ) * 0x2545F4914F6CDD1D
    # Neighbouring bubbles with few walks get neighbouring buckets, which the cache likes.
    spread = (code >> 32) & (3 if walks <= 8 else 0x7FFFFFFF)
    bucket = (2 * bubble + spread) & (len(trace.buckets) - 1)
    allele = wide(trace.buckets[bucket])
    while allele != NONE:
        first = alleles[allele, BEGIN]
        same = alleles[allele, _HASH] == code and alleles[allele, BUBBLE] == bubble
        same = same and alleles[allele, END] - first == size
        for place in range(size if same else 0):
            same = same and tokens[first + place] == _token(pending, begin, end, place, backward)
        if same:
            return allele
        allele = alleles[allele, _NEXT]
    allele, first = wide(trace.used[ALLELES]), trace.used[TOKENS]
    for place in range(size):
        tokens[first + place] = _token(pending, begin, end, place, backward)
    alleles[allele, BUBBLE], alleles[allele, BEGIN], alleles[allele, END] = (
        bubble,
        first,
        first + size,
    )
    alleles[allele, _HASH], alleles[allele, _LAST_CALL] = code, NONE
    alleles[allele, _NEXT], trace.buckets[bucket] = trace.buckets[bucket], allele
    trace.used[ALLELES], trace.used[TOKENS] = allele + 1, first + size
    return allele


@inline
def _call(trace: Trace, bubble: int, allele: int, haplotype: int) -> None:
    """Count one crossing. A haplotype's paths come together, so only the last call can match."""
    if haplotype == NONE:
        return
    calls = trace.calls
    call = trace.last_partial[bubble] if allele == NONE else trace.alleles[allele, _LAST_CALL]
    if call == NONE or calls[call, HAPLOTYPE] != haplotype:
        call = trace.used[CALLS]
        trace.used[CALLS] += 1
        calls[call, CALL_BUBBLE], calls[call, HAPLOTYPE] = bubble, haplotype
        calls[call, ALLELE], calls[call, CROSSINGS] = allele, 0
        if allele == NONE:
            trace.last_partial[bubble] = call
        else:
            trace.alleles[allele, _LAST_CALL] = call
    calls[call, CROSSINGS] += 1


@kernel
def trace_route(
    trace: Trace,
    bubbles: Bubbles,
    lengths: Int64,
    route: Route,
    haplotype: int,
    frames: Int64,
    pending: Int32,
) -> None:
    """Add one path to a trace that has room for it."""
    steps, frontier = route.steps, bubbles.frontier
    depth = held = position = 0
    for at in range(len(steps) + 1):
        if at == len(steps) or not route.linked[at]:
            for frame in range(depth):
                _call(trace, frontier[frames[frame, _LEFT_BY]], wide(NONE), haplotype)
            depth = held = 0
            continue
        leaves, step = steps[at - 1] ^ 1, steps[at]
        position += lengths[leaves >> 1]
        if frontier[leaves] != NONE:
            frames[depth, _LEFT_BY], frames[depth, _FIRST_TOKEN] = leaves, held
            frames[depth, _POSITION], frames[depth, _STEP] = position, at
            depth += 1
        if len(route.overlap):
            position -= route.overlap[at]
        bubble = frontier[step]
        if bubble != NONE:
            allele = NONE
            if depth:
                depth -= 1
                begin, backward = frames[depth, _FIRST_TOKEN], step == bubbles.start[bubble]
                allele = _intern(
                    trace, bubble, bubbles.walks[bubble], pending, begin, held, backward
                )
                trace.alleles[allele, STEPS] = at - frames[depth, _STEP]
                trace.alleles[allele, LENGTH] = position - frames[depth, _POSITION]
                if held - begin > LONGEST_INLINED:
                    pending[begin], held = ~allele, begin + 1
            _call(trace, bubble, allele, haplotype)
        pending[held] = step
        held = held + 1 if depth else 0


@kernel
def expand_alleles(
    alleles: Int64,
    tokens: Int32,
    start: Int32,
    chosen: Int64,
    backward: Flags,
    stack: Int64,
    steps: Int32,
) -> None:
    """Write the steps of each chosen allele in full, one after another."""
    written = 0
    for row in range(len(chosen)):
        stack[0, 0], stack[0, 1], stack[0, 2], top = chosen[row], backward[row], 0, 0
        while top >= 0:
            allele, turned, place = stack[top, 0], stack[top, 1] == 1, stack[top, 2]
            begin, end = alleles[allele, BEGIN], alleles[allele, END]
            if place == end - begin:
                top -= 1
                continue
            stack[top, 2] += 1
            token = _token(tokens, begin, end, place, turned)
            if token >= 0:
                steps[written] = token
                written += 1
            else:  # the step before a child is one of its boundaries, which gives the direction
                top += 1
                stack[top, 0], stack[top, 2] = ~token, 0
                stack[top, 1] = steps[written - 1] ^ 1 != start[alleles[~token, BUBBLE]]


def new_trace(bubbles: int, steps: int) -> Trace:
    # At most one allele a step, so chains stay short whatever the paths are.
    buckets = 1 << max(2 * bubbles, steps // 16).bit_length()
    return Trace(
        np.empty((0, _LAST_CALL + 1), np.int64),
        np.empty(0, np.int32),
        np.empty((0, CROSSINGS + 1), np.int32),
        np.zeros(3, np.int64),
        np.full(buckets, NONE, np.int32),
        np.full(bubbles, NONE, np.int32),
    )


def with_room(trace: Trace, steps: int) -> Trace:
    """The same trace, able to take a path of so many steps. Unused rows cost no memory."""

    def grown(rows: NDArray[Any], used: int, most_per_step: int) -> NDArray[Any]:
        if used + most_per_step * steps <= len(rows):
            return rows
        more = np.empty((2 * used + (most_per_step + 1) * steps, *rows.shape[1:]), rows.dtype)
        more[:used] = rows[:used]
        return more

    # A step makes at most two tokens, and each level that repeats a token adds two more.
    return trace._replace(
        alleles=grown(trace.alleles, trace.used[ALLELES], 1),
        tokens=grown(trace.tokens, trace.used[TOKENS], LONGEST_INLINED + 4),
        calls=grown(trace.calls, trace.used[CALLS], 2),
    )
