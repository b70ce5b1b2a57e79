"""Alleles for a graph that has no haplotypes: the walks that its links allow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones
from ultralca.arrays.kernel import called, inline, kernel, wide
from ultralca.graph.adjacency import Adjacency
from ultralca.graph.junctions import Junctions, Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.walk_table import WalkTable
from ultralca.variation.paths.reference import Reference
from ultralca.variation.vocabulary import MOST_LISTED_WALKS

_FIRST_ROOM = 1 << 20  # steps
_AT_THE_END = 1  # the time at which a search finishes the snarl's end


class _SearchSteps(NamedTuple):
    """The depth-first search, with one row a step."""

    stamp: Int64  # of the last search that came here
    next_link: Int32
    before: Int32
    finished: Int64  # when, or 0 while it is open


class _Onward(NamedTuple):
    """From each step to the snarl's end, without the links that close a cycle."""

    walks: Int64
    shortest: Int64
    longest: Int64
    via_shortest: Int32  # the next step
    via_longest: Int32


class _WalkListing(NamedTuple):
    adjacency: Adjacency
    lengths: Int64
    overlaps: Int64
    visits: _SearchSteps
    onward: _Onward
    stack: Int32
    cycles: Int32  # (k, 2): the steps on either side of some links that close a cycle


class _Todo(NamedTuple):
    snarl: Int32
    start: Int32
    end: Int32


class _Found(NamedTuple):
    """Walks from boundary to boundary. Walk i is `steps[offsets[i]:offsets[i + 1]]`."""

    steps: Int32
    offsets: Int64
    snarls: Int32


def list_walks(
    junctions: Junctions, reference: Reference, sites: Sites, traced: Alleles
) -> Alleles:
    """Returns all walks of a snarl if they are few, else the shortest and the longest.

    A cycle has no end of walks, so it gets one that goes round it.
    """
    graph = junctions.graph
    snarls = sites.snarls
    table = WalkTable(snarls.start, graph.lengths)
    table.number(reference.route._replace(steps=reference.route.steps.copy()), sites.crossings)
    search = _blank_search(junctions)
    incomplete = np.zeros(len(snarls), np.bool_)
    left = np.sort(snarls.nesting.top_down)
    todo = _Todo(left, snarls.start[left], snarls.end[left])
    room = _FIRST_ROOM
    first_stamp = 0
    while len(todo.snarl):
        found = _Found(
            np.empty(room, np.int32), np.zeros(room + 1, np.int64), np.empty(room, np.int32)
        )
        done, walks = _list_each(search, todo, first_stamp, found, incomplete)
        _number(table, junctions, found, walks)
        todo = _Todo(*(column[done:] for column in todo))
        first_stamp += done + 1  # the snarl that did not fit is searched anew
        if not done:
            room *= 4
    return replace(traced, rows=table.rows, tokens=table.tokens, incomplete=incomplete)


def _blank_search(junctions: Junctions) -> _WalkListing:
    graph = junctions.graph
    sides = graph.adjacency.sides
    visits = _SearchSteps(
        stamp=np.full(sides, NONE, np.int64),
        next_link=nones(sides),
        before=nones(sides),
        finished=np.zeros(sides, np.int64),
    )
    onward = _Onward(
        walks=np.zeros(sides, np.int64),
        shortest=np.zeros(sides, np.int64),
        longest=np.zeros(sides, np.int64),
        via_shortest=nones(sides),
        via_longest=nones(sides),
    )
    stack = nones(sides + 2)
    cycles = np.empty((MOST_LISTED_WALKS, 2), np.int32)
    return _WalkListing(
        graph.adjacency, graph.lengths, junctions.overlaps, visits, onward, stack, cycles
    )


def _number(table: WalkTable, junctions: Junctions, found: _Found, walks: int) -> None:
    offsets = found.offsets[: walks + 1]
    steps = found.steps[: offsets[-1]]
    first = offsets[:-1].astype(np.int32)
    last = (offsets[1:] - 1).astype(np.int32)
    route = Route(steps, offsets, offsets, junctions.shared_along(steps))
    table.number(route, Crossings(found.snarls[:walks], first, last))


@inline
def _offer(search: _WalkListing, step: int, link: int) -> None:
    """Add the walks that go on from `step` by this entry of the adjacency."""
    onward = search.onward
    after = search.adjacency.neighbours[link]
    if onward.walks[after] == 0:
        return
    added = search.lengths[after >> 1] - (search.overlaps[link] if len(search.overlaps) else 0)
    is_first = onward.walks[step] == 0
    if is_first or onward.shortest[after] + added < onward.shortest[step]:
        onward.shortest[step] = onward.shortest[after] + added
        onward.via_shortest[step] = after
    if is_first or onward.longest[after] + added > onward.longest[step]:
        onward.longest[step] = onward.longest[after] + added
        onward.via_longest[step] = after
    onward.walks[step] = min(onward.walks[step] + onward.walks[after], MOST_LISTED_WALKS + 1)


@inline
def _rewind(search: _WalkListing, step: int) -> None:
    search.visits.next_link[step] = search.adjacency.first[step ^ 1]


@inline
def _has_link_left(search: _WalkListing, step: int) -> bool:
    return bool(search.visits.next_link[step] < search.adjacency.first[(step ^ 1) + 1])


@inline
def _open(search: _WalkListing, step: int, stamp: int, before: int) -> None:
    _rewind(search, step)
    search.visits.stamp[step] = stamp
    search.visits.before[step] = before
    search.visits.finished[step] = 0
    search.onward.walks[step] = search.onward.shortest[step] = search.onward.longest[step] = 0


@called
def _explore(search: _WalkListing, stamp: int, start: int, end: int) -> int:
    """Depth first from the snarl's start. Gives the number of links that close a cycle."""
    visits = search.visits
    _open(search, end, stamp, wide(NONE))
    search.onward.walks[end] = 1
    visits.finished[end] = clock = _AT_THE_END
    cycles = 0
    step = start ^ 1
    _open(search, step, stamp, wide(NONE))
    while step != NONE:
        if not _has_link_left(search, step):
            clock += 1
            visits.finished[step] = clock
            step = wide(visits.before[step])
            continue
        link = wide(visits.next_link[step])
        after = wide(search.adjacency.neighbours[link])
        if after != start and visits.stamp[after] != stamp:
            _open(search, after, stamp, step)
            step = after
            continue
        visits.next_link[step] += 1
        if after == start:
            continue
        if visits.finished[after]:
            _offer(search, step, link)
        else:
            row = min(cycles, len(search.cycles) - 1)
            search.cycles[row, 0], search.cycles[row, 1] = step, after
            cycles += 1
    return cycles


@inline
def _emit(search: _WalkListing, depth: int, via: Int32, found: _Found, walks: int) -> int:
    """Add the walk that has the stack's first steps, and goes on by `via`.

    Like every emitter, it gives the new count of walks, and NONE once they do not fit.
    """
    if walks == NONE:
        return NONE
    begin = found.offsets[walks]
    step = NONE
    for at in range(begin, len(found.steps)):
        step = search.stack[at - begin] if at - begin < depth else via[step]
        found.steps[at] = step
        if search.visits.finished[step] == _AT_THE_END:
            found.offsets[walks + 1] = at + 1
            return walks + 1
    return NONE


@called
def _emit_all(search: _WalkListing, start: int, end: int, found: _Found, walks: int) -> int:
    visits = search.visits
    stack = search.stack
    stack[0] = start ^ 1
    _rewind(search, start ^ 1)
    depth = wide(1)
    while depth and walks != NONE:
        step = wide(stack[depth - 1])
        if step == end:
            walks = _emit(search, depth, search.onward.via_shortest, found, walks)
        if step == end or not _has_link_left(search, step):
            depth -= 1
            continue
        after = wide(search.adjacency.neighbours[visits.next_link[step]])
        visits.next_link[step] += 1
        leads_to_the_end = after != start and search.onward.walks[after] > 0
        if leads_to_the_end and visits.finished[after] < visits.finished[step]:
            _rewind(search, after)
            stack[depth] = after
            depth += 1
    return walks


@called
def _emit_round(search: _WalkListing, cycle: int, found: _Found, walks: int) -> int:
    """Returns the search's own way to a link that closes a cycle, and the shortest way on from
    there.
    """
    last, after = search.cycles[cycle, 0], search.cycles[cycle, 1]
    if search.onward.walks[after] == 0:
        return walks
    depth = 0
    step = last
    while step != NONE:
        depth += 1
        step = search.visits.before[step]
    step = last
    for place in range(depth - 1, -1, -1):
        search.stack[place] = step
        step = search.visits.before[step]
    search.stack[depth] = after
    return _emit(search, depth + 1, search.onward.via_shortest, found, walks)


@inline
def _emit_snarl(
    search: _WalkListing, start: int, end: int, cycles: int, found: _Found, walks: int
) -> int:
    ways = search.onward.walks[start ^ 1]
    if ways == 0:
        return walks
    if ways + cycles > MOST_LISTED_WALKS:
        search.stack[0] = start ^ 1
        walks = _emit(search, wide(1), search.onward.via_shortest, found, walks)
        return _emit(search, wide(1), search.onward.via_longest, found, walks)
    walks = _emit_all(search, start, end, found, walks)
    for cycle in range(cycles):
        walks = _emit_round(search, cycle, found, walks)
    return walks


@kernel
def _list_each(
    search: _WalkListing, todo: _Todo, first_stamp: int, found: _Found, incomplete: Flags
) -> tuple[int, int]:
    """Stops at the snarl whose walks do not fit. Gives how many snarls and walks are listed."""
    walks = wide(0)
    for place, snarl in enumerate(todo.snarl):
        start, end = wide(todo.start[place]), wide(todo.end[place])
        cycles = _explore(search, first_stamp + place, start, end)
        incomplete[snarl] = cycles > 0 or search.onward.walks[start ^ 1] > MOST_LISTED_WALKS
        more = _emit_snarl(search, start, end, cycles, found, walks)
        if more == NONE:
            return place, walks
        for walk in range(walks, more):
            found.snarls[walk] = snarl
        walks = more
    return len(todo.snarl), walks
