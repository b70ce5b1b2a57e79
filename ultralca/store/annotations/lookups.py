"""Small reads of a graph's genes and samples. This module loads no numba."""

from collections.abc import Callable, Sequence

from ultralca.errors import InputError, as_argument
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.annotations.names import bare_name, pooled_values
from ultralca.variation.paths.contigs import some
from ultralca.variation.positions.any_region import as_region, lifted_region
from ultralca.variation.positions.lifting import Range, merged_ranges
from ultralca.variation.positions.regions import Lifted


def find_gene(connection: Connection, graph: Row, text: str) -> Row:
    """By its id, or else by its name, or else by any other that its file gives."""
    return find_gene_among(connection, graph["name"], [graph], text)


def find_gene_among(connection: Connection, name: str, graphs: Sequence[Row], text: str) -> Row:
    """In the graphs that `name` stands for. The gene's `graph` says which has it."""
    if not (annotated := [graph["name"] for graph in graphs if "genes" in graph]):
        raise lacks(name, "genes")
    found = _genes_called(connection, annotated, text)
    if len(found) > 1:
        raise InputError(
            f"{len(found):,} genes are named {text!r}; give one of their ids: "
            f"{some(sorted(gene['id'] for gene in found))}."
        )
    if not found:
        alike = connection.read("annotations/genes_like", graphs=annotated, gene=text)
        raise InputError(
            f"The graph {name!r} has no gene {text!r} (it has: {some(r['name'] for r in alike)})."
        )
    return found[0]


def graphs_with_gene(connection: Connection, graphs: Sequence[str], text: str) -> list[str]:
    return list(dict.fromkeys(gene["graph"] for gene in _genes_called(connection, graphs, text)))


def _genes_called(connection: Connection, graphs: Sequence[str], text: str) -> list[Row]:
    """Of the same gene in several haplotypes' files, the first stands for all."""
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


def gene_region(gene: Row) -> Lifted:
    """Its places on the reference."""
    ranges = list(map(Range, gene["ref_contigs"], gene["ref_starts"], gene["ref_ends"]))
    if set(gene["ref_contigs"]) == {gene["contig"]}:
        return as_region(ranges)
    return lifted_region(f"the gene {gene['name']!r}", ranges, _extent(gene))


def gene_region_through(gene: Row, to_reference: Callable[[str], str]) -> str:
    """Its places on another reference than the stored one, to which each part is carried."""
    contig = gene["contig"]
    if "part_starts" not in gene:
        return to_reference(f"{contig}:{gene['start']}-{gene['end']}")
    ranges = []
    for start, end in zip(gene["part_starts"], gene["part_ends"], strict=True):
        found = to_reference(f"{contig}:{start}-{end}")
        region = (found if isinstance(found, Lifted) else Lifted(contig, [(start, end)])).region
        ranges += [Range(region.contigs[0], first - 1, last) for first, last in region.parts]
    return lifted_region(f"the gene {gene['name']!r}", merged_ranges(ranges), _extent(gene))


def _extent(gene: Row) -> int:
    return int(gene["end"] - gene["start"] + 1)


def groups_of(connection: Connection, graph: Row, column: str) -> dict[str, str]:
    """By sample, its value in a column of the table, where it has one."""
    if "sample_columns" not in graph:
        raise lacks(graph["name"], "samples")
    if column not in graph["sample_columns"]:
        raise InputError(
            f"The sample table of {graph['name']!r} has no column {column!r} (it has: "
            f"{', '.join(graph['sample_columns'][:30])})."
        )
    rows = connection.read("annotations/groups", graph=graph["name"], by=column)
    return {row["sample"]: row["group"] for row in rows}


def samples_in_group(connection: Connection, graph: Row, column: str, group: str) -> list[str]:
    """`group` is a value of the column, or several with commas between them."""
    groups = groups_of(connection, graph, column)
    values = pooled_values(graph["name"], column, group, groups.values())
    return [sample for sample, value in groups.items() if value in values]


def genes_at(connection: Connection, graph: Row, snarl_id: str) -> list[Row]:
    if "genes" not in graph:
        return []
    return connection.read("annotations/genes_at", graph=graph["name"], id=snarl_id)


def lacks(name: str, what: str) -> InputError:
    return InputError(
        f"The graph {name!r} has no table of {what}; add one with "
        f"`ultralca annotate --{what} FILE {as_argument(name)}`."
    )
