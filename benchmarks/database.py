"""A chromosome-sized graph in Neo4j, beside the offline importer, with which it takes turns.

population: the import and the main job with 91 haplotypes; in the last round, questions too.
plain: the import and the main job with no paths.
upkeep: load, classify twice, a small graph beside the large one, drop, and the small graph alone.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.annotations import print_annotations
from benchmarks.look_ups import print_look_ups
from benchmarks.stored_answers import print_answers
from benchmarks.support import inputs
from benchmarks.support.measure import (
    ULTRALCA,
    Timing,
    measure,
    median,
    print_machine,
    print_stages,
    print_table,
)
from benchmarks.support.offline_import import import_seconds, import_with_snarls_seconds
from benchmarks.support.servers import check_answer, gigabytes, new_server, timed
from ultralca import LocalServer

Timings = Iterator[tuple[str, Timing]]

_SMALL_ROUNDS, _WARMING_ROUNDS = 5, 3
_CHECKPOINTS_SECONDS = 65


def _import(work: Path, graph: Path) -> Timing:
    with new_server(work, start=False) as server:
        return Timing(import_seconds(server, graph))


def _population(work: Path, segments: int, is_last: bool) -> Timings:
    graph = inputs.population(work, min(segments, inputs.POPULATION_SEGMENTS), 91)
    yield "import", _import(work, graph)
    with new_server(work, start=False) as server:
        yield "import with snarls", Timing(import_with_snarls_seconds(server, graph))
    with new_server(work) as server:
        yield "run", timed(server, "run", graph, "--name", "big")
        if is_last:
            print(f"With 91 haplotypes, the store takes {gigabytes(server, 'databases'):.1f} GB.\n")
            print_answers(server, "big", graph)
            print_look_ups(server, "big")
            print_annotations(server, "big", work)


def _plain(work: Path, segments: int, is_last: bool) -> Timings:
    graph = inputs.tiled(work, segments)
    yield "import", _import(work, graph)
    with new_server(work) as server:
        yield "run", timed(server, "run", graph, "--name", "big")
        if is_last:
            print(f"With no paths, the store takes {gigabytes(server, 'databases'):.1f} GB.\n")
            yield "export pairs", check_answer(server, "big", graph)


def _upkeep(work: Path, segments: int, is_last: bool) -> Timings:
    with new_server(work) as server:
        yield "load", timed(server, "load", inputs.tiled(work, segments), "--name", "big")
        yield "classify", timed(server, "classify", "big")
        yield "classify again", timed(server, "classify", "big")
        yield from _small_graph(server, "run LPA beside it")
        yield "drop", timed(server, "drop", "big", "--yes")
        dropped = time.monotonic()
        yield from _small_graph(server, "run LPA alone")
        if is_last:
            time.sleep(max(0, dropped + _CHECKPOINTS_SECONDS - time.monotonic()))
            print(f"Soon after `drop`, logs take {gigabytes(server, 'transactions'):.2f} GB.\n")


def _small_graph(server: LocalServer, label: str) -> Timings:
    for round_ in range(-_WARMING_ROUNDS, _SMALL_ROUNDS):
        timing = timed(server, "run", inputs.LPA, "--name", "small")
        timed(server, "drop", "small", "--yes")
        if round_ >= 0:
            yield label, timing


_PARTS: dict[str, Callable[[Path, int, bool], Timings]] = {
    "population": _population,
    "plain": _plain,
    "upkeep": _upkeep,
}


def main() -> None:
    parser = inputs.parser(__doc__, runs=3)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    print_machine()
    measure([*ULTRALCA, "find", inputs.LPA])  # compiles the kernels
    for part in options.only:
        rounds: dict[str, list[Timing]] = defaultdict(list)
        for number in range(1, options.runs + 1):
            for label, timing in _PARTS[part](
                options.work, options.segments, number == options.runs
            ):
                rounds[label].append(timing)
        print(f"{part}:\n")
        _print_rounds(rounds)


def _print_rounds(rounds: dict[str, list[Timing]]) -> None:
    medians = {label: median(timings) for label, timings in rounds.items()}
    yardsticks = [label for label in medians if label.startswith("import")]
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
