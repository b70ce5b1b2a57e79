"""The tables of Fst and of diversity, for windows or genes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.api.population.records import Measure, sum_records
from ultralca.api.population.scope import Scope
from ultralca.api.population.stretches import Stretch, stretch_columns, stretches_of
from ultralca.api.results.stored_origin import InDatabase
from ultralca.errors import InputError
from ultralca.store.access.connection import Row
from ultralca.store.asking.library import Arguments
from ultralca.variation.annotations.differences import (
    AlleleCounts,
    DiversityTerms,
    Floats,
    HudsonTerms,
    diversity_terms,
    hudson_terms,
)
from ultralca.variation.paths.naming import RANK_ZERO, Naming
from ultralca.variation.positions.regions import Region
from ultralca.variation.selection import Selection, check_choice

Table = tuple[list[str], list[list[Any]]]
Terms = Callable[[AlleleCounts, float], Floats]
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
    if samples is None:  # all but the reference, which is none of them if it is an rGFA's
        return max(len(r["samples"]) - (r.get("reference") != RANK_ZERO) for r in scope.records)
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
    least_call_rate = float(arguments["min_call_rate"])
    measure = Measure(groups, Selection(kinds=kinds), lambda c: terms(c, least_call_rate), count)
    rows = []
    for record in scope.records:
        member = [record["name"]] if scope.is_genome else []
        own = _of_member(scope, record, arguments, measure)
        rows += [row._replace(cells=member + row.cells) for row in own]
    if columns := stretch_columns(arguments):
        return ["member"] * scope.is_genome + columns, rows
    sums = np.sum([row.sums for row in rows], axis=0)
    return [], [_Summed([], sum(row.bases for row in rows), sums)]


def _of_member(scope: Scope, record: Row, arguments: Arguments, measure: Measure) -> list[_Summed]:
    with InDatabase(scope.connection, record["name"], Naming()).opened() as origin:
        # As other queries do, this trusts the stored results. With no region, an export would
        # first count the whole graph.
        sites = origin.sites(next(iter(record["contigs"]), None))
        stretches = stretches_of(scope, record, sites.contigs, arguments)
        is_whole = not arguments["gene"] and not arguments["contig"]
        region = None if is_whole else _around(stretches)
        sums = sum_records(sites, region, [stretch.ranges for stretch in stretches], measure)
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
