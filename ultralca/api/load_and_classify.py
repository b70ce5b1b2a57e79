"""Loads and classifies graphs in the database."""

import ctypes
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

from ultralca.api.analysing import analyse, candidate_pairs
from ultralca.api.options import BRUTE_FORCE, CACTUS, PathLike, Recipe
from ultralca.arrays import Int32
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.source import open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import stage
from ultralca.store import catalog, removal
from ultralca.store.connection import Connection, Row
from ultralca.store.export import read_graph
from ultralca.store.ingest import check_storable, store_graph
from ultralca.store.results import store_results
from ultralca.store.writer import Writer, writing
from ultralca.variation.reference import check_reference
from ultralca.version import __version__

_SUFFIXES = re.compile(r"(?<=.)(\.r?gfa1?)?(\.(b?gz|zstd?|xz|bz2))?$", re.I)


def name_of(gfa: PathLike) -> str:
    """The file's name without its suffixes."""
    if gfa == "-":
        return "stdin"
    return _SUFFIXES.sub("", Path(gfa).name, count=1)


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
    graph = read_gfa(source)
    check_storable(graph, source.name)
    pairs = candidate_pairs(graph, recipe.snarls) if recipe else None
    if recipe and recipe.reference is not None:
        check_reference(graph, recipe.reference)
    provenance = {
        "source": Path(source.name).name,
        "sha256": source.sha256(),
        "version": __version__,
    }
    with writing(connect(), name) as writer:
        state = catalog.CLASSIFYING if recipe else catalog.LOADED
        store_graph(writer, graph, provenance, replace=replace, state=state)
        del graph, source
        _return_freed_memory()
        if recipe:
            _classify(writer, recipe, lambda graph: pairs)
    return name


def classify(connection: Connection, name: str, recipe: Recipe) -> None:
    catalog.get(connection, name)
    with writing(connection, name) as writer:
        removal.settle(writer)
        _classify(writer, recipe, lambda graph: candidate_pairs(graph, recipe.snarls))


def recipe_properties(recipe: Recipe) -> Row:
    source = recipe.snarls if recipe.snarls in (CACTUS, BRUTE_FORCE) else _file_label(recipe.snarls)
    return {
        "method": recipe.method,
        "snarl_source": source,
        "reference_asked": recipe.reference,
        "results_version": __version__,
    }


def _file_label(path: PathLike) -> str:
    return "file " + os.fsencode(Path(path).name).decode(errors="replace")


@stage("Classifying")
def _classify(writer: Writer, recipe: Recipe, pairs: Callable[[Pangenome], Int32 | None]) -> None:
    with catalog.reading(writer.connection, writer.name, results=False) as record:
        stored = read_graph(writer.connection, record)
    _return_freed_memory()
    analysis = analyse(stored.graph, recipe, pairs(stored.graph))
    analysis.complete()
    _return_freed_memory()
    store_results(writer, record, stored, analysis, recipe_properties(recipe))


def _return_freed_memory() -> None:
    """glibc keeps what the batches freed, which can be as much as the next stage needs."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
