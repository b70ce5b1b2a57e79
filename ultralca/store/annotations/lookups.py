"""Small reads of a graph's genes and samples. This module loads no numba."""

from collections.abc import Sequence

import numpy as np

from ultralca.arrays import NONE, evenly
from ultralca.errors import GraphStateError, InputError, as_argument
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.annotations.names import bare_name
from ultralca.variation.regions import Range
from ultralca.variation.statistics.presence import Presence

_BATCH_CELLS = 200_000


def genes_called(connection: Connection, graphs: Sequence[str], text: str) -> list[Row]:
    """Returns the genes with this id, or else this name, or else any other that their file gives.

    Of the same gene in several haplotypes' files, the first stands for all.
    """
    rows = connection.read("annotations/genes_named", graphs=list(graphs), gene=text)
    found = [row["gene"] for row in rows]
    found = [gene for gene in found if gene["id"] == text] or found
    if not found:
        bare = bare_name(text)
        rows = connection.read("annotations/find_alias", graphs=list(graphs), bare=bare)
        found = [row["gene"] for row in rows if bare in map(bare_name, row["names"])]
    families: dict[tuple[str, str], Row] = {}
    for gene in sorted(found, key=lambda gene: ("same_as" in gene, gene["id"])):
        families.setdefault((gene["graph"], gene.get("same_as", gene["id"])), dict(gene))
    return list(families.values())


def genes_of(connection: Connection, graph: Row) -> list[Row]:
    """Returns every gene, but of the same one in several haplotypes' files only the first."""
    if "genes" not in graph:
        raise lacks(graph["name"], "genes")
    rows = connection.read("annotations/list_genes", graph=graph["name"])
    return [row["gene"] for row in rows if row["gene"]["same_as"] is None]


def places_of_gene(gene: Row) -> list[Range]:
    """Returns where the stored reference has a gene."""
    return list(map(Range, gene["ref_contigs"], gene["ref_starts"], gene["ref_ends"]))


def genes_at(connection: Connection, graph: Row, snarl_id: str) -> list[Row]:
    if "genes" not in graph:
        return []
    return connection.read("annotations/genes_at", graph=graph["name"], id=snarl_id)


def lacks(name: str, what: str) -> InputError:
    return InputError(
        f"The graph {name!r} has no table of {what}; add one with "
        f"`ultralca annotate --{what} FILE {as_argument(name)}`."
    )


def read_presence(
    connection: Connection, record: Row, haplotypes: list[str], share: str
) -> Presence:
    """Returns which of these haplotypes have each gene, with one of its shares if that is named."""
    genes = [gene | {"member": record["name"]} for gene in genes_of(connection, record)]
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
        for found in connection.read("annotations/read_copies", share=share, **asked):
            cells = rows[found["id"]], column_of[found["haplotypes"]]
            copies[cells] = found["copies"]
            ends_inside[cells] = found["ends_inside"]
            if share and not found["has_shares"]:
                raise GraphStateError(older_formats.lack(record, older_formats.SHARES))
            if share:
                shares[cells] = found["shares"]
    return Presence(genes, haplotypes, copies[:, :-1], ends_inside[:, :-1], shares[:, :-1])
