"""New local servers for the benchmarks, and commands timed against them."""

import filecmp
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarks.support.measure import ULTRALCA, Timing, measure
from ultralca import LocalServer
from ultralca.server.settings import ANY_PORTS
from ultralca.store.access.connection import Connection


@contextmanager
def new_server(work: Path, *, start: bool = True) -> Iterator[LocalServer]:
    """Empty, with a 2 GB heap."""
    with tempfile.TemporaryDirectory(dir=work) as home:
        server = LocalServer(Path(home), _ports=ANY_PORTS)
        try:
            if start:
                server.start(heap="2g")
            yield server
        finally:
            server.stop()


def connect(server: LocalServer) -> Connection:
    return Connection(str(server.status().bolt_uri), "neo4j", server.password(), None)


def timed(server: LocalServer, *arguments: object) -> Timing:
    process, done = psutil.Process(server.status().pid), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.5):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    try:
        settings = {"ULTRALCA_HOME": str(server.home), "NEO4J_URI": ""}
        timing = measure([*ULTRALCA, *arguments], settings)
    finally:
        done.set()
    print(*arguments, f"took {timing.seconds:.1f} s", file=sys.stderr)
    return replace(timing, server_megabytes=max(sizes) / 1e6)


def gigabytes(server: LocalServer, folder: str) -> float:
    """Of `databases` or `transactions`."""
    files = (server.home / "neo4j" / "data" / folder).rglob("*")
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e9


def check_answer(server: LocalServer, name: str, graph: Path, format: str = "pairs") -> Timing:
    """Exit unless `export` writes what `find` does. Returns the time of the export."""
    stored, found = server.home / f"stored.{format}", server.home / f"found.{format}"
    timing = timed(server, "export", name, "--format", format, "-o", stored)
    measure([*ULTRALCA, "find", graph, "--format", format, "-o", found])
    if not filecmp.cmp(stored, found, shallow=False):
        sys.exit(f"`export` and `find` disagree on {graph.name}.")
    return timing
