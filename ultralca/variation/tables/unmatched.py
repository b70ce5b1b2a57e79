"""Who crosses a repeated snarl without a copy to go to. Their lack of a call says nothing."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64, by_weight, offsets_of, runs
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.analysis import Analysis

_CELLS_AT_ONCE = 1 << 22


class Unmatched(NamedTuple):
    """A repeat is the copies of one snarl in one haplotype of the reference."""

    sites: Int64  # every copy, ascending
    repeat: Int64  # of each
    offsets: Int64  # repeat r has the haplotypes `offsets[r]:offsets[r + 1]`
    haplotypes: Int64

    def at(self, sites: Int64) -> tuple[Int64, Int64]:
        """Pairs of a row of these copies and a haplotype."""
        repeat = self.repeat[np.searchsorted(self.sites, sites)]
        counts = np.diff(self.offsets)[repeat]
        rows = np.repeat(np.arange(len(sites)), counts)
        return rows, self.haplotypes[runs(self.offsets[repeat], counts)]


def find_unmatched(analysis: Analysis) -> Unmatched:
    sites = analysis.sites
    alleles = analysis.written_alleles
    width = max(len(analysis.metadata.haplotypes), 1)
    copies = np.flatnonzero(alleles.column != sites.snarl)
    owner = analysis.reference.haplotypes[sites.path[copies]] - NONE
    labels = sites.snarl[copies].astype(np.int64) << 32 | owner
    distinct, repeat, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    by_repeat = copies[np.argsort(repeat, kind="stable")]
    bounds = offsets_of(sizes)
    cells = [np.zeros(0, np.int64)]
    for some in by_weight(sizes * width, _CELLS_AT_ONCE):
        count = some.stop - some.start
        at_snarls = alleles.calls.take(distinct[some] >> 32)
        crossings = np.bincount(_cells(at_snarls, width), at_snarls.crossings, count * width)
        own = by_repeat[bounds[some.start] : bounds[some.stop]]
        copy, haplotype = np.divmod(
            np.unique(_cells(alleles.calls.take(alleles.column[own]), width)), width
        )
        repeat_of_copy = np.repeat(np.arange(count), sizes[some])
        called = np.bincount(repeat_of_copy[copy] * width + haplotype, minlength=count * width)
        cells.append(some.start * width + np.flatnonzero(crossings > called))
    repeats, haplotypes = np.divmod(np.concatenate(cells), width)
    return Unmatched(
        copies, repeat, np.searchsorted(repeats, np.arange(len(sizes) + 1)), haplotypes
    )


def _cells(calls: Calls, width: int) -> Int64:
    """Returns each call's place in a matrix of items by haplotypes."""
    items = np.repeat(np.arange(len(calls.offsets) - 1), np.diff(calls.offsets))
    return items * width + calls.haplotype
