"""Stores only some regions of a file, and finds the files and components that have them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ultralca.api.analysing import analyse
from ultralca.api.genome import inputs
from ultralca.api.genome.messages import holding_messages
from ultralca.api.options import PathLike, Recipe
from ultralca.api.storing.load_and_classify import checked_name, store
from ultralca.arrays.threads import both
from ultralca.conversions.locus import Locus, cut_locus
from ultralca.errors import InputError
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gbz.pieces import list_spans
from ultralca.formats.gbz.reader import read_part, read_whole
from ultralca.formats.gbz.records import used_nodes
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import Source, open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.spelling import snarl_ids
from ultralca.progress import log
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.contigs import Contigs, PlacedPath, some
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.any_region import find_range
from ultralca.variation.positions.regions import Region, reference_region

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


def paths_with(roster: Roster, region: str, other_contigs: Sequence[str] = ()) -> set[int]:
    """The rows that may have it, by their names alone: a path is taken to reach the next one.

    A region on one of the reference's `other_contigs`, which are no paths, has none.
    """
    named = zip(roster.names, roster.roles, strict=True)
    paths = [
        PlacedPath(row, n.sample, n.haplotype, n.contig, n.sequence, n.offset(0), 0, role)
        for row, (n, role) in enumerate(named)
    ]
    known = [*(paths[row].full_contig for row in roster.reference_rows), *other_contigs]
    if (found := reference_region(region, known)) is None:
        contig, begin, end = find_range(region, Contigs(paths, ()))
        found = Region([contig.name], begin + 1, end)
    rows: set[int] = set()
    for contig_name in set(found.contigs):
        by_start = defaultdict(list)
        for path in paths:
            if path.full_contig == contig_name:
                by_start[path.start].append(path.number)
        starts = sorted(by_start)
        for start, reach in pairwise([*starts, np.inf]):
            if (start < found.last or start == starts[0]) and found.first <= reach:
                rows.update(by_start[int(start)])
    return rows


def _read_locus(source: Source, recipe: Recipe, regions: Sequence[str]) -> Locus:
    graph = _read_components(source, recipe, regions) if source.is_gbz else read_graph_file(source)
    with holding_messages():  # the part's own analysis says the same
        analysis = analyse(graph, recipe, None)
        if not analysis.reference.names:
            raise InputError(f"{source.name} has no reference there, so it has no regions.")
    locus = cut_locus(analysis, regions)
    _warn_if_swollen(analysis, locus)
    return locus


def _read_components(source: Source, recipe: Recipe, regions: Sequence[str]) -> Pangenome:
    """Only those that have a region, so that a whole genome's file costs no more than they do."""
    gbz = open_gbz(source)
    spans = list_spans(gbz, inputs.PIECE_NODES)
    if len(spans) == 1:
        return read_whole(gbz)
    outline = inputs.survey_gbz(gbz, spans, inputs.may_name_ends(recipe.naming)).outline
    with holding_messages():
        roster = JointRoster([outline], recipe.naming).whole
    if inputs.has_numbered_reference(roster):
        return read_whole(gbz)
    rows = set[int]().union(*(paths_with(roster, region) for region in regions))
    spans = [span for span in spans if not rows.isdisjoint(span.paths)]
    paths = sorted(path for span in spans for path in span.paths)
    nodes = [batch for span in spans for batch in used_nodes(gbz.gbwt, span.begin, span.end)]
    graph = read_part(gbz, np.concatenate(nodes), np.array(paths, np.int64))
    return inputs.as_cut_from(outline, paths, graph)


def _warn_if_swollen(analysis: Analysis, locus: Locus) -> None:
    kept = sum(found.end - found.begin for found in locus.ranges)
    total = kept + sum(found.end - found.begin for found in locus.left_out)
    if 2 * kept <= total or 2 * kept <= 3 * locus.asked_bases:
        return
    sites, snarls = analysis.sites, analysis.search.snarls
    own = np.flatnonzero(locus.kept[snarls.start[sites.snarl] >> 1])
    cause = "the graph is tangled there"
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
        some(found.contig for found in locus.ranges),
        cause,
    )
