"""Classifies a stored graph, or every member of a genome on one reference."""

from dataclasses import replace

from ultralca.api.storing import one_graph
from ultralca.errors import InputError
from ultralca.machine import return_freed_memory
from ultralca.progress import holding_messages, log
from ultralca.store.access import catalog, genomes, older_formats, removal
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import Genome
from ultralca.store.access.writer import writing
from ultralca.store.member_paths import stored_files
from ultralca.store.packed.path_roles import stored_naming
from ultralca.variation.paths import joint_metadata
from ultralca.variation.paths.joint_metadata import JointMetadata
from ultralca.variation.request import CACTUS, Recipe


def classify(connection: Connection, name: str, recipe: Recipe) -> None:
    if genomes.find(connection, name) is None:
        one_graph.classify(connection, name, recipe)
        return
    if recipe.snarls != CACTUS:
        raise InputError("A genome needs the cactus snarls; leave out --snarls.")
    with writing(connection, name) as writer:
        genome = _settled(connection, name)
        recipes = _own_recipes(connection, genome, recipe)
        for graph, own in recipes.items():
            _mark_if_outdated(connection, graph, own)
        genomes.save(writer, genome.members, recipe.naming)
        for graph, own in recipes.items():
            with holding_messages() as warnings:
                one_graph.classify(connection, graph, own)
            for warning in warnings:
                log.warning("%s: %s", graph, warning)
            log.info("Classified %r.", graph)
            return_freed_memory()


def _settled(connection: Connection, name: str) -> Genome:
    """Returns the genome with every replacement finished that only waits for its new name."""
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
    joint = JointMetadata([file.outline for file in files], recipe.naming)
    recipes: dict[str, Recipe] = {}
    for at, file in enumerate(files):
        own = joint_metadata.own_naming(file.name, file.outline, recipe.naming, joint, at)
        recipes |= {member.name: replace(recipe, naming=own) for member in file.members}
    return recipes


def _mark_if_outdated(connection: Connection, graph: str, recipe: Recipe) -> None:
    """Marks results that will change, so that a genome never answers on two references."""
    with writing(connection, graph) as writer:
        record = catalog.get(connection, graph)
        if record["state"] != catalog.CLASSIFIED:
            return
        is_current = older_formats.is_of_this_method(record)
        is_current &= bool(record.get("small_variants")) == recipe.small_variants
        if not is_current or stored_naming(connection, record) != recipe.naming:
            catalog.update(writer, graph, state=catalog.CLASSIFYING)
