"""Chooses a strand for every segment, such that each ultrabubble lies on one strand."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Integers
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.engine.safe_starts import safe_sides
from ultralca.graph.adjacency import Adjacency

_UNSEEN = 2


@dataclass(frozen=True, eq=False)
class Orientation:
    """The engine's own strands. Its L side of segment s is the side `2 * s + flipped[s]`."""

    flipped: Bytes
    order: Int32  # segments as the search met them, so a frontier comes before its interior
    offsets: Int32  # where each component begins in `order`, and where the last one ends
    starts: Int32  # for each component, a side whose segment is inside no ultrabubble

    def is_right(self, sides: Integers) -> Flags:
        right: Flags = (sides & 1) != self.flipped[sides >> 1]
        return right

    @cached_property
    def components(self) -> Int32:
        """Each segment's component, numbered from 0 in the order of their first segments."""
        components = np.empty_like(self.order)
        if len(self.order):
            numbers = np.argsort(np.argsort(np.minimum.reduceat(self.order, self.offsets[:-1])))
            components[self.order] = np.repeat(numbers, np.diff(self.offsets))
        return components


class _Orienting(NamedTuple):
    flipped: Bytes
    order: Int32
    stack: Int32


def orient(adjacency: Adjacency) -> Orientation:
    """Search each component from a tip, or from another safe segment where it has none."""
    first, neighbours = adjacency
    flipped = np.full(adjacency.sides // 2, _UNSEEN, np.uint8)
    order = np.empty(len(flipped), np.int32)
    stack = np.empty(len(neighbours) + 1, np.int32)

    def search(starts: Integers, done: int) -> tuple[Int32, Int32]:
        starts = starts.astype(np.int32)
        sizes = np.zeros(len(starts), np.int32)
        _orient_components(adjacency, starts, _Orienting(flipped, order[done:], stack), sizes)
        return starts[sizes > 0], sizes[sizes > 0]

    tips = np.flatnonzero(first[1:] == first[:-1])
    starts, sizes = search(np.concatenate((tips[tips & 1 == 0], tips[tips & 1 == 1])), 0)
    if (done := int(sizes.sum())) < len(order):
        # A first search only tells the tipless components apart.
        tipless = np.flatnonzero(flipped == _UNSEEN)
        anywhere, _ = search(2 * tipless, done)
        flipped[tipless] = _UNSEEN
        more_starts, more_sizes = search(safe_sides(adjacency, anywhere), done)
        starts = np.concatenate((starts, more_starts))
        sizes = np.concatenate((sizes, more_sizes))
    offsets = np.concatenate(([0], np.cumsum(sizes))).astype(np.int32)
    _follow_the_file(flipped, order, offsets)
    return Orientation(flipped, order, offsets, starts)


@inline
def _push_links(adjacency: Adjacency, side: int, dfs: _Orienting, top: int) -> int:
    """Push the unseen sides linked to `side`: as they are to become L, complemented to become R."""
    first, neighbours = adjacency
    flipped, _, stack = dfs
    from_right = (side & 1) != flipped[side >> 1]
    for at in range(first[side + 1] - 1, first[side] - 1, -1):
        if flipped[neighbours[at] >> 1] == _UNSEEN:
            stack[top] = neighbours[at] if from_right else ~neighbours[at]
            top += 1
    return top


@inline
def _spread(adjacency: Adjacency, origin: int, may_turn: bool, dfs: _Orienting, met: int) -> int:
    """Depth first from a side, always across a segment's black edge before its grey edges."""
    flipped, order, stack = dfs
    top = _push_links(adjacency, origin, dfs, wide(0))
    while top:
        top -= 1
        side = max(stack[top], ~stack[top])
        if flipped[side >> 1] == _UNSEEN:
            flipped[side >> 1] = (side & 1) ^ (stack[top] < 0)
            order[met] = side >> 1
            met += 1
            if may_turn:
                top = _push_links(adjacency, wide(side), dfs, top)
            top = _push_links(adjacency, side ^ 1, dfs, top)
    return met


@kernel
def _orient_components(adjacency: Adjacency, starts: Int32, dfs: _Orienting, sizes: Int32) -> None:
    first = adjacency.first
    flipped = dfs.flipped
    order = dfs.order
    met = 0
    for component in range(len(starts)):
        start = wide(starts[component])
        begin = met
        if flipped[start >> 1] != _UNSEEN:
            continue
        flipped[start >> 1] = 0
        order[met] = start >> 1
        met += 1
        # With no tip, a search that turns could come round into the ultrabubble behind the start
        # on the wrong strand. So the start's two sides first follow walks alone.
        if first[start] < first[start + 1]:
            for end in range(2):
                side = start ^ 1 ^ end
                met = _spread(adjacency, side, False, dfs, met)
        for at in range(2 * begin, 2 * met):
            side = 2 * order[at >> 1] + (at & 1)
            met = _spread(adjacency, side, True, dfs, met)
        sizes[component] = met - begin


def _follow_the_file(flipped: Bytes, order: Int32, offsets: Int32) -> None:
    """Turn each component that runs mostly against the file's strands."""
    if flipped.any():
        sizes = np.diff(offsets)
        turned = 2 * np.add.reduceat(flipped[order], offsets[:-1], dtype=np.int32) > sizes
        flipped[order[np.repeat(turned, sizes)]] ^= 1
