"""The library's questions that arrays answer. This module loads numba only for sums over sites."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE
from ultralca.dataset.resolver import Resolved, samples_of
from ultralca.dataset.stored import StoredDataset, StoredMember
from ultralca.errors import InputError
from ultralca.store.annotations import lookups
from ultralca.store.asking.library import Arguments
from ultralca.variation.paths.naming import RANK_ZERO
from ultralca.variation.regions import Range, merged_ranges, overlap_of
from ultralca.variation.selection import Selection, check_choice
from ultralca.variation.statistics.presence import Presence

if TYPE_CHECKING:
    from ultralca.variation.statistics.differences import AlleleCounts, Floats
    from ultralca.variation.statistics.windows import Interval

Table = tuple[list[str], list[list[Any]]]

_SHARES = "share", "exon_share"
_OF_GENE = "name", "id", "contig", "start", "end"


class PopulationQuestion(NamedTuple):
    dataset: StoredDataset
    found: Resolved[StoredMember]
    groups: dict[str, set[str]]  # the samples of each that is named, or else of all in the column
    arguments: Arguments


class _SummedRow(NamedTuple):
    cells: list[Any]  # that name the row
    bases: int
    terms: Floats


def fst(question: PopulationQuestion) -> Table:
    from ultralca.variation.statistics.differences import HudsonTerms, hudson_terms

    _require_pairs(question)
    size = len(HudsonTerms._fields)
    columns, sums = _summed(question, list(question.groups.values()), hudson_terms, size)
    rows = [
        [*cells, *HudsonTerms(*terms.tolist()).cells(bases).values()]
        for cells, bases, terms in sums
    ]
    return [*columns, *HudsonTerms(*[0] * size).cells(0)], rows


def diversity(question: PopulationQuestion) -> Table:
    from ultralca.variation.statistics.differences import DiversityTerms, diversity_terms

    if question.arguments["group"]:
        _require_pairs(question)
    groups: Sequence[tuple[str | None, set[str] | None]] = [*question.groups.items()] or [
        (None, None)
    ]
    sizes = [_haplotypes_in(question, samples) for _, samples in groups]
    size = len(DiversityTerms._fields)
    columns, sums = _summed(
        question, [own for _, own in groups], diversity_terms, size * len(groups)
    )
    rows = [
        [*cells, group, *DiversityTerms(*own.tolist()).cells(bases, haplotypes).values()]
        for cells, bases, terms in sums
        for (group, _), haplotypes, own in zip(groups, sizes, terms.reshape(-1, size), strict=True)
    ]
    return [*columns, "group", *DiversityTerms(*[0] * size).cells(0, 0)], rows


def gene_matrix(question: PopulationQuestion) -> Table:
    value = str(question.arguments["value"])
    check_choice("value", value, ("copies", "present", *_SHARES))
    found = presence(question.dataset, _samples(question), value if value in _SHARES else "")
    columns, rows = _genes(question, found)
    tables = {"copies": found.copies, "present": np.minimum(found.copies, 1)}
    for row, cells in zip(rows, tables.get(value, found.shares), strict=True):
        row += [None if cell == NONE else cell for cell in cells.tolist()]
    for haplotype in found.haplotypes:
        columns.append(f"{haplotype}#" if haplotype in columns else haplotype)
    return columns, rows


def gene_classes(question: PopulationQuestion) -> Table:
    found = presence(question.dataset, _samples(question))
    columns, rows = _genes(question, found)
    counts = np.column_stack((found.present, found.absent, found.unknown)).tolist()
    rows = [row + own for row, own in zip(rows, counts, strict=True)]
    return [*columns, "present", "absent", "unknown"], rows


ANSWERS: dict[str, Callable[[PopulationQuestion], Table]] = {
    "fst": fst,
    "diversity": diversity,
    "gene_matrix": gene_matrix,
    "gene_classes": gene_classes,
}


def presence(
    dataset: StoredDataset, samples: Collection[str] | None = None, share: str = ""
) -> Presence:
    """Returns the genes of every member, in the haplotypes of these samples or of all."""
    owners = sorted(samples_of(dataset).items())
    haplotypes = [name for name, sample in owners if samples is None or sample in samples]
    records = (member.record for member in dataset.members)
    return Presence.joined(
        [lookups.read_presence(dataset.connection, r, haplotypes, share) for r in records]
    )


def _samples(question: PopulationQuestion) -> set[str] | None:
    return set[str]().union(*question.groups.values()) if question.groups else None


def _genes(question: PopulationQuestion, found: Presence) -> Table:
    keys = [*question.dataset.label_columns, *_OF_GENE]
    classes = found.classes(float(question.arguments["core"]))
    rows = [
        [*(gene[key] for key in keys), own] for gene, own in zip(found.genes, classes, strict=True)
    ]
    return ["gene" if key == "name" else key for key in keys] + ["class"], rows


def _haplotypes_in(question: PopulationQuestion, samples: set[str] | None) -> int:
    """Counts them in the member that has the most."""
    records = [member.record for member in question.found.members]
    if samples is None:  # all but the reference, which is none of them if it is an rGFA's
        return max(len(r["samples"]) - (r.get("reference") != RANK_ZERO) for r in records)
    return max(sum(sample in samples for sample in record["samples"]) for record in records)


def _require_pairs(question: PopulationQuestion) -> None:
    for group, samples in question.groups.items():
        if _haplotypes_in(question, samples) < 2:
            raise InputError(
                f"The group {group!r} has one haplotype, and this takes two; pool it with another, "
                "as in group=A,B."
            )


def _summed(
    question: PopulationQuestion,
    groups: Sequence[set[str] | None],
    terms: Callable[[AlleleCounts, float], Floats],
    size: int,
) -> tuple[list[str], list[_SummedRow]]:
    """Returns the columns that name a row, and each row's sums of so many terms."""
    from ultralca.variation.statistics.windows import Summation, sum_records

    dataset, found, _, arguments = question
    per = str(arguments["per"])
    check_choice("way to sum", per, ("window", "gene", "total"))
    kinds: Any = [arguments["kind"]] if arguments["kind"] else []
    least_call_rate = float(arguments["min_call_rate"])
    summation = Summation(groups, Selection(kinds=kinds), lambda c: terms(c, least_call_rate), size)
    rows = []
    for member in found.members:
        sites = member.origin.sites()
        intervals = list(_intervals(question, member))
        label = dataset.label(member).values()
        for interval, sums in zip(intervals, sum_records(sites, intervals, summation), strict=True):
            rows.append(_SummedRow([*label, *interval.cells], interval.bases, sums))
        member.release()
    if found.gene or per == "gene":
        return [*dataset.label_columns, "gene", *_OF_GENE[1:]], rows
    if per == "window":
        return [*dataset.label_columns, "contig", "start", "end"], rows
    total = np.sum([row.terms for row in rows], axis=0)
    return [], [_SummedRow([], sum(row.bases for row in rows), total)]


def _intervals(question: PopulationQuestion, member: StoredMember) -> Iterator[Interval]:
    """Yields the genes or windows of one member, or else all that is asked of it as one."""
    from ultralca.variation.statistics.windows import Interval, windows

    dataset, found, _, arguments = question
    order = {contig: number for number, contig in enumerate(member.contigs())}
    extents = merged_ranges(Range(s.contig, s.begin, s.end) for s in member.reference_spans())
    extents.sort(key=lambda extent: order[extent.contig])
    asked = extents if found.intervals is None else overlap_of(found.intervals, extents)
    if found.gene:
        yield Interval([found.gene[key] for key in _OF_GENE], asked)
    elif arguments["per"] == "gene":
        for gene in lookups.genes_of(dataset.connection, member.record):
            places = lookups.places_of_gene(gene)
            if found.intervals is None or overlap_of(places, asked):
                yield Interval([gene[key] for key in _OF_GENE], overlap_of(places, extents))
    elif arguments["per"] == "total":
        yield Interval([], asked)
    else:
        first = found.intervals[0].begin if found.intervals else 0
        yield from windows(asked, first, int(arguments["window"]))
