"""The library's questions about a pangenome as a whole: its haplotypes, growth and components."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.api.population import PopulationQuestion, Table, with_variants
from ultralca.arrays import Int64
from ultralca.arrays.threads import in_parallel
from ultralca.dataset.resolver import samples_of
from ultralca.dataset.stored import StoredDataset
from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.variation.event_rules import EventRules
from ultralca.variation.selection import check_choice
from ultralca.variation.statistics.overview import OF_PATHS, OF_VARIANTS, Overview
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH


class Components(NamedTuple):
    units: dict[str, str]  # haplotypes or samples, each with its sample
    vectors: NDArray[np.float64]  # a row for each
    explained: NDArray[np.float64]
    variants: int


def overview(dataset: StoredDataset) -> Overview:
    return Overview.joined([member.overview() for member in dataset.every_member()])


def haplotypes(question: PopulationQuestion) -> Table:
    samples, group_of = samples_of(question.dataset), question.found.group_of
    columns = ["haplotype", "sample", "group", "reference", *OF_PATHS, *OF_VARIANTS, "flags"]
    rows = overview(question.dataset).haplotype_rows()
    for row in rows:
        sample = samples[row["haplotype"]]
        row |= {
            "sample": sample,
            "group": group_of.get(sample),
            "flags": "; ".join(row["flags"]) or None,
        }
    return columns, [[row[column] for column in columns] for row in rows]


def growth(question: PopulationQuestion) -> Table:
    rows = overview(question.dataset).growth()
    return ["haplotypes", "pangenome", "core"], [[n, round(a, 3), round(b, 3)] for n, a, b in rows]


def pca(question: PopulationQuestion) -> Table:
    arguments = question.arguments
    per, of = str(arguments["per"]), str(arguments["of"])
    check_choice("kind of row", per, ("haplotype", "sample"))
    check_choice("kind of variants", of, ("snps", "events"))
    count, most = int(arguments["components"]), int(arguments["max_variants"])
    if not (found := find_components(question.dataset, per, of, count, most)):
        raise InputError(f"No {of} vary among the {per}s of {question.dataset.name!r}.")
    shares = ", ".join(f"{100 * share:.1f} %" for share in found.explained)
    log.info(
        "From %s %s. The components explain %s of the variance.", f"{found.variants:,}", of, shares
    )
    rows = [
        [unit, question.found.group_of.get(sample), *vector]
        for (unit, sample), vector in zip(
            found.units.items(), found.vectors.round(6).tolist(), strict=True
        )
    ]
    return [per, "group", *(f"pc{n + 1}" for n in range(len(found.explained)))], rows


def find_components(
    dataset: StoredDataset, per: str, of: str, count: int, most: int
) -> Components | None:
    """Of more than about `most` SNPs, it takes stretches that are spread evenly."""
    from ultralca.variation.statistics.components import components, relatedness

    members = list(with_variants(dataset.every_member()))
    sets = [member.origin.variants(EventRules(), with_events=of == "events") for member in members]
    counted = [h for found in sets for h in found.haplotypes if not h.is_reference]
    units = dict(sorted((h.sample if per == "sample" else h.name, h.sample) for h in counted))
    if len(units) < 2:
        return None
    batches = [(at, n) for at, found in enumerate(sets) for n in range(len(found.directory.start))]
    if of == "snps":
        batches = batches[:: -(-sum(own.record.get("variants", 0) for own in members) // most) or 1]
    columns = [_columns({h.name: h.sample for h in found.haplotypes}, per, units) for found in sets]

    def of_batch(key: tuple[int, int]) -> tuple[NDArray[np.float64], int]:
        found = sets[key[0]]
        batch = found.events(key[1]) if of == "events" and found.events else found.batch(key[1])
        chosen = batch.variants.type == ALLELE_TYPES.index("SNP")
        if of == "events":
            chosen = batch.variants.size >= STRUCTURAL_LENGTH
        return relatedness(batch.genotypes[chosen], columns[key[0]])

    products, variants = np.zeros((len(units), len(units))), 0
    for own, number in in_parallel(of_batch, batches, ahead=1):
        products += own
        variants += number
    if not products.any():
        return None
    return Components(units, *components(products, min(count, len(units) - 1)), variants)


def _columns(samples: Mapping[str, str], per: str, units: Mapping[str, str]) -> list[Int64]:
    """Returns each unit's columns, among haplotypes with these samples."""
    columns = defaultdict(list)
    for number, (haplotype, sample) in enumerate(samples.items()):
        columns[sample if per == "sample" else haplotype].append(number)
    return [np.array(columns[unit], np.int64) for unit in units]


ANSWERS = {"haplotypes": haplotypes, "growth": growth, "pca": pca}
