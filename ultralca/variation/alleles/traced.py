"""The walks that paths take through each snarl, and who carries them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of, runs
from ultralca.arrays.grouping import group_by
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls import Snarls
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.calls import Calls, CallTable

_DEEPEST_SPELLED = 100  # levels of snarls inside one; spelling every level of a nest is quadratic
_MOST_SPELLED = 1 << 27  # bytes of one snarl's alleles


@dataclass(frozen=True, eq=False)
class Alleles:
    """Allele n of snarl s has the key `keys[offsets[s] + n]`. The reference's first is number 0."""

    snarls: Snarls
    rows: Int64  # by key, with the columns of `walk_table`
    tokens: Int32
    calls: CallTable
    of_site: Int32  # the reference's allele at each site
    column: Int32  # each site's column in `calls`
    turns: int  # times that a sample's path turns back in a snarl that is inside no other
    incomplete: Flags | None = None  # where alleles are the graph's walks: which snarls have more

    @cached_property
    def _grouped(self) -> tuple[Int64, Int64]:
        return group_by(self.rows[:, walk_table.SNARL].astype(np.int32), len(self.snarls))

    @property
    def offsets(self) -> Int64:
        return self._grouped[0]

    @property
    def keys(self) -> Int64:
        return self._grouped[1]

    def keys_of(self, snarls: Integers) -> tuple[Int64, Int64]:
        """Returns the keys of all the alleles of these snarls, and where each snarl's begin among
        them.
        """
        counts = self.offsets[snarls + 1] - self.offsets[snarls]
        return self.keys[runs(self.offsets[snarls], counts)], offsets_of(counts)

    def lengths(self, keys: Integers) -> Int64:
        """Returns the bases between the boundary segments."""
        return np.asarray(self.rows[keys, walk_table.LENGTH])

    def steps(self, keys: Int64, backward: Flags) -> tuple[Int32, Int64]:
        """Returns the steps between the boundary segments, and where each allele's steps begin."""
        steps = walk_table.expand(self.rows, self.tokens, self.snarls.start, keys, backward)
        return steps, offsets_of(self.rows[keys, walk_table.STEPS])

    def _summed(self, values: Int64) -> Int64:
        return np.diff(offsets_of(values[self.keys])[self.offsets])

    @cached_property
    def token_counts(self) -> Int64:
        """Of each snarl's alleles together."""
        return self._summed(self.rows[:, walk_table.END] - self.rows[:, walk_table.BEGIN])

    @cached_property
    def spelling_costs(self) -> Int64:
        """For each snarl, about how many bytes it takes to spell its alleles."""
        lengths = self.rows[:, walk_table.LENGTH].clip(0, 1 << 40)
        return self._summed(40 * self.rows[:, walk_table.STEPS] + lengths + 100)

    @cached_property
    def bulky(self) -> Flags:
        """The snarls whose alleles are spelled only for a file that is to hold them."""
        nesting = self.snarls.nesting
        levels = np.zeros(len(self.snarls), np.int32)
        _count_levels(nesting.parent, nesting.top_down, levels)
        bulky: Flags = (levels > _DEEPEST_SPELLED) | (self.spelling_costs > _MOST_SPELLED)
        return bulky


def count_carriers(calls: Calls, offsets: Int64) -> Int64:
    """Returns, for items that have the alleles `offsets[i]:offsets[i + 1]`, how many take each."""
    counts = np.zeros(offsets[-1], np.int64)
    _count_carriers(calls.offsets, calls.allele, offsets, counts)
    return counts


@kernel
def _count_carriers(call_offsets: Int64, allele: Int32, offsets: Int64, counts: Int64) -> None:
    for item in range(len(offsets) - 1):
        for call in range(np.uint64(call_offsets[item]), np.uint64(call_offsets[item + 1])):
            if NONE < allele[call] < offsets[item + 1] - offsets[item]:
                counts[np.uint64(offsets[item] + allele[call])] += 1


@kernel
def _count_levels(parent: Int32, top_down: Int32, levels: Int32) -> None:
    for snarl in top_down[::-1]:
        if parent[snarl] != NONE:
            levels[parent[snarl]] = max(levels[parent[snarl]], levels[snarl] + 1)
