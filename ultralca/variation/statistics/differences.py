"""The chances that two haplotypes differ at a site, and their sums along the reference."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Flags, Int32, Int64
from ultralca.arrays.kernel import kernel

Floats = NDArray[np.float64]

_DIGITS = 9


class AlleleCounts:
    """How many haplotypes of each group have each allele.

    Site i has the alleles `offsets[i]:offsets[i + 1]`, and `genotypes` has a row for it.
    """

    def __init__(self, genotypes: Int32, offsets: Int64, groups: Sequence[Int64]) -> None:
        """Each group is some columns of `genotypes`."""
        self._firsts = offsets[:-1]
        self._counts = np.zeros((len(groups), offsets[-1]), np.int64)
        for slots, counts in zip(groups, self._counts, strict=True):
            _count(genotypes, offsets, slots, counts)
        self.called = [self._by_site(counts) for counts in self._counts]
        self.call_rates = [
            called / max(len(slots), 1) for called, slots in zip(self.called, groups, strict=True)
        ]

    def within(self, group: int) -> Floats:
        """Returns the chance that two haplotypes of a group differ, or 0 where fewer are called."""
        counts, called = self._counts[group], self.called[group]
        return _unlike(self._by_site(counts * (counts - 1)), called * (called - 1))

    def between(self, group: int, other: int) -> Floats:
        alike = self._by_site(self._counts[group] * self._counts[other])
        return _unlike(alike, self.called[group] * self.called[other])

    def _by_site(self, of_alleles: Int64) -> Int64:
        return np.add.reduceat(of_alleles, self._firsts)


def _unlike(alike: Int64, pairs: Int64) -> Floats:
    chances: Floats = (pairs - alike) / np.maximum(pairs, 1)
    return chances


class HudsonTerms(NamedTuple):
    """Each is a number for every site, or its sum over some."""

    records: Any
    call_rate: Any  # of the group that has the lesser
    sites: Any  # that count towards Fst
    numerator: Any
    denominator: Any
    within_group: Any
    within_other: Any
    between: Any

    def cells(self, bases: int) -> dict[str, Any]:
        """Returns the columns of the query `fst`, from sums over so many bases."""
        return {
            "bases": bases,
            "sites": round(self.sites),
            "fst": _ratio(self.numerator, self.denominator),
            "group_diversity": _ratio(self.within_group, bases),
            "other_diversity": _ratio(self.within_other, bases),
            "divergence": _ratio(self.between, bases),
            "call_rate": _mean_call_rate(self),
        }


class DiversityTerms(NamedTuple):
    records: Any
    call_rate: Any
    sites: Any  # at which the group varies
    within: Any

    def cells(self, bases: int, haplotypes: int) -> dict[str, Any]:
        """Returns the columns of the query `diversity`, from sums over so many bases."""
        return {
            "bases": bases,
            "sites": round(self.sites),
            "diversity": _ratio(self.within, bases) if haplotypes > 1 else None,
            "call_rate": _mean_call_rate(self),
        }


def _mean_call_rate(terms: HudsonTerms | DiversityTerms) -> float | None:
    return round(terms.call_rate / terms.records, 4) if terms.records else None


def _ratio(part: float, whole: float) -> float | None:
    return float(f"{part / whole:.{_DIGITS}g}") if whole > 0 else None


def hudson_terms(counts: AlleleCounts, least_call_rate: float) -> Floats:
    """Returns the terms of two groups: a row for each of `HudsonTerms`, and a column a site."""
    call_rate = np.minimum(*counts.call_rates)
    is_sound: Flags = call_rate >= least_call_rate
    ours = is_sound * counts.within(0)
    theirs = is_sound * counts.within(1)
    between = is_sound * counts.between(0, 1)
    used = (np.minimum(*counts.called) > 1) & (between > 0)
    terms = HudsonTerms(
        records=np.ones(len(used)),
        call_rate=call_rate,
        sites=used,
        numerator=used * (between - (ours + theirs) / 2),
        denominator=used * between,
        within_group=ours,
        within_other=theirs,
        between=between,
    )
    return np.array(terms, np.float64)


def diversity_terms(counts: AlleleCounts, least_call_rate: float) -> Floats:
    """Returns the rows of `DiversityTerms`, for one group after another."""
    rows: list[Any] = []
    for group, call_rate in enumerate(counts.call_rates):
        within = counts.within(group) * (call_rate >= least_call_rate)
        rows += DiversityTerms(np.ones(len(within)), call_rate, within > 0, within)
    return np.array(rows, np.float64)


def sums_in(places: Int64, terms: Floats, begins: Int64, ends: Int64) -> tuple[Int64, Floats]:
    """Returns the half-open ranges that may have some of these sites, and a row for each with the
    sum of every term over its sites.
    """
    order = np.argsort(places, kind="stable")
    places = places[order]
    near = np.flatnonzero((begins <= places[-1]) & (ends > places[0]))
    first, last = np.searchsorted(places, [begins[near], ends[near]])
    totals = np.zeros((len(places) + 1, len(terms)))
    np.cumsum(terms.T[order], axis=0, out=totals[1:])
    return near, totals[last] - totals[first]


@kernel
def _count(genotypes: Int32, offsets: Int64, slots: Int64, counts: Int64) -> None:
    for site in range(len(genotypes)):
        for slot in slots:
            allele = genotypes[site, np.uint64(slot)]
            if allele >= 0:
                counts[np.uint64(offsets[site] + allele)] += 1
