"""From a file or a graph to its analysis."""

from collections.abc import Callable

from ultralca.arrays import Int32
from ultralca.engine.search import Search, search
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import snarl_ids
from ultralca.progress import log, stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.joint_metadata import Share
from ultralca.variation.paths.naming import Naming
from ultralca.variation.request import BRUTE_FORCE, CACTUS, PathLike, Recipe


def read(gfa: PathLike) -> Pangenome:
    return read_graph_file(open_source(gfa))


def candidate_pairs(graph: Pangenome, snarls: PathLike) -> Int32 | None:
    """Returns the pairs of sides to test, or None for the cactus decomposition."""
    if snarls == CACTUS:
        return None
    if snarls == BRUTE_FORCE:
        from ultralca.engine.snarls.brute_force import every_snarl

        with stage("Trying every pair of sides"):
            return every_snarl(graph.adjacency)
    from ultralca.formats.snarl_lists import read_snarl_pairs

    return read_snarl_pairs(open_source(snarls), graph.names)


def analyse(graph: Pangenome, recipe: Recipe) -> Analysis:
    """Returns the analysis with its snarls found."""
    analysis = analyse_later(graph, recipe, lambda: candidate_pairs(graph, recipe.snarls))
    _ = analysis.search
    return analysis


def analyse_later(
    graph: Pangenome, recipe: Recipe, pairs: Callable[[], Int32 | None], share: Share | None = None
) -> Analysis:
    """Returns an analysis that looks for snarls among these `pairs` only when it needs them."""
    analysis = Analysis(graph, lambda: _search(graph, recipe, pairs()), recipe.naming, share)
    if recipe.naming != Naming():
        _ = analysis.metadata  # refuse a wrong name even if the output has no positions
    return analysis


def _search(graph: Pangenome, recipe: Recipe, pairs: Int32 | None) -> Search:
    with stage("Indexing links"):
        adjacency = graph.adjacency
    found = search(adjacency, graph.lengths, recipe.method, pairs)
    if (false := ~found.snarls.genuine).any():
        ids = snarl_ids(graph.names, found.snarls.start[false], found.snarls.end[false])
        log.warning(
            "%s given pair(s), such as %s, are not snarls of this graph; --all lists them with the "
            "reason not-a-snarl.",
            f"{len(ids):,}",
            ids[0],
        )
    return found
