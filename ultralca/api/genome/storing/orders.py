"""Stores several files, alone or as a genome, and skips what is there already."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ultralca.api.analysing import listed_files
from ultralca.api.genome.choices import combined
from ultralca.api.genome.inputs import Input, Reader, inputs_of
from ultralca.api.genome.stored.files import stored_files
from ultralca.api.genome.storing.loci import load_locus
from ultralca.api.genome.storing.membership import Membership
from ultralca.api.genome.storing.planning import Joining, Plan
from ultralca.api.genome.storing.portions import Portion
from ultralca.api.genome.storing.target import Address, Target
from ultralca.api.genome.tasks import Runner, Task, fail, runner_for
from ultralca.api.options import CACTUS, PathLike, Recipe
from ultralca.api.storing.load_and_classify import load
from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import Writer, writing

if TYPE_CHECKING:
    from distributed import Client


class Order(NamedTuple):
    """What `run` or `load` was asked for."""

    name: str | None
    genome: str | None
    regions: Sequence[str]
    recipe: Recipe | None
    replace: bool


def store_all(
    given: Sequence[PathLike],
    order: Order,
    target: Target,
    scheduler: Client | str | None,
    threads: int | None,
) -> list[str]:
    """Gives the graphs' names."""
    given = listed_files(given, order.recipe.snarls if order.recipe else CACTUS, scheduler)
    _check(order, len(given), scheduler is not None)
    with runner_for(scheduler, threads) as runner:
        if len(given) == 1 and scheduler is None and order.genome is None:
            return [_store_one(given[0], order, target.connect)]
        files = inputs_of(given, named=order.name is None)
        for file in files:
            catalog.check_name(file.name if order.name is None else order.name)
        connection = target.connect()  # a server that is down is no file's fault
        storing = _Storing(
            files, order, target.address() if runner.client else target.connect, runner
        )
        if order.genome is None:
            return storing.alone()
        with writing(connection, order.genome) as writer:
            return storing.as_genome(writer)


def _check(order: Order, files: int, on_cluster: bool) -> None:
    if order.name is not None and files > 1:
        raise InputError("--name is for one file; several are stored under their own names.")
    if order.genome is not None:
        catalog.check_name(order.genome)
    if order.name is not None and order.genome is not None:
        raise InputError("A genome's members are named after their files; leave out --name.")
    if order.regions and on_cluster:
        raise InputError("--region stores too little to share out; leave out --scheduler.")
    if (order.regions or order.genome) and order.recipe and order.recipe.snarls != CACTUS:
        raise InputError("--region and --genome need the cactus snarls; leave out --snarls.")


def _store_one(gfa: PathLike, order: Order, connect: Callable[[], Connection]) -> str:
    if order.regions and order.recipe:
        return load_locus(connect, gfa, order.name, order.replace, order.recipe, order.regions)
    return load(connect, gfa, order.name, order.replace, order.recipe)


class _Storing(NamedTuple):
    files: Sequence[Input]
    order: Order
    database: Callable[[], Connection] | Address
    runner: Runner

    def alone(self) -> list[str]:
        order = self.order
        plan = Plan(order.recipe, order.regions, None, self.runner)
        names = [file.name if order.name is None else order.name for file in self.files]
        portions = plan.portions(self.files, names)
        replaced = {portion.name for portion in portions if order.replace}
        stored = list(self._store(plan, portions, replaced))
        self._fail_on_errors(plan, len(stored), len(portions))
        return [portion.name for portion in portions]

    def as_genome(self, writer: Writer) -> list[str]:
        order = self.order
        names = [file.name for file in self.files]
        membership = Membership(writer, names, order.replace)
        others = []
        if order.recipe:
            naming = combined(membership.naming, order.recipe.naming)
            others = stored_files(writer.connection, membership.others, naming)
        joining = Joining(writer.name, others, membership.naming)
        plan = Plan(order.recipe, order.regions, joining, self.runner)
        portions = [membership.named(portion) for portion in plan.portions(self.files, names)]
        replaced = {portion.name for portion in portions if membership.is_to_be_replaced(portion)}
        if len(plan.errors) == len(self.files):
            self._fail_on_errors(plan, 0, len(portions))
        membership.begin(portions, replaced, plan.naming)
        stored = 0
        for portion, is_new in self._store(plan, portions, replaced):
            membership.note_stored(portion.name, is_new)
            stored += 1
        membership.finish({file.name for file in plan.errors})
        self._fail_on_errors(plan, stored, len(portions))
        return [portion.name for portion in portions]

    def _store(
        self, plan: Plan, portions: Sequence[Portion], replaced: set[str]
    ) -> Iterator[tuple[Portion, bool]]:
        """Those that are stored, as they finish, and whether anew. The others are errors."""
        portions = [portion for portion in portions if portion.file not in plan.errors]
        reader = Reader()
        tasks = [
            Task(p.file, partial(p.store, self.database, reader, p.name in replaced))
            for p in portions
        ]
        for at, (is_new, warnings, error) in self.runner.run("Storing graphs", tasks):
            portion = portions[at]
            for warning in warnings:
                log.warning("%s", warning)
            if error:
                plan.errors.setdefault(portion.file, error)
            else:
                log.info("Stored %r." if is_new else "%r is stored already.", portion.name)
                yield portion, is_new

    def _fail_on_errors(self, plan: Plan, stored: int, total: int) -> None:
        if plan.errors:
            sequel = f"{stored:,} of {total:,} graphs are stored" if stored else ""
            fail([plan.errors[file] for file in self.files if file in plan.errors], sequel)
