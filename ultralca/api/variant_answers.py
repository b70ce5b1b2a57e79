"""The library's questions about single variants, events and repeats, which need be no nodes."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ultralca.api.population import PopulationQuestion, Table, with_variants
from ultralca.arrays import NONE, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.dataset.named import Named, find_named
from ultralca.dataset.stored import StoredMember
from ultralca.errors import InputError
from ultralca.graph.ids import is_snarl_id
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.event_rules import EventRules
from ultralca.variation.records.variants import kinds_of
from ultralca.variation.regions import Range, lie_in
from ultralca.variation.statistics.differences import AlleleCounts, Hudson
from ultralca.variation.statistics.linkage import squared_correlations
from ultralca.variation.statistics.windows import members_of
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.vocabulary import ALLELE_TYPES

Row = dict[str, Any]

_DIFFERENTIATED = (
    *("id", "kind", "fst", "contig", "ref_start", "ref_end", "on_reference", "copy", "alleles"),
    *("group_counts", "other_counts", "group_called", "other_called", "call_rate", "snarl"),
)
_TAGS = "id", "r2", "distance", "type", "length", "haplotypes", "structure", "group"


def differentiated(question: PopulationQuestion) -> Table:
    dataset, found, groups, arguments = question
    statistic, limit = Hudson(float(arguments["min_call_rate"])), int(arguments["limit"])

    def best_of(variants: VariantSet, number: int) -> list[Row]:
        batch, contigs = variants.catalogue(number), list(variants.contigs)
        contig, begin, end, *_ = batch.variants
        named = members_of(variants.haplotypes, list(groups.values()))
        members = [own[variants.is_counted[own]] for own in named]
        counts = AlleleCounts(batch.genotypes, np.arange(len(begin) + 1), members)
        is_used, numerator, denominator, *_ = statistic.of_sites(counts)
        rows = np.flatnonzero(is_used & lie_in(found.region, contigs, contig, begin, end))
        fst = (numerator[rows] / denominator[rows]).round(12)
        best = np.argsort(-fst, kind="stable")[:limit]
        own = batch.take(rows[best])
        ids, kinds, rates = own.ids(contigs), kinds_of(own.variants), counts.calls.rates.min(axis=0)
        return [
            _cells(
                _DIFFERENTIATED,
                *(ids[at], kinds[at], fst[best[at]].item()),
                *(contigs[contig[row]], begin[row].item(), end[row].item(), True, None, [0, 1]),
                *counts.counts[:, 2 * row : 2 * row + 2].tolist(),
                *counts.calls.called[:, row].tolist(),
                *(round(rates[row].item(), 4), own.snarl_ids[at] or None),
            )
            for at, row in enumerate(rows[best].tolist())
        ]

    rows: list[Row] = []
    for member in with_variants(found.members):
        variants = member.origin.variants(EventRules())
        numbers = variants.directory.touching(found.region, list(variants.contigs)).tolist()
        for some in in_parallel(partial(best_of, variants), numbers):
            rows += (dataset.label(member) | row for row in some)
    rows.sort(key=lambda row: (-row["fst"], row["contig"], row["ref_start"]))
    return [*dataset.label_columns, *_DIFFERENTIATED], [[*row.values()] for row in rows[:limit]]


def tags(question: PopulationQuestion) -> Table:
    dataset, _, groups, arguments = question
    member, place, own_id, traits = _traits(question)
    found, reach = member.origin.variants(EventRules()), int(arguments["window"])
    near = found.near(place._replace(begin=place.begin - reach, end=place.end + reach))
    ids, variants = near.ids(list(found.contigs)), near.variants
    distances = np.maximum(variants.begin - place.end, place.begin - variants.end).clip(0)
    names: list[str | None] = [*groups] or [None]
    rows = []
    for group, members in zip(
        names, members_of(found.haplotypes, [*groups.values()] or [None]), strict=True
    ):
        for structure, trait in traits.items():
            r2, counts = squared_correlations(trait[members], near.genotypes[:, members])
            r2 = r2.round(9)
            linked = np.flatnonzero(r2 >= float(arguments["min_r2"]))
            linked = linked[np.lexsort((distances[linked], -r2[linked]))]
            best = [row for row in linked.tolist() if ids[row] != own_id][: int(arguments["limit"])]
            rows += [
                [
                    *(*dataset.label(member).values(), ids[row], r2[row].item()),
                    *(distances[row].item(), ALLELE_TYPES[variants.type[row]]),
                    *(variants.size[row].item(), counts[row].item(), structure, group),
                ]
                for row in best
            ]
    return [*dataset.label_columns, *_TAGS], rows


def _traits(
    question: PopulationQuestion,
) -> tuple[StoredMember, Range, str, dict[int | None, Int64]]:
    """Returns what is to be tagged: its member, place and id, and its values by haplotype.

    A snarl has such values for each of its structures.
    """
    dataset, text = question.dataset, str(question.arguments["id"])
    if not is_snarl_id(text):
        named = find_named(dataset, text)
        return named.member, named.place, named.id, {None: named.values}
    member = dataset.with_snarl(text)
    snarl = find_snarl(dataset.connection, member.name, text)
    if not snarl.get("on_reference") or "copy_starts" in snarl:
        raise InputError(
            f"The reference does not cross {text!r} exactly once, so nothing is near it; give the "
            "id of a variant."
        )
    haplotypes, alleles = np.array(snarl["call_haplotypes"]), np.array(snarl["call_alleles"])
    structures = snarl.get("allele_structures") or range(len(snarl["allele_lengths"]))
    taken = np.full(len(member.record["haplotypes"]), NONE)
    taken[haplotypes] = np.append(structures, NONE)[alleles]
    taken[np.bincount(haplotypes, minlength=len(taken)) != 1] = NONE
    place = Range(snarl["contig"], snarl["ref_start"], snarl["ref_end"])
    own = sorted(set(structures))
    return member, place, text, {n: np.where(taken == NONE, NONE, taken == n) for n in own}


def _cells(columns: tuple[str, ...], *cells: Any) -> Row:
    return dict(zip(columns, cells, strict=True))


def _alleles_of(named: Named[StoredMember]) -> tuple[Int64, list[int], list[str]]:
    """Returns each haplotype's allele, and each allele's length and text. The reference's is 0.

    A repeat has an allele for each number of copies.
    """
    values, row = named.values, named.row
    if isinstance(row, VariantBatch):
        texts = [row.variants.ref[0], row.variants.alt[0]]
        return values, list(map(len, texts)), texts
    own = int(row.reference_copies[0])
    copies = [own, *sorted(set(values.tolist()) - {NONE, own})]
    alleles = np.array([NONE if n == NONE else copies.index(n) for n in values.tolist()], np.int64)
    lengths = [named.place.end - named.place.begin]
    lengths += (int(np.median(row.lengths[0, values == n])) for n in copies[1:])
    return alleles, lengths, [f"{n} copies" for n in copies]


def _carriers(question: PopulationQuestion, named: Named[StoredMember]) -> Iterator[Row]:
    alleles, *_ = _alleles_of(named)
    pairs = zip(named.found.haplotypes, alleles.tolist(), strict=True)
    for haplotype, allele in sorted(pairs, key=lambda pair: (pair[0].sample, pair[0].name)):
        if not haplotype.is_reference:
            own = [] if allele == NONE else [allele]
            yield _cells(
                ("sample", "haplotype", "alleles", "crossings", "ends_inside"),
                *(haplotype.sample, haplotype.name, own, [1] * len(own), False),
            )


def _alleles(question: PopulationQuestion, named: Named[StoredMember]) -> Iterator[Row]:
    alleles, lengths, texts = _alleles_of(named)
    for allele, (length, text) in enumerate(zip(lengths, texts, strict=True)):
        names = sorted(named.found.haplotypes[n].name for n in np.flatnonzero(alleles == allele))
        yield _cells(
            ("allele", "reference", "length", "haplotypes", "walk", "carriers", "mixed"),
            *(allele, allele == 0, length, len(names), text, names, []),
        )


def _frequencies(question: PopulationQuestion, named: Named[StoredMember]) -> Iterator[Row]:
    alleles, lengths, _ = _alleles_of(named)
    haplotypes = named.found.haplotypes
    for group, samples in question.groups.items():
        own = alleles[[h.sample in samples and not h.is_reference for h in haplotypes]]
        total = int((own != NONE).sum())
        for allele, length in enumerate(lengths):
            count = int((own == allele).sum())
            yield {
                "group": group,
                "allele": allele,
                "count": count,
                "total": total,
                "frequency": count / total if total else None,
                "uncalled": len(own) - total,
                "reference": allele == 0,
                "length": length,
                "copy": None,
                "structure": None,
            }


def of_named(query: str, question: PopulationQuestion, named: Named[StoredMember]) -> Table:
    """Answers as the Cypher of this name does for a snarl."""
    rows = [question.dataset.label(named.member) | row for row in OF_NAMED[query](question, named)]
    return [*rows[0]] if rows else [], [[*row.values()] for row in rows]


OF_NAMED: dict[str, Callable[[PopulationQuestion, Named[StoredMember]], Iterator[Row]]] = {
    "alleles": _alleles,
    "carriers": _carriers,
    "frequencies": _frequencies,
}
ANSWERS = {"differentiated": differentiated, "tags": tags}
