"""Alleles for a graph that has no haplotypes: the walks that its links allow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.graph.adjacency import Adjacency
from ultralca.graph.junctions import Junctions, Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.walk_table import WalkTable
from ultralca.variation.paths.reference import Reference
from ultralca.variation.vocabulary import MOST_LISTED_WALKS

# For each step. Its number of walks to the snarl's end, and its shortest and longest, leave out
# the links that close a cycle. VIA_SHORT and VIA_LONG are the next step on those two.
_SNARL, _CURSOR, _BEFORE, _FINISHED, _WALKS, _SHORT, _LONG, _VIA_SHORT, _VIA_LONG = range(9)


class _Search(NamedTuple):
    adjacency: Adjacency
    lengths: Int64
    overlaps: Int64
    state: Int64
    stack: Int32
    cycles: Int32  # (k, 2): the steps on either side of some links that close a cycle


class _Found(NamedTuple):
    """Walks from boundary to boundary. Only the first `used` steps and walks count."""

    steps: Int32
    sizes: Int64
    snarls: Int32
    used: Int64


def list_walks(
    junctions: Junctions, reference: Reference, sites: Sites, traced: Alleles
) -> Alleles:
    """All walks of a snarl if they are few, else the shortest and the longest.

    A cycle has no end of walks, so it gets one that goes round it.
    """
    graph, snarls = junctions.graph, sites.snarls
    table, incomplete = WalkTable(snarls.start, graph.lengths), np.zeros(len(snarls), np.bool_)
    table.number(reference.route._replace(steps=reference.route.steps.copy()), sites.crossings)
    sides, cycles = graph.adjacency.sides, np.empty((MOST_LISTED_WALKS, 2), np.int32)
    state = np.full((sides, _VIA_LONG + 1), NONE, np.int64)
    search = _Search(
        graph.adjacency, graph.lengths, junctions.overlaps, state, nones(sides + 2), cycles
    )
    todo, done, room = np.sort(snarls.nesting.top_down), 0, 1 << 20
    while done < len(todo):
        columns = np.empty(room, np.int32), np.empty(room, np.int64), np.empty(room, np.int32)
        found, before = _Found(*columns, np.zeros(2, np.int64)), done
        done = _list_each(search, (todo, snarls.start, snarls.end), done, found, incomplete)
        room *= 1 if done > before else 4
        steps, offsets = found.steps[: found.used[0]], offsets_of(found.sizes[: found.used[1]])
        ends = offsets[:-1].astype(np.int32), (offsets[1:] - 1).astype(np.int32)
        route = Route(steps, offsets, offsets, junctions.shared_along(steps))
        table.number(route, Crossings(found.snarls[: found.used[1]], *ends))
    return replace(traced, rows=table.rows, tokens=table.tokens, incomplete=incomplete)


@inline
def _offer(search: _Search, step: int, at: int) -> None:
    """Add the walks that go on from `step` by entry `at` of the adjacency."""
    state, onward = search.state, search.adjacency.neighbours[at]
    if state[onward, _WALKS] == 0:
        return
    added = search.lengths[onward >> 1] - (search.overlaps[at] if len(search.overlaps) else 0)
    if state[step, _WALKS] == 0 or state[onward, _SHORT] + added < state[step, _SHORT]:
        state[step, _SHORT], state[step, _VIA_SHORT] = state[onward, _SHORT] + added, onward
    if state[step, _WALKS] == 0 or state[onward, _LONG] + added > state[step, _LONG]:
        state[step, _LONG], state[step, _VIA_LONG] = state[onward, _LONG] + added, onward
    state[step, _WALKS] = min(state[step, _WALKS] + state[onward, _WALKS], MOST_LISTED_WALKS + 1)


@inline
def _open(search: _Search, step: int, snarl: int, before: int) -> None:
    state = search.state
    state[step, _SNARL], state[step, _CURSOR] = snarl, search.adjacency.first[step ^ 1]
    state[step, _BEFORE], state[step, _FINISHED] = before, 0
    state[step, _WALKS] = state[step, _SHORT] = state[step, _LONG] = 0


@kernel
def _explore(search: _Search, snarl: int, start: int, end: int) -> int:
    """Depth first from the snarl's start. Gives the number of links that close a cycle."""
    (first, neighbours), state = search.adjacency, search.state
    _open(search, end, snarl, wide(NONE))
    state[end, _WALKS] = state[end, _FINISHED] = clock = 1
    step, cycles = start ^ 1, 0
    _open(search, step, snarl, wide(NONE))
    while step != NONE:
        at = state[step, _CURSOR]
        if at == first[(step ^ 1) + 1]:
            state[step, _FINISHED] = clock = clock + 1
            step = state[step, _BEFORE]
            continue
        onward = wide(neighbours[at])
        if onward != start and state[onward, _SNARL] != snarl:
            _open(search, onward, snarl, step)
            step = onward
            continue
        state[step, _CURSOR] += 1
        if onward != start and state[onward, _FINISHED]:
            _offer(search, step, at)
        elif onward != start:
            kept = min(cycles, len(search.cycles) - 1)
            search.cycles[kept, 0], search.cycles[kept, 1], cycles = step, onward, cycles + 1
    return cycles


@inline
def _emit(search: _Search, depth: int, via: int, snarl: int, found: _Found) -> bool:
    """Add the walk that has the stack's first steps, and goes on by `via`. False if it is full."""
    begin = count = found.used[0]
    step, place = wide(search.stack[0]), 0
    while step != NONE:
        if count == len(found.steps):
            return False
        found.steps[count], count, place = step, count + 1, place + 1
        ended = search.state[step, _FINISHED] == 1
        step = search.stack[place] if place < depth else NONE if ended else search.state[step, via]
    found.sizes[found.used[1]], found.snarls[found.used[1]] = count - begin, snarl
    found.used[0], found.used[1] = count, found.used[1] + 1
    return True


@kernel
def _emit_all(search: _Search, snarl: int, start: int, end: int, found: _Found) -> bool:
    (first, neighbours), state, stack = search.adjacency, search.state, search.stack
    stack[0], state[start ^ 1, _CURSOR], depth, fits = start ^ 1, first[start], 1, True
    while depth and fits:
        step = stack[depth - 1]
        if step == end or state[step, _CURSOR] == first[(step ^ 1) + 1]:
            fits = step != end or _emit(search, depth, wide(_VIA_SHORT), snarl, found)
            depth -= 1
            continue
        onward = neighbours[state[step, _CURSOR]]
        state[step, _CURSOR] += 1
        if (
            onward != start
            and state[onward, _WALKS]
            and state[onward, _FINISHED] < state[step, _FINISHED]
        ):
            stack[depth], state[onward, _CURSOR], depth = onward, first[onward ^ 1], depth + 1
    return fits


@kernel
def _emit_round(search: _Search, cycle: int, snarl: int, found: _Found) -> bool:
    """The search's own way to a link that closes a cycle, and the shortest way on from there."""
    state, step, onward = search.state, search.cycles[cycle, 0], search.cycles[cycle, 1]
    depth, back = 0, wide(step)
    while back != NONE:
        depth, back = depth + 1, state[back, _BEFORE]
    search.stack[depth], back = onward, wide(step)
    for place in range(depth - 1, -1, -1):
        search.stack[place], back = back, state[back, _BEFORE]
    return state[onward, _WALKS] == 0 or _emit(search, depth + 1, wide(_VIA_SHORT), snarl, found)


@kernel
def _list_each(
    search: _Search, snarls: tuple[Int32, Int32, Int32], done: int, found: _Found, incomplete: Flags
) -> int:
    """Stops at the snarl whose walks do not fit."""
    todo, starts, ends = snarls
    for place in range(done, len(todo)):
        snarl, start, end = wide(todo[place]), wide(starts[todo[place]]), wide(ends[todo[place]])
        # A snarl may be searched again when there is more room, so each search has its own stamp.
        stamp = snarl + len(starts) * (len(found.steps) + done)
        cycles, used = _explore(search, stamp, start, end), (found.used[0], found.used[1])
        walks = search.state[start ^ 1, _WALKS]
        incomplete[snarl], search.stack[0] = cycles > 0 or walks > MOST_LISTED_WALKS, start ^ 1
        if walks + cycles > MOST_LISTED_WALKS and walks:
            fits = _emit(search, wide(1), wide(_VIA_SHORT), snarl, found)
            fits = fits and _emit(search, wide(1), wide(_VIA_LONG), snarl, found)
        else:
            fits = _emit_all(search, snarl, start, end, found)
            for cycle in range(cycles if walks else 0):
                fits = fits and _emit_round(search, cycle, snarl, found)
        if not fits:
            found.used[0], found.used[1] = used
            return place
    return len(todo)
