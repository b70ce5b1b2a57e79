"""Stores one graph a file, with one reference for all, and skips those that are there already."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ultralca.api.genome import inputs
from ultralca.api.genome.inputs import Input, Reader, checksum, inputs_of, may_name_ends
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.tasks import Runner, Task, fail, runner_for
from ultralca.api.options import PathLike, Recipe
from ultralca.api.storing.load_and_classify import load, recipe_properties
from ultralca.errors import DatabaseError, InputError, UltraLCAError
from ultralca.machine import kernel_id
from ultralca.progress import log
from ultralca.server.local import USER, LocalServer
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.packed.path_roles import stored_naming
from ultralca.variation.paths.joint_roster import JointRoster, Outline
from ultralca.variation.paths.naming import RANK_ZERO, Naming
from ultralca.variation.paths.path_names import parse_path_name

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Address:
    """How a worker reaches the database. It finds the password by itself."""

    uri: str
    user: str
    database: str | None
    home: Path | None  # of the local server
    machine: str | None

    def connect(self) -> Connection:
        if self.home is None:
            password = os.environ.get("NEO4J_PASSWORD")
        elif self.machine == kernel_id():
            password = LocalServer(self.home).password()
        else:
            raise DatabaseError(
                "The local server cannot be reached from a worker on another machine; give --uri, "
                "and set NEO4J_PASSWORD for the workers."
            )
        return Connection(self.uri, self.user, password, self.database)


class Target(NamedTuple):
    connect: Callable[[], Connection]
    user: str | None  # None for the local server

    def address(self) -> Address:
        connection, home = self.connect(), None if self.user else LocalServer().home.absolute()
        return Address(connection.uri, self.user or USER, connection.database, home, kernel_id())


def store_all(
    given: Sequence[PathLike],
    name: str | None,
    target: Target,
    recipe: Recipe | None,
    replacing: bool,
    scheduler: Client | str | None,
    threads: int | None,
) -> list[str]:
    """Gives the graphs' names."""
    if name is not None and len(given) > 1:
        raise InputError("--name is for one file; several are stored under their own names.")
    files = inputs_of(given, named=name is None)
    names = [file.name if name is None else name for file in files]
    for graph in names:
        catalog.check_name(graph)
    with runner_for(scheduler, threads) as runner:
        target.connect()  # a server that is down is no file's fault
        database = target.connect if scheduler is None else target.address()
        _store_each(files, names, database, recipe, replacing, runner)
    return names


def _store_each(
    files: Sequence[Input],
    names: Sequence[str],
    database: Callable[[], Connection] | Address,
    recipe: Recipe | None,
    replacing: bool,
    runner: Runner,
) -> None:
    errors: dict[int, UltraLCAError] = {}
    recipes: dict[int, Recipe | None] = dict.fromkeys(range(len(files)), recipe)
    if recipe and len(files) > 1:
        recipes = dict(_own_recipes(files, recipe, runner, errors))
    numbers = list(recipes)
    tasks = [
        Task(files[n], partial(_store, files[n], names[n], database, recipes[n], replacing))
        for n in numbers
    ]
    for at, (is_new, warnings, error) in runner.run("Storing graphs", tasks):
        for warning in warnings:
            log.warning("%s", warning)
        if error:
            errors[numbers[at]] = error
        else:
            log.info("Stored %r." if is_new else "%r is stored already.", names[numbers[at]])
    if errors:
        stored = len(files) - len(errors)
        sequel = f"{stored:,} of {len(files):,} graphs are stored" if stored else ""
        fail([errors[number] for number in sorted(errors)], sequel)


def _store(
    file: Input,
    name: str,
    database: Callable[[], Connection] | Address,
    recipe: Recipe | None,
    replacing: bool,
) -> bool:
    with ExitStack() as stack:
        if isinstance(database, Address):
            connection = stack.enter_context(closing(database.connect()))
        else:
            connection = database()
        file.check_unchanged()
        if not replacing and _is_stored(connection, file, name, recipe):
            return False
        load(lambda: connection, file.path, name, replacing, recipe)
        return True


def _is_stored(connection: Connection, file: Input, name: str, recipe: Recipe | None) -> bool:
    """From the same bytes, and with the same choices."""
    record = catalog.find(connection, name)
    states = (catalog.CLASSIFIED,) if recipe else (catalog.LOADED, catalog.CLASSIFIED)
    if record is None or record["state"] not in states:
        return False
    if recipe and not (
        recipe_properties(recipe).items() <= record.items()
        and record["format_version"] == catalog.FORMAT_VERSION
        and stored_naming(connection, record) == recipe.naming
    ):
        return False
    return bool(record["sha256"] == checksum(file.path))


def _own_recipes(
    files: Sequence[Input], recipe: Recipe, runner: Runner, errors: dict[int, UltraLCAError]
) -> dict[int, Recipe]:
    """Each graph keeps choices that hold for it alone, since `verify` goes by them."""
    naming, outlines = recipe.naming, dict[int, Outline]()
    tasks = [Task(file, partial(_outline, file, may_name_ends(naming))) for file in files]
    for number, (outline, _, error) in runner.run("Surveying files", tasks):
        if error:
            errors[number] = error
        else:
            outlines[number] = outline
    numbers, recipes = sorted(outlines), {}
    try:
        joint = JointRoster([outlines[number] for number in numbers], naming)
    except InputError:
        if errors:  # the name that is missing may be in the file that failed
            fail(list(errors.values()))
        raise
    for at, number in enumerate(numbers):
        if naming.names_reference and not joint.has_reference(at):
            errors[number] = InputError(
                f"{files[number].given} has no path of the reference, {joint.whole.reference}; "
                "add one of its own with another --reference, or store it by itself."
            )
        else:
            own = _own_naming(files[number], outlines[number], naming, joint, at)
            recipes[number] = replace(recipe, naming=own)
    return recipes


def _outline(file: Input, with_ends: bool) -> Outline:
    return Reader().survey(file, inputs.PIECE_NODES if with_ends else None, with_ends).outline


def _own_naming(
    file: Input, outline: Outline, naming: Naming, joint: JointRoster, at: int
) -> Naming:
    written = [parse_path_name(record) for record in outline.records]
    paths = {text for name in written for text in (name.name, name.sequence)}
    wanted = joint.reference_names(at)
    known = {text for n in wanted for text in (n.sample, n.haplotype, n.sequence, n.name)}
    known |= {RANK_ZERO} if joint.reference_runs(at) else set()
    own = Naming(
        tuple(name for name in naming.references if name in known),
        tuple(p for p in naming.prefixes if any(name.name.startswith(p) for name in wanted)),
        tuple(row for row in naming.path_map if row.path in paths),
        naming.all_paths,
    )
    with holding_messages():
        alone = JointRoster([outline], own)
    if not joint.has_reference(at):
        if joint.whole.reference is not None:
            log.warning(
                "The reference, %s, has no path in %s, whose own is %s.",
                joint.whole.reference,
                file.given,
                alone.whole.reference or "none",
            )
    elif alone.paths_of(0)[1] != joint.paths_of(at)[1]:
        return replace(own, references=tuple(dict.fromkeys(name.haplotype for name in wanted)))
    return own
