"""Replaces a graph's annotations in one transaction, after drafts of the genes have been made."""

from typing import NamedTuple

from ultralca.errors import GraphStateError
from ultralca.progress import log
from ultralca.store.access import removal
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.schema import ensure_indexes
from ultralca.store.access.writer import Writer
from ultralca.store.annotations.gene_nodes import draft_genes
from ultralca.store.packed.packing import Parts, compress, decompress, deserialise, serialise
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.annotations.sample_table import SampleTable

_GENE_INDEXES = ("gene_id", "gene_name")


class Annotations(NamedTuple):
    """None leaves what is stored."""

    genes: list[Gene] | None  # by the full names of the graph's contigs
    table: SampleTable | None


def store_annotations(writer: Writer, record: Row, paths: StoredPaths, new: Annotations) -> int:
    """Returns how many of the genes lie in the graph."""
    name, genes, table, placed = writer.name, new.genes, new.table, 0
    people = {"graph": name, "haplotypes": record["haplotypes"], "samples": record["samples"]}
    removal.remove_gene_drafts(writer)
    if genes is not None:
        ensure_indexes(writer.connection, _GENE_INDEXES)
        writer.write("annotations/merge_haplotypes", **people)
        placed = draft_genes(writer, record, paths, genes)

    def publish(tx: Transaction) -> None:
        properties: Row = {}
        if genes is not None:
            tx.run("annotations/publish_genes", graph=name)
            tx.run("annotations/keep_file", graph=name, kind="genes", data=_packed(genes))
            properties["genes"] = placed
        if table is not None:
            tx.run("annotations/merge_haplotypes", **people)
            rows = {sample: table.rows.get(sample, {}) for sample in record["samples"]}
            tx.run("annotations/set_samples", graph=name, rows=rows)
            tx.run("annotations/keep_file", graph=name, kind="samples", data=_packed(table))
            properties["sample_columns"] = table.columns
        tx.run("graphs/update", graph=name, properties=properties)

    writer.transact(publish)
    removal.remove_gene_drafts(writer)
    return placed


def renew_annotations(writer: Writer, record: Row) -> None:
    """Make the nodes again, for the snarls, reference and samples that `record` now has."""
    files = _files(writer)
    if files:
        genes = [Gene(*gene) for gene in files["genes"]] if "genes" in files else None
        table = SampleTable(*files["samples"]) if "samples" in files else None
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
    people = {"haplotypes": record["haplotypes"], "samples": record["samples"]}
    writer.write("annotations/prune_haplotypes", graph=writer.name, **people)


def _packed(content: object) -> bytes:
    return compress(serialise({"content": content}))


def _files(writer: Writer) -> Parts:
    files = {}
    for row in writer.connection.read("annotations/read_files", graph=writer.name):
        if (data := decompress(row["data"])) is None:
            raise GraphStateError(
                f"An AnnotationFile node of the graph {writer.name!r} is damaged; load the graph "
                "again with --replace, and annotate it."
            )
        files[row["kind"]] = deserialise(data)["content"]
    return files
