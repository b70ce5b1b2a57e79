"""Binary search within a kernel."""

import numpy as np

from ultralca.arrays import Integers
from ultralca.arrays.kernel import inline


@inline
def first_not_below(values: Integers, low: int, high: int, target: int) -> int:
    """Its place among `values[low:high]`, which ascend; `high` if there is none."""
    while low < high:
        middle = (low + high) >> 1
        if values[np.uint64(middle)] < target:
            low = middle + 1
        else:
            high = middle
    return low
