"""Small reads of a graph's genes and samples. This module loads no numba."""

from ultralca.errors import InputError, as_argument
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.paths.contigs import some
from ultralca.variation.positions.any_region import as_region, lifted_region
from ultralca.variation.positions.lifting import Range
from ultralca.variation.positions.regions import Lifted


def find_gene(connection: Connection, graph: Row, text: str) -> Row:
    """By its id, or else by its name."""
    name = graph["name"]
    if "genes" not in graph:
        raise _lacks(graph, "genes")
    found = [row["gene"] for row in connection.read("annotations/find_gene", graph=name, gene=text)]
    found = [gene for gene in found if gene["id"] == text] or found
    if len(found) > 1:
        raise InputError(
            f"{len(found):,} genes are named {text!r}; give one of their ids: "
            f"{some(sorted(gene['id'] for gene in found))}."
        )
    if not found:
        alike = connection.read("annotations/similar_genes", graph=name, gene=text)
        raise InputError(
            f"The graph {name!r} has no gene {text!r} (it has: {some(r['name'] for r in alike)})."
        )
    return dict(found[0])


def gene_region(gene: Row) -> Lifted:
    """Its places on the reference."""
    ranges = list(map(Range, gene["ref_contigs"], gene["ref_starts"], gene["ref_ends"]))
    if gene["ref_contigs"] == [gene["contig"]]:
        return as_region(ranges)
    return lifted_region(f"the gene {gene['name']!r}", ranges, gene["end"] - gene["start"] + 1)


def groups_of(connection: Connection, graph: Row, column: str) -> dict[str, str]:
    """By sample, its value in a column of the table, where it has one."""
    if "sample_columns" not in graph:
        raise _lacks(graph, "samples")
    if column not in graph["sample_columns"]:
        raise InputError(
            f"The sample table of {graph['name']!r} has no column {column!r} (it has: "
            f"{', '.join(graph['sample_columns'][:30])})."
        )
    rows = connection.read("annotations/groups", graph=graph["name"], by=column)
    return {row["sample"]: row["group"] for row in rows}


def genes_at(connection: Connection, graph: Row, snarl_id: str) -> list[Row]:
    if "genes" not in graph:
        return []
    return connection.read("annotations/genes_at", graph=graph["name"], id=snarl_id)


def _lacks(graph: Row, what: str) -> InputError:
    return InputError(
        f"The graph {graph['name']!r} has no table of {what}; add one with "
        f"`ultralca annotate --{what} FILE {as_argument(graph['name'])}`."
    )
