"""Loads and classifies one graph, or only some regions of its file."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ultralca.arrays.threads import both
from ultralca.conversions.locus import CutLocus, cut_locus
from ultralca.dataset import shards
from ultralca.dataset.analysing import analyse
from ultralca.dataset.files import in_memory
from ultralca.dataset.resolver import resolve, tell
from ultralca.errors import GraphStateError, InputError
from ultralca.formats.gbz.components import list_spans
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gbz.reader import read_part, read_whole
from ultralca.formats.gbz.records import used_nodes
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import Source, open_source
from ultralca.formats.suffixes import name_of
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import snarl_ids
from ultralca.machine import return_freed_memory
from ultralca.phrases import listed
from ultralca.progress import holding_messages, log, stage
from ultralca.store.access import catalog, genomes, removal
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.schema import SIDE_INDEXES, ensure_indexes
from ultralca.store.access.writer import Writer, writing
from ultralca.store.annotations.kept_files import kept_rules
from ultralca.store.graph.export import read_graph
from ultralca.store.ingest import check_storable, store_graph
from ultralca.store.results.renewal import Fresh, store_results
from ultralca.store.results.variant_nodes import check_small_variants
from ultralca.variation.analysis import Analysis
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.joint_metadata import JointMetadata
from ultralca.variation.request import BRUTE_FORCE, CACTUS, PathLike, Recipe
from ultralca.variation.selection import Selection
from ultralca.version import __version__

# Its warning is of use only before the storing, so it is not held back with a task's others.
_at_once = log.getChild("locus")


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
            record = catalog.get(writer.connection, name)
            fresh = Fresh(ingested.stored, analysis, EventRules(), recipe.small_variants)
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
    rules = kept_rules(writer.connection, writer.name)
    fresh = Fresh(stored, analysis, rules, recipe.small_variants)
    store_results(writer, record, fresh, _options(recipe, record, analysis))


def _options(recipe: Recipe, record: Row, analysis: Analysis) -> Row:
    """Returns the recipe's properties.

    A shard also has its chains, after which the next one counts.
    """
    if "gbz_nodes" not in record:
        return recipe_properties(recipe)
    return recipe_properties(recipe) | {"chains": analysis.search.snarls.nesting.chain_count}


def recipe_properties(recipe: Recipe) -> Row:
    source = recipe.snarls if recipe.snarls in (CACTUS, BRUTE_FORCE) else _file_label(recipe.snarls)
    return {
        "method": recipe.method,
        "snarl_source": source,
        "small_variants": recipe.small_variants,
        "results_version": __version__,
    }


def _file_label(path: PathLike) -> str:
    return "file " + os.fsencode(Path(path).name).decode(errors="replace")


def _analyse(graph: Pangenome, recipe: Recipe) -> Analysis:
    analysis = analyse(graph, recipe)
    analysis.complete()
    if recipe.small_variants:
        check_small_variants(analysis)
    return_freed_memory()
    return analysis


def load_locus(
    connect: Callable[[], Connection],
    gfa: PathLike,
    name: str | None,
    replace: bool,
    recipe: Recipe,
    regions: Sequence[str],
) -> str:
    source = open_source(gfa)
    name = checked_name(gfa, name)

    def read() -> tuple[Pangenome, Row]:
        locus, sha256 = both(lambda: _read_locus(source, recipe, regions), source.sha256)
        return locus.graph, {
            "sha256": sha256,
            "regions_asked": list(regions),
            "regions": list(map(str, locus.ranges)),
            "left_out": list(map(str, locus.left_out)),
        }

    store(connect, name, source.name, read, replace, recipe)
    return name


def _read_locus(source: Source, recipe: Recipe, regions: Sequence[str]) -> CutLocus:
    graph = _read_components(source, recipe, regions) if source.is_gbz else read_graph_file(source)
    with holding_messages():  # the part's own analysis says the same
        analysis = analyse(graph, recipe)
        if not analysis.reference.names:
            raise InputError(f"{source.name} has no reference there, so it has no regions.")
    dataset = in_memory(analysis)
    places = []
    for region in regions:
        found = resolve(dataset, Selection(region=region))
        tell(found.notes)
        places += [found.region] if found.region else []
    locus = cut_locus(analysis, places)
    _warn_if_swollen(analysis, locus)
    return locus


def _read_components(source: Source, recipe: Recipe, regions: Sequence[str]) -> Pangenome:
    """Returns only the components that have a region, so that a genome's file costs no more."""
    gbz = open_gbz(source)
    spans = list_spans(gbz, shards.SHARD_NODES)
    if len(spans) == 1:
        return read_whole(gbz)
    outline = shards.survey_gbz(gbz, spans, shards.may_name_ends(recipe.naming)).outline
    with holding_messages():
        metadata = JointMetadata([outline], recipe.naming).whole
    if shards.has_numbered_reference(metadata):
        return read_whole(gbz)
    rows = set[int]().union(
        *(shards.rows_with(metadata, shards.region_by_names(metadata, text)) for text in regions)
    )
    spans = [span for span in spans if not rows.isdisjoint(span.paths)]
    paths = sorted(path for span in spans for path in span.paths)
    nodes = [batch for span in spans for batch in used_nodes(gbz.gbwt, span.begin, span.end)]
    graph = read_part(gbz, np.concatenate(nodes), np.array(paths, np.int64))
    return shards.as_cut_from(outline, paths, graph)


def _warn_if_swollen(analysis: Analysis, locus: CutLocus) -> None:
    kept = sum(found.end - found.begin for found in locus.ranges)
    total = kept + sum(found.end - found.begin for found in locus.left_out)
    if 2 * kept <= total or 2 * kept <= 3 * locus.asked_bases:
        return
    sites, snarls = analysis.sites, analysis.search.snarls
    own = np.flatnonzero(locus.kept[snarls.start[sites.snarl] >> 1])
    cause = "that is a complex region of the graph"
    if len(own):
        largest = own[[np.argmax((sites.end - sites.begin)[own])]]
        snarl, size = sites.snarl[largest], int((sites.end - sites.begin)[largest][0])
        snarl_id = snarl_ids(analysis.graph.names, snarls.start[snarl], snarls.end[snarl])[0]
        cause = f"sites are kept whole, and the largest there, {snarl_id}, spans {size:,} bases"
    _at_once.warning(
        "You asked for %s bases, but the part will have %s, which is %d %% of %s: %s.",
        f"{locus.asked_bases:,}",
        f"{kept:,}",
        100 * kept // total,
        listed(found.contig for found in locus.ranges),
        cause,
    )
