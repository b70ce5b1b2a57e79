"""The pairs of haplotypes that differ at a site, those that can be compared at a base, and the
statistics that are ratios of their sums.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Flags, Int64
from ultralca.arrays.kernel import kernel
from ultralca.variation.variants.genotypes import CARRIES, LACKS, Genotypes

Floats = NDArray[np.float64]

_DIGITS = 9


class Calls(NamedTuple):
    """How many haplotypes of each group have a call, at each of some sites or stretches."""

    called: Int64  # groups by places
    sizes: Int64  # of the groups

    @property
    def rates(self) -> Floats:
        rates: Floats = self.called / self.sizes.clip(1)[:, None]
        return rates

    def pairs(self, group: int, other: int) -> Int64:
        ours = self.called[group]
        pairs: Int64 = ours * (ours - 1) // 2 if group == other else ours * self.called[other]
        return pairs


class AlleleCounts:
    """How many haplotypes of each group have each allele.

    Site i is the variants `offsets[i]:offsets[i + 1]`, of which a haplotype has one at most.
    """

    def __init__(self, genotypes: Genotypes, offsets: Int64, groups: Sequence[Int64]) -> None:
        """Each group is some columns of `genotypes`."""
        self._firsts = offsets[:-1] + np.arange(len(offsets) - 1)  # the reference's alleles
        self.counts = np.zeros((len(groups), offsets[-1] + len(self._firsts)), np.int64)
        for haplotypes, counts in zip(groups, self.counts, strict=True):
            _count(genotypes, offsets, haplotypes, counts)
        called = np.add.reduceat(self.counts, self._firsts, axis=1)
        self.calls = Calls(called, np.array(list(map(len, groups))))

    def differing(self, group: int, other: int) -> Int64:
        """Returns the pairs that differ at each site, within one group or between two."""
        alike = Calls(self.counts, self.calls.sizes).pairs(group, other)
        return self.calls.pairs(group, other) - np.add.reduceat(alike, self._firsts)

    def chance(self, group: int, other: int) -> Floats:
        """Returns the chance that two differ, or 0 where there are no two."""
        chance: Floats = self.differing(group, other) / self.calls.pairs(group, other).clip(1)
        return chance


class Hudson(NamedTuple):
    """Compares two groups. Its terms are summed over sites and over bases, and then divided."""

    least_call_rate: float

    def of_sites(self, counts: AlleleCounts) -> list[Any]:
        is_sound: Flags = counts.calls.rates.min(axis=0) >= self.least_call_rate
        between = counts.chance(0, 1)
        used = is_sound & (counts.calls.called.min(axis=0) > 1) & (between > 0)
        within = (counts.chance(0, 0) + counts.chance(1, 1)) / 2
        differing = (is_sound * counts.differing(*pair) for pair in _COMPARED)
        return [used, used * (between - within), used * between, *differing]

    def of_bases(self, calls: Calls) -> list[Any]:
        rate = calls.rates.min(axis=0)
        return [rate, *((rate >= self.least_call_rate) * calls.pairs(*pair) for pair in _COMPARED)]

    def rows(self, of_sites: Floats, of_bases: Floats, bases: int) -> list[dict[str, Any]]:
        sites, numerator, denominator, *differing = of_sites.tolist()
        rate, *pairs = of_bases.tolist()
        names = "group_diversity", "other_diversity", "divergence"
        ratios = dict(zip(names, map(_ratio, differing, pairs), strict=True))
        row = {"bases": bases, "sites": round(sites), "fst": _ratio(numerator, denominator)}
        return [row | ratios | {"call_rate": _call_rate(rate, bases)}]


_COMPARED = (0, 0), (1, 1), (0, 1)


class Diversity(NamedTuple):
    """Has two terms, and a row, for each group."""

    least_call_rate: float
    groups: Sequence[str | None]

    def of_sites(self, counts: AlleleCounts) -> list[Any]:
        terms = []
        for group, rate in enumerate(counts.calls.rates):
            differing = (rate >= self.least_call_rate) * counts.differing(group, group)
            terms += [differing > 0, differing]
        return terms

    def of_bases(self, calls: Calls) -> list[Any]:
        terms = []
        for group, rate in enumerate(calls.rates):
            terms += [rate, (rate >= self.least_call_rate) * calls.pairs(group, group)]
        return terms

    def rows(self, of_sites: Floats, of_bases: Floats, bases: int) -> list[dict[str, Any]]:
        terms = np.column_stack((of_sites.reshape(-1, 2), of_bases.reshape(-1, 2))).tolist()
        return [
            {
                "group": group,
                "bases": bases,
                "sites": round(sites),
                "diversity": _ratio(differing, pairs),
                "call_rate": _call_rate(rate, bases),
            }
            for group, (sites, differing, rate, pairs) in zip(self.groups, terms, strict=True)
        ]


Statistic = Hudson | Diversity


def _call_rate(summed: float, bases: int) -> float | None:
    return round(summed / bases, 4) if bases else None


def _ratio(part: float, whole: float) -> float | None:
    return float(f"{part / whole:.{_DIGITS}g}") if whole > 0 else None


@kernel
def _count(genotypes: Genotypes, offsets: Int64, haplotypes: Int64, counts: Int64) -> None:
    for site in range(len(offsets) - 1):
        for haplotype in haplotypes:
            allele = offsets[site]
            for row in range(offsets[site], offsets[site + 1]):
                call = genotypes[np.uint64(row), np.uint64(haplotype)]
                if call == CARRIES:
                    allele = row + 1
                    break
                allele = NONE if call != LACKS else allele
            if allele != NONE:
                counts[np.uint64(site + allele)] += 1
