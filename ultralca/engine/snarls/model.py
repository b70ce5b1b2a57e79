"""A set of snarls and how they nest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, Integers


@dataclass(frozen=True, eq=False)
class Nesting:
    """One row a snarl, except `holder`. A snarl outside the decomposition has NONE throughout."""

    parent: Int32
    depth: Int32
    chain: Int32
    chain_rank: Int32
    segments: Int64  # inside, at any depth, without the two boundary segments
    bases: Int64
    holder: Int32  # for each segment, the innermost snarl that has it inside
    top_down: Int32  # the snarls of the decomposition, each before its children

    @property
    def chain_count(self) -> int:
        return int(self.chain.max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class Snarls:
    """Pairs of sides that face an interior, each spelled by `spell` and sorted by start."""

    start: Int32
    end: Int32
    genuine: Flags  # false for a pair that the user gave and that is no snarl
    nest: Callable[[], Nesting]

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def nesting(self) -> Nesting:
        found = self.nest()
        object.__setattr__(self, "nest", lambda: found)  # which frees the search's arrays
        return found


def spell(one: Integers, other: Integers) -> tuple[Int32, Int32]:
    """Returns each pair as (start, end): forward in the file if it can be, else in file order."""
    kept = np.where((one ^ other) & 1, one & 1, one < other)
    start = np.where(kept, one, other).astype(np.int32, copy=False)
    return start, (one ^ other ^ start).astype(np.int32, copy=False)
