"""Tells which copy a haplotype's crossing belongs to, where the reference crosses a snarl often.

A path with as many crossings as the reference is matched to them in order. Otherwise the steps
around a crossing vote. A step votes for each copy that has its segment at about the
same distance, so a piece of the reference gives its own copy every vote.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones, offsets_of
from ultralca.arrays.grouping import group_by
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.paths.reference import Reference

WINDOW = 10_000  # bases on each side that vote, as in vg
_LEAST_STEPS = 32  # on each side, however long they are
_MOST_OCCURRENCES = 16  # a commoner segment says little, and would make long arrays quadratic
_SAME_POLL = 1000  # bases along a chain for which a verdict holds, as the window hardly moves
_ODDS = 2  # the runner-up must miss more than this many times the votes that the winner misses

_VOTES, _VOTER, _TOUCHED = range(3)  # columns of a ballot
_TOTAL, _BEST, _LEAD, _SECOND, _SEEN = range(5)  # entries of a score


class Genome(NamedTuple):
    """The repeated snarls of one reference genome. Positions run on through all its paths."""

    lengths: Int64  # of each segment, and at least 1
    occurrence_offsets: Int64  # by segment
    occurrences: Int64  # twice the position, plus 1 on the reverse strand
    copy_offsets: Int64  # by snarl
    site: Int64  # from here on, by copy
    entry: Int64
    exit: Int64
    backward: Flags
    path: Int32


class _Passes(NamedTuple):
    """Crossings of repeated snarls, with those of one path through one snarl together."""

    steps: Int32
    snarl: Int32
    first: Int32
    last: Int32
    backward: Flags
    low: Int64  # the range of steps of its path
    high: Int64


class _Poll(NamedTuple):
    ballot: Int64  # a row for each copy of the snarl
    score: Int64
    strand: Int64  # the first step of the last path that needed its `_strand`, and that


def repeated_genomes(reference: Reference, sites: Sites, lengths: Int64) -> list[Genome]:
    """The reference genomes that cross some snarl more than once."""
    if sites.copies.max(initial=0) < 2:
        return []
    lengths = np.maximum(lengths, 1)
    genomes = (_index(reference, sites, lengths, own) for own in _genomes(reference, lengths))
    return [genome for genome in genomes if len(genome.site)]


def match_copies(
    genome: Genome, route: Route, crossings: Crossings, start: Int32
) -> tuple[Int64, Int64]:
    """The rows of `crossings` that belong to a copy, and those sites."""
    rows = np.empty(len(crossings.snarl), np.int64)
    rows = rows[: _pick_repeated(genome.copy_offsets, crossings, rows)]
    paths = np.searchsorted(route.offsets, crossings.last[rows], "right") - 1
    order = np.argsort(paths << 32 | crossings.snarl[rows], kind="stable")
    rows, paths = rows[order], paths[order]
    snarl, first, last = (column[rows] for column in crossings)
    backward, ranges = (
        route.steps[last] == start[snarl],
        route.offsets[np.stack((paths, paths + 1))],
    )
    passes = _Passes(route.steps, snarl, first, last, backward, ranges[0], ranges[1])
    most = (genome.copy_offsets[snarl + 1] - genome.copy_offsets[snarl]).max(initial=0)
    copies, poll = (
        nones(len(rows)),
        _Poll(np.zeros((most, 3), np.int64), np.zeros(5, np.int64), np.full(2, NONE, np.int64)),
    )
    _match_in_order(genome, passes, poll, copies)
    left = np.flatnonzero(copies == NONE)
    left = left[np.argsort(last[left])]
    before = np.minimum(np.searchsorted(last[left], first[left]), len(left) - 1)
    before = np.where(last[left[before]] == first[left], before, NONE)
    _match_by_votes(genome, passes, (left, before, np.zeros(len(left), np.int64)), poll, copies)
    return rows[copies != NONE], genome.site[copies[copies != NONE]]


def _genomes(reference: Reference, lengths: Int64) -> Iterator[Flags]:
    """The paths of each. Haplotypes that share most of their bases are two genomes, each with its
    own calls; others, such as the plain `chr1` and `chr2`, are parts of one."""
    route, haplotypes = reference.route, reference.haplotypes
    genomes: list[tuple[list[int], Flags]] = []
    for haplotype in dict.fromkeys(haplotypes.tolist()):
        paths = np.flatnonzero(haplotypes == haplotype)
        own = (
            np.concatenate([route.steps[route.offsets[p] : route.offsets[p + 1]] for p in paths])
            >> 1
        )
        bases = lengths[own].sum()
        fitting = (
            g
            for g in genomes
            if 2 * lengths[own[g[1][own]]].sum() < min(bases, lengths[g[1]].sum())
        )
        if (genome := next(fitting, None)) is None:
            genomes.append(genome := ([], np.zeros(len(lengths), np.bool_)))
        genome[0].append(haplotype)
        genome[1][own] = True
    return (np.isin(haplotypes, members) for members, _ in genomes)


def _index(reference: Reference, sites: Sites, lengths: Int64, own: Flags) -> Genome:
    route, sizes = reference.route, np.diff(reference.route.offsets)
    position = offsets_of(lengths[route.steps >> 1])[:-1]
    position += np.repeat(np.arange(len(sizes)) << 40, sizes)  # no vote reaches another path
    steps = np.flatnonzero(np.repeat(own, sizes))
    offsets, order = group_by(route.steps[steps] >> 1, len(lengths))
    occurrences = 2 * position[steps[order]] + (route.steps[steps[order]] & 1)
    site = np.flatnonzero(own[sites.path])
    site = site[np.bincount(sites.snarl[site])[sites.snarl[site]] > 1]
    copy_offsets, order = group_by(sites.snarl[site], len(sites.snarls))
    site = site[order]
    _, first, last = (column[sites.crossing[site]] for column in sites.crossings)
    ends = position[first] + lengths[route.steps[first] >> 1], position[last]
    copies = site, *ends, sites.backward[site], sites.path[site]
    return Genome(lengths, offsets, occurrences, copy_offsets, *copies)


@kernel
def _pick_repeated(copy_offsets: Int64, crossings: Crossings, rows: Int64) -> int:
    count = 0
    for row in range(len(rows)):
        snarl = np.uint64(crossings.snarl[row])
        if (
            copy_offsets[snarl] != copy_offsets[snarl + np.uint64(1)]
            and crossings.first[row] != NONE
        ):
            rows[count] = row
            count += 1
    return count


@inline
def _nearest(genome: Genome, snarl: int, edges: Int64, target: int, backward: bool) -> int:
    """The copy in this direction whose edge is nearest to `target`, within the window; or NONE."""
    low, high = genome.copy_offsets[snarl], genome.copy_offsets[snarl + 1]
    after, size = low, high - low
    while size > 0:
        half = size >> 1
        if edges[after + half] < target:
            after, half = after + half + 1, size - half - 1
        size = half
    nearest, least = NONE, WINDOW + 1
    for copy in range(max(after - 1, low), min(after + 1, high)):
        if genome.backward[copy] == backward and abs(edges[copy] - target) < least:
            nearest, least = copy, abs(edges[copy] - target)
    return wide(nearest)


@inline
def _count(poll: _Poll, copy: int, voter: int) -> bool:
    """One vote, unless this step has given the copy one already."""
    ballot, score, _ = poll
    if ballot[copy, _VOTES] and ballot[copy, _VOTER] == voter:
        return False
    if ballot[copy, _VOTES] == 0:
        ballot[score[_SEEN], _TOUCHED] = copy
        score[_SEEN] += 1
    ballot[copy, _VOTES], ballot[copy, _VOTER] = ballot[copy, _VOTES] + 1, voter
    votes = ballot[copy, _VOTES]
    if votes > score[_LEAD]:
        score[_SECOND] = score[_SECOND] if copy == score[_BEST] else score[_LEAD]
        score[_BEST], score[_LEAD] = copy, votes
    else:
        score[_SECOND] = max(score[_SECOND], votes)
    return True


@inline
def _vote(genome: Genome, passes: _Passes, row: int, at: int, reach: int, poll: _Poll) -> None:
    """The step `at` votes. Its far end is `reach` bases from the crossing."""
    step, snarl, counted = passes.steps[at], wide(passes.snarl[row]), False
    low, high = genome.occurrence_offsets[step >> 1], genome.occurrence_offsets[(step >> 1) + 1]
    for place in range(low, high if high - low <= _MOST_OCCURRENCES else low):
        turned, position = (
            (genome.occurrences[place] ^ step) & 1 == 1,
            genome.occurrences[place] >> 1,
        )
        backward = passes.backward[row] != turned
        if (at < passes.first[row]) != turned:
            copy = _nearest(genome, snarl, genome.entry, position + reach, backward)
        else:
            far_end = position + genome.lengths[step >> 1]
            copy = _nearest(genome, snarl, genome.exit, far_end - reach, backward)
        if copy != NONE:
            counted |= _count(poll, copy - genome.copy_offsets[snarl], at)
    poll.score[_TOTAL] += counted


@kernel
def _by_surroundings(genome: Genome, passes: _Passes, row: int, poll: _Poll) -> int:
    """The copy that the steps around a crossing point to, or NONE if they do not agree."""
    (ballot, score, _), lengths, steps = poll, genome.lengths, passes.steps
    first, last = wide(passes.first[row]), wide(passes.last[row])
    left_edge, right_edge = lengths[steps[first] >> 1], lengths[steps[last] >> 1]
    left = right = ring = 0
    going = True
    while going:
        ring, going = ring + 1, False
        if first - ring >= passes.low[row] and (left < WINDOW or ring <= _LEAST_STEPS):
            left, going = left + lengths[steps[first - ring] >> 1], True
            _vote(genome, passes, row, first - ring, left_edge + left, poll)
        if last + ring < passes.high[row] and (right < WINDOW or ring <= _LEAST_STEPS):
            right, going = right + lengths[steps[last + ring] >> 1], True
            _vote(genome, passes, row, last + ring, right_edge + right, poll)
    decided = score[_TOTAL] - score[_SECOND] > _ODDS * (score[_TOTAL] - score[_LEAD])
    winner = genome.copy_offsets[passes.snarl[row]] + score[_BEST] if decided else NONE
    for seen in range(score[_SEEN]):
        ballot[ballot[seen, _TOUCHED], _VOTES] = 0
    for entry in range(len(score)):
        score[entry] = 0
    return wide(winner)


@inline
def _strand(genome: Genome, passes: _Passes, row: int) -> int:
    """1 or -1 if this crossing's path mostly reads the genome's unique bases forward or back."""
    balance, offsets = 0, genome.occurrence_offsets
    for at in range(passes.low[row], passes.high[row]):
        segment = passes.steps[at] >> 1
        if offsets[segment + 1] - offsets[segment] == 1:
            turned = (genome.occurrences[offsets[segment]] ^ passes.steps[at]) & 1
            balance += genome.lengths[segment] * (1 - 2 * turned)
    return int(balance > 0) - int(balance < 0)


@kernel
def _direction(genome: Genome, passes: _Passes, begin: int, end: int, poll: _Poll) -> int:
    """1 or -1 if these crossings are the snarl's copies in order or in reverse order, else 0."""
    low, high = (
        genome.copy_offsets[passes.snarl[begin]],
        genome.copy_offsets[passes.snarl[begin] + 1],
    )
    if high - low != end - begin or genome.path[low] != genome.path[high - 1]:
        return 0
    along = against = True
    for place in range(end - begin):
        along &= passes.backward[begin + place] == genome.backward[low + place]
        against &= passes.backward[begin + place] != genome.backward[high - 1 - place]
    if along != against:
        return 1 if along else -1
    # In an inverted repeat the strands cannot tell, so the two ends are asked, then the whole path.
    head = _by_surroundings(genome, passes, begin, poll)
    tail = _by_surroundings(genome, passes, end - 1, poll)
    if (head == low and tail == high - 1) or (head == high - 1 and tail == low):
        return 1 if head == low else -1
    if head == tail != NONE and not along:  # one copy twice, and the other one not at all
        return 0
    if poll.strand[0] != passes.low[begin]:
        poll.strand[0], poll.strand[1] = passes.low[begin], _strand(genome, passes, begin)
    return wide(poll.strand[1])


@kernel
def _match_in_order(genome: Genome, passes: _Passes, poll: _Poll, copies: Int32) -> None:
    begin = wide(0)
    while begin < len(copies):
        snarl, end = passes.snarl[begin], begin + 1
        while (
            end < len(copies)
            and passes.snarl[end] == snarl
            and passes.low[end] == passes.low[begin]
        ):
            end += 1
        direction = _direction(genome, passes, begin, end, poll)
        origin = genome.copy_offsets[snarl] if direction > 0 else genome.copy_offsets[snarl + 1] - 1
        for row in range(begin, end if direction else begin):
            copies[row] = origin + direction * (row - begin)
        begin = end


@inline
def _next_in_chain(genome: Genome, passes: _Passes, row: int, before: int, copy: int) -> int:
    """The copy that the reference crosses next to `copy`, which the crossing `before` is at."""
    snarl, between = wide(passes.snarl[row]), genome.lengths[passes.steps[passes.first[row]] >> 1]
    turned = passes.backward[before] != genome.backward[copy]
    edges = genome.exit if turned else genome.entry
    target = genome.entry[copy] - between if turned else genome.exit[copy] + between
    found = _nearest(genome, snarl, edges, target, passes.backward[row] != turned)
    return found if found != NONE and edges[found] == target else wide(NONE)


@kernel
def _match_by_votes(
    genome: Genome, passes: _Passes, chain: tuple[Int64, Int64, Int64], poll: _Poll, copies: Int32
) -> None:
    """`chain` has the rows in the order of their paths; for each, the one that ends where it
    begins; and room for the bases that each is past a poll."""
    rows, previous, ages = chain
    for place in range(len(rows)):
        row, copy = rows[place], NONE
        follows = previous[place] != NONE and ages[previous[place]] < _SAME_POLL
        if follows and copies[rows[previous[place]]] != NONE:
            before = rows[previous[place]]
            copy = _next_in_chain(genome, passes, row, before, wide(copies[before]))
            follows = copy != NONE
        copies[row] = copy if follows else _by_surroundings(genome, passes, row, poll)
        age = ages[previous[place]] if follows else 0
        for at in range(passes.first[row], min(passes.last[row], passes.first[row] + _SAME_POLL)):
            age += genome.lengths[passes.steps[at] >> 1]
        ages[place] = age
