"""Sorts rows by a small integer key, in linear time."""

import numpy as np

from ultralca.arrays import Int32, Int64
from ultralca.arrays.kernel import kernel


def group_by(keys: Int32, groups: int) -> tuple[Int64, Int64]:
    """Group g is the rows `order[offsets[g]:offsets[g + 1]]`, ascending. Returns offsets, order."""
    offsets, order = np.zeros(groups + 2, np.int64), np.empty(len(keys), np.int64)
    _counting_sort(np.ascontiguousarray(keys), offsets, order)
    return offsets[:-1], order


@kernel
def _counting_sort(keys: Int32, offsets: Int64, order: Int64) -> None:
    for key in keys:
        offsets[key + 2] += 1
    for key in range(2, len(offsets)):
        offsets[key] += offsets[key - 1]
    for row in range(len(keys)):
        order[offsets[keys[row] + 1]] = row
        offsets[keys[row] + 1] += 1
