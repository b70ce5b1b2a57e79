"""The library's questions that arrays answer. This module loads numba only for sums over sites."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE
from ultralca.dataset.resolver import Resolved, samples_of
from ultralca.dataset.stored import StoredDataset, StoredMember
from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.store.annotations import lookups
from ultralca.store.asking.library import Arguments
from ultralca.variation.event_rules import EventRules
from ultralca.variation.regions import Range, merged_ranges, overlap_of
from ultralca.variation.selection import Selection, check_choice
from ultralca.variation.statistics.presence import Presence

if TYPE_CHECKING:
    from ultralca.variation.statistics.differences import Statistic
    from ultralca.variation.statistics.windows import Interval

Table = tuple[list[str], list[list[Any]]]

_SHARES = "share", "exon_share"
_OF_GENE = "name", "id", "contig", "start", "end"


class PopulationQuestion(NamedTuple):
    dataset: StoredDataset
    found: Resolved[StoredMember]
    groups: dict[str, set[str]]  # the samples of each that is named, or else of all in the column
    arguments: Arguments


def fst(question: PopulationQuestion) -> Table:
    from ultralca.variation.statistics.differences import Hudson

    _require_pairs(question)
    statistic = Hudson(float(question.arguments["min_call_rate"]))
    return _summed(question, list(question.groups.values()), statistic)


def diversity(question: PopulationQuestion) -> Table:
    from ultralca.variation.statistics.differences import Diversity

    if question.arguments["group"]:
        _require_pairs(question)
    statistic = Diversity(float(question.arguments["min_call_rate"]), [*question.groups] or [None])
    return _summed(question, [*question.groups.values()] or [None], statistic)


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
    for row, own, gene in zip(rows, counts, found.genes, strict=True):
        row += [*own, gene.get("shares_with")]
    return [*columns, "present", "absent", "unknown", "shares_with"], rows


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
    if sharing := [gene["name"] for gene in found.genes if gene.get("shares_with")]:
        log.warning(
            "These genes share their segments with another, whose copies count as theirs: %s.",
            listed(sharing),
        )
    classes = found.classes(float(question.arguments["core"]))
    rows = [
        [*(gene[key] for key in keys), own] for gene, own in zip(found.genes, classes, strict=True)
    ]
    return ["gene" if key == "name" else key for key in keys] + ["class"], rows


def _haplotypes_in(question: PopulationQuestion, samples: set[str]) -> int:
    """Counts them in the member that has the most."""
    records = [member.record for member in question.found.members]
    return max(sum(sample in samples for sample in record["samples"]) for record in records)


def _require_pairs(question: PopulationQuestion) -> None:
    for group, samples in question.groups.items():
        if _haplotypes_in(question, samples) < 2:
            raise InputError(
                f"The group {group!r} has one haplotype, and this takes two; pool it with another, "
                "as in group=A,B."
            )


def _summed(
    question: PopulationQuestion, groups: Sequence[set[str] | None], statistic: Statistic
) -> Table:
    from ultralca.variation.statistics.windows import Summation, no_terms, sum_terms

    dataset, found, _, arguments = question
    per = str(arguments["per"])
    check_choice("way to sum", per, ("window", "gene", "total"))
    kinds: Any = [arguments["kind"]] if arguments["kind"] else []
    summation = Summation(groups, Selection(kinds=kinds), statistic)
    # Of each row: the cells that name it, its sums over sites and over bases, and its bases.
    sums: list[tuple[Any, ...]] = []
    for member in with_variants(found.members):
        intervals = list(_intervals(question, member))
        terms = sum_terms(member.origin.variants(EventRules()), intervals, summation)
        for interval, *own in zip(intervals, *terms, strict=True):
            sums.append(([*dataset.label(member).values(), *interval.cells], *own, interval.bases))
        member.release()

    nothing = *no_terms(summation), 0
    columns = [*dataset.label_columns, "contig", "start", "end"]
    if found.gene or per == "gene":
        columns = [*dataset.label_columns, "gene", *_OF_GENE[1:]]
    elif per == "total":
        columns, sums = [], [([], *map(sum, zip(nothing, *(own[1:] for own in sums), strict=True)))]
    rows = [[*cells, *row.values()] for cells, *own in sums for row in statistic.rows(*own)]
    return [*columns, *statistic.rows(*nothing)[0]], rows


def with_variants(members: Sequence[StoredMember]) -> list[StoredMember]:
    """Returns those that have samples, and fails if none has."""
    from ultralca.dataset.origin import NoSamplesError

    found = []
    for member in members:
        try:
            member.origin.variants(EventRules())
            found.append(member)
        except NoSamplesError:
            if member is members[-1] and not found:
                raise
    return found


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
