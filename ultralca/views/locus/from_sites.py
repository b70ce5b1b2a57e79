"""The contents of a locus as far as its sites tell them, for a graph with no stored variants."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.variation.tables.brief_variants import (
    DELETION,
    INSERTION,
    INVERSION,
    NO_CALL,
    SUBSTITUTION,
    BriefVariants,
)
from ultralca.views.locus.cells import column_spans
from ultralca.views.locus.window import Contents, Window

_REMNANT = 0.1  # the most of a site that its deletion leaves

Site = Mapping[str, Any]  # as `locus/sites` gives it
_Change = tuple[int, int, int, int, Flags]  # its begin, end, kind, growth and carriers


def contents_of_sites(window: Window, sites: Sequence[Site], passes: Int64, note: str) -> Contents:
    haplotypes = len(passes)
    taken = [_alleles(site, haplotypes) for site in sites]
    growth = [_growth(site, own) for site, own in zip(sites, taken, strict=True)]
    rows, carriers = [], []
    for at, inside in enumerate(_children(sites)):
        site, own = sites[at], taken[at]
        # A site's allele changes with those inside it, so only what they do not explain is its own.
        unexplained = growth[at] - np.sum([growth[child] for child in inside], 0, np.int64)
        whole = window.begin <= site["begin"] and site["end"] <= window.end
        for begin, end, kind, gain, having in _changes(site, own, unexplained, bool(inside), whole):
            if having.any():
                size, called = abs(gain) or end - begin, int((own != NONE).sum())
                rows.append((site["id"], begin, end, kind, size, gain, called))
                carriers.append(having)
    flags = np.array(carriers, np.bool_).reshape(len(rows), haplotypes)
    changes = BriefVariants.of_rows(rows, flags)
    changes = changes.take(np.lexsort((changes.growth, changes.kind, changes.end, changes.begin)))
    positions = np.sort(changes.first[changes.kind != NO_CALL])
    assembled = (passes > 0) | _crossed(window, sites, taken, passes)
    return Contents(changes, passes, assembled, positions, note=note)


def _changes(
    site: Site, own: Int64, growth: Int64, has_children: bool, whole: bool
) -> Iterator[_Change]:
    """One whose place in the site is not known is put at the site's start."""
    begin, end = site["begin"], site["end"]
    start = (begin, min(begin + 1, end))
    differs = (own != NONE) & (own != site["reference"])
    # Types are against the first copy's allele, which may itself be the inverted one.
    is_inverted = np.array(site["types"] or [""] * len(site["lengths"])) == "INV"
    inverted = differs & (is_inverted[own] != is_inverted[site["reference"]])
    yield begin, end, INVERSION, 0, inverted
    differs &= ~inverted
    if not has_children:
        yield *start, NO_CALL, 0, own == NONE
        yield *start, SUBSTITUTION, 0, differs & (growth == 0) & whole
    lengths = np.array(site["lengths"])
    emptied = differs & (growth < 0) & (lengths[own] <= _REMNANT * lengths[site["reference"]])
    yield begin, end, DELETION, begin - end, emptied
    # A site that is cut may have changed elsewhere, and the sites in a repeat are other copies'.
    if whole and not (site["repeats"] and has_children):
        resized = differs & ~emptied & (growth != 0)
        for size in np.unique(growth[resized]).tolist():
            yield *start, INSERTION if size > 0 else DELETION, size, resized & (growth == size)


def _crossed(window: Window, sites: Sequence[Site], taken: list[Int64], passes: Int64) -> Flags:
    """Where a haplotype goes through a site, and so lacks what it does not pass."""
    crossed = np.zeros(passes.shape, np.bool_)
    begins, ends = (np.array([site[key] for site in sites], np.int64) for key in ("begin", "end"))
    for own, first, last in zip(taken, *column_spans(window, begins, ends), strict=True):
        crossed[own != NONE, first:last] = True
    return crossed


def _growth(site: Site, own: Int64) -> Int64:
    lengths = np.array(site["lengths"])
    return np.where(own == NONE, 0, lengths[own] - lengths[site["reference"]])


def _alleles(site: Site, haplotypes: int) -> Int64:
    """Returns each haplotype's allele, or NONE if it has not exactly one."""
    called = np.array(site["haplotypes"], np.int64)
    alleles = np.full(haplotypes, NONE, np.int64)
    alleles[called] = site["alleles"]
    alleles[np.bincount(called, minlength=haplotypes) != 1] = NONE
    return alleles


def _children(sites: Sequence[Site]) -> Iterator[list[int]]:
    """Yields, for each site, those directly in it.

    A repeat has its children once for each place.
    """
    by_parent = defaultdict(list)
    for at, site in enumerate(sites):
        by_parent[site["parent"]].append(at)
    for site in sites:
        yield [
            at
            for at in by_parent.get(site["id"], ())
            if site["begin"] <= sites[at]["begin"] and sites[at]["end"] <= site["end"]
        ]
