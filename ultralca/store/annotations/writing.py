"""Replaces a graph's annotations in one transaction, after drafts of the genes have been made."""

import threading

from ultralca.arrays import evenly
from ultralca.phrases import listed
from ultralca.progress import log, stage
from ultralca.store.access import removal
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.schema import ensure_indexes
from ultralca.store.access.writer import Writer
from ultralca.store.annotations.checking import stale_annotations
from ultralca.store.annotations.kept_files import Annotations, keep_file, kept_files
from ultralca.store.annotations.placed_genes import PlacedGenes, place_genes
from ultralca.store.packed.stored_paths import StoredPaths

_GENE_INDEXES = ("gene_id", "gene_name")

_BATCH_GENES = 2000


def store_annotations(writer: Writer, record: Row, paths: StoredPaths, new: Annotations) -> int:
    """Returns how many of the genes lie in the graph."""
    name, genes, table, placed = writer.name, new.genes, new.table, 0
    removal.remove_gene_drafts(writer)
    if genes is not None:
        ensure_indexes(writer.connection, _GENE_INDEXES)
        store_samples(writer, record)
        if found := place_genes(writer.connection, record, paths, genes):
            draft_genes(writer, record, found)
            placed = len(found.genes)

    def publish(tx: Transaction) -> None:
        properties: Row = {}
        if genes is not None:
            tx.run("annotations/publish_genes", graph=name)
            keep_file(tx, name, "genes", genes)
            properties["genes"] = placed
        if table is not None:
            tx.run("annotations/merge_haplotypes", **_people(record))
            rows = {sample: table.rows.get(sample, {}) for sample in record["samples"]}
            tx.run("annotations/set_samples", graph=name, rows=rows)
            keep_file(tx, name, "samples", table)
            properties["sample_columns"] = table.columns
        tx.run("graphs/update", graph=name, properties=properties)

    writer.transact(publish)
    removal.remove_gene_drafts(writer)
    return placed


def renew_annotations(writer: Writer, record: Row) -> None:
    """Make the nodes again, for the snarls, reference and samples that `record` now has."""
    genes, table = kept_files(writer.connection, writer.name)
    if genes is not None or table is not None:
        paths = StoredPaths(writer.connection, record)
        placed = store_annotations(writer, record, paths, Annotations(genes, table))
        if genes and placed < len(genes):
            log.warning(
                "%s gene(s) lie outside the graph as its paths are now named and placed, and are "
                "left out; annotate it again.",
                f"{len(genes) - placed:,}",
            )
        if table and (absent := set(record["samples"]) - table.rows.keys()):
            log.info("The sample table lacks %s of the graph's samples.", f"{len(absent):,}")
    else:
        removal.remove_gene_drafts(writer)
    store_samples(writer, record)


def store_samples(writer: Writer, record: Row) -> None:
    """Makes the Sample and Haplotype nodes those of the graph, and keeps their properties."""
    writer.write("annotations/merge_haplotypes", **_people(record))
    writer.write("annotations/prune_haplotypes", **_people(record))


def _people(record: Row) -> Row:
    return {
        "graph": record["name"],
        "haplotypes": record["haplotypes"],
        "samples": record["samples"],
    }


def mend_annotations(writer: Writer, record: Row) -> None:
    """Renew them if they were edited."""
    files = kept_files(writer.connection, writer.name)
    if stale_annotations(writer.connection, record, files):
        renew_annotations(writer, record)


def draft_genes(writer: Writer, record: Row, placed: PlacedGenes) -> None:
    """No query sees them until they are published."""
    if adrift := [gene["name"] for gene in placed.genes if not gene["ref_contigs"]]:
        log.warning(
            "%s gene(s) are on paths that share no segment with a path of the reference, and so "
            "have no sites: %s.",
            f"{len(adrift):,}",
            listed(adrift),
        )
    nodes: list[int] = []
    for batch in evenly(len(placed.genes), _BATCH_GENES):
        made = writer.write(
            "annotations/create_genes", graph=writer.name, genes=placed.genes[batch]
        )
        nodes += made[0]["nodes"]
    # Every batch of copies locks every haplotype, and a long variant may hit the genes of
    # several, so two at once would only wait for each other.
    haplotypes_lock = threading.Lock()

    def link(batch: slice) -> None:
        linked, own = placed.linked(writer.connection, batch), nodes[batch]
        sites = [{"node": n, "sites": found} for n, found in zip(own, linked.sites, strict=True)]
        writer.write("annotations/link_sites", genes=sites)
        columns = linked.copies | {"gene": [own[row] for row in linked.copies["gene"]]}
        hits = writer.connection.read("annotations/find_hits", graph=writer.name, nodes=own)
        with haplotypes_lock:
            writer.write("annotations/link_hits", genes=hits)
            writer.write("annotations/link_copies", batch=columns, **_people(record))
        advance(len(own))

    with stage("Linking genes to sites, variants and haplotypes", len(nodes)) as advance:
        concurrently(link, placed.batches())
