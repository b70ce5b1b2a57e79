"""Stores files as graphs or as the members of a genome, and skips what is there already.

The files are first planned as **shards**, each of which becomes one stored graph. Each is then a
task, and one that fails does not stop the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ultralca.api.storing.one_graph import load, load_locus
from ultralca.api.storing.planning import Joining, Plan, PlannedShard
from ultralca.cluster.database import Address, Target
from ultralca.cluster.inputs import Input, inputs_of, listed_files
from ultralca.cluster.tasks import Runner, Scheduler, Task, fail, runner_for
from ultralca.dataset.shards import ShardReader
from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import MemberEntry
from ultralca.store.access.writer import Writer, writing
from ultralca.store.member_paths import stored_files
from ultralca.store.membership import Membership
from ultralca.variation.request import CACTUS, PathLike, Recipe

_StoreShards = Callable[[Plan, Sequence[PlannedShard], set[str]], Iterator[tuple[str, bool]]]


class StoreRequest(NamedTuple):
    """What `run` or `load` was asked for."""

    name: str | None
    genome: str | None
    regions: Sequence[str]
    recipe: Recipe | None
    replace: bool


def store_all(
    given: Sequence[PathLike],
    asked: StoreRequest,
    target: Target,
    scheduler: Scheduler,
    threads: int | None,
) -> list[str]:
    """Returns the names of the graphs."""
    given = listed_files(given, asked.recipe.snarls if asked.recipe else CACTUS, scheduler)
    _check(asked, len(given), scheduler is not None)
    with runner_for(scheduler, threads) as runner:
        if len(given) == 1 and scheduler is None and asked.genome is None:  # which may be a pipe
            return [_store_one(given[0], asked, target.connect)]
        files = inputs_of(given, named=asked.name is None)
        names = [file.name if asked.name is None else asked.name for file in files]
        for name in names:
            catalog.check_name(name)
        connection = target.connect()  # a server that is down is no file's fault
        store = partial(
            _store_shards, runner, target.address() if runner.client else target.connect
        )
        if asked.genome is None:
            return _store_as_graphs(files, names, asked, runner, store)
        with writing(connection, asked.genome) as writer:
            return _store_as_genome(files, writer, asked, runner, store)


def _check(asked: StoreRequest, files: int, on_cluster: bool) -> None:
    if asked.name is not None and files > 1:
        raise InputError("--name is for one file; several are stored under their own names.")
    if asked.genome is not None:
        catalog.check_name(asked.genome)
    if asked.name is not None and asked.genome is not None:
        raise InputError("A genome's members are named after their files; leave out --name.")
    if asked.regions and on_cluster:
        raise InputError("--region stores too little to share out; leave out --scheduler.")
    if (asked.regions or asked.genome) and asked.recipe and asked.recipe.snarls != CACTUS:
        raise InputError("--region and --genome need the cactus snarls; leave out --snarls.")


def _store_one(gfa: PathLike, asked: StoreRequest, connect: Callable[[], Connection]) -> str:
    if asked.regions and asked.recipe:
        return load_locus(connect, gfa, asked.name, asked.replace, asked.recipe, asked.regions)
    return load(connect, gfa, asked.name, asked.replace, asked.recipe)


def _store_as_graphs(
    files: Sequence[Input],
    names: Sequence[str],
    asked: StoreRequest,
    runner: Runner,
    store: _StoreShards,
) -> list[str]:
    plan = Plan(asked.recipe, asked.regions, None, runner)
    shards = plan.shards(files, names)
    replaced = {shard.name for shard in shards if asked.replace}
    stored = list(store(plan, shards, replaced))
    _fail_on_errors(plan, files, len(stored), len(shards))
    return [shard.name for shard in shards]


def _store_as_genome(
    files: Sequence[Input], writer: Writer, asked: StoreRequest, runner: Runner, store: _StoreShards
) -> list[str]:
    names = [file.name for file in files]
    membership = Membership(writer, names, asked.replace)
    plan = Plan(asked.recipe, asked.regions, _joining(writer, membership, asked.recipe), runner)
    shards = [_as_member(shard, membership, writer) for shard in plan.shards(files, names)]
    if len(plan.errors) == len(files):
        _fail_on_errors(plan, files, 0, len(shards))

    there = {shard.name for shard in shards if shard.is_stored(writer.connection)}
    replaced = {s.name for s in shards if membership.is_to_be_replaced(s.name, s.name in there)}
    kept = there - replaced
    entries = [MemberEntry(s.name, s.file.name, awaited=s.name not in kept) for s in shards]
    membership.begin(entries, plan.naming)

    stored = 0
    for name, is_new in store(plan, shards, replaced):
        membership.note_stored(name, is_new)
        stored += 1
    membership.finish({file.name for file in plan.errors})
    _fail_on_errors(plan, files, stored, len(shards))
    return [shard.name for shard in shards]


def _joining(writer: Writer, membership: Membership, recipe: Recipe | None) -> Joining:
    """Returns the genome to join.

    Only files that get classified must agree with its other members.
    """
    others = []
    if recipe:
        naming = membership.naming.combined_with(recipe.naming)
        others = stored_files(writer.connection, membership.others, naming)
    return Joining(writer.name, others, membership.naming)


def _as_member(shard: PlannedShard, membership: Membership, writer: Writer) -> PlannedShard:
    def is_stored_as(name: str) -> bool:
        return replace(shard, name=name).is_stored(writer.connection)

    return replace(shard, name=membership.name_for(shard.name, shard.file.name, is_stored_as))


def _store_shards(
    runner: Runner,
    database: Callable[[], Connection] | Address,
    plan: Plan,
    shards: Sequence[PlannedShard],
    replaced: set[str],
) -> Iterator[tuple[str, bool]]:
    """Yields each name as it is stored, and whether it is new. A failure goes into the plan."""
    shards = [shard for shard in shards if shard.file not in plan.errors]
    reader = ShardReader()
    tasks = [Task(s.file, partial(s.store, database, reader, s.name in replaced)) for s in shards]
    for number, (is_new, warnings, error) in runner.run("Storing graphs", tasks):
        shard = shards[number]
        for warning in warnings:
            log.warning("%s", warning)
        if error:
            plan.errors.setdefault(shard.file, error)
        else:
            log.info("Stored %r." if is_new else "%r is stored already.", shard.name)
            yield shard.name, is_new


def _fail_on_errors(plan: Plan, files: Sequence[Input], stored: int, total: int) -> None:
    if plan.errors:
        sequel = f"{stored:,} of {total:,} graphs are stored" if stored else ""
        fail([plan.errors[file] for file in files if file in plan.errors], sequel)
