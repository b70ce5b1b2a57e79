"""How the paths were understood: the choices that were made, and what each Path node says."""

from ultralca.arrays import Int64
from ultralca.store.access import older_formats
from ultralca.store.access.batches import cut_rows
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.store.graph.paths import path_nodes
from ultralca.store.packed.blocks import BlockTable, read_block
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import Naming, PathRow

_RULES = 3
"""The rules by which the paths were understood."""


def naming_properties(naming: Naming) -> Row:
    return {
        "reference_asked": naming.references[0] if naming.references else None,
        "references_asked": list(naming.references) or None,
        "reference_prefixes": list(naming.prefixes) or None,
        "all_paths": naming.all_paths or None,
        "mapped_paths": len(naming.path_map) or None,
        "counted_contigs": list(naming.counted) or None,
        "path_rules": _RULES,
    }


def naming_tables(naming: Naming) -> dict[str, BlockTable]:
    return {"path_map": BlockTable.of({"rows": naming.path_map})} if naming.path_map else {}


def stored_naming(connection: Connection, record: Row) -> Naming:
    """Returns the choices with which the graph was classified."""
    rows = []
    if "mapped_paths" in record:
        rows = read_block(connection, record["name"], "path_map")["rows"]
    naming = Naming(
        tuple(record.get("references_asked", ())),
        tuple(record.get("reference_prefixes", ())),
        tuple(PathRow(*row) for row in rows),
        record.get("all_paths", False),
        tuple(record.get("counted_contigs", ())),
    )
    return older_formats.with_first_reference(record, naming)


def naming_for_export(connection: Connection, record: Row, own: Naming) -> Naming:
    """Returns the stored choices with an export's `own` in their place, for a fresh analysis."""
    stored = stored_naming(connection, record)
    naming = stored.overridden_by(own)
    if own.path_map or older_formats.has(record, older_formats.PATH_RULES):
        return naming
    paths = read_roles(connection, record["name"])
    return older_formats.as_understood(
        naming, paths, add_helpers=naming.all_paths > stored.all_paths
    )


def stale_roles(
    connection: Connection, name: str, metadata: PathMetadata, numbers: Int64, lengths: Int64
) -> list[Row]:
    """Returns, for each Path node that differs, its id and new properties."""
    nodes = path_nodes(connection, name)
    stale = []
    placed = metadata.placed(range(len(numbers)), lengths.tolist())
    for number, length, path, role in zip(
        numbers.tolist(), lengths.tolist(), placed, metadata.roles, strict=True
    ):
        fresh = {"sample": path.sample, "haplotype": path.haplotype, "contig": path.contig}
        place = {"full_contig": path.sequence, "start": path.start, "length": length}
        properties = fresh | place | {"role": role}
        if path.repeat > 1:
            properties["name"] = path.unique_name
        if not properties.items() <= nodes[number].properties.items():
            stale.append({"id": nodes[number].id, "properties": properties})
    return stale


def write_roles(writer: Writer, stale: list[Row]) -> None:
    for rows in cut_rows(len(stale)):
        writer.write("results/write_roles", paths=stale[rows])


def read_roles(connection: Connection, name: str) -> list[PathRow]:
    nodes = (node.properties for node in path_nodes(connection, name).values())
    return [
        PathRow(
            n["name"],
            n["sample"],
            n["haplotype"][len(n["sample"]) + 1 :],
            n["contig"],
            n["start"],
            n["role"],
        )
        for n in nodes
        if "role" in n
    ]
