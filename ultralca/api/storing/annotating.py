"""Adds genes and a table of samples to a stored graph."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

from ultralca.api.options import PathLike
from ultralca.errors import InputError
from ultralca.formats.gene_files import read_genes
from ultralca.formats.sample_tables import sample_table
from ultralca.formats.sheets import readings
from ultralca.formats.source import Source, open_source
from ultralca.progress import stage
from ultralca.store.access import catalog, removal
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import writing
from ultralca.store.annotations.writing import Annotations, store_annotations
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.annotations.gene_matching import (
    could_match,
    genes_inside,
    match_contigs,
    no_gene_inside,
)
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.paths.contigs import Contigs


@dataclass(frozen=True, kw_only=True)
class AnnotationReport:
    """What `annotate` made of the files that it was given."""

    genes: int = 0
    genes_outside: int = 0  # of the graph, and so left out
    genes_partial: list[str] = field(default_factory=list)  # partly outside
    contigs: list[str] = field(default_factory=list)  # that the genes were put on
    samples: int = 0  # in both the table and the graph
    columns: list[str] = field(default_factory=list)
    only_in_graph: list[str] = field(default_factory=list)
    only_in_table: list[str] = field(default_factory=list)


def annotate(
    connect: Callable[[], Connection],
    name: str,
    genes: PathLike | None,
    samples: PathLike | None,
    on: str | None,
) -> AnnotationReport:
    if genes is None and samples is None:
        raise InputError("Give --genes, --samples or both.")
    if genes is None and on is not None:
        raise InputError("--on goes with --genes.")
    source = None if genes is None else open_source(genes)
    sheets = None if samples is None else readings(samples)
    connection = connect()
    catalog.get(connection, name)
    with writing(connection, name) as writer:
        removal.settle(writer)
        record = catalog.get(connection, name)
        catalog.require(record, results=True)
        paths, known = StoredPaths(connection, record), dict.fromkeys(record["samples"])
        table = None if sheets is None else sample_table(sheets, known)
        found, report = _genes(source, paths.contigs, on) if source else (None, AnnotationReport())
        store_annotations(writer, record, paths, Annotations(found, table))
    if table is None:
        return report
    return replace(
        report,
        samples=len(known.keys() & table.rows),
        columns=table.columns,
        only_in_graph=[sample for sample in known if sample not in table.rows],
        only_in_table=[sample for sample in table.rows if sample not in known],
    )


def _genes(source: Source, contigs: Contigs, on: str | None) -> tuple[list[Gene], AnnotationReport]:
    if on is not None:
        contigs.of_haplotype(on)
    with stage("Reading genes"):
        genes, others = read_genes(source, cache(partial(could_match, contigs, on)))
    matched = match_contigs(contigs, on, dict.fromkeys(gene.contig for gene in genes))
    if not (inside := genes_inside(genes, matched)):
        raise no_gene_inside(source.name, contigs, on, genes, others)
    named = {contig.name: contig for contig in matched.values()}
    return inside, AnnotationReport(
        genes=len(inside),
        genes_outside=others.total() + len(genes) - len(inside),
        genes_partial=[
            g.name for g in inside if named[g.contig].covered(g.start, g.end) < g.end - g.start
        ],
        contigs=list(dict.fromkeys(gene.contig for gene in inside)),
    )
