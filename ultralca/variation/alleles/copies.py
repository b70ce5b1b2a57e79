"""Tells which copy a haplotype's crossing belongs to, where the reference crosses a snarl often.

A path with as many crossings as the reference is matched to them in order. Otherwise the steps
around a crossing vote. A step votes for each copy that has its segment at about the
same distance, so a piece of the reference gives its own copy every vote.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones
from ultralca.arrays.kernel import called, inline, kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.repeats import RepeatedSnarls

WINDOW = 10_000  # bases on each side that vote, as in vg
_LEAST_STEPS = 32  # on each side, however long they are
_MOST_OCCURRENCES = 16  # a commoner segment says little, and would make long arrays quadratic
_SAME_POLL = 1000  # bases along a chain for which a verdict holds, as the window hardly moves
_ODDS = 2  # the runner-up must miss more than this many times the votes that the winner misses

# How a path's crossings of a snarl lie against its copies.
_IN_ORDER = 1
_REVERSED = -1
_UNMATCHED = 0
_AS_THE_PATH = 2  # only the strand of the whole path can tell


class _Passes(NamedTuple):
    """Crossings of repeated snarls, with those of one path through one snarl together."""

    steps: Int32  # of the whole route
    snarl: Int32
    first: Int32
    last: Int32
    backward: Flags
    path_begin: Int64  # the range of steps of its path
    path_end: Int64


class _Ballot(NamedTuple):
    """Room for one poll. Copies are counted from the snarl's first."""

    votes: Int64  # by copy; all 0 between polls
    last_voter: Int64  # by copy; voters are numbered by the turnout before them
    candidates: Int64  # the copies that have a vote


class _Copies(NamedTuple):
    """The range of one snarl's copies."""

    begin: int
    end: int


class _Question(NamedTuple):
    """What the voters on one side of a pass are asked."""

    copies: _Copies
    backward: bool  # the pass
    is_ahead: bool  # the voters come before it in their path


class _Turnout(NamedTuple):
    voters: int  # the steps that have voted for some copy
    candidates: int


class _Chain(NamedTuple):
    """The passes that are left to the votes, in the order of their paths."""

    rows: Int64
    previous: Int64  # the place here of the pass that ends where this one begins, or NONE
    since_poll: Int64  # bases, up to the end of this pass


def match_copies(
    genome: RepeatedSnarls, route: Route, crossings: Crossings, start: Int32
) -> tuple[Int64, Int64]:
    """The rows of `crossings` that belong to a copy, and those sites."""
    rows = _through_repeats(genome, route, crossings)
    passes = _passes(route, crossings, rows, start)
    ballot = _blank_ballot(genome, passes.snarl)
    copies = nones(len(rows))
    _match_in_order(genome, passes, ballot, copies)
    chain = _chain(passes, np.flatnonzero(copies == NONE))
    _match_by_votes(genome, passes, chain, ballot, copies)
    matched = copies != NONE
    return rows[matched], genome.site[copies[matched]]


def _through_repeats(genome: RepeatedSnarls, route: Route, crossings: Crossings) -> Int64:
    """The rows that go through a repeated snarl, by path and then by snarl."""
    picked = np.empty(len(crossings.snarl), np.int32)
    rows = picked[: _pick_repeated(genome.copy_offsets, crossings, picked)].astype(np.int64)
    paths = _paths_of(route, crossings.last[rows])
    return rows[np.argsort(paths << 32 | crossings.snarl[rows], kind="stable")]


def _paths_of(route: Route, places: Int32) -> Int64:
    return np.searchsorted(route.offsets, places, "right") - 1


def _passes(route: Route, crossings: Crossings, rows: Int64, start: Int32) -> _Passes:
    snarl = crossings.snarl[rows]
    last = crossings.last[rows]
    paths = _paths_of(route, last)
    return _Passes(
        route.steps,
        snarl,
        crossings.first[rows],
        last,
        backward=route.steps[last] == start[snarl],
        path_begin=route.offsets[paths],
        path_end=route.offsets[paths + 1],
    )


def _blank_ballot(genome: RepeatedSnarls, snarls: Int32) -> _Ballot:
    copies = genome.copy_offsets[snarls + 1] - genome.copy_offsets[snarls]
    return _Ballot(*(np.zeros(copies.max(initial=0), np.int64) for _ in _Ballot._fields))


def _chain(passes: _Passes, rows: Int64) -> _Chain:
    rows = rows[np.argsort(passes.last[rows])]
    first, last = passes.first[rows], passes.last[rows]
    nearest = np.searchsorted(last, first)
    previous = np.where(last[nearest] == first, nearest, NONE)
    return _Chain(rows, previous, np.zeros(len(rows), np.int64))


@kernel
def _pick_repeated(copy_offsets: Int64, crossings: Crossings, rows: Int32) -> int:
    count = 0
    for row in range(len(rows)):
        snarl = crossings.snarl[row]
        repeated = copy_offsets[np.uint64(snarl)] != copy_offsets[np.uint64(snarl + 1)]
        if repeated and crossings.first[row] != NONE:
            rows[count] = row
            count += 1
    return count


@inline
def _length(genome: RepeatedSnarls, passes: _Passes, at: int) -> int:
    return wide(genome.lengths[np.uint64(passes.steps[np.uint64(at)] >> 1)])


@inline
def _copies_of(genome: RepeatedSnarls, snarl: int) -> _Copies:
    return _Copies(genome.copy_offsets[snarl], genome.copy_offsets[snarl + 1])


@inline
def _nearest(
    genome: RepeatedSnarls, copies: _Copies, edges: Int64, target: int, backward: bool
) -> int:
    """The copy in this direction whose edge is nearest to `target`, within the window; or NONE."""
    after = first_not_below(edges, copies.begin, copies.end, target)
    nearest = NONE
    least_distance = WINDOW + 1
    for copy in range(max(after - 1, copies.begin), min(after + 1, copies.end)):
        distance = abs(edges[np.uint64(copy)] - target)
        if genome.backward[np.uint64(copy)] == backward and distance < least_distance:
            nearest = copy
            least_distance = distance
    return wide(nearest)


@inline
def _copy_beside(
    genome: RepeatedSnarls, question: _Question, step: int, reach: int, occurrence: int
) -> int:
    """The copy that is to this occurrence of the voter's segment as the pass is to the voter."""
    turned = (occurrence ^ step) & 1 == 1
    backward = question.backward != turned
    position = occurrence >> 1
    if question.is_ahead != turned:  # in the reference, the voter comes first
        return _nearest(genome, question.copies, genome.entry, position + reach, backward)
    far_end = position + genome.lengths[np.uint64(step >> 1)]
    return _nearest(genome, question.copies, genome.exit, far_end - reach, backward)


@inline
def _mark(ballot: _Ballot, candidates: int, copy: int, voter: int) -> int:
    """One vote, unless this step has given the copy one already. Gives the count of candidates."""
    row = np.uint64(copy)
    if ballot.votes[row] == 0:
        ballot.candidates[candidates] = copy
        candidates += 1
    elif ballot.last_voter[row] == voter:
        return candidates
    ballot.votes[row] += 1
    ballot.last_voter[row] = voter
    return candidates


@inline
def _vote(
    genome: RepeatedSnarls,
    question: _Question,
    step: int,
    reach: int,
    ballot: _Ballot,
    turnout: _Turnout,
) -> _Turnout:
    """A step votes, whose far end is `reach` bases from the crossing."""
    low = genome.occurrence_offsets[np.uint64(step >> 1)]
    high = genome.occurrence_offsets[np.uint64((step >> 1) + 1)]
    if high - low > _MOST_OCCURRENCES:
        return turnout
    candidates = turnout.candidates
    has_voted = False
    for place in range(np.uint64(low), np.uint64(high)):
        copy = _copy_beside(genome, question, step, reach, genome.occurrences[place])
        if copy != NONE:
            candidates = _mark(ballot, candidates, copy - question.copies.begin, turnout.voters)
            has_voted = True
    return _Turnout(turnout.voters + has_voted, candidates)


@inline
def _close_poll(ballot: _Ballot, turnout: _Turnout) -> int:
    """The clear winner, or NONE. Leaves the ballot blank."""
    winner = NONE
    most = second_most = 0
    for copy in ballot.candidates[: turnout.candidates]:
        votes = ballot.votes[copy]
        ballot.votes[copy] = 0
        second_most = max(second_most, min(votes, most))
        if votes > most:
            winner = copy
            most = votes
    is_clear = turnout.voters - second_most > _ODDS * (turnout.voters - most)
    return wide(winner if is_clear else NONE)


@called
def _poll(genome: RepeatedSnarls, passes: _Passes, row: int, ballot: _Ballot) -> int:
    """The copy that the steps around a crossing point to, or NONE if they do not agree."""
    copies = _copies_of(genome, wide(passes.snarl[row]))
    turnout = _Turnout(wide(0), wide(0))
    for is_ahead in (True, False):
        question = _Question(copies, passes.backward[row], is_ahead)
        outward = -1 if is_ahead else 1
        boundary = wide(passes.first[row] if is_ahead else passes.last[row])
        beyond_path = passes.path_begin[row] - 1 if is_ahead else passes.path_end[row]
        boundary_bases = _length(genome, passes, boundary)
        bases = 0
        for at in range(boundary + outward, beyond_path, outward):
            if bases >= WINDOW and abs(at - boundary) > _LEAST_STEPS:
                break
            bases += _length(genome, passes, at)
            step = wide(passes.steps[np.uint64(at)])
            turnout = _vote(genome, question, step, boundary_bases + bases, ballot, turnout)
    winner = _close_poll(ballot, turnout)
    return wide(NONE if winner == NONE else copies.begin + winner)


@inline
def _order_of_path(genome: RepeatedSnarls, passes: _Passes, row: int) -> int:
    """Whether this crossing's path mostly reads the genome's unique bases forward or back."""
    offsets = genome.occurrence_offsets
    balance = 0
    for step in passes.steps[passes.path_begin[row] : passes.path_end[row]]:
        segment = step >> 1
        if offsets[segment + 1] - offsets[segment] == 1:
            turned = (genome.occurrences[offsets[segment]] ^ step) & 1
            balance += -genome.lengths[segment] if turned else genome.lengths[segment]
    if balance == 0:
        return _UNMATCHED
    return _IN_ORDER if balance > 0 else _REVERSED


@called
def _order(genome: RepeatedSnarls, passes: _Passes, begin: int, end: int, ballot: _Ballot) -> int:
    """How these crossings, which are all that a path has of one snarl, lie against its copies."""
    snarl = passes.snarl[begin]
    first_copy = genome.copy_offsets[snarl]
    last_copy = genome.copy_offsets[snarl + 1] - 1
    as_many = last_copy - first_copy + 1 == end - begin
    if not as_many or genome.path[first_copy] != genome.path[last_copy]:
        return _UNMATCHED
    along = against = True
    for place in range(end - begin):
        along &= passes.backward[begin + place] == genome.backward[first_copy + place]
        against &= passes.backward[begin + place] != genome.backward[last_copy - place]
    if along != against:
        return _IN_ORDER if along else _REVERSED
    # In an inverted repeat the strands cannot tell, so the two ends are asked.
    head = _poll(genome, passes, begin, ballot)
    tail = _poll(genome, passes, end - 1, ballot)
    if head == first_copy and tail == last_copy:
        return _IN_ORDER
    if head == last_copy and tail == first_copy:
        return _REVERSED
    if head == tail != NONE and not along:  # one copy twice, and the other one not at all
        return _UNMATCHED
    return _AS_THE_PATH


@inline
def _group_end(passes: _Passes, begin: int) -> int:
    """The first row after `begin` that is of another snarl or another path."""
    for row in range(begin + 1, len(passes.snarl)):
        same_path = passes.path_begin[row] == passes.path_begin[begin]
        if passes.snarl[row] != passes.snarl[begin] or not same_path:
            return row
    return len(passes.snarl)


@kernel
def _match_in_order(
    genome: RepeatedSnarls, passes: _Passes, ballot: _Ballot, copies: Int32
) -> None:
    known_path = NONE  # a path is read whole at most once
    order_of_path = _UNMATCHED
    begin = wide(0)
    while begin < len(copies):
        end = _group_end(passes, begin)
        order = _order(genome, passes, begin, end, ballot)
        if order == _AS_THE_PATH:
            if known_path != passes.path_begin[begin]:
                known_path = passes.path_begin[begin]
                order_of_path = _order_of_path(genome, passes, begin)
            order = order_of_path
        if order != _UNMATCHED:
            first_copy = genome.copy_offsets[passes.snarl[begin]]
            for row in range(begin, end):
                copies[row] = first_copy + (row - begin if order == _IN_ORDER else end - 1 - row)
        begin = end


@inline
def _next_in_chain(
    genome: RepeatedSnarls, passes: _Passes, row: int, before: int, copy: int
) -> int:
    """The copy that the reference crosses next to `copy`, which the crossing `before` is at."""
    between = _length(genome, passes, wide(passes.first[row]))
    turned = passes.backward[before] != genome.backward[copy]
    edges = genome.exit if turned else genome.entry
    target = genome.entry[copy] - between if turned else genome.exit[copy] + between
    backward = passes.backward[row] != turned
    found = _nearest(genome, _copies_of(genome, wide(passes.snarl[row])), edges, target, backward)
    return found if found != NONE and edges[found] == target else wide(NONE)


@inline
def _bases_of(genome: RepeatedSnarls, passes: _Passes, row: int) -> int:
    """Counted only for as long as it can matter."""
    first = wide(passes.first[row])
    bases = 0
    for at in range(first, min(passes.last[row], first + _SAME_POLL)):
        bases += _length(genome, passes, at)
    return bases


@kernel
def _match_by_votes(
    genome: RepeatedSnarls, passes: _Passes, chain: _Chain, ballot: _Ballot, copies: Int32
) -> None:
    """Soon after a poll, a pass follows the one before it, even where that has no copy."""
    for place, row in enumerate(chain.rows):
        previous = chain.previous[place]
        follows = previous != NONE and chain.since_poll[previous] < _SAME_POLL
        if follows and copies[chain.rows[previous]] != NONE:
            before = chain.rows[previous]
            copies[row] = _next_in_chain(genome, passes, row, before, wide(copies[before]))
            follows = copies[row] != NONE
        if follows:
            chain.since_poll[place] = chain.since_poll[previous]
        else:
            copies[row] = _poll(genome, passes, row, ballot)
        chain.since_poll[place] += _bases_of(genome, passes, row)
