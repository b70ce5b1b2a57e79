"""Copying that a kernel can call. Numba's own assignment of slices allocates."""

import numpy as np

from ultralca.arrays import Bytes
from ultralca.arrays.kernel import inline


@inline
def copy_bytes(source: Bytes, target: Bytes, at: int) -> int:
    """Returns the place after the copy."""
    for byte in range(np.uint64(len(source))):
        target[np.uint64(at) + byte] = source[byte]
    return at + len(source)
