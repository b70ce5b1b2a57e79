"""The table of all genes by all haplotypes, and each gene's class."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ultralca.api.population.scope import Scope
from ultralca.arrays import NONE, evenly
from ultralca.errors import GraphStateError, as_argument
from ultralca.store.access.connection import Row
from ultralca.store.asking.library import Arguments
from ultralca.variation.annotations.presence import Presence
from ultralca.variation.selection import check_choice

Table = tuple[list[str], list[list[Any]]]
_SHARES = ("share", "exon_share")
_BATCH_CELLS = 200_000


def matrix(scope: Scope, arguments: Arguments) -> Table:
    value = str(arguments["value"])
    check_choice("value", value, ("copies", "present", *_SHARES))
    found = read_presence(scope, _samples(scope, arguments), value if value in _SHARES else "")
    columns, rows = _genes(scope, found, float(arguments["core"]))
    tables = {"copies": found.copies, "present": np.minimum(found.copies, 1)}
    for row, cells in zip(rows, tables.get(value, found.shares), strict=True):
        row += [None if cell == NONE else cell for cell in cells.tolist()]
    for haplotype in found.haplotypes:
        columns.append(f"{haplotype}#" if haplotype in columns else haplotype)
    return columns, rows


def classes(scope: Scope, arguments: Arguments) -> Table:
    found = read_presence(scope, _samples(scope, arguments))
    columns, rows = _genes(scope, found, float(arguments["core"]))
    counts = np.column_stack((found.present, found.absent, found.unknown)).tolist()
    rows = [row + own for row, own in zip(rows, counts, strict=True)]
    return [*columns, "present", "absent", "unknown"], rows


def _samples(scope: Scope, arguments: Arguments) -> set[str] | None:
    groups = scope.groups(arguments)
    return {sample for samples in groups.values() for sample in samples} if groups else None


def _genes(scope: Scope, found: Presence, core: float) -> Table:
    keys = ["member"] * scope.is_genome + ["name", "id", "contig", "start", "end"]
    rows = [
        [*(gene[key] for key in keys), own]
        for gene, own in zip(found.genes, found.classes(core), strict=True)
    ]
    return ["gene" if key == "name" else key for key in keys] + ["class"], rows


def read_presence(
    scope: Scope, samples: Collection[str] | None = None, share: str = ""
) -> Presence:
    """Of these samples or of all, and with one of the two shares if it is named."""
    haplotypes = [
        name for name, sample in scope.haplotypes().items() if samples is None or sample in samples
    ]
    parts = [_of_member(scope, record, haplotypes, share) for record in scope.records]
    return Presence(
        [gene for part in parts for gene in part.genes],
        haplotypes,
        np.concatenate([part.copies for part in parts]),
        np.concatenate([part.ends_inside for part in parts]),
        np.concatenate([part.shares for part in parts]),
    )


def _of_member(scope: Scope, record: Row, haplotypes: list[str], share: str) -> Presence:
    genes = [gene | {"member": record["name"]} for gene in scope.genes_of(record)]
    rows = {gene["id"]: row for row, gene in enumerate(genes)}
    # A last column takes the haplotypes that are not wanted.
    places = {haplotype: column for column, haplotype in enumerate(haplotypes)}
    column_of = np.array([places.get(name, len(places)) for name in record["haplotypes"]], np.int64)
    shape = len(genes), len(haplotypes) + 1
    copies = np.full(shape, NONE, np.int32)
    ends_inside = np.zeros(shape, np.bool_)
    shares = np.full(shape if share else (0, shape[1]), NONE, np.float64)
    for batch in evenly(len(genes), _BATCH_CELLS // (len(column_of) + 1) + 1):
        asked = {"graph": record["name"], "ids": [gene["id"] for gene in genes[batch]]}
        for found in scope.connection.read("annotations/read_copies", share=share, **asked):
            cells = rows[found["id"]], column_of[found["haplotypes"]]
            copies[cells] = found["copies"]
            ends_inside[cells] = found["ends_inside"]
            if share and not found["has_shares"]:
                raise GraphStateError(
                    f"The genes of {record['name']!r} are in an older format, with no shares; run "
                    f"`ultralca classify {as_argument(record['name'])}` first."
                )
            if share:
                shares[cells] = found["shares"]
    return Presence(genes, haplotypes, copies[:, :-1], ends_inside[:, :-1], shares[:, :-1])
