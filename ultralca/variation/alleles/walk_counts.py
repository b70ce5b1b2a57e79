"""What the topology alone says about each ultrabubble."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.engine.snarls import Snarls
from ultralca.graph.adjacency import Adjacency
from ultralca.variation.vocabulary import KINDS, STRUCTURAL_LENGTH

MOST_WALKS = 10**15  # exact in the doubles that JSON readers and Neo4j Browser use


@dataclass(frozen=True, eq=False)
class Walks:
    """One row a snarl; only ultrabubbles have values.

    A length counts the bases between the two boundary segments. It is negative where they overlap.
    """

    count: Int64
    shortest: Int64
    longest: Int64

    def kinds(self, rows: Integers) -> Integers:
        """Indices into KINDS."""
        shared = np.minimum(self.shortest[rows], 0)
        shortest, longest = self.shortest[rows] - shared, self.longest[rows] - shared
        rules = {
            "trivial": self.count[rows] == 1,
            "structural": longest >= STRUCTURAL_LENGTH,
            "SNP": (shortest == 1) & (longest == 1),
            "MNP": (shortest == longest) & (longest > 1),
            "indel": (shortest == 0) & (longest > 0),
        }
        kinds = [KINDS.index(kind) for kind in rules]
        return np.select(list(rules.values()), kinds, KINDS.index("complex"))


class _Bubbles(NamedTuple):
    bottom_up: Int32
    start: Int32
    end: Int32
    frontier: Int32


class _Sum(NamedTuple):
    """Some walks between two places."""

    walks: int
    shortest: int
    longest: int


class _Sums(NamedTuple):
    """One row a `_Sum`."""

    walks: Int64
    shortest: Int64
    longest: Int64


class _Progress(NamedTuple):
    waiting: Int32  # for each side, its links not yet followed
    ready: Int32  # a stack of the sides to leave, as all walks into their segments are summed
    into: _Sums  # for each segment, the walks from its bubble's start
    through: _Sums  # for each bubble


def frontier_map(sides: int, snarls: Snarls, rows: Integers) -> Int32:
    """Returns, for each side, the one snarl among `rows` that it is a frontier of, or NONE."""
    frontier = nones(sides)
    frontier[snarls.start[rows]] = frontier[snarls.end[rows]] = rows
    return frontier


def count_walks(
    adjacency: Adjacency, lengths: Int64, overlaps: Int64, snarls: Snarls, ultrabubble: Flags
) -> Walks:
    top_down = snarls.nesting.top_down
    bottom_up = top_down[ultrabubble[top_down]][::-1].copy()
    frontier = frontier_map(adjacency.sides, snarls, bottom_up)
    progress = _Progress(
        waiting=adjacency.degrees,
        ready=np.empty(len(lengths), np.int32),
        # One row a segment is enough, as walks enter one inside an ultrabubble on one strand.
        into=_no_walks(len(lengths)),
        through=_no_walks(len(snarls)),
    )
    bubbles = _Bubbles(bottom_up, snarls.start, snarls.end, frontier)
    _sum_walks(adjacency, lengths, overlaps, bubbles, progress)
    return Walks(*progress.through)


def _no_walks(rows: int) -> _Sums:
    return _Sums(*(np.zeros(rows, np.int64) for _ in _Sums._fields))


@inline
def _get(sums: _Sums, row: int) -> _Sum:
    return _Sum(sums.walks[row], sums.shortest[row], sums.longest[row])


@inline
def _add(sums: _Sums, row: int, more: _Sum) -> None:
    is_first = sums.walks[row] == 0
    sums.walks[row] = min(sums.walks[row] + more.walks, MOST_WALKS)
    sums.shortest[row] = more.shortest if is_first else min(more.shortest, sums.shortest[row])
    sums.longest[row] = more.longest if is_first else max(more.longest, sums.longest[row])


@inline
def _longer(some: _Sum, bases: int) -> _Sum:
    return _Sum(some.walks, some.shortest + bases, some.longest + bases)


@inline
def _followed_by(some: _Sum, more: _Sum) -> _Sum:
    walks = some.walks * more.walks if some.walks <= MOST_WALKS // more.walks else MOST_WALKS
    return _Sum(walks, some.shortest + more.shortest, some.longest + more.longest)


@inline
def _sum_bubble(
    adjacency: Adjacency,
    lengths: Int64,
    overlaps: Int64,
    bubbles: _Bubbles,
    progress: _Progress,
    bubble: int,
) -> None:
    """Sum in topological order, crossing each child in one move."""
    waiting, ready, into, through = progress
    ready[0] = bubbles.start[bubble]
    top = 1
    while top:
        top -= 1
        leaving = ready[top]
        so_far = _Sum(wide(1), wide(0), wide(0))
        if leaving != bubbles.start[bubble]:
            so_far = _longer(_get(into, leaving >> 1), lengths[leaving >> 1])
            child = wide(bubbles.frontier[leaving])
            if child != NONE:
                far_side = bubbles.start[child] ^ bubbles.end[child] ^ leaving
                _add(into, far_side >> 1, _followed_by(so_far, _get(through, child)))
                ready[top] = far_side ^ 1
                top += 1
                continue
        for link in range(adjacency.first[leaving], adjacency.first[leaving + 1]):
            side = adjacency.neighbours[link]
            arriving = _longer(so_far, -overlaps[link] if len(overlaps) else 0)
            if side == bubbles.end[bubble]:
                _add(through, bubble, arriving)
                continue
            _add(into, side >> 1, arriving)
            waiting[side] -= 1
            if waiting[side] == 0:
                ready[top] = side ^ 1
                top += 1


@kernel
def _sum_walks(
    adjacency: Adjacency, lengths: Int64, overlaps: Int64, bubbles: _Bubbles, progress: _Progress
) -> None:
    for bubble in bubbles.bottom_up:
        _sum_bubble(adjacency, lengths, overlaps, bubbles, progress, wide(bubble))
