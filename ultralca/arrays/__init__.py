"""Typed arrays, text columns, kernels and threads. Nothing here knows of graphs."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Int32 = NDArray[np.int32]
Int64 = NDArray[np.int64]
Integers = NDArray[np.integer[Any]]

NONE = -1
"""Stands for "no such side, segment, snarl or value" in an integer array."""


def nones(size: int) -> Int32:
    return np.full(size, NONE, np.int32)


def with_room(array: NDArray[Any], used: int, wanted: int) -> NDArray[Any]:
    """Returns the array if `wanted` rows fit after the `used` ones, else a larger copy of those."""
    if used + wanted <= len(array):
        return array
    larger = np.empty((2 * (used + wanted), *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


def offsets_of(sizes: Integers | Flags) -> Int64:
    """Where each of the consecutive runs of these sizes begins, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def runs(begin: Integers, sizes: Integers) -> Int64:
    """The indices `begin[i] .. begin[i] + sizes[i] - 1`, for every i in turn."""
    offsets = offsets_of(sizes)
    indices: Int64 = np.repeat(begin - offsets[:-1], sizes) + np.arange(offsets[-1])
    return indices


def evenly(count: int, most: int) -> list[slice]:
    """Consecutive batches of rows."""
    return [slice(begin, min(begin + most, count)) for begin in range(0, count, most)]


def by_weight(weights: Integers, budget: int) -> list[slice]:
    """Consecutive batches of rows, each within the budget but for its last row."""
    starts = offsets_of(weights)
    edges = np.searchsorted(starts, np.arange(0, starts[-1], budget))
    return [slice(*pair) for pair in pairwise(np.union1d(edges, [len(weights)]).tolist())]
