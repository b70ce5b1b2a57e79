"""Drafts of Gene nodes, with their sites and each haplotype's copies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, by_weight, evenly
from ultralca.progress import log, stage
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Row
from ultralca.store.access.writer import Writer
from ultralca.store.packed.stored_paths import Passes, StoredPaths
from ultralca.variation.annotations.genes import Gene, Weighed, Weights, weigh
from ultralca.variation.paths.contigs import Contig, some
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import Lift, Range, visits_in

BATCH_RELATIONSHIPS = 20_000


class _Placed(NamedTuple):
    row: Row  # as `annotations/create_genes` takes it
    weights: Weighed


def draft_genes(writer: Writer, record: Row, paths: StoredPaths, genes: Sequence[Gene]) -> int:
    """Returns how many lie in the graph. No query sees them until they are published."""
    placed = []
    with stage("Placing genes", len(genes)) as advance:
        for gene in sorted(genes, key=lambda gene: (gene.contig, gene.start, gene.id)):
            contig = paths.contigs.exactly(gene.contig)
            if contig and contig.covered(gene.start, gene.end):
                placed.append(_place(paths, contig, gene, record["name"]))
            advance(1)
    if not placed:
        return 0
    if adrift := [p.row["gene"]["name"] for p in placed if not p.row["gene"]["ref_contigs"]]:
        log.warning(
            "%s gene(s) are on paths that share no segment with a path of the reference, and so "
            "have no sites: %s.",
            f"{len(adrift):,}",
            some(adrift),
        )
    weights = Weights.of([gene.weights for gene in placed])
    with stage("Counting the copies of genes"):
        passes = paths.passes(weights)
    rows = [gene.row for gene in placed]
    crosses = _create(writer, rows, np.diff(weights.offsets), len(record["haplotypes"]))
    _link_copies(writer, record, rows, passes, crosses & (np.diff(weights.offsets) > 0))
    return len(placed)


def _place(paths: StoredPaths, contig: Contig, gene: Gene, graph: str) -> _Placed:
    begin, end = gene.start, gene.end
    if contig.role == REFERENCE:
        ranges = [Range(contig.name, begin, end)]
        exons = [Range(contig.name, *exon) for exon in gene.exons]
    else:
        lift = Lift(paths, contig, begin, end)
        ranges = lift.ranges(begin, end)
        exons = [r for exon in gene.exons if contig.covered(*exon) for r in lift.ranges(*exon)]
    properties = {
        "graph": graph,
        "id": gene.id,
        "name": gene.name,
        "type": gene.type,
        "contig": gene.contig,
        "start": begin + 1,
        "end": end,
        "strand": gene.strand,
        "exon_starts": [exon[0] + 1 for exon in gene.exons] or None,
        "exon_ends": [exon[1] for exon in gene.exons] or None,
        "partial": contig.covered(begin, end) < end - begin,
        "ref_contigs": [found.contig for found in ranges],
        "ref_starts": [found.begin for found in ranges],
        "ref_ends": [found.end for found in ranges],
        "ref_exon_contigs": [exon.contig for exon in exons] or None,
        "ref_exon_starts": [exon.begin for exon in exons] or None,
        "ref_exon_ends": [exon.end for exon in exons] or None,
    }
    weights = weigh(visits_in(paths, contig, begin, end), begin, end)
    return _Placed({"gene": properties, "bases": int(weights.bases.sum())}, weights)


def _create(writer: Writer, rows: list[Row], segments: Int64, haplotypes: int) -> Flags:
    """By haplotype and gene: whether it goes through a site that could hold half of the gene."""
    crosses = np.zeros((haplotypes, len(rows)), np.bool_)

    def link(batch: slice) -> None:
        genes = [{"node": row["node"], "bases": row["bases"]} for row in rows[batch]]
        for found in writer.write("annotations/link_sites", graph=writer.name, genes=genes):
            crosses[found["haplotypes"], batch.start + found["row"]] = True
        advance(len(genes))

    for batch in evenly(len(rows), BATCH_RELATIONSHIPS // 10 + 1):
        genes = [row["gene"] for row in rows[batch]]
        nodes = writer.write("annotations/create_genes", graph=writer.name, genes=genes)[0]["nodes"]
        for row, node in zip(rows[batch], nodes, strict=True):
            row["node"] = node
    with stage("Linking genes to their sites", len(rows)) as advance:
        concurrently(link, by_weight(segments // 2 + 20, BATCH_RELATIONSHIPS))
    return crosses


def _link_copies(
    writer: Writer, record: Row, rows: list[Row], passes: Passes, crosses: Flags
) -> None:
    """A haplotype that was not assembled there has no count, rather than a count of 0."""
    genes, haplotypes = np.nonzero(((passes.copies > 0) | crosses).T)
    nodes = np.array([row["node"] for row in rows], np.int64)
    people = {key: record[key] for key in ("haplotypes", "samples")}
    with stage("Storing the copies of genes", len(genes)) as advance:
        for batch in evenly(len(genes), BATCH_RELATIONSHIPS):
            cells = haplotypes[batch], genes[batch]
            columns = {
                "gene": nodes[genes[batch]].tolist(),
                "haplotype": haplotypes[batch].tolist(),
                "copies": passes.copies[cells].tolist(),
                "ends_inside": passes.ends_inside[cells].tolist(),
            }
            writer.write("annotations/link_copies", graph=writer.name, batch=columns, **people)
            advance(batch.stop - batch.start)
