"""Depths, chains and sizes, from each snarl's parent."""

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls.model import Nesting


def describe_nesting(
    parent: Int32,
    chain_key: Int32,
    place: Integers,
    backward: Flags,
    holder: Int32,
    top_down: Int32,
    lengths: Int64,
) -> Nesting:
    """Snarls with one `chain_key` follow each other by `place`, against their spelling if
    `backward`."""
    segments = np.zeros(len(parent), np.int64)
    bases = np.zeros(len(parent), np.int64)
    _sum_sizes(parent, top_down, holder, lengths, segments, bases)
    chain, rank = _number_chains(chain_key, place, backward)
    depth = count_depths(parent, top_down)
    return Nesting(parent, depth, chain, rank, segments, bases, holder, top_down)


def select_nesting(whole: Nesting, rows: Int32) -> Nesting:
    """Returns the nesting of the snarls `rows` of a decomposition; NONE is one outside it."""
    inside = np.flatnonzero(rows != NONE)
    own = nones(len(whole.parent) + 1)  # the spare last entry maps NONE to NONE
    own[rows[inside]] = inside
    nearest = own.copy()
    inherit(whole.parent, whole.top_down, nearest)

    def pick(column: Integers) -> Int64:
        return np.append(column, NONE).astype(np.int64)[rows]

    parent = nearest[pick(whole.parent)]
    top_down = own[whole.top_down]
    top_down = top_down[top_down != NONE]
    depth = np.where(rows == NONE, NONE, count_depths(parent, top_down))
    chain, rank = pick(whole.chain).astype(np.int32), pick(whole.chain_rank).astype(np.int32)
    sizes = pick(whole.segments), pick(whole.bases)
    return Nesting(parent, depth, chain, rank, *sizes, nearest[whole.holder], top_down)


@kernel
def inherit(parent: Int32, top_down: Int32, values: Int32) -> None:
    """Replace each NONE by the value of the nearest ancestor that has one."""
    for snarl in top_down:
        if values[snarl] == NONE and parent[snarl] != NONE:
            values[snarl] = values[parent[snarl]]


def count_depths(parent: Int32, top_down: Int32) -> Int32:
    depth = np.zeros(len(parent), np.int32)
    _count_depths(parent, top_down, depth)
    return depth


def _number_chains(key: Int32, place: Integers, backward: Flags) -> tuple[Int32, Int32]:
    """Number chains by their first snarl, and rank along the way that most snarls are spelled."""
    rows = np.arange(len(key), dtype=np.int32)
    first_row = np.full(int(key.max(initial=0)) + 1, len(key), np.int32)
    np.minimum.at(first_row, key, rows)
    first_row = first_row[key]
    chain = (np.cumsum(first_row == rows, dtype=np.int32) - 1)[first_row]
    sizes = np.bincount(chain)
    turned = 2 * np.bincount(chain, backward) > sizes
    order = np.argsort((chain.astype(np.int64) << 33) + np.where(turned[chain], -place, place))
    rank = np.empty_like(chain)
    rank[order] = rows - offsets_of(sizes)[chain[order]]
    return chain, rank


@kernel
def _count_depths(parent: Int32, top_down: Int32, depth: Int32) -> None:
    for snarl in top_down:
        if parent[snarl] != NONE:
            depth[snarl] = depth[parent[snarl]] + 1


@kernel
def _sum_sizes(
    parent: Int32, top_down: Int32, holder: Int32, lengths: Int64, segments: Int64, bases: Int64
) -> None:
    for segment in range(len(holder)):
        if holder[segment] != NONE:
            segments[holder[segment]] += 1
            bases[holder[segment]] += lengths[segment]
    for snarl in top_down[::-1]:
        if parent[snarl] != NONE:
            segments[parent[snarl]] += segments[snarl]
            bases[parent[snarl]] += bases[snarl]
