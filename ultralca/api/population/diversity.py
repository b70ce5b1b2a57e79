"""Fst and diversity of windows and genes, from the very records that the site VCF has."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.api.population.scope import Scope
from ultralca.api.population.stretches import Stretch, stretch_columns, stretches_of
from ultralca.api.results.stored_origin import InDatabase
from ultralca.arrays import NONE, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.formats.vcf.genotypes import genotype, values
from ultralca.formats.vcf.header import Samples
from ultralca.progress import stage
from ultralca.store.access.connection import Row
from ultralca.store.asking.library import Arguments
from ultralca.variation.annotations.differences import (
    AlleleCounts,
    DiversityTerms,
    Floats,
    HudsonTerms,
    diversity_terms,
    hudson_terms,
    sums_in,
)
from ultralca.variation.paths.naming import Naming
from ultralca.variation.positions.regions import Region
from ultralca.variation.selection import Selection, check_choice
from ultralca.variation.tables.site_batches import SiteSet

Table = tuple[list[str], list[list[Any]]]
Terms = Callable[[AlleleCounts, float], Floats]
_CONTIG_SHIFT = 42  # a place is a contig's number, and then a position in so many bits
_DIGITS = 9


class _Summed(NamedTuple):
    cells: list[Any]
    bases: int
    sums: Floats


def fst(scope: Scope, arguments: Arguments) -> Table:
    groups = scope.groups(arguments)
    _require_pairs(scope, groups)
    count = len(HudsonTerms._fields)
    columns, summed = _summed(scope, arguments, list(groups.values()), hudson_terms, count)
    rows = []
    for cells, bases, sums in summed:
        terms = HudsonTerms(*sums.tolist())
        fst = _ratio(terms.numerator, terms.denominator)
        differences = terms.within_group, terms.within_other, terms.between
        per_base = [_ratio(total, bases) for total in differences]
        rows.append([*cells, bases, round(terms.sites), fst, *per_base, _call_rate(terms)])
    names = ["bases", "sites", "fst", "group_diversity", "other_diversity", "divergence"]
    return [*columns, *names, "call_rate"], rows


def diversity(scope: Scope, arguments: Arguments) -> Table:
    groups = scope.groups(arguments)
    if arguments["group"]:
        _require_pairs(scope, groups)
    samples: list[set[str] | None] = [*groups.values()] or [None]
    count = len(DiversityTerms._fields) * len(samples)
    columns, summed = _summed(scope, arguments, samples, diversity_terms, count)
    sizes = [_haplotypes_in(scope, own) for own in samples]
    names: list[str | None] = [*groups] or [None]
    rows = []
    for cells, bases, sums in summed:
        for group, size, own in zip(names, sizes, sums.reshape(len(names), -1), strict=True):
            terms = DiversityTerms(*own.tolist())
            per_base = _ratio(terms.within, bases) if size > 1 else None
            rows.append([*cells, group, bases, round(terms.sites), per_base, _call_rate(terms)])
    return [*columns, "group", "bases", "sites", "diversity", "call_rate"], rows


def _call_rate(terms: HudsonTerms | DiversityTerms) -> float | None:
    return round(terms.call_rate / terms.records, 4) if terms.records else None


def _ratio(part: float, whole: float) -> float | None:
    return float(f"{part / whole:.{_DIGITS}g}") if whole > 0 else None


def _haplotypes_in(scope: Scope, samples: set[str] | None) -> int:
    """In the member that has the most."""
    if samples is None:
        return max(len(record["samples"]) - 1 for record in scope.records)
    return max(sum(sample in samples for sample in record["samples"]) for record in scope.records)


def _require_pairs(scope: Scope, groups: dict[str, set[str]]) -> None:
    for group, samples in groups.items():
        if _haplotypes_in(scope, samples) < 2:
            raise InputError(
                f"The group {group!r} has one haplotype, and this takes two; pool it with another, "
                "as in group=A,B."
            )


def _summed(
    scope: Scope, arguments: Arguments, groups: Sequence[set[str] | None], terms: Terms, count: int
) -> tuple[list[str], list[_Summed]]:
    """The columns that name a row, and each row's sums of so many terms."""
    check_choice("way to sum", str(arguments["per"]), ("window", "gene", "total"))
    kinds: Any = [arguments["kind"]] if arguments["kind"] else []
    counter = _Counter(groups, Selection(kinds=kinds), terms, float(arguments["min_call_rate"]))
    columns = stretch_columns(arguments)
    rows = []
    for record in scope.records:
        member = [record["name"]] * scope.is_genome
        own = _of_member(scope, record, arguments, counter, count)
        rows += [row._replace(cells=member + row.cells) for row in own]
    if columns:
        return ["member"] * scope.is_genome + columns, rows
    sums = np.sum([row.sums for row in rows], axis=0)
    return [], [_Summed([], sum(row.bases for row in rows), sums)]


class _Counter(NamedTuple):
    groups: Sequence[set[str] | None]  # of samples; None stands for all that the VCF has
    selection: Selection
    terms: Terms
    least_call_rate: float

    def at_sites(self, sites: SiteSet, batches: Int64) -> list[tuple[Int64, Floats]]:
        """For each batch, the place of each record, and its terms."""
        named = {sample for group in self.groups for sample in group or ()}
        haplotypes = [
            h._replace(is_reference=False) if h.sample in named else h for h in sites.haplotypes
        ]
        samples = Samples.of(haplotypes, Selection())
        slots = []
        for group in self.groups:
            own = samples.slot_of[[group is None or h.sample in group for h in haplotypes]]
            slots.append(own[own != NONE].astype(np.int64))

        def count(number: int) -> tuple[Int64, Floats] | None:
            batch = sites.batch(number)
            everywhere = np.ones(len(batch.offsets) - 1, np.bool_)
            found = genotype(batch, everywhere, samples, self.selection, only_walks=False)
            advance(1)
            if not len(found.rows):
                return None
            offsets, sizes = found.variants.offsets, found.variants.spelling.bases.sizes
            shortest = np.minimum.reduceat(sizes, offsets[:-1])
            is_padded = shortest != np.maximum.reduceat(sizes, offsets[:-1])
            positions = values(found.table, "begin")[found.rows] - is_padded
            contigs = values(found.table, "contig_number")[found.rows].astype(np.int64)
            counts = AlleleCounts(found.variants.genotypes, offsets, slots)
            return (contigs << _CONTIG_SHIFT) + positions, self.terms(counts, self.least_call_rate)

        with stage("Counting alleles", len(batches)) as advance:
            return [part for part in in_parallel(count, batches.tolist(), ahead=1) if part]


def _of_member(
    scope: Scope, record: Row, arguments: Arguments, counter: _Counter, count: int
) -> list[_Summed]:
    with InDatabase(scope.connection, record["name"], Naming()).opened() as origin:
        # As other queries do, this trusts the stored results. With no region, an export would
        # first count the whole graph.
        sites = origin.sites(next(iter(record["contigs"]), None))
        stretches = stretches_of(scope, record, sites.contigs, arguments)
        is_whole = not arguments["gene"] and not arguments["contig"]
        region = None if is_whole else _around(stretches)
        parts = counter.at_sites(sites, sites.directory.touching(region, list(sites.contigs)))
    places = np.concatenate([np.zeros(0, np.int64), *(places for places, _ in parts)])
    terms = np.hstack([np.zeros((count, 0)), *(terms for _, terms in parts)])
    firsts = {name: number << _CONTIG_SHIFT for number, name in enumerate(sites.contigs)}
    ranges = [
        (row, firsts[contig] + begin, firsts[contig] + end)
        for row, stretch in enumerate(stretches)
        for contig, begin, end in stretch.ranges
    ]
    rows, begins, ends = np.array(ranges, np.int64).reshape(-1, 3).T
    sums = np.zeros((len(stretches), count))
    np.add.at(sums, rows, sums_in(places, terms, begins, ends))
    return [
        _Summed(stretch.cells, sum(part.end - part.begin for part in stretch.ranges), own)
        for stretch, own in zip(stretches, sums, strict=True)
    ]


def _around(stretches: list[Stretch]) -> Region:
    """With one base more, as a record may begin on the base before its site."""
    ranges = [part for stretch in stretches for part in stretch.ranges]
    first = min((part.begin for part in ranges), default=0)
    last = max((part.end for part in ranges), default=0) + 1
    return Region(list({part.contig for part in ranges}), first, last)
