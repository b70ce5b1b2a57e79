"""The commands that store, list, check and remove graphs."""

import shlex
import sys
from dataclasses import asdict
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

NewName = Annotated[
    str | None,
    typer.Option("--name", metavar="NAME", help="Default: the file's, without .gfa or .gbz."),
]
Replace = Annotated[
    bool, typer.Option("--replace", help="Take the place of a graph that has this name.")
]

_LISTED = ("name", "state", "segments", "links", "paths", "ultrabubbles", "source", "loaded_at")


def run(
    gfa: Gfas,
    name: NewName = None,
    replace: Replace = False,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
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
        )
    for graph in graphs:
        _summarise(graph)
    name, own = graphs[0].name, f" --uri {shlex.quote(uri)}" if uri else ""
    steps = [
        f"query largest graph={shlex.quote(name)}{own}",
        f"browse{own} {as_argument(name)}",
        f"export --format tsv{own} {as_argument(name)}",
    ]
    tell("Try next:" + "".join(f"\n  {program()} {step}" for step in steps))


def load(
    gfa: Gfas,
    name: NewName = None,
    replace: Replace = False,
    threads: Threads = None,
    uri: Uri = None,
    scheduler: Scheduler = None,
) -> None:
    """Load GFA or GBZ files into Neo4j, one graph a file."""
    with ultralca.Database(uri, threads=threads) as database:
        for graph in database.load_many(gfa, name=name, replace=replace, scheduler=scheduler):
            _summarise(graph)


def classify(
    name: Name,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Label the ultrabubbles of a graph as it is stored now."""
    with ultralca.Database(uri, threads=threads) as database:
        _summarise(
            database.classify(
                name, method=method, snarls=snarls, **naming(reference, prefix, path_map, all_paths)
            )
        )


def list_graphs(format: TableFormatOption = "table", uri: Uri = None) -> None:
    """List the stored graphs."""
    with ultralca.Database(uri) as database:
        graphs = database.graphs()
    show_table(_LISTED, [[getattr(graph, key) for key in _LISTED] for graph in graphs], format)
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
            facts = {k: v for k, v in asdict(graph).items() if v is not None and k != "unfinished"}
            show("".join(f"{key:<15} {value}\n" for key, value in facts.items()))
            if graph.unfinished:
                tell(graph.unfinished)
                return
        show_statistics(database.stats(name), cycles, format)


def verify(
    name: Name,
    gfa: Annotated[str | None, typer.Argument(metavar="[GFA]", help="Its source.")] = None,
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
        question = f"Drop {name!r}, with its {database.info(name).segments:,} segments?"
        if not yes and not sys.stdin.isatty():
            raise InputError(f"There is no terminal to ask on; add --yes to drop {name!r}.")
        if not yes:
            typer.confirm(question, abort=True, err=True)
        database.drop(name)
    tell(f"Dropped {name!r}.")


def _summarise(graph: "ultralca.GraphInfo") -> None:
    show(f"{graph.name}: {graph.segments:,} segments, {graph.links:,} links, {graph.paths:,} paths")
    if graph.snarls is not None and graph.ultrabubbles is not None:
        show(
            f"{graph.ultrabubbles:,} ultrabubbles ({graph.trivial:,} trivial), "
            f"{graph.snarls - graph.ultrabubbles:,} rejected snarls"
        )
