"""Loads and classifies graphs in the database."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ultralca.api.analysing import analyse, candidate_pairs, name_of
from ultralca.api.options import BRUTE_FORCE, CACTUS, PathLike, Recipe
from ultralca.arrays import Flags
from ultralca.engine.statistics import cycle_closing_nodes, tips
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.machine import return_freed_memory
from ultralca.progress import log, stage
from ultralca.store import catalog, removal
from ultralca.store.connection import Connection, Row
from ultralca.store.export import read_graph
from ultralca.store.ingest import check_storable, store_graph
from ultralca.store.results import Fresh, store_results
from ultralca.store.writer import writing
from ultralca.variation.analysis import Analysis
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
    name = name_of(gfa) if name is None else name
    catalog.check_name(name)
    graph = read_graph_file(source)
    check_storable(graph, source.name)
    analysis = _analyse(graph, recipe) if recipe else None
    provenance = {
        "source": Path(source.name).name,
        "sha256": source.sha256(),
        "version": __version__,
    }
    with writing(connect(), name) as writer:
        wanted = None if analysis is None else _sides_with_results(analysis)
        stored = store_graph(writer, graph, provenance, replace=replace, wanted=wanted)
        return_freed_memory()
        if recipe and analysis:
            record = catalog.get(writer.connection, name)
            # An earlier run may have stored the graph, and only the database knows its nodes.
            stored = stored or read_graph(writer.connection, record)
            if stored.graph is not graph:
                analysis = _analyse(stored.graph, recipe)
            store_results(writer, record, Fresh(stored, analysis), recipe_properties(recipe))
    return name


def classify(connection: Connection, name: str, recipe: Recipe) -> None:
    catalog.get(connection, name)
    with writing(connection, name) as writer, stage("Classifying"):
        removal.settle(writer)
        with catalog.reading(connection, name, results=False) as record:
            stored = read_graph(connection, record)
            return_freed_memory()
            analysis = _analyse(stored.graph, recipe)
        if "mapped_paths" in record and not recipe.naming.path_map:
            log.warning(
                "The path map of the last classification no longer counts; --path-map gives one."
            )
        store_results(writer, record, Fresh(stored, analysis), recipe_properties(recipe))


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
    analysis = analyse(graph, recipe, candidate_pairs(graph, recipe.snarls))
    analysis.complete()
    return_freed_memory()
    return analysis


def _sides_with_results(analysis: Analysis) -> Flags:
    search, wanted = analysis.search, np.zeros(analysis.graph.adjacency.sides, np.bool_)
    for sides in (
        search.snarls.start,
        search.snarls.end,
        tips(search),
        cycle_closing_nodes(search),
    ):
        wanted[sides] = True
    return wanted
