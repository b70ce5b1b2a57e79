"""Counts what can be in no VCF on this reference, whatever is selected."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.variation.analysis import Analysis

Place = tuple[str, int, int]
"""A contig of the reference, and a 0-based, half-open range."""


class Omissions(NamedTuple):
    off_reference: int  # snarls that only other paths cross
    uncrossed: int  # snarls that no path crosses
    broken: int  # snarls that the reference begins, ends or turns in, as at a circular origin
    broken_bases: int  # of the reference in those, and in no site
    loose_branches: int  # places where the graph branches off the reference outside every snarl
    turns: int  # of samples' paths, which no record can hold
    largest_broken: Place | None = None
    first_branch: Place | None = None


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
    in_no_site = np.flatnonzero(np.cumsum(edges[:-1], dtype=np.int8) == 0)
    steps = route.steps[in_no_site]
    held = nesting.holder[steps >> 1] != NONE
    free = np.zeros(graph.adjacency.sides, np.bool_)
    free[steps[~held]] = free[steps[~held] ^ 1] = True
    free[sites.snarls.start[nesting.top_down]] = free[sites.snarls.end[nesting.top_down]] = False
    sides, first = np.flatnonzero(free), graph.adjacency.first
    free[sides[first[sides + 1] - first[sides] <= 1]] = False  # what is left are the forks
    return Omissions(
        int((absent & crossed).sum()),
        int((absent & ~crossed).sum()),
        int(broken.sum()),
        int(graph.lengths[steps[held] >> 1].sum()),
        int(free.sum()),
        analysis.alleles.turns,
        _longest_run(analysis, in_no_site[held]),
        _first_fork(analysis, in_no_site[free[steps] | free[steps ^ 1]], free),
    )


def _longest_run(analysis: Analysis, held: Int64) -> Place | None:
    """Returns the longest unbroken series of the reference's steps `held`, which ascend."""
    if not len(held):
        return None
    path, begin, end = _places(analysis, held)
    parted = (np.diff(held) > 1) | (np.diff(path) > 0)
    firsts = np.flatnonzero(np.append(True, parted))
    lasts = np.append(firsts[1:], len(held)) - 1
    longest = int((end[lasts] - begin[firsts]).argmax())
    contig = analysis.reference.names[path[firsts[longest]]].sequence
    return contig, int(begin[firsts[longest]]), int(end[lasts[longest]])


def _first_fork(analysis: Analysis, at: Int64, forks: Flags) -> Place | None:
    """`at` are the reference's steps that have a side among the `forks`."""
    if not len(at):
        return None
    path, begin, end = _places(analysis, at[:1])
    is_entered_there = forks[analysis.reference.route.steps[at[0]]]
    position = int(begin[0] if is_entered_there else end[0])
    return analysis.reference.names[path[0]].sequence, position, position


def _places(analysis: Analysis, at: Int64) -> tuple[Int64, Int64, Int64]:
    """Returns the path, begin and end of these steps of the reference."""
    reference = analysis.reference
    route = reference.route
    lengths = analysis.graph.lengths
    path = np.searchsorted(route.offsets, at, "right") - 1
    end = reference.step_ends(lengths)[at]
    return path, end - lengths[route.steps[at] >> 1], end
