"""Lines one haplotype up with the backbone. No step and no place is in two runs.

1. Chains of trusted anchors claim their places, the heaviest first.
2. Each is filled with the repeats between its anchors, and grows at its ends.
3. What is left of the paths is tried against the places that are still free.
4. Runs that go on from each other are joined.
"""

import heapq
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.variation.variants.anchors import find_anchors, keep_trusted
from ultralca.variation.variants.backbone import Backbone, Scratch
from ultralca.variation.variants.chains import (
    Blocks,
    Piece,
    find_blocks,
    heaviest_chain,
    without_strays,
)
from ultralca.variation.variants.filling import Filled, fill
from ultralca.variation.variants.runs import Ranges, Run, join_runs, wrapping_point

_RING_SHARE = 0.9
_SLACK = 100  # bases that a run may grow by, besides twice what the other side has left


class _Seed(NamedTuple):
    """A chain of anchors, and the steps among which it was the heaviest."""

    priority: int  # lower is heavier
    scope: tuple[int, int]
    low: int
    high: int
    begin: int
    end: int
    blocks: Blocks  # with steps counted within the haplotype


def line_up(
    backbone: Backbone,
    scratch: Scratch,
    steps: Int32,
    pieces: Sequence[Piece],
) -> list[Run]:
    """The runs, by place. The `steps` of a ring are turned, to open it where the backbone is."""
    runs = _Lining(backbone, scratch, steps, pieces).runs()
    if _reopen_rings(backbone, steps, pieces, runs):
        runs = _Lining(backbone, scratch, steps, pieces).runs()
    return join_runs(runs, _stretches(backbone, runs))


def _stretches(backbone: Backbone, runs: list[Run]) -> list[int]:
    return list(np.searchsorted(backbone.breaks, [run.low for run in runs], "right"))


def _reopen_rings(
    backbone: Backbone,
    steps: Int32,
    pieces: Sequence[Piece],
    runs: list[Run],
) -> bool:
    turned = False
    for piece, group in groupby(sorted(runs, key=lambda run: run.piece), lambda run: run.piece):
        own = list(group)
        begin, end, is_ring = pieces[piece]
        if not is_ring or len(own) == 1 or not _reach_both_ends(backbone, own):
            continue
        if (point := wrapping_point(own)) is not None:
            steps[begin:end] = np.roll(steps[begin:end], begin - point)
            turned = True
    return turned


def _reach_both_ends(backbone: Backbone, runs: list[Run]) -> bool:
    """Of one stretch, or nearly. A piece of a tandem duplication jumps back less far."""
    first, *_, last = _stretches(backbone, runs)
    floor, ceiling = backbone.bases_before[backbone.breaks[first - 1 : first + 1]]
    spanned = backbone.bases_before[runs[-1].high] - backbone.bases_before[runs[0].low]
    return bool(first == last and spanned >= _RING_SHARE * (ceiling - floor))


class _Lining:
    def __init__(
        self, backbone: Backbone, scratch: Scratch, steps: Int32, pieces: Sequence[Piece]
    ) -> None:
        self._backbone = backbone
        self._scratch = scratch
        self._steps = steps
        self._pieces = pieces
        self._anchors, self._trusted, self._matches = scratch.for_steps(len(steps))
        self._places_taken = Ranges()
        self._steps_taken = Ranges()

    def runs(self) -> list[Run]:
        _note_visits(self._steps, self._scratch.visited_at)
        pieces = [(piece.begin, piece.end) for piece in self._pieces]
        seeds = []
        for piece in pieces:
            self._find_anchors(*piece)
        for seed in self._heaviest_first(pieces, self._trusted_seed):
            self._take(seed)
            seeds.append(seed)
        runs = []
        for seed in seeds:
            self._give_back(seed)
            runs.append(self._grow(seed))
        leftovers = [scope for piece in pieces for scope in self._steps_taken.free_within(*piece)]
        runs += map(self._grow, self._heaviest_first(leftovers, self._any_seed))
        for run in runs:
            self._scratch.taken[run.low : run.high] = False
        _forget_visits(self._steps, self._scratch.visited_at)
        return sorted(runs, key=lambda run: run.low)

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
        find_anchors(self._backbone, self._scratch, steps, anchors)
        keep_trusted(self._backbone.lengths, steps, anchors, self._trusted[begin:end])

    def _trusted_seed(self, begin: int, end: int) -> _Seed | None:
        return self._seed(self._trusted, begin, end)

    def _any_seed(self, begin: int, end: int) -> _Seed | None:
        self._find_anchors(begin, end)
        return self._seed(self._anchors, begin, end)

    def _seed(self, anchors: Int32, begin: int, end: int) -> _Seed | None:
        backbone, scratch = self._backbone, self._scratch
        blocks = find_blocks(backbone, scratch, self._steps[begin:end], anchors[begin:end])
        if not len(blocks.first):
            return None
        blocks = blocks._replace(first=begin + blocks.first, last=begin + blocks.last)
        rooms = np.searchsorted(backbone.breaks, blocks.low, "right")
        rooms += [self._places_taken.count_before(low) for low in blocks.low.tolist()]
        rows = heaviest_chain(blocks, rooms)
        piece = self._pieces[self._piece_at(begin)]
        chain = blocks.take(without_strays(backbone, scratch, blocks, rows, piece))
        return _Seed(
            priority=-int(chain.bases.sum()),
            scope=(begin, end),
            low=int(chain.low.min()),
            high=int(chain.high.max()) + 1,
            begin=int(chain.first[0]),
            end=int(chain.last[-1]) + 1,
            blocks=chain,
        )

    def _grow(self, seed: _Seed) -> Run:
        backward = bool(seed.blocks.backward[0])
        piece = self._piece_at(seed.begin)
        begin, end, low, high = self._room_for(seed, piece, backward)
        steps = self._steps[begin:end]
        anchors = self._anchors[begin:end]
        matches = self._matches[begin:end]
        matches.fill(NONE)
        _settle(self._trusted, seed.blocks, begin, matches)
        if backward:
            steps = steps[::-1] ^ 1
            anchors = anchors[::-1].copy()
            matches = matches[::-1].copy()
        filled = fill(self._backbone, self._scratch, steps, anchors, matches, (low, high))
        run = _as_run(filled, begin, end, backward, piece)
        self._take(run)
        return run

    def _room_for(self, seed: _Seed, piece: int, backward: bool) -> tuple[int, int, int, int]:
        """The steps and the places that a seed may grow into."""
        breaks = self._backbone.breaks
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
        """How many of each, counted away from a seed, it may take.

        Beyond the last anchor, only what is near: a contig that ends in a mobile element must not
        reach for a far copy, and so make a deletion of all between.
        """
        if not len(free_steps) or not free_places:
            return 0, 0
        backbone = self._backbone
        steps = self._steps[free_steps]
        anchors = self._anchors[free_steps]
        distances = (anchors - free_places.start) * free_places.step
        supports = (anchors >= 0) & (distances >= 0) & (distances < len(free_places))
        supports &= (backbone.steps[anchors * supports] != steps) == backward
        in_path = np.cumsum(backbone.lengths[steps >> 1])
        places, bases = _places_within(backbone, free_places, 2 * in_path[-1] + _SLACK)
        places = max(places, distances[supports].max(initial=0) + 1)
        count = np.searchsorted(in_path, 2 * bases + _SLACK) + 1
        count = max(count, np.flatnonzero(supports).max(initial=0) + 1)
        return min(int(count), len(free_steps)), min(int(places), len(free_places))

    def _piece_at(self, step: int) -> int:
        return bisect_right(self._pieces, step, key=lambda piece: piece.begin) - 1

    def _take(self, run: Run | _Seed) -> None:
        self._places_taken.add(run.low, run.high)
        self._steps_taken.add(run.begin, run.end)
        self._scratch.taken[run.low : run.high] = True

    def _give_back(self, seed: _Seed) -> None:
        self._places_taken.remove(seed.low)
        self._steps_taken.remove(seed.begin)
        self._scratch.taken[seed.low : seed.high] = False


def _places_within(backbone: Backbone, places: range, reach: int) -> tuple[int, int]:
    """How many of these places begin within so many bases of the first, and the bases of all."""
    edges = backbone.bases_before
    if places.step > 0:
        count = np.searchsorted(edges, edges[places.start] + reach) - places.start
        return int(count), int(edges[places.stop] - edges[places.start])
    top = places.start + 1
    count = top + 1 - np.searchsorted(edges, edges[top] - reach, "right")
    return int(count), int(edges[top] - edges[places.stop + 1])


def _as_run(filled: Filled, begin: int, end: int, backward: bool, piece: int) -> Run:
    """`filled` counts the steps `begin:end`, from their end if it runs backward."""
    gaps = filled.gaps
    if backward:
        gaps = gaps._replace(begin=end - gaps.end, end=end - gaps.begin)
        return Run(filled.low, filled.high, end - filled.end, end - filled.begin, True, piece, gaps)
    gaps = gaps._replace(begin=begin + gaps.begin, end=begin + gaps.end)
    return Run(
        filled.low, filled.high, begin + filled.begin, begin + filled.end, False, piece, gaps
    )


@kernel
def _settle(trusted: Int32, chain: Blocks, begin: int, matches: Int32) -> None:
    """Match the chain's trusted anchors. `matches` begins at the step `begin`."""
    for block in range(len(chain.first)):
        low = chain.low[block]
        high = chain.high[block]
        for at in range(np.uint64(chain.first[block]), np.uint64(chain.last[block] + 1)):
            place = trusted[at]
            matches[at - np.uint64(begin)] = place if low <= place <= high else NONE


@kernel
def _note_visits(steps: Int32, visited_at: Int32) -> None:
    for at in range(len(steps)):
        visited_at[np.uint64(steps[at] >> 1)] = at


@kernel
def _forget_visits(steps: Int32, visited_at: Int32) -> None:
    for step in steps:
        visited_at[np.uint64(step >> 1)] = NONE
