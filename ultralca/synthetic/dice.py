"""Random numbers that are the same everywhere.

numpy's Generator may change its streams between versions, and floating-point functions differ
between platforms. So this is SplitMix64, in integers only.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Bytes, Flags, Int64, Integers

FACES = 1 << 32


class Dice:
    """Each purpose has a stream of its own, so one option does not disturb the others' draws."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def rolls(self, purpose: str, count: int) -> Int64:
        """Uniform below FACES."""
        return (self._words(purpose, count) >> np.uint64(32)).view(np.int64)

    def below(self, purpose: str, count: int, limit: int | Integers) -> Int64:
        return self.rolls(purpose, count) * limit >> 32

    def skewed(self, purpose: str, count: int, limit: int) -> Int64:
        """Below the limit, and mostly small."""
        return self.below(purpose, count, 1 + self.below(f"{purpose} limit", count, limit))

    def chances(self, purpose: str, count: int, chance: float) -> Flags:
        return self.rolls(purpose, count) < int(chance * FACES)

    def bases(self, purpose: str, count: int) -> Bytes:
        """Returns random bases, as numbers from 0 to 3."""
        words = self._words(purpose, count // 8 + 1).astype("<u8", copy=False)
        return words.view(np.uint8)[:count] & np.uint8(3)

    def _words(self, purpose: str, count: int) -> NDArray[np.uint64]:
        key = hashlib.sha256(f"{self._seed} {purpose}".encode()).digest()
        words = np.arange(1, count + 1, dtype=np.uint64)
        words *= np.uint64(0x9E3779B97F4A7C15)
        words += np.uint64(int.from_bytes(key[:8], "little"))
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            words ^= words >> np.uint64(shift)
            words *= np.uint64(factor)
        words ^= words >> np.uint64(31)
        return words
