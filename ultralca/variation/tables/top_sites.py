"""The sites that are in no other, with the reference's bases there. It traces no path."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64, offsets_of, runs
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.graph.sequences import plain_bases, snarl_ids, step_sequences
from ultralca.variation.analysis import Analysis
from ultralca.variation.regions import on_one_line


class TopSites(NamedTuple):
    """In the order of the reference. Places are as `on_one_line` gives them."""

    begin: Int64
    end: Int64
    ids: Texts
    bases: Texts

    def holding(self, begin: Int64, end: Int64) -> Int64:
        """Returns the site that has each of these ranges in it, or NONE."""
        site = np.searchsorted(self.begin, begin, "right") - 1
        return np.where(end <= np.append(self.end, NONE)[site], site, NONE)


def top_sites(analysis: Analysis) -> TopSites:
    sites = analysis.sites
    graph = analysis.graph
    route = analysis.reference.route
    # Boundary segments that overlap leave no bases between them.
    rows = np.flatnonzero((sites.parent == NONE) & (sites.begin <= sites.end))
    rows = rows[np.lexsort((sites.begin[rows], sites.contig[rows]))]
    first = sites.crossings.first[sites.crossing[rows]]
    last = sites.crossings.last[sites.crossing[rows]]
    counts = last - first - 1
    inside = runs(first + 1, counts)
    spelled = step_sequences(graph.segment_text().sequences, route.steps[inside])
    if len(route.shared):
        begin = np.minimum(spelled.begin + route.shared[inside], spelled.end)
        spelled = join([Texts(spelled.data, begin, spelled.end)])
    bases = concatenate_rows(plain_bases(spelled), offsets_of(counts))
    sizes = sites.end[rows] - sites.begin[rows]
    snarls = sites.snarl[rows]
    return TopSites(
        on_one_line(sites.contig[rows], sites.begin[rows]),
        on_one_line(sites.contig[rows], sites.end[rows]),
        snarl_ids(graph.names, sites.snarls.start[snarls], sites.snarls.end[snarls]),
        Texts(bases.data, bases.begin, bases.begin + sizes),
    )
