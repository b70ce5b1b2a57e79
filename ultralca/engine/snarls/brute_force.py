"""Every snarl by the definition (the paper's section 4.3), with no cactus graph.

For each side x, cut its black edge and search the biedged graph from x. Cutting a second black edge
at y separates {x, y} exactly when that edge is now a bridge and x' is not on the near side of it.
The pair is minimal when no such edge lies on the way from x to y.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32
from ultralca.arrays.kernel import inline, kernel
from ultralca.errors import InputError
from ultralca.graph.adjacency import Adjacency

MAX_SEGMENTS = 20_000
MAX_LINKS = 60_000
MAX_SNARLS = 2_000_000


class _LowPoints(NamedTuple):
    time: Int32
    low: Int32
    last: Int32
    parent: Int32
    order: Int32


def every_snarl(adjacency: Adjacency) -> Int32:
    """Returns an array of shape (k, 2). Takes O(n (n + m)) time."""
    if adjacency.sides > 2 * MAX_SEGMENTS or len(adjacency.neighbours) > 2 * MAX_LINKS:
        raise InputError(
            f"Brute force is limited to {MAX_SEGMENTS:,} segments and {MAX_LINKS:,} links; "
            "use --snarls cactus, which finds the same ultrabubbles."
        )
    pairs = np.empty((MAX_SNARLS, 2), np.int32)
    dfs = _LowPoints(*(np.empty(adjacency.sides, np.int32) for _ in _LowPoints._fields))
    count = _try_every_side(adjacency, dfs, pairs)
    if count > MAX_SNARLS:
        raise InputError(
            f"This graph has more than {MAX_SNARLS:,} snarls, the limit of brute force; "
            "use --snarls cactus, which finds the same ultrabubbles."
        )
    return pairs[:count]


@inline
def _search_without(adjacency: Adjacency, origin: int, dfs: _LowPoints) -> int:
    """Tarjan's search for bridges, without the black edge at `origin`. Returns the sides met."""
    first, neighbours = adjacency
    time, low, last, parent, order = dfs
    time[origin] = 0
    low[origin] = 0
    parent[origin] = NONE
    order[0] = origin
    # Until a side is finished, `last` is its cursor. One place before its links is its black edge.
    side = origin
    last[origin] = first[origin]
    met = 1
    while side != NONE:
        at = last[side]
        if at == first[side + 1]:
            last[side] = met - 1
            if parent[side] != NONE:
                low[parent[side]] = min(low[parent[side]], low[side])
            side = parent[side]
            continue
        last[side] += 1
        is_black = at < first[side]
        if is_black and (side ^ 1 == origin or side ^ 1 == parent[side]):
            continue
        other = side ^ 1 if is_black else neighbours[at]
        if time[other] == NONE:
            time[other] = met
            low[other] = met
            parent[other] = side
            order[met] = other
            side = other
            last[other] = first[other] - 1
            met += 1
        else:
            low[side] = min(low[side], time[other])
    return met


@kernel
def _try_every_side(adjacency: Adjacency, dfs: _LowPoints, pairs: Int32) -> int:
    time, low, last, parent, order = dfs
    count = 0
    for x in range(len(time)):
        time[:] = NONE
        met = _search_without(adjacency, x, dfs)
        behind = time[x ^ 1]
        now = 1
        while now < met:
            far = order[now]
            is_bridge = parent[far] == far ^ 1 and far ^ 1 != x and low[far] == now
            if is_bridge and (behind == NONE or now <= behind <= last[far]):
                if x < far ^ 1:
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = x, far ^ 1
                    count += 1
                now = last[far]
            now += 1
    return count
