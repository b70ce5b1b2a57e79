"""The commands that store, list, check and remove graphs."""

import shlex
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.api.options import CACTUS
from ultralca.cli.files import show_paths, show_statistics
from ultralca.cli.options import (
    AllPaths,
    Cycles,
    Gfas,
    MethodOption,
    Name,
    PathMap,
    Reference,
    ReferencePrefix,
    Scheduler,
    Snarls,
    TableFormatOption,
    Threads,
    Uri,
    naming,
)
from ultralca.cli.terminal import program, show, show_table, tell
from ultralca.errors import GraphStateError, InputError, as_argument
from ultralca.phrases import counted

NewName = Annotated[
    str | None,
    typer.Option("--name", metavar="NAME", help="Default: the file's, without .gfa or .gbz."),
]
Replace = Annotated[
    bool, typer.Option("--replace", help="Take the place of a graph that has this name.")
]
Genome = Annotated[
    str | None,
    typer.Option(
        "--genome", metavar="NAME", help="Make the graphs members of this genome, new or not."
    ),
]
Regions = Annotated[
    list[str] | None,
    typer.Option(
        "--region",
        metavar="CONTIG:START-END",
        help="Store only this, widened to whole sites; may be repeated.",
    ),
]
SmallVariants = Annotated[
    bool,
    typer.Option("--small-variants", help="Store SNPs and indels as nodes too; for a locus."),
]

_LISTED = ("name", "state", "segments", "links", "paths", "ultrabubbles", "source", "loaded_at")

_MOST_LISTED = 10


def run(
    gfa: Gfas,
    name: NewName = None,
    genome: Genome = None,
    region: Regions = None,
    replace: Replace = False,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    small_variants: SmallVariants = False,
    threads: Threads = None,
    uri: Uri = None,
    scheduler: Scheduler = None,
) -> None:
    """Load GFA or GBZ files into Neo4j, one graph a file, and label their ultrabubbles."""
    with ultralca.Database(uri, threads=threads) as database:
        graphs = database.run_many(
            gfa,
            name=name,
            replace=replace,
            method=method,
            snarls=snarls,
            **naming(reference, prefix, path_map, all_paths),
            scheduler=scheduler,
            genome=genome,
            region=region,
            small_variants=small_variants,
        )
        _summarise_all(database, graphs, genome)
    name = graphs[0].name if genome is None else genome
    own = f" --uri {shlex.quote(uri)}" if uri else ""
    steps = [
        f"serve{own}",
        f"query largest graph={shlex.quote(name)}{own}",
        f"browse{own} {as_argument(name)}",
        f"export --format tsv{own} {as_argument(name)}",
    ]
    tell("Try next:" + "".join(f"\n  {program()} {step}" for step in steps))


def load(
    gfa: Gfas,
    name: NewName = None,
    genome: Genome = None,
    replace: Replace = False,
    threads: Threads = None,
    uri: Uri = None,
    scheduler: Scheduler = None,
) -> None:
    """Load GFA or GBZ files into Neo4j, one graph a file."""
    with ultralca.Database(uri, threads=threads) as database:
        graphs = database.load_many(
            gfa, name=name, replace=replace, scheduler=scheduler, genome=genome
        )
        _summarise_all(database, graphs, genome)


def classify(
    name: Name,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    small_variants: SmallVariants = False,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Label the ultrabubbles of a graph as it is stored now."""
    with ultralca.Database(uri, threads=threads) as database:
        _summarise(
            database.classify(
                name,
                method=method,
                snarls=snarls,
                **naming(reference, prefix, path_map, all_paths),
                small_variants=small_variants,
            )
        )


def list_graphs(format: TableFormatOption = "table", uri: Uri = None) -> None:
    """List the stored graphs."""
    with ultralca.Database(uri) as database:
        genomes = database.genomes()
        graphs = [*genomes, *database.graphs()]
    columns = [*_LISTED, "genome"] if genomes else [*_LISTED]
    columns += ["regions"] if any(graph.regions for graph in graphs) else []
    show_table(columns, [[getattr(graph, key) for key in columns] for graph in graphs], format)
    for graph in graphs:
        if graph.unfinished:
            tell(graph.unfinished)


def info(
    name: Name,
    cycles: Cycles = False,
    paths: Annotated[
        bool, typer.Option("--paths", help="List how each path was understood instead.")
    ] = False,
    format: TableFormatOption = "table",
    uri: Uri = None,
) -> None:
    """Show where a stored graph came from, and its counts by component."""
    with ultralca.Database(uri) as database:
        if paths:
            show_paths(database.paths(name), "tsv" if format == "table" else format)
            return
        graph = database.info(name)
        if format == "table" and not cycles:
            show(_facts(graph))
            if graph.unfinished:
                tell(graph.unfinished)
                return
        if graph.outdated:
            tell(graph.outdated)
        if graph.regions:
            tell(f"{name!r} is only a part of its file: {', '.join(graph.regions)}.")
        show_statistics(database.stats(name), cycles, format)


def verify(
    name: Name,
    gfa: Annotated[
        list[str] | None,
        typer.Argument(metavar="[GFA]...", help="Its source, or those of a genome."),
    ] = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Check a stored graph against its source, and its results against fresh ones."""
    with ultralca.Database(uri, threads=threads) as database:
        problems = database.verify(name, gfa)
    for problem in problems:
        show(problem)
    if problems:
        raise GraphStateError(
            f"The graph {name!r} does not verify; classify it again to renew its results, or load "
            "it with --replace."
        )
    show(f"{name}: no differences.")


def drop(
    name: Name,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    uri: Uri = None,
) -> None:
    """Remove a graph and its results."""
    with ultralca.Database(uri) as database:
        graph = database.info(name)
        members = f"{len(graph.members):,} members and " if graph.members else ""
        question = f"Drop {name!r}, with its {members}{graph.segments:,} segments?"
        if not yes and not sys.stdin.isatty():
            raise InputError(f"There is no terminal to ask on; add --yes to drop {name!r}.")
        if not yes:
            typer.confirm(question, abort=True, err=True)
        database.drop(name)
    tell(f"Dropped {name!r}.")


def _facts(graph: "ultralca.GraphInfo") -> str:
    lines = []
    for key, value in asdict(graph).items():
        if value not in (None, "") and key != "unfinished":
            lines.append(f"{key:<15} {', '.join(value) if isinstance(value, tuple) else value}\n")
    return "".join(lines)


def _summarise_all(
    database: "ultralca.Database", graphs: "list[ultralca.GraphInfo]", genome: str | None
) -> None:
    for graph in graphs:
        _summarise(graph)
    if genome is not None:
        whole = database.info(genome)
        show(f"The genome {genome} has {len(whole.members or ()):,} member(s).")
        if whole.unfinished and whole.state != "loaded":
            tell(whole.unfinished)


def _summarise(graph: "ultralca.GraphInfo") -> None:
    show(f"{graph.name}: {graph.segments:,} segments, {graph.links:,} links, {graph.paths:,} paths")
    if graph.snarls is not None and graph.ultrabubbles is not None:
        show(
            f"{graph.ultrabubbles:,} ultrabubbles ({graph.trivial:,} trivial), "
            f"{graph.snarls - graph.ultrabubbles:,} rejected snarls"
        )
    if graph.regions:
        show(f"This is a part of its file: {', '.join(graph.regions)}")


def annotate(
    name: Name,
    genes: Annotated[
        list[str] | None,
        typer.Option(
            "--genes", metavar="FILE", help="GFF3, GTF or BED, compressed or not; may be repeated."
        ),
    ] = None,
    samples: Annotated[
        Path | None,
        typer.Option("--samples", metavar="FILE", help="TSV, CSV or xlsx, with a row a sample."),
    ] = None,
    on: Annotated[
        list[str] | None,
        typer.Option(
            "--on",
            metavar="HAPLOTYPE",
            help="Whose positions the genes have; one for each --genes. Default: as their contigs "
            "say, or the reference.",
        ),
    ] = None,
    repeats: Annotated[
        Path | None,
        typer.Option("--repeats", metavar="BED", help="Tandem repeats, such as TRGT's catalogue."),
    ] = None,
    elements: Annotated[
        Path | None,
        typer.Option("--elements", metavar="FASTA", help="Mobile elements, such as Dfam's."),
    ] = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Add genes, samples, repeats or mobile elements, in place of earlier ones."""
    with ultralca.Database(uri, threads=threads) as database:
        done = database.annotate(
            name, genes=genes, samples=samples, on=on, repeats=repeats, elements=elements
        )
    if genes:
        show(f"{name}: {counted(done.genes, 'gene')} on {_listed(done.contigs)}")
        if done.genes_outside:
            show(f"outside the graph, and left out: {done.genes_outside:,}")
        if done.genes_partial:
            show(f"partly outside the graph: {_listed(done.genes_partial)}")
    if samples is not None:
        show(f"{name}: {counted(done.samples, 'sample')} with {_listed(done.columns)}")
        for side, names in (("graph", done.only_in_graph), ("table", done.only_in_table)):
            if names:
                show(f"only in the {side}: {_listed(names)}")
    if repeats is not None:
        show(f"{name}: {counted(done.repeats, 'repeat')}")
    if elements is not None:
        show(f"{name}: {counted(done.element_events, 'event')} of a known element")


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more
