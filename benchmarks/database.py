"""A chromosome-sized graph in Neo4j, beside the offline importer.

Each part has a new server with a 2 GB heap.
"""

import filecmp
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from benchmarks import inputs
from benchmarks.measure import ULTRALCA, Timing, measure, print_machine, print_stages, print_table
from benchmarks.offline_import import import_seconds
from ultralca import Database, LocalServer
from ultralca.server.ports import ANY_PORTS

_PARTS = ("import", "run", "upkeep", "haplotypes")
_SMALL = inputs.SHARED / "graphs" / "LPA.gfa.gz"
_CHECKPOINTS_SECONDS = 65


@dataclass
class Bench:
    work: Path
    runs: int
    timings: dict[str, Timing] = field(default_factory=dict)
    server_megabytes: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def server(self, *, start: bool = True) -> Iterator[LocalServer]:
        with tempfile.TemporaryDirectory(dir=self.work) as home:
            server = LocalServer(Path(home), _ports=ANY_PORTS)
            try:
                if start:
                    server.start(heap="2g")
                yield server
            finally:
                server.stop()

    def time(self, label: str, server: LocalServer, *arguments: object) -> None:
        process, sizes, done = psutil.Process(server.status().pid), [0], threading.Event()

        def watch() -> None:
            while not done.wait(0.5):
                sizes.append(process.memory_info().rss)

        threading.Thread(target=watch, daemon=True).start()
        self.timings[label] = _command(server, *arguments)
        done.set()
        self.server_megabytes[label] = max(sizes) / 1e6
        print(f"{label}: {self.timings[label]}", file=sys.stderr)

    def small_graph_seconds(self, server: LocalServer) -> float:
        """The server gets warm on the first rounds, which are not counted."""
        seconds = []
        for _ in range(self.runs + 2):
            seconds.append(_command(server, "run", _SMALL, "--name", "small").seconds)
            _command(server, "drop", "small", "--yes")
        return statistics.median(seconds[2:])


def main() -> None:
    parser = inputs.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    bench, graph = Bench(options.work, options.runs), inputs.tiled(options.work, options.segments)
    print_machine()
    measure([*ULTRALCA, "find", _SMALL])  # compiles the kernels
    yardstick = float("nan")
    if "import" in options.only:
        with bench.server(start=False) as server:
            yardstick = import_seconds(server, graph, options.work)
        print(f"The offline import takes {yardstick:.1f} s.\n", flush=True)
    if {"run", "upkeep"} & set(options.only):
        with bench.server() as server:
            bench.time("run", server, "run", graph, "--name", "big")
            print(f"The store takes {_gigabytes(server, 'databases'):.1f} GB.\n", flush=True)
            _check_answer(bench.work, server, graph)
            if "upkeep" in options.only:
                _classify_and_drop(bench, server)
    if "haplotypes" in options.only:
        with bench.server() as server:
            with_paths = inputs.tiled(options.work, options.segments, 8)
            bench.time("run, 8 haplotypes", server, "run", with_paths, "--name", "big")
            print(f"With 8 haplotypes, the store takes {_gigabytes(server, 'databases'):.1f} GB.\n")
            _time_look_ups(server, options.runs)
    print_table(
        ["command", "seconds", "÷ offline import", "client MB", "server MB"],
        (
            [
                label,
                t.seconds,
                t.seconds / yardstick,
                f"{t.megabytes:,.0f}",
                f"{bench.server_megabytes[label]:,.0f}",
            ]
            for label, t in bench.timings.items()
        ),
    )
    print_stages(bench.timings)


def _classify_and_drop(bench: Bench, server: LocalServer) -> None:
    bench.time("classify again", server, "classify", "big")
    beside = bench.small_graph_seconds(server)
    bench.time("drop", server, "drop", "big", "--yes")
    dropped = time.monotonic()
    alone = bench.small_graph_seconds(server)
    time.sleep(max(0, dropped + _CHECKPOINTS_SECONDS - time.monotonic()))
    print(f"`run` of LPA takes {beside:.2f} s beside the graph, and {alone:.2f} s alone.")
    print(f"Soon after `drop`, the logs take {_gigabytes(server, 'transactions'):.2f} GB.\n")


def _check_answer(work: Path, server: LocalServer, graph: Path) -> None:
    _command(server, "export", "big", "--format", "pairs", "-o", work / "stored.pairs")
    measure([*ULTRALCA, "find", graph, "--format", "pairs", "-o", work / "found.pairs"])
    if not filecmp.cmp(work / "stored.pairs", work / "found.pairs", shallow=False):
        sys.exit("`export` and `find` disagree.")


def _time_look_ups(server: LocalServer, runs: int) -> None:
    """Each query on bubbles spread over the graph, once its plan is cached."""
    with Database(server.status().bolt_uri, password=server.password()) as database:
        count = database.info("big").segments
        segments = [str(count * n // (4 * runs + 1)) for n in range(1, 4 * runs + 1)]
        seconds: dict[str, list[float]] = {}

        def ask(query: str, **parameters: Any) -> list[dict[str, Any]]:
            began = time.perf_counter()
            records = database.query(query, {"graph": "big", **parameters}).records()
            seconds.setdefault(query, []).append(time.perf_counter() - began)
            return records

        for segment in segments:
            for bubble in ask("holders", segment=segment)[:1]:
                for query in ("alleles", "carriers", "ancestors", "children", "chain", "subgraph"):
                    ask(query, id=bubble["id"])
                start = bubble["ref_start"] or 1
                ask("in_region", contig="chrT", start=start, end=start + 1000)
    print_table(
        ["query", "first (ms)", "median (ms)", "slowest of the rest (ms)"],
        (
            [query, *(round(1000 * s) for s in (first, statistics.median(rest), max(rest)))]
            for query, (first, *rest) in seconds.items()
        ),
    )


def _command(server: LocalServer, *arguments: object) -> Timing:
    return measure([*ULTRALCA, *arguments], {"ULTRALCA_HOME": str(server.home), "NEO4J_URI": ""})


def _gigabytes(server: LocalServer, folder: str) -> float:
    files = (server.home / "neo4j" / "data" / folder).rglob("*")
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e9


if __name__ == "__main__":
    main()
