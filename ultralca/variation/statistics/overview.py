"""A first look at a pangenome, as counts that add up over the members of a genome.

This module loads no numba.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.variation.statistics.totals import Bars

OF_PATHS = "bases", "contigs", "unknown", "off_reference", "breaks"
OF_VARIANTS = "covered", "jumps", "snps", "indels", "complex", "structural", "singletons"

_LEAST_COMPARED = 3  # haplotypes
_DEVIATIONS = 5 * 1.4826  # five standard ones, in median absolute ones


class Overview(NamedTuple):
    counts: dict[str, dict[str, int]]  # by haplotype; a graph with no variants has only OF_PATHS
    references: list[str]  # the haplotypes that are the reference's
    reference_bases: int
    shared_by: list[int]  # the bases of the segments that 0, 1, 2 ... haplotypes have
    # The catalogue's variants: a place on an axis, a kind, and how many.
    sizes: list[tuple[int, str, int]]  # by class of LENGTH_BOUNDS
    carriers: list[tuple[int, str, int]]

    @classmethod
    def joined(cls, parts: Sequence["Overview"]) -> "Overview":
        counts: dict[str, Counter[str]] = {}
        shared_by = np.zeros(max(len(part.shared_by) for part in parts), np.int64)
        for part in parts:
            shared_by[: len(part.shared_by)] += part.shared_by
            for haplotype, own in part.counts.items():
                counts.setdefault(haplotype, Counter()).update(own)
        return cls(
            {haplotype: dict(counts[haplotype]) for haplotype in sorted(counts)},
            sorted({name for part in parts for name in part.references}),
            sum(part.reference_bases for part in parts),
            shared_by.tolist(),
            [bar for part in parts for bar in part.sizes],
            [bar for part in parts for bar in part.carriers],
        )

    def haplotype_rows(self) -> list[dict[str, Any]]:
        """Returns a row for each, which says why it is an outlier if it is one."""
        has_variants = any("covered" in own for own in self.counts.values())
        rows: list[dict[str, Any]] = []
        for name, own in self.counts.items():
            is_aligned = has_variants and name not in self.references
            row: dict[str, Any] = {"haplotype": name, "reference": name in self.references}
            row |= {key: own[key] for key in OF_PATHS}
            row |= {key: own.get(key, 0) if is_aligned else None for key in OF_VARIANTS}
            if is_aligned:
                row["covered"] = round(row["covered"] / max(self.reference_bases, 1), 4)
            rows.append(row | {"flags": []})
        _flag([row for row in rows if not row["reference"]])
        return rows

    def growth(self) -> list[tuple[int, float, float]]:
        """Returns, for each number of haplotypes, the bases that so many are expected to have
        between them and in common.
        """
        total, bases = len(self.counts), np.array(self.shared_by, float)
        having = np.arange(len(bases))
        in_none, in_all = np.ones((2, len(bases)))
        rows = []
        for drawn in range(total):
            in_none *= (total - having - drawn).clip(0) / (total - drawn)
            in_all *= (having - drawn).clip(0) / (total - drawn)
            rows.append((drawn + 1, float(bases @ (1 - in_none)), float(bases @ in_all)))
        return rows


def as_bars(listed: Sequence[tuple[int, str, int]], width: int = 1, first: int = 0) -> Bars:
    """Returns the counts with `width` places as one, from the `first`."""
    bars: Bars = Counter()
    for place, kind, count in listed:
        bars[(place - first) // width, kind] += count
    return bars


class _Check(NamedTuple):
    column: str
    words: str
    direction: int  # of the values that are suspect
    share: float  # of the median, by which they must differ from it
    least: float = 0  # and the least difference


_CHECKS = (
    _Check("bases", "few bases", -1, 0.25),
    _Check("bases", "many bases", 1, 0.5),
    _Check("covered", "covers little of the reference", -1, 0.15),
    _Check("contigs", "many contigs", 1, 2, 3),
    _Check("unknown", "many N", 1, 2, 100),
    _Check("off_reference", "many bases off the reference", 1, 2, 10_000),
    _Check("breaks", "steps over missing links", 1, 2),
    _Check("jumps", "many jumps", 1, 2, 2),
    _Check("snps", "many SNPs", 1, 2, 20),
    _Check("singletons", "many singletons", 1, 4, 20),
)


def _flag(rows: list[dict[str, Any]]) -> None:
    """An outlier lies far from the median, both by the others' spread and in itself."""
    for column, words, direction, share, least in _CHECKS:
        if len(rows) < _LEAST_COMPARED or rows[0][column] is None:
            continue
        values = np.array([row[column] for row in rows], float)
        median = float(np.median(values))
        bar = max(_DEVIATIONS * np.median(abs(values - median)), share * median, least)
        for at in np.flatnonzero(direction * (values - median) > bar).tolist():
            rows[at]["flags"].append(f"{words}: {values[at]:,.10g} against {median:,.10g}")
