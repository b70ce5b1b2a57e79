"""Classifies and verifies a graph, or every member of a genome."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ultralca.api.analysing import name_of
from ultralca.api.genome import choices
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.stored.files import stored_files
from ultralca.api.options import CACTUS, PathLike, Recipe
from ultralca.api.storing import load_and_classify, verifying
from ultralca.arrays import NONE
from ultralca.arrays.memory import return_freed_memory
from ultralca.arrays.name_index import NameIndex
from ultralca.conversions import subgraph
from ultralca.errors import GraphStateError, InputError
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gbz.pieces import Span, read_span
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source
from ultralca.progress import log, stage
from ultralca.store.access import catalog, genomes, removal
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import Genome
from ultralca.store.access.writer import writing
from ultralca.store.graph.export import read_graph
from ultralca.store.packed.path_roles import stored_naming
from ultralca.variation.paths.contigs import some
from ultralca.variation.paths.joint_roster import JointRoster


def classify(connection: Connection, name: str, recipe: Recipe) -> None:
    if genomes.find(connection, name) is None:
        load_and_classify.classify(connection, name, recipe)
        return
    if recipe.snarls != CACTUS:
        raise InputError("A genome needs the cactus snarls; leave out --snarls.")
    with writing(connection, name) as writer:
        genome = _settled(connection, name)
        recipes = _own_recipes(connection, genome, recipe)
        for graph, own in recipes.items():
            _mark_if_outdated(connection, graph, own)
        genomes.save(writer, genome.members, choices.as_json(recipe.naming))
        for graph, own in recipes.items():
            with holding_messages() as warnings:
                load_and_classify.classify(connection, graph, own)
            for warning in warnings:
                log.warning("%s: %s", graph, warning)
            log.info("Classified %r.", graph)
            return_freed_memory()


def _settled(connection: Connection, name: str) -> Genome:
    """With every replacement finished that only waits for its new name."""
    genome = genomes.get(connection, name)
    for graph, state in genome.states.items():
        if state in (catalog.REPLACING, catalog.RENAMING):
            with writing(connection, graph) as writer:
                removal.settle(writer)
    genome = genomes.get(connection, name)
    genome.require(results=False)
    return genome


def _own_recipes(connection: Connection, genome: Genome, recipe: Recipe) -> dict[str, Recipe]:
    files = stored_files(connection, genome.members, recipe.naming)
    joint = JointRoster([file.outline for file in files], recipe.naming)
    recipes: dict[str, Recipe] = {}
    for at, file in enumerate(files):
        own = choices.own_naming(file.name, file.outline, recipe.naming, joint, at)
        recipes |= {member.name: replace(recipe, naming=own) for member in file.members}
    return recipes


def _mark_if_outdated(connection: Connection, graph: str, recipe: Recipe) -> None:
    """So that a genome that is left half done never answers on two references."""
    with writing(connection, graph) as writer:
        record = catalog.get(connection, graph)
        is_classified = record["state"] == catalog.CLASSIFIED
        if is_classified and stored_naming(connection, record) != recipe.naming:
            catalog.update(writer, graph, state=catalog.CLASSIFYING)


def verify(connection: Connection, name: str, files: Sequence[PathLike]) -> list[str]:
    """Each file is compared with the members that are named after it."""
    if (genome := genomes.find(connection, name)) is None:
        if len(files) > 1:
            raise InputError(f"{name!r} is one graph; give one file.")
        return _verify_graph(connection, name, files[0] if files else None)
    sources = {name_of(file): file for file in files}
    known = [member.file for member in genome.members]
    if unknown := [file for file in sources if file not in known]:
        raise InputError(
            f"The genome {name!r} has no member from a file named {unknown[0]!r} (it has: "
            f"{some(known)}); verify a member by its own name against any file."
        )
    problems = [remedy] if (remedy := genome.remedy(results=False)) else []
    missing = genome.missing(results=False)
    for member in (member for member in genome.members if member.graph not in missing):
        try:
            found = _verify_graph(connection, member.graph, sources.get(member.file))
        except GraphStateError as error:
            found = [str(error)]
        problems += (f"{member.graph}: {problem}" for problem in found)
        return_freed_memory()
    return problems


def _verify_graph(connection: Connection, name: str, gfa: PathLike | None) -> list[str]:
    if gfa is None or "cut" not in catalog.get(connection, name):
        return verifying.verify(connection, name, gfa)
    return _cut_differences(connection, name, gfa) + verifying.verify(connection, name, None)


def _cut_differences(connection: Connection, name: str, gfa: PathLike) -> list[str]:
    """From the file's own graph on the same nodes or segments."""
    source = open_source(gfa)
    with catalog.reading(connection, name, results=False) as record:
        stored = read_graph(connection, record).graph
        with stage("Comparing with the file"):
            if "gbz_nodes" in record and source.sha256() == record["sha256"]:
                assert stored.whole
                rows = [row for row, _ in stored.whole.pieces]
                begin, end = record["gbz_nodes"]
                own = read_span(open_gbz(source), Span(begin, end, rows))
            else:
                whole = read_graph_file(source)
                segments = NameIndex(whole.names).find(stored.names)
                own = subgraph(whole, np.sort(segments[segments != NONE]))
            return verifying.differences(own, stored)
