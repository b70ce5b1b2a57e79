"""What the topology alone says about each ultrabubble."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import inline, kernel
from ultralca.engine.snarls import Snarls
from ultralca.graph.adjacency import Adjacency
from ultralca.variation.vocabulary import KINDS, STRUCTURAL_LENGTH

MOST_WALKS = 10**15  # exact in the doubles that JSON readers and Neo4j Browser use

_WALKS, _SHORTEST, _LONGEST = range(3)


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


class _Sums(NamedTuple):
    waiting: Int32  # for each side, its links not yet followed
    stack: Int32
    into: Int64  # for each segment, the walks from its bubble's start
    through: Int64  # for each bubble


def frontier_map(sides: int, snarls: Snarls, rows: Integers) -> Int32:
    """For each side, the one snarl among `rows` that it is a frontier of, or NONE."""
    frontier = nones(sides)
    frontier[snarls.start[rows]] = frontier[snarls.end[rows]] = rows
    return frontier


def count_walks(
    adjacency: Adjacency, lengths: Int64, overlaps: Int64, snarls: Snarls, ultrabubble: Flags
) -> Walks:
    top_down = snarls.nesting.top_down
    bottom_up = top_down[ultrabubble[top_down]][::-1].copy()
    frontier = frontier_map(adjacency.sides, snarls, bottom_up)
    through = np.zeros((len(snarls), 3), np.int64)
    # One row a segment is enough, as walks enter a segment inside an ultrabubble on one strand.
    into, stack = np.zeros((len(lengths), 3), np.int64), np.empty(len(lengths), np.int32)
    bubbles = _Bubbles(bottom_up, snarls.start, snarls.end, frontier)
    _sum_walks(
        adjacency, lengths, overlaps, bubbles, _Sums(adjacency.degrees, stack, into, through)
    )
    return Walks(*through.T.copy())


@inline
def _add(totals: Int64, row: int, walks: int, shortest: int, longest: int) -> None:
    if totals[row, _WALKS]:
        shortest, longest = (
            min(shortest, totals[row, _SHORTEST]),
            max(longest, totals[row, _LONGEST]),
        )
    totals[row, _WALKS] = min(totals[row, _WALKS] + walks, MOST_WALKS)
    totals[row, _SHORTEST], totals[row, _LONGEST] = shortest, longest


@kernel
def _sum_walks(
    adjacency: Adjacency, lengths: Int64, overlaps: Int64, bubbles: _Bubbles, sums: _Sums
) -> None:
    """Sum in topological order inside each bubble, crossing each child in one move."""
    (first, neighbours), (bottom_up, start, end, frontier) = adjacency, bubbles
    waiting, stack, into, through = sums
    for bubble in bottom_up:
        stack[0], top = start[bubble], 1
        while top:
            top -= 1
            leaving, walks, shortest, longest = stack[top], 1, 0, 0
            if leaving != start[bubble]:
                segment = leaving >> 1
                walks = into[segment, _WALKS]
                shortest = into[segment, _SHORTEST] + lengths[segment]
                longest = into[segment, _LONGEST] + lengths[segment]
                child = frontier[leaving]
                if child != NONE:
                    side, ways = start[child] ^ end[child] ^ leaving, through[child, _WALKS]
                    walks = walks * ways if walks <= MOST_WALKS // ways else MOST_WALKS
                    shortest += through[child, _SHORTEST]
                    _add(into, side >> 1, walks, shortest, longest + through[child, _LONGEST])
                    stack[top], top = side ^ 1, top + 1
                    continue
            for at in range(first[leaving], first[leaving + 1]):
                side, overlap = neighbours[at], 0
                if len(overlaps):
                    overlap = overlaps[at]
                if side == end[bubble]:
                    _add(through, bubble, walks, shortest - overlap, longest - overlap)
                    continue
                _add(into, side >> 1, walks, shortest - overlap, longest - overlap)
                waiting[side] -= 1
                if waiting[side] == 0:
                    stack[top], top = side ^ 1, top + 1
