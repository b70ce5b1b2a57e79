"""Loads and classifies one graph."""

import os
from collections.abc import Callable
from pathlib import Path

from ultralca.arrays.memory import return_freed_memory
from ultralca.dataset.analysing import analyse
from ultralca.errors import GraphStateError
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source
from ultralca.formats.suffixes import name_of
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import log, stage
from ultralca.store.access import catalog, genomes, removal
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.schema import SIDE_INDEXES, ensure_indexes
from ultralca.store.access.storable import check_storable
from ultralca.store.access.writer import Writer, writing
from ultralca.store.graph.export import read_graph
from ultralca.store.ingest import store_graph
from ultralca.store.results.renewal import Fresh, store_results
from ultralca.variation.analysis import Analysis
from ultralca.variation.request import BRUTE_FORCE, CACTUS, PathLike, Recipe
from ultralca.version import __version__


def load(
    connect: Callable[[], Connection],
    gfa: PathLike,
    name: str | None,
    replace: bool,
    recipe: Recipe | None,
) -> str:
    """Store a file, and with a recipe classify it too. Bad input is refused before connecting."""
    source = open_source(gfa)
    name = checked_name(gfa, name)

    def read() -> tuple[Pangenome, Row]:
        return read_graph_file(source), {"sha256": source.sha256()}

    store(connect, name, source.name, read, replace, recipe)
    return name


def checked_name(gfa: PathLike, name: str | None) -> str:
    name = name_of(gfa) if name is None else name
    catalog.check_name(name)
    return name


def store(
    connect: Callable[[], Connection],
    name: str,
    file: str,
    read: Callable[[], tuple[Pangenome, Row]],
    replace: bool,
    recipe: Recipe | None,
) -> None:
    """`read` gives the graph, and the properties that say what of which file it is."""
    graph, identity = read()
    analysis = _analyse(graph, recipe) if recipe else None
    check_storable(file, graph, analysis.reference.contigs if analysis else ())
    provenance = {"source": Path(file).name, "version": __version__, **identity}
    with writing(connect(), name) as writer:
        _check_against_genomes(writer, identity)
        ingested = store_graph(writer, graph, provenance, analysis, replace=replace)
        return_freed_memory()
        if recipe and analysis and ingested:
            record, fresh = catalog.get(writer.connection, name), Fresh(ingested.stored, analysis)
            options = _options(recipe, record, analysis)
            store_results(writer, record, fresh, options, is_new=ingested.has_snarls)
        elif recipe:  # only the database knows the nodes that an earlier run made
            del graph, analysis
            _classify(writer, recipe)


def _check_against_genomes(writer: Writer, identity: Row) -> None:
    connection, name = writer.connection, writer.name
    if genomes.find(connection, name):
        raise GraphStateError(
            f"A genome is named {name!r}; add the file to it with --genome, or choose another "
            "--name."
        )
    old = catalog.find(connection, name) or {}
    if "gbz_nodes" in old and "gbz_nodes" not in identity:
        raise GraphStateError(
            f"{name!r} is a component of a genome's GBZ; replace that file with --genome, or "
            "choose another --name."
        )


def classify(connection: Connection, name: str, recipe: Recipe) -> None:
    catalog.get(connection, name)
    with writing(connection, name) as writer:
        removal.settle(writer)
        _classify(writer, recipe)


@stage("Classifying")
def _classify(writer: Writer, recipe: Recipe) -> None:
    ensure_indexes(writer.connection, SIDE_INDEXES)
    with catalog.reading(writer.connection, writer.name, results=False) as record:
        stored = read_graph(writer.connection, record)
        return_freed_memory()
        analysis = _analyse(stored.graph, recipe)
    check_storable(f"The graph {writer.name!r}", stored.graph, analysis.reference.contigs)
    if "mapped_paths" in record and not recipe.naming.path_map:
        log.warning("The last classification's path map no longer counts; --path-map gives one.")
    store_results(writer, record, Fresh(stored, analysis), _options(recipe, record, analysis))


def _options(recipe: Recipe, record: Row, analysis: Analysis) -> Row:
    """In an export, the next component of a GBZ numbers its chains after this one's."""
    if "gbz_nodes" not in record:
        return recipe_properties(recipe)
    return recipe_properties(recipe) | {"chains": analysis.search.snarls.nesting.chain_count}


def recipe_properties(recipe: Recipe) -> Row:
    source = recipe.snarls if recipe.snarls in (CACTUS, BRUTE_FORCE) else _file_label(recipe.snarls)
    return {
        "method": recipe.method,
        "snarl_source": source,
        "results_version": __version__,
    }


def _file_label(path: PathLike) -> str:
    return "file " + os.fsencode(Path(path).name).decode(errors="replace")


def _analyse(graph: Pangenome, recipe: Recipe) -> Analysis:
    analysis = analyse(graph, recipe)
    analysis.complete()
    return_freed_memory()
    return analysis
