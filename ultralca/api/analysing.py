"""From a file or a graph to its analysis."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ultralca.api.options import BRUTE_FORCE, CACTUS, PathLike, Recipe
from ultralca.arrays import Int32
from ultralca.engine.search import search
from ultralca.errors import InputError
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.spelling import snarl_ids
from ultralca.progress import log, stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.naming import Naming

_SUFFIXES = re.compile(r"(?<=.)(\.r?gfa1?|\.gbz)?(\.(b?gz|zstd?|xz|bz2))?$", re.I)


def name_of(gfa: PathLike) -> str:
    """The file's name without its suffixes."""
    if gfa == "-":
        return "stdin"
    return _SUFFIXES.sub("", Path(gfa).name, count=1)


def listed_files(files: Sequence[PathLike], snarls: PathLike, scheduler: object) -> list[PathLike]:
    if isinstance(files, str | os.PathLike) or not (files := list(files)):
        raise InputError("Give the files as a list of one or more.")
    if (len(files) > 1 or scheduler is not None) and snarls not in (CACTUS, BRUTE_FORCE):
        raise InputError("A file of snarls is of one graph; give one file, and no --scheduler.")
    return files


def read(gfa: PathLike) -> Pangenome:
    return read_graph_file(open_source(gfa))


def candidate_pairs(graph: Pangenome, snarls: PathLike) -> Int32 | None:
    """None stands for the cactus decomposition."""
    if snarls == CACTUS:
        return None
    if snarls == BRUTE_FORCE:
        from ultralca.engine.snarls.brute_force import every_snarl

        with stage("Trying every pair of sides"):
            return every_snarl(graph.adjacency)
    from ultralca.formats.snarl_lists import read_snarl_pairs

    return read_snarl_pairs(open_source(snarls), graph.names)


def analyse(graph: Pangenome, recipe: Recipe, pairs: Int32 | None) -> Analysis:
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
    analysis = Analysis(graph, found, recipe.naming)
    if recipe.naming != Naming():
        _ = analysis.roster  # refuse a wrong name even if the output has no positions
    return analysis
