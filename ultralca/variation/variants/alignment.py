"""Aligns one haplotype to the reference path. No step and no place is in two blocks.

1. Chains of trusted anchors claim their places, the heaviest first.
2. Each is filled with the repeats between its anchors, and grows at its ends.
3. What is left of the paths is tried against the places that are still free.
4. Blocks that go on from each other are joined.
"""

import heapq
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.variation.variants.blocks import AlignmentBlock, Ranges, join_blocks, wrapping_point
from ultralca.variation.variants.chains import (
    Diagonals,
    Piece,
    find_anchors,
    find_diagonals,
    heaviest_chain,
    keep_trusted,
    without_strays,
)
from ultralca.variation.variants.filling import Filled, fill
from ultralca.variation.variants.reference_path import (
    ReferenceBases,
    ReferencePath,
    Scratch,
    unmark,
)

_RING_SHARE = 0.9
_SLACK = 100  # bases that a block may grow by, besides twice what the other side has left


class _Seed(NamedTuple):
    """A chain of anchors, and the steps among which it was the heaviest."""

    priority: int  # lower is heavier
    scope: tuple[int, int]
    low: int
    high: int
    begin: int
    end: int
    diagonals: Diagonals  # with steps counted within the haplotype


def align(
    reference: ReferenceBases, scratch: Scratch, steps: Int32, pieces: Sequence[Piece]
) -> list[AlignmentBlock]:
    """Returns the blocks, by place.

    The `steps` of a ring are turned, to open it where the reference path is.
    """
    reference_path = reference.path
    blocks = _Alignment(reference_path, scratch, steps, pieces).blocks()
    if _reopen_rings(reference_path, steps, pieces, blocks):
        blocks = _Alignment(reference_path, scratch, steps, pieces).blocks()
    return join_blocks(blocks, _stretches(reference_path, blocks), reference)


def _stretches(reference_path: ReferencePath, blocks: list[AlignmentBlock]) -> list[int]:
    return list(np.searchsorted(reference_path.breaks, [block.low for block in blocks], "right"))


def _reopen_rings(
    reference_path: ReferencePath,
    steps: Int32,
    pieces: Sequence[Piece],
    blocks: list[AlignmentBlock],
) -> bool:
    turned = False
    for piece, group in groupby(
        sorted(blocks, key=lambda block: block.piece), lambda block: block.piece
    ):
        own = list(group)
        begin, end, is_ring = pieces[piece]
        if not is_ring or len(own) == 1 or not _reach_both_ends(reference_path, own):
            continue
        if (point := wrapping_point(own)) is not None:
            steps[begin:end] = np.roll(steps[begin:end], begin - point)
            turned = True
    return turned


def _reach_both_ends(reference_path: ReferencePath, blocks: list[AlignmentBlock]) -> bool:
    """Returns whether the blocks reach both ends of one stretch, or nearly.

    A piece of a tandem duplication jumps back less far.
    """
    first, *_, last = _stretches(reference_path, blocks)
    floor, ceiling = reference_path.bases_before[reference_path.breaks[first - 1 : first + 1]]
    spanned = (
        reference_path.bases_before[blocks[-1].high] - reference_path.bases_before[blocks[0].low]
    )
    return bool(first == last and spanned >= _RING_SHARE * (ceiling - floor))


class _Alignment:
    def __init__(
        self, reference_path: ReferencePath, scratch: Scratch, steps: Int32, pieces: Sequence[Piece]
    ) -> None:
        self._reference_path = reference_path
        self._scratch = scratch
        self._steps = steps
        self._pieces = pieces
        self._anchors, self._trusted, self._matches = scratch.for_steps(len(steps))
        self._places_taken = Ranges()
        self._steps_taken = Ranges()

    def blocks(self) -> list[AlignmentBlock]:
        _note_visits(self._steps, self._scratch.visited_at)
        pieces = [(piece.begin, piece.end) for piece in self._pieces]
        seeds = []
        for piece in pieces:
            self._find_anchors(*piece)
        for seed in self._heaviest_first(pieces, self._trusted_seed):
            self._take(seed)
            seeds.append(seed)
        blocks = []
        for seed in seeds:
            self._give_back(seed)
            blocks.append(self._grow(seed))
        leftovers = [scope for piece in pieces for scope in self._steps_taken.free_within(*piece)]
        blocks += map(self._grow, self._heaviest_first(leftovers, self._any_seed))
        for block in blocks:
            self._scratch.taken[block.low : block.high] = False
        unmark(self._scratch.visited_at, self._steps, NONE)
        return sorted(blocks, key=lambda block: block.low)

    def _heaviest_first(
        self, scopes: list[tuple[int, int]], seed_of: Callable[[int, int], _Seed | None]
    ) -> Iterator[_Seed]:
        """The caller takes each seed before it asks for the next."""
        queue: list[_Seed] = []
        while True:
            for scope in scopes:
                if seed := seed_of(*scope):
                    heapq.heappush(queue, seed)
            if not queue:
                return
            seed = heapq.heappop(queue)
            if not self._places_taken.overlap(seed.low, seed.high):
                yield seed
            scopes = self._steps_taken.free_within(*seed.scope)

    def _find_anchors(self, begin: int, end: int) -> None:
        steps = self._steps[begin:end]
        anchors = self._anchors[begin:end]
        find_anchors(self._reference_path, self._scratch, steps, anchors)
        keep_trusted(self._reference_path.lengths, steps, anchors, self._trusted[begin:end])

    def _trusted_seed(self, begin: int, end: int) -> _Seed | None:
        return self._seed(self._trusted, begin, end)

    def _any_seed(self, begin: int, end: int) -> _Seed | None:
        self._find_anchors(begin, end)
        return self._seed(self._anchors, begin, end)

    def _seed(self, anchors: Int32, begin: int, end: int) -> _Seed | None:
        reference_path, scratch = self._reference_path, self._scratch
        diagonals = find_diagonals(
            reference_path, scratch, self._steps[begin:end], anchors[begin:end]
        )
        if not len(diagonals.first):
            return None
        diagonals = diagonals._replace(first=begin + diagonals.first, last=begin + diagonals.last)
        rooms = np.searchsorted(reference_path.breaks, diagonals.low, "right")
        rooms += [self._places_taken.count_before(low) for low in diagonals.low.tolist()]
        rows = heaviest_chain(diagonals, rooms)
        piece = self._pieces[self._piece_at(begin)]
        chain = diagonals.take(without_strays(reference_path, scratch, diagonals, rows, piece))
        return _Seed(
            priority=-int(chain.bases.sum()),
            scope=(begin, end),
            low=int(chain.low.min()),
            high=int(chain.high.max()) + 1,
            begin=int(chain.first[0]),
            end=int(chain.last[-1]) + 1,
            diagonals=chain,
        )

    def _grow(self, seed: _Seed) -> AlignmentBlock:
        backward = bool(seed.diagonals.backward[0])
        piece = self._piece_at(seed.begin)
        begin, end, low, high = self._room_for(seed, piece, backward)
        steps = self._steps[begin:end]
        anchors = self._anchors[begin:end]
        matches = self._matches[begin:end]
        matches.fill(NONE)
        _settle(self._trusted, seed.diagonals, begin, matches)
        if backward:
            steps = steps[::-1] ^ 1
            anchors = anchors[::-1].copy()
            matches = matches[::-1].copy()
        filled = fill(self._reference_path, self._scratch, steps, anchors, matches, (low, high))
        block = _as_block(filled, begin, end, backward, piece)
        self._take(block)
        return block

    def _room_for(self, seed: _Seed, piece: int, backward: bool) -> tuple[int, int, int, int]:
        """Returns the steps and the places that a seed may grow into."""
        breaks = self._reference_path.breaks
        stretch = int(np.searchsorted(breaks, seed.low, "right")) - 1
        floor, ceiling = self._places_taken.room_around(seed.low, *breaks[stretch : stretch + 2])
        begin, end = self._steps_taken.room_around(seed.begin, *self._pieces[piece][:2])
        before = np.arange(seed.begin - 1, begin - 1, -1)
        after = np.arange(seed.end, end)
        below = range(seed.low - 1, floor - 1, -1)
        above = range(seed.high, ceiling)
        steps_before, places_before = self._margin(before, above if backward else below, backward)
        steps_after, places_after = self._margin(after, below if backward else above, backward)
        return (
            seed.begin - steps_before,
            seed.end + steps_after,
            seed.low - (places_after if backward else places_before),
            seed.high + (places_before if backward else places_after),
        )

    def _margin(self, free_steps: Int64, free_places: range, backward: bool) -> tuple[int, int]:
        """Returns how many of each, counted away from a seed, it may take.

        Beyond the last anchor, only what is near: a contig that ends in a mobile element must not
        reach for a far copy, and so make a deletion of all between.
        """
        if not len(free_steps) or not free_places:
            return 0, 0
        reference_path = self._reference_path
        steps = self._steps[free_steps]
        anchors = self._anchors[free_steps]
        distances = (anchors - free_places.start) * free_places.step
        supports = (anchors >= 0) & (distances >= 0) & (distances < len(free_places))
        supports &= (reference_path.steps[anchors * supports] != steps) == backward
        in_path = np.cumsum(reference_path.lengths[steps >> 1])
        places, bases = _places_within(reference_path, free_places, 2 * in_path[-1] + _SLACK)
        places = max(places, distances[supports].max(initial=0) + 1)
        count = np.searchsorted(in_path, 2 * bases + _SLACK) + 1
        count = max(count, np.flatnonzero(supports).max(initial=0) + 1)
        return min(int(count), len(free_steps)), min(int(places), len(free_places))

    def _piece_at(self, step: int) -> int:
        return bisect_right(self._pieces, step, key=lambda piece: piece.begin) - 1

    def _take(self, block: AlignmentBlock | _Seed) -> None:
        self._places_taken.add(block.low, block.high)
        self._steps_taken.add(block.begin, block.end)
        self._scratch.taken[block.low : block.high] = True

    def _give_back(self, seed: _Seed) -> None:
        self._places_taken.remove(seed.low)
        self._steps_taken.remove(seed.begin)
        self._scratch.taken[seed.low : seed.high] = False


def _places_within(reference_path: ReferencePath, places: range, reach: int) -> tuple[int, int]:
    """Returns how many of these places begin within so many bases of the first, and the bases of
    all.
    """
    edges = reference_path.bases_before
    if places.step > 0:
        count = np.searchsorted(edges, edges[places.start] + reach) - places.start
        return int(count), int(edges[places.stop] - edges[places.start])
    top = places.start + 1
    count = top + 1 - np.searchsorted(edges, edges[top] - reach, "right")
    return int(count), int(edges[top] - edges[places.stop + 1])


def _as_block(filled: Filled, begin: int, end: int, backward: bool, piece: int) -> AlignmentBlock:
    """`filled` counts the steps `begin:end`, from their end if it goes backward."""
    gaps = filled.gaps
    if backward:
        gaps = gaps._replace(begin=end - gaps.end, end=end - gaps.begin)
        return AlignmentBlock(
            filled.low, filled.high, end - filled.end, end - filled.begin, True, piece, gaps
        )
    gaps = gaps._replace(begin=begin + gaps.begin, end=begin + gaps.end)
    return AlignmentBlock(
        filled.low, filled.high, begin + filled.begin, begin + filled.end, False, piece, gaps
    )


@kernel
def _settle(trusted: Int32, chain: Diagonals, begin: int, matches: Int32) -> None:
    """Match the chain's trusted anchors. `matches` begins at the step `begin`."""
    for diagonal in range(len(chain.first)):
        low = chain.low[diagonal]
        high = chain.high[diagonal]
        for at in range(np.uint64(chain.first[diagonal]), np.uint64(chain.last[diagonal] + 1)):
            place = trusted[at]
            matches[at - np.uint64(begin)] = place if low <= place <= high else NONE


@kernel
def _note_visits(steps: Int32, visited_at: Int32) -> None:
    for at in range(len(steps)):
        visited_at[np.uint64(steps[at] >> 1)] = at
