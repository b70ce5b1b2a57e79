"""Compares the nodes of genes and samples with what their files give now."""

from collections import Counter, defaultdict
from typing import Any

from ultralca.phrases import listed
from ultralca.progress import stage
from ultralca.store.access import older_formats
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.kept_files import Annotations
from ultralca.store.annotations.placed_genes import Linked, PlacedGenes, place_genes
from ultralca.store.packed.stored_paths import StoredPaths

_NODES, _SITES, _COPIES = "the Gene nodes", "the HAS_SITE", "the HAS_COPIES or HAS_PART_OF"


def stale_annotations(connection: Connection, record: Row, files: Annotations) -> list[str]:
    """Returns what differs, in words."""
    stale: dict[str, list[str]] = defaultdict(list)
    has_samples = older_formats.has(record, older_formats.EVENTS)
    if files.genes is None and files.table is None and not has_samples:
        return []
    stale["the Sample or Haplotype nodes"] = _stale_samples(connection, record, files)
    if files.genes is not None:
        placed = place_genes(connection, record, StoredPaths(connection, record), files.genes)
        rows = connection.read("annotations/list_genes", graph=record["name"])
        fresh = Counter(gene["id"] for gene in placed.genes) if placed else Counter()
        stale[_NODES] += map(str, Counter(row["gene"]["id"] for row in rows) - fresh)
        for what, id in _stale_genes(connection, record, placed) if placed else ():
            stale[what].append(id)
    return [f"{what} of {listed(names)}" for what, names in stale.items() if names]


def _stale_samples(connection: Connection, record: Row, files: Annotations) -> list[str]:
    """A user's own properties are no difference."""
    columns = files.table.columns if files.table else []
    cells = files.table.rows if files.table else {}
    haplotypes = defaultdict(list)
    for number, sample in enumerate(record["samples"]):
        haplotypes[sample].append([number, record["haplotypes"][number]])
    rows = connection.read("annotations/read_samples", graph=record["name"])
    sound = {
        name
        for row in rows
        if _is_same(row["haplotypes"], haplotypes.get(name := row["sample"].get("name"), []))
        and all(row["sample"].get(key) == cells.get(name, {}).get(key) for key in columns)
    }
    return [sample for sample in haplotypes if sample not in sound]


def _stale_genes(connection: Connection, record: Row, placed: PlacedGenes) -> list[tuple[str, str]]:
    def compare(batch: slice) -> list[tuple[str, str]]:
        fresh = placed.linked(connection, batch)
        ids = [gene["id"] for gene in fresh.genes]
        rows = connection.read("annotations/read_genes", graph=record["name"], ids=ids)
        stored = {row["gene"]["id"]: row for row in rows}
        copies = _copies_by_gene(fresh, record["haplotypes"])
        found = []
        for at, gene in enumerate(fresh.genes):
            row = stored.get(gene["id"])
            if row is None or any(row["gene"].get(key) != gene[key] for key in gene):
                found.append((_NODES, gene["id"]))
            if row and not _is_same(row["sites"], fresh.sites[at]):
                found.append((_SITES, gene["id"]))
            if row and not _is_same(row["copies"], copies[at]):
                found.append((_COPIES, gene["id"]))
        if older_formats.has(record, older_formats.EVENTS):
            nodes = [row["node"] for row in rows]
            for row in connection.read("annotations/find_hits", graph=record["name"], nodes=nodes):
                found += [] if _is_same(row["stored"], row["hits"]) else [("the HITS", row["id"])]
        advance(len(ids))
        return found

    with stage("Comparing with the stored genes", len(placed.genes)) as advance:
        return [pair for pairs in concurrently(compare, placed.batches()) for pair in pairs]


def _copies_by_gene(fresh: Linked, haplotypes: list[str]) -> list[list[list[Any]]]:
    """Returns each gene's copies as `annotations/read_genes` gives them."""
    rows: list[list[list[Any]]] = [[] for _ in fresh.genes]
    keys = ("gene", "haplotype", "copies", "ends_inside", "share", "exon_share")
    for gene, haplotype, copies, *rest in zip(*(fresh.copies[key] for key in keys), strict=True):
        kind = "HAS_PART_OF" if copies is None else "HAS_COPIES"
        rows[gene].append([haplotypes[haplotype], kind, copies, *rest])
    return rows


def _is_same(stored: list[list[Any]], fresh: list[list[Any]]) -> bool:
    """Returns whether the rows are the same in any order. An edited value may be of any type."""
    return sorted(map(repr, stored)) == sorted(map(repr, fresh))
