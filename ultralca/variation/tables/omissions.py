"""Counts what can be in no VCF on this reference, whatever is selected."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE
from ultralca.variation.analysis import Analysis


class Omissions(NamedTuple):
    off_reference: int  # snarls that only other paths cross
    uncrossed: int  # snarls that no path crosses
    broken: int  # snarls that the reference begins, ends or turns in, as at a circular origin
    broken_bases: int  # of the reference in those, and in no site
    loose_branches: int  # places where the graph branches off the reference outside every snarl
    turns: int  # of samples' paths, which no record can hold


def count_omissions(analysis: Analysis) -> Omissions:
    sites, graph, route = analysis.sites, analysis.graph, analysis.reference.route
    nesting, crossings = sites.snarls.nesting, sites.crossings
    broken = np.zeros(len(sites.snarls), np.bool_)
    broken[crossings.snarl[crossings.first == NONE]] = True
    absent = (sites.copies == 0) & ~broken & ~analysis.search.trivial & (nesting.depth != NONE)
    crossed = np.diff(analysis.written_alleles.offsets) > 0
    outermost = sites.crossing[sites.parent == NONE]
    edges = np.zeros(len(route.steps) + 1, np.int8)
    edges[crossings.first[outermost] + 1] += 1
    edges[crossings.last[outermost]] -= 1
    steps = route.steps[np.cumsum(edges[:-1], dtype=np.int8) == 0]  # those in no site
    held = nesting.holder[steps >> 1] != NONE
    free = np.zeros(graph.adjacency.sides, np.bool_)
    free[steps[~held]] = free[steps[~held] ^ 1] = True
    free[sites.snarls.start[nesting.top_down]] = free[sites.snarls.end[nesting.top_down]] = False
    sides, first = np.flatnonzero(free), graph.adjacency.first
    return Omissions(
        int((absent & crossed).sum()),
        int((absent & ~crossed).sum()),
        int(broken.sum()),
        int(graph.lengths[steps[held] >> 1].sum()),
        int((first[sides + 1] - first[sides] > 1).sum()),
        analysis.alleles.turns,
    )
