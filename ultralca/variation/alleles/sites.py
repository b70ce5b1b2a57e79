"""The reference's crossings, which are the sites, and where they put each snarl."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones, offsets_of, runs
from ultralca.arrays.grouping import group_by
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls import Snarls
from ultralca.engine.snarls.nesting import inherit
from ultralca.variation.alleles.crossings import Crossings, find_crossings
from ultralca.variation.paths.reference import Reference


@dataclass(frozen=True, eq=False)
class Sites:
    """One row a site, in the order in which the reference enters them."""

    snarls: Snarls
    crossings: Crossings  # of the reference, with those that do not go through
    crossing: Int64  # each site's row there
    snarl: Int32
    path: Int32  # of the reference
    contig: Int32
    begin: Int64  # 0-based and half-open, between the boundary segments.
    end: Int64  # It is before `begin` where those overlap.
    backward: Flags  # the reference goes from the snarl's end to its start

    def __len__(self) -> int:
        return len(self.snarl)

    @cached_property
    def parent(self) -> Int32:
        """The site around each, or NONE."""
        parent = nones(len(self))
        _nest(self.crossings.first[self.crossing], self.crossings.last[self.crossing], parent)
        return parent

    @cached_property
    def by_snarl(self) -> tuple[Int64, Int64]:
        """As `group_by` gives them."""
        return group_by(self.snarl, len(self.snarls))

    @cached_property
    def copies(self) -> Int32:
        """For each snarl, how many sites it is. 0 puts it off the reference."""
        return np.diff(self.by_snarl[0]).astype(np.int32)

    @cached_property
    def rank(self) -> Int32:
        """Each site's place among those of its snarl."""
        offsets, order = self.by_snarl
        rank = np.empty(len(self), np.int32)
        rank[order] = np.arange(len(self)) - offsets[self.snarl[order]]
        return rank

    @cached_property
    def placed_by(self) -> Int32:
        """For each snarl: itself, else its nearest ancestor on the reference, else NONE."""
        own = np.where(self.copies > 0, np.arange(len(self.snarls), dtype=np.int32), np.int32(NONE))
        inherit(self.snarls.nesting.parent, self.snarls.nesting.top_down, own)
        return own

    def places(self, snarls: Integers) -> tuple[Int64, Int64]:
        """Returns the sites at which these snarls lie, and where each snarl's begin among them."""
        offsets, order = self.by_snarl
        placed_by = self.placed_by[snarls]
        counts = np.where(placed_by == NONE, 0, self.copies[placed_by])
        return order[runs(offsets[placed_by], counts)], offsets_of(counts)

    def first_places(self, snarls: Integers) -> Int64:
        """Returns each snarl's first site, or NONE if it has no place."""
        offsets, order = self.by_snarl
        placed_by = self.placed_by[snarls]
        first = np.full(len(snarls), NONE, np.int64)
        first[placed_by != NONE] = order[offsets[placed_by[placed_by != NONE]]]
        return first

    def ranges(self, sites: Integers) -> tuple[Int64, Int64]:
        """Boundary segments that overlap are placed at the bases that they share."""
        begin, end = self.begin[sites], self.end[sites]
        return np.minimum(begin, end), np.maximum(begin, end)


def find_sites(snarls: Snarls, frontier: Int32, lengths: Int64, reference: Reference) -> Sites:
    route = reference.route
    crossings = Crossings(*map(np.copy, find_crossings(route, frontier)[0]))
    whole = np.flatnonzero(crossings.first != NONE)
    whole = whole[np.argsort(crossings.first[whole], kind="stable")]
    snarl, first, last = (column[whole] for column in crossings)
    path = (np.searchsorted(route.offsets, first, "right") - 1).astype(np.int32)
    ends = reference.step_ends(lengths)
    begin = ends[first]
    end = ends[last] - lengths[route.steps[last] >> 1]
    backward = route.steps[last] == snarls.start[snarl]
    contig = reference.contig_numbers[path]
    return Sites(snarls, crossings, whole, snarl, path, contig, begin, end, backward)


@kernel
def _nest(first: Int32, last: Int32, parent: Int32) -> None:
    for site in range(1, len(parent)):
        around = site - 1
        while around != NONE and last[around] <= first[site]:
            around = parent[around]
        parent[site] = around
