"""Drafts of Gene nodes, with their sites and each haplotype's copies."""

import threading

from ultralca.arrays import evenly
from ultralca.phrases import listed
from ultralca.progress import log, stage
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Row
from ultralca.store.access.writer import Writer
from ultralca.store.annotations.placed_genes import PlacedGenes

_BATCH_GENES = 2000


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
        genes = placed.genes[batch]
        nodes += writer.write("annotations/create_genes", graph=writer.name, genes=genes)[0][
            "nodes"
        ]
    people = {key: record[key] for key in ("haplotypes", "samples")}
    # Every batch of copies locks every haplotype, so two at once would only wait for each other.
    haplotypes_lock = threading.Lock()

    def link(batch: slice) -> None:
        linked, own = placed.linked(writer.connection, batch), nodes[batch]
        sites = [{"node": n, "sites": found} for n, found in zip(own, linked.sites, strict=True)]
        writer.write("annotations/link_sites", genes=sites)
        columns = linked.copies | {"gene": [own[row] for row in linked.copies["gene"]]}
        with haplotypes_lock:
            writer.write("annotations/link_copies", graph=writer.name, batch=columns, **people)
        advance(len(own))

    with stage("Linking genes to sites and haplotypes", len(nodes)) as advance:
        concurrently(link, placed.batches())
