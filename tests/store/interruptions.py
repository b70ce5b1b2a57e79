"""Each stage at which a writing command can be cut short, and what must hold afterwards.

Run as a module, it takes every command to its stage and waits there to be killed.
"""

import sys
import threading
from collections import Counter
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import ultralca
from benchmarks.support import shapes
from tests.cli.test_find import SITES
from tests.plain_gfa import records_of
from tests.store.tools import shrink_batches, written
from ultralca.store.access.connection import Transaction

OLD, NEW = SITES, shapes.nested(8)

STAGES = {
    "load": "graphs/create:1 ingest/segments:2 ingest/links:1 ingest/steps:1 graphs/update:1",
    "run": "results/create_snarls:2",
    "replace": "ingest/segments:2 graphs/update:2 remove/delete_nodes:3 remove/rename_nodes:2 "
    "remove/rename_graph:1",
    "classify": "export/topology:1 results/create_snarls:2 results/link_parents:1 "
    "results/write_marks:1 results/write_blocks:2 graphs/update:2",
    "reclassify": "remove/delete_nodes:1",
    "move": "results/update_snarls:2",
    "drop": "graphs/update:1 remove/delete_nodes:3 remove/delete_graph:1",
}

_current = ContextVar("interruption", default=None)


@dataclass
class Interruption:
    command: str
    statement: str
    count: int
    name: str
    folder: Path

    @classmethod
    def all(cls, prefix, folder):
        (folder / "old.gfa").write_text(OLD)
        (folder / "new.gfa").write_text(NEW)
        stages = [(c, stage) for c, listed in STAGES.items() for stage in listed.split()]
        return [cls(c, s[:-2], int(s[-1]), f"{prefix} {c} {s}", folder) for c, s in stages]

    def prepare(self, database):
        if self.command in ("replace", "drop"):
            database.run(self.folder / "old.gfa", name=self.name)
        elif self.command not in ("load", "run"):
            first = database.load if self.command == "classify" else database.run
            first(self.folder / "new.gfa", name=self.name)

    @property
    def options(self):
        changes = {"reclassify": {"snarls": "brute-force"}, "move": {"reference": "alt"}}
        return changes.get(self.command, {})

    def perform(self, database):
        if self.command in ("load", "replace"):
            database.load(self.folder / "new.gfa", name=self.name, replace=self.command != "load")
        elif self.command == "run":
            database.run(self.folder / "new.gfa", name=self.name)
        elif self.command == "drop":
            database.drop(self.name)
        else:
            database.classify(self.name, **self.options)

    def perform_until_stage(self, database, interrupt):
        """Call `interrupt` inside the stage's transaction. Needs `hooked_run` in place."""
        token = _current.set((self, Counter(), interrupt))
        try:
            self.perform(database)
        finally:
            _current.reset(token)

    def check_and_finish(self, database):
        old, new = (ultralca.find(self.folder / f"{which}.gfa") for which in ("old", "new"))
        final = ultralca.find(self.folder / "new.gfa", **self.options)
        whole = {"gfa": [records_of(OLD), records_of(NEW)]}
        whole["tsv"] = [records_of(written(results, "tsv")) for results in (old, new, final)]
        for format, allowed in whole.items():
            try:
                seen = records_of(written(database.results(self.name), format))
            except ultralca.GraphStateError as error:
                assert not self._keeps_old_graph(), self.name
                assert "is unfinished" in str(error) or self.statement == "graphs/create", self.name
            else:
                assert seen in allowed, self.name
        self.perform(database)
        if self.command != "drop":
            assert database.verify(self.name, self.folder / "new.gfa") == [], self.name
            if self.command not in ("load", "replace"):
                assert written(database.results(self.name), "tsv") == written(final, "tsv")
            database.drop(self.name)

    def _keeps_old_graph(self):
        return self.command == "replace" and not self.statement.startswith("remove/")


def hooked_run(transaction, statement, /, *, _run=Transaction.run, **parameters):
    rows = _run(transaction, statement, **parameters)
    if _current.get():
        interruption, counts, interrupt = _current.get()
        counts[statement] += 1
        if (statement, counts[statement]) == (interruption.statement, interruption.count):
            interrupt()
    return rows


def park_all(database, interruptions, resume, errors):
    """Start each in a thread, and return the threads once all wait at their stages."""
    threads, parked = [], threading.Semaphore(0)

    def attempt(interruption):
        try:
            interruption.perform_until_stage(database, lambda: (parked.release(), resume.wait()))
        except ultralca.UltraLCAError as error:
            errors.append(error)

    for interruption in interruptions:
        threads.append(threading.Thread(target=attempt, args=(interruption,), daemon=True))
        threads[-1].start()
        assert parked.acquire(timeout=120), (interruption.name, errors)
    return threads


if __name__ == "__main__":
    shrink_batches(setattr)
    Transaction.run = hooked_run
    never, everything = threading.Event(), Interruption.all(sys.argv[1], Path(sys.argv[2]))
    park_all(ultralca.Database(threads=1), everything, never, [])
    print("parked", flush=True)
    never.wait(600)
