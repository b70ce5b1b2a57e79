"""How each haplotype differs from the reference in each column of the picture."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.views.locus.model import Locus

# Where several share a column, the later one is shown.
SAME, NO_CALL, SUBSTITUTION, DELETION, INSERTION, INVERSION = range(6)

_REMNANT = 0.1  # the most of a site that its deletion leaves

Site = Mapping[str, Any]


def changes_of(locus: Locus) -> Int64:
    """By haplotype and column."""
    edges, grid = locus.window.edges, np.zeros_like(locus.passes)
    taken = [_alleles(site, len(locus.haplotypes)) for site in locus.sites]
    growth = [
        np.where(
            own == NONE, 0, np.array(site["lengths"])[own] - site["lengths"][site["reference"]]
        )
        for site, own in zip(locus.sites, taken, strict=True)
    ]
    for at, inside in enumerate(_children(locus)):
        site, own = locus.sites[at], taken[at]
        first = max(
            int(np.searchsorted(edges, min(site["begin"], site["end"] - 1), "right")) - 1, 0
        )
        span = slice(first, max(int(np.searchsorted(edges, site["end"])), first + 1))
        # A site's allele changes with those inside it, so only what they do not explain is its own.
        unexplained = growth[at] - np.sum([growth[child] for child in inside], 0, np.int64)
        whole = edges[0] <= site["begin"] and site["end"] <= edges[-1]
        for change, rows, is_wide in _marks(site, own, unexplained, bool(inside), whole):
            columns = span if is_wide else slice(first, first + 1)
            grid[rows, columns] = np.maximum(grid[rows, columns], change)
    grid[(grid == NO_CALL) & (locus.passes == 0)] = SAME
    return grid


def _marks(
    site: Site, own: Int64, growth: Int64, has_children: bool, whole: bool
) -> Iterator[tuple[int, Flags, bool]]:
    """A change, who has it, and whether it covers the site or marks its start."""
    differs = (own != NONE) & (own != site["reference"])
    # Types are against the first copy's allele, which may itself be the inverted one.
    is_inverted = np.array(site["types"] or [""] * len(site["lengths"])) == "INV"
    inverted = differs & (is_inverted[own] != is_inverted[site["reference"]])
    yield INVERSION, inverted, True
    differs &= ~inverted
    if not has_children:
        yield NO_CALL, own == NONE, False
        yield SUBSTITUTION, differs & (growth == 0) & whole, False
    lengths = np.array(site["lengths"])
    emptied = differs & (growth < 0) & (lengths[own] <= _REMNANT * lengths[site["reference"]])
    yield DELETION, emptied, True
    # A site that is cut may have changed elsewhere, and the sites in a repeat are other copies'.
    if whole and not (site["repeats"] and has_children):
        yield DELETION, differs & (growth < 0), False
        yield INSERTION, differs & (growth > 0), False


def _alleles(site: Site, haplotypes: int) -> Int64:
    """NONE for a haplotype that has not exactly one."""
    called, alleles = np.array(site["haplotypes"], np.int64), np.full(haplotypes, NONE, np.int64)
    alleles[called] = site["alleles"]
    alleles[np.bincount(called, minlength=haplotypes) != 1] = NONE
    return alleles


def _children(locus: Locus) -> Iterator[list[int]]:
    """For each site, those directly in it. A repeat has its children once for each place."""
    by_parent = defaultdict(list)
    for at, site in enumerate(locus.sites):
        by_parent[site["parent"]].append(at)
    for site in locus.sites:
        yield [
            at
            for at in by_parent.get(site["id"], ())
            if site["begin"] <= locus.sites[at]["begin"] and locus.sites[at]["end"] <= site["end"]
        ]
