"""Adds genes, samples, repeats and elements to a stored graph, or to every member of a genome."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from ultralca.dataset.closing import warn_of_repeats
from ultralca.dataset.stored_origin import analyse_as_stored
from ultralca.errors import InputError
from ultralca.formats.event_files import read_event_rules
from ultralca.formats.gene_files import read_genes
from ultralca.formats.sample_tables import sample_table
from ultralca.formats.sheets import readings
from ultralca.formats.source import Source, open_source
from ultralca.progress import log, stage
from ultralca.store.access import catalog, genomes, older_formats, removal
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.genomes import Genome
from ultralca.store.access.writer import Writer, writing
from ultralca.store.annotations.kept_files import Annotations, kept_rules
from ultralca.store.annotations.writing import store_annotations
from ultralca.store.graph.export import read_graph
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.results.renewal import Fresh, store_results
from ultralca.store.results.result_lookups import lacks_variants
from ultralca.variation.annotations.gene_matching import (
    could_match,
    genes_inside,
    joined_contigs,
    length_of,
    match_contigs,
    no_gene_inside,
    with_unique_ids,
)
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.contigs import Contigs
from ultralca.variation.paths.naming import Naming
from ultralca.variation.request import PathLike

GeneFiles = PathLike | Sequence[PathLike] | None
Haplotypes = str | Sequence[str | None] | None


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
    repeats: int = 0  # of those given, that lie in the reference
    element_events: int = 0  # the events that are mostly one of the library's elements


def annotate(
    connect: Callable[[], Connection],
    name: str,
    genes: GeneFiles,
    samples: PathLike | None,
    on: Haplotypes,
    repeats: PathLike | None,
    elements: PathLike | None,
) -> AnnotationReport:
    files = [(open_source(path), haplotype) for path, haplotype in _paired(genes, on)]
    if not files and samples is repeats is elements is None:
        raise InputError("Give --genes, --samples or both; or --repeats or --elements.")
    rules = read_event_rules(repeats, elements)
    sheets = None if samples is None else readings(samples)
    connection = connect()
    with ExitStack() as stack:
        genome, owner = _lock_genome(stack, connection, name)
        locked = [
            _lock(stack, connection, graph) for graph in (genome.graphs if genome else [name])
        ]
        paths = [StoredPaths(connection, record) for _, record in locked]
        known = dict.fromkeys(sample for _, record in locked for sample in record["samples"])
        table = None if sheets is None else sample_table(sheets, known)
        found, report = _read_all(files, joined_contigs([own.contigs for own in paths]))
        if rules != EventRules():
            _require_events(locked)
        given = {
            "genes": files or None,
            "samples": samples,
            "repeats": repeats,
            "elements": elements,
        }
        if genome and owner:
            kinds = [kind for kind, file in given.items() if file is not None]
            stack.enter_context(genomes.annotating(owner, genome, kinds))
        if rules != EventRules():
            report = replace(report, **_renew_events(locked, rules))
        for (writer, record), own in zip(locked, paths, strict=True):
            here = _genes_of(own.contigs, found) if files else None
            if files or table is not None:
                store_annotations(writer, record, own, Annotations(here, table))
    if files and (earlier := sum(record.get("genes", 0) for _, record in locked)):
        log.warning(
            "These genes replace the %s that %r had; to keep those too, give every file in one "
            "command, each with its own --genes.",
            f"{earlier:,}",
            name,
        )
    if table is None:
        return report
    return replace(
        report,
        samples=len(known.keys() & table.rows),
        columns=table.columns,
        only_in_graph=[sample for sample in known if sample not in table.rows],
        only_in_table=[sample for sample in table.rows if sample not in known],
    )


def _require_events(locked: list[tuple[Writer, Row]]) -> None:
    for _, record in locked:
        older_formats.require(record, older_formats.EVENTS)
    if not any("variants" in record for _, record in locked):
        raise lacks_variants(locked[0][1])


def _renew_events(locked: list[tuple[Writer, Row]], rules: EventRules) -> dict[str, Any]:
    """Finds the events again, which reads each graph. Returns the report's counts."""
    placed = named = 0
    for writer, record in (own for own in locked if "variants" in own[1]):
        stored = read_graph(writer.connection, record)
        analysis = analyse_as_stored(writer.connection, record, stored.graph, Naming())
        analysis.complete()
        own = rules.or_else(kept_rules(writer.connection, writer.name))
        fresh = Fresh(stored, analysis, own, record["small_variants"])
        store_results(writer, record, fresh, {})
        assert fresh.variants
        placed += fresh.variants.repeats.given
        named += int((fresh.variants.structural.labels.element.sizes > 0).sum())
    warn_of_repeats(rules, placed)
    return {"repeats": placed, "element_events": named}


def _paired(genes: GeneFiles, on: Haplotypes) -> list[tuple[PathLike, str | None]]:
    files = [genes] if isinstance(genes, str | os.PathLike) else list(genes or ())
    haplotypes = [on] if isinstance(on, str) else list(on or [None] * len(files))
    if haplotypes and not files:
        raise InputError("--on goes with --genes.")
    if len(haplotypes) != len(files):
        raise InputError(
            f"There are {len(files)} --genes and {len(haplotypes)} --on; give each file its own "
            "--on, in the same order, or give none."
        )
    return list(zip(files, haplotypes, strict=True))


def _lock_genome(
    stack: ExitStack, connection: Connection, name: str
) -> tuple[Genome, Writer] | tuple[None, None]:
    """A genome must be whole, but for annotations that are to be finished."""
    if genomes.find(connection, name) is None:
        return None, None
    writer = stack.enter_context(writing(connection, name))
    genome = genomes.get(connection, name)
    replace(genome, annotating=()).require(results=True)
    return genome, writer


def _lock(stack: ExitStack, connection: Connection, graph: str) -> tuple[Writer, Row]:
    catalog.get(connection, graph)
    writer = stack.enter_context(writing(connection, graph))
    removal.settle(writer)
    record = catalog.get(connection, graph)
    catalog.require(record, results=True)
    return writer, record


def _read_all(
    files: list[tuple[Source, str | None]], contigs: Contigs
) -> tuple[list[Gene], AnnotationReport]:
    inside: list[Gene] = []
    outside = 0
    for source, on in files:
        own, others = _read(source, contigs, on)
        inside += own
        outside += others
    genes = with_unique_ids(inside)
    return genes, AnnotationReport(
        genes=len(genes),
        genes_outside=outside,
        genes_partial=[gene.name for gene in genes if _bases_in(contigs, gene) < gene.length],
        contigs=list(dict.fromkeys(gene.contig for gene in genes)),
    )


def _read(source: Source, contigs: Contigs, on: str | None) -> tuple[list[Gene], int]:
    """Returns the genes that lie in the graph, and the number of others."""
    if on is not None:
        contigs.of_haplotype(on)
    wanted = cache(partial(could_match, contigs, on))
    with stage("Reading genes"):
        genes, others = read_genes(source, wanted, partial(length_of, contigs, on))
    matched = match_contigs(contigs, on, dict.fromkeys(gene.contig for gene in genes))
    if not (inside := genes_inside(genes, matched)):
        raise no_gene_inside(source.name, contigs, on, genes, others)
    return inside, others.total() + len(genes) - len(inside)


def _genes_of(contigs: Contigs, genes: list[Gene]) -> list[Gene]:
    return [gene for gene in genes if _bases_in(contigs, gene)]


def _bases_in(contigs: Contigs, gene: Gene) -> int:
    contig = contigs.exactly(gene.contig)
    return gene.bases_on(contig) if contig else 0
