"""Stores only some regions of a file."""

from collections.abc import Callable, Sequence

import numpy as np

from ultralca.api.storing.one_graph import checked_name, store
from ultralca.arrays.threads import both
from ultralca.conversions.locus import Locus, cut_locus
from ultralca.dataset import shards
from ultralca.dataset.analysing import analyse
from ultralca.dataset.files import in_memory
from ultralca.dataset.resolver import resolve, tell
from ultralca.errors import InputError
from ultralca.formats.gbz.components import list_spans
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gbz.reader import read_part, read_whole
from ultralca.formats.gbz.records import used_nodes
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import Source, open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.spelling import snarl_ids
from ultralca.phrases import listed
from ultralca.progress import holding_messages, log
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.request import PathLike, Recipe
from ultralca.variation.selection import Selection

# Its warning is of use only before the storing, so it is not held back with a task's others.
_at_once = log.getChild("locus")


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


def _read_locus(source: Source, recipe: Recipe, regions: Sequence[str]) -> Locus:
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
    """Only those that have a region, so that a whole genome's file costs no more than they do."""
    gbz = open_gbz(source)
    spans = list_spans(gbz, shards.SHARD_NODES)
    if len(spans) == 1:
        return read_whole(gbz)
    outline = shards.survey_gbz(gbz, spans, shards.may_name_ends(recipe.naming)).outline
    with holding_messages():
        roster = JointRoster([outline], recipe.naming).whole
    if shards.has_numbered_reference(roster):
        return read_whole(gbz)
    rows = set[int]().union(
        *(shards.rows_with(roster, shards.region_by_names(roster, text)) for text in regions)
    )
    spans = [span for span in spans if not rows.isdisjoint(span.paths)]
    paths = sorted(path for span in spans for path in span.paths)
    nodes = [batch for span in spans for batch in used_nodes(gbz.gbwt, span.begin, span.end)]
    graph = read_part(gbz, np.concatenate(nodes), np.array(paths, np.int64))
    return shards.as_cut_from(outline, paths, graph)


def _warn_if_swollen(analysis: Analysis, locus: Locus) -> None:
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
