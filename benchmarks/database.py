"""A chromosome-sized graph in Neo4j, beside the offline importer. The parts take turns.

import: the yardsticks. classify: load, then classify twice.
run: the main job, a small graph beside the large one, drop, and the small graph alone.
haplotypes: the main job with paths, and the library's look-ups.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import inputs
from benchmarks.look_ups import print_look_ups
from benchmarks.measure import (
    ULTRALCA,
    Timing,
    measure,
    median,
    print_machine,
    print_stages,
    print_table,
)
from benchmarks.offline_import import IMPORTS, import_seconds
from benchmarks.servers import check_answer, gigabytes, new_server, timed
from ultralca import LocalServer

Timings = Iterator[tuple[str, Timing]]

_SMALL_ROUNDS, _WARMING_ROUNDS = 5, 3
_CHECKPOINTS_SECONDS = 65


def _imports(work: Path, segments: int) -> Timings:
    for label in IMPORTS:
        with new_server(work, start=False) as server:
            seconds = import_seconds(server, inputs.tiled(work, segments), label)
        yield label, Timing(seconds)


def _run(work: Path, segments: int) -> Timings:
    graph = inputs.tiled(work, segments)
    with new_server(work) as server:
        yield "run", timed(server, "run", graph, "--name", "big")
        print(f"The store takes {gigabytes(server, 'databases'):.1f} GB.\n", flush=True)
        yield "export pairs", check_answer(server, "big", graph)
        yield from _small_graph(server, "run LPA beside it")
        yield "drop", timed(server, "drop", "big", "--yes")
        dropped = time.monotonic()
        yield from _small_graph(server, "run LPA alone")
        time.sleep(max(0, dropped + _CHECKPOINTS_SECONDS - time.monotonic()))
        print(f"Soon after `drop`, the logs take {gigabytes(server, 'transactions'):.2f} GB.\n")


def _classify(work: Path, segments: int) -> Timings:
    with new_server(work) as server:
        yield "load", timed(server, "load", inputs.tiled(work, segments), "--name", "big")
        yield "classify", timed(server, "classify", "big")
        yield "classify again", timed(server, "classify", "big")


def _small_graph(server: LocalServer, label: str) -> Timings:
    for round_ in range(-_WARMING_ROUNDS, _SMALL_ROUNDS):
        timing = timed(server, "run", inputs.LPA, "--name", "small")
        timed(server, "drop", "small", "--yes")
        if round_ >= 0:
            yield label, timing


def _haplotypes(work: Path, segments: int) -> Timings:
    with new_server(work) as server:
        graph = inputs.tiled(work, segments, 8)
        yield "run, 8 haplotypes", timed(server, "run", graph, "--name", "big")
        print(f"With 8 haplotypes, the store takes {gigabytes(server, 'databases'):.1f} GB.\n")
        print_look_ups(server, "big")


_PARTS: dict[str, Callable[[Path, int], Timings]] = {
    "import": _imports,
    "run": _run,
    "classify": _classify,
    "haplotypes": _haplotypes,
}


def main() -> None:
    parser = inputs.parser(__doc__, runs=3)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    inputs.tiled(options.work, options.segments)
    print_machine()
    measure([*ULTRALCA, "find", inputs.LPA])  # compiles the kernels
    rounds: dict[str, list[Timing]] = defaultdict(list)
    for part in list(options.only) * options.runs:
        for label, timing in _PARTS[part](options.work, options.segments):
            rounds[label].append(timing)
    _print_rounds(rounds)


def _print_rounds(rounds: dict[str, list[Timing]]) -> None:
    medians = {label: median(timings) for label, timings in rounds.items()}
    yardsticks = [label for label in IMPORTS if label in medians]
    print_table(
        ["command", "seconds", "range", *(f"÷ {y}" for y in yardsticks), "client MB", "server MB"],
        (
            [
                label,
                medians[label].seconds,
                f"{min(t.seconds for t in timings):.1f} to {max(t.seconds for t in timings):.1f}",
                *(medians[label].seconds / medians[y].seconds for y in yardsticks),
                f"{max(t.megabytes for t in timings):,.0f}",
                f"{max(t.server_megabytes for t in timings):,.0f}",
            ]
            for label, timings in rounds.items()
        ),
    )
    print_stages({label: timing for label, timing in medians.items() if timing.stages})


if __name__ == "__main__":
    main()
