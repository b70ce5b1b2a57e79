"""A chromosome-sized graph in Neo4j, beside the offline importer, with which it takes turns.

chr6: the main job and both imports, with 91 haplotypes; in the last round, questions too.
chr22, plain: the same three, with 465 haplotypes and with no paths.
upkeep: load, classify twice, a small graph beside the large one, drop, and the small graph alone.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.annotations import print_annotations
from benchmarks.fst import print_fst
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
from benchmarks.support.offline_import import bare_import_seconds, full_import_seconds
from benchmarks.support.servers import check_answer, gigabytes, new_server, timed
from benchmarks.support.stored_tables import Tables, count_items, write_tables
from ultralca import LocalServer

Timings = Iterator[tuple[str, Timing]]

_SMALL_ROUNDS, _WARMING_ROUNDS = 5, 3
_CHECKPOINTS_SECONDS = 65


@dataclass
class _Round:
    work: Path
    segments: int
    is_last: bool = False
    tables: Tables | None = None  # all that `run` stored in the first round


def _beside_imports(round_: _Round, graph: Path, ask: Callable[[LocalServer], object]) -> Timings:
    with new_server(round_.work, start=False) as server:
        yield "bare import", Timing(bare_import_seconds(server, graph))
    with new_server(round_.work) as server:
        yield "run", timed(server, "run", graph, "--name", "big")
        if round_.tables is None:
            print(f"The store of {graph.name} takes {gigabytes(server, 'databases'):.1f} GB.\n")
            round_.tables = write_tables(server, graph.with_suffix(".stored"))
        if round_.is_last:
            ask(server)
    with new_server(round_.work, start=False) as server:
        yield "full import", Timing(full_import_seconds(server, round_.tables))
        if round_.is_last:
            if (imported := count_items(server)) != round_.tables.counts:
                sys.exit(f"The import has {imported}, and `run` stored {round_.tables.counts}.")
            print(f"Both have {imported}.\n")


def _chr6(round_: _Round) -> Timings:
    graph = inputs.population(round_.work, min(round_.segments, inputs.POPULATION_SEGMENTS), 91)

    def ask(server: LocalServer) -> None:
        print_answers(server, "big", graph)
        print_look_ups(server, "big")
        print_annotations(server, "big", round_.work)
        print_fst(server, "big", graph)

    return _beside_imports(round_, graph, ask)


def _chr22(round_: _Round) -> Timings:
    graph = inputs.population(round_.work, min(round_.segments, inputs.CHR22_SEGMENTS), 465)
    return _beside_imports(round_, graph, lambda server: check_answer(server, "big", graph, "vcf"))


def _plain(round_: _Round) -> Timings:
    graph = inputs.tiled(round_.work, round_.segments)
    return _beside_imports(round_, graph, lambda server: check_answer(server, "big", graph))


def _upkeep(round_: _Round) -> Timings:
    graph = inputs.tiled(round_.work, round_.segments)
    with new_server(round_.work) as server:
        yield "load", timed(server, "load", graph, "--name", "big")
        yield "classify", timed(server, "classify", "big")
        yield "classify again", timed(server, "classify", "big")
        yield from _small_graph(server, "run LPA beside it")
        yield "drop", timed(server, "drop", "big", "--yes")
        dropped = time.monotonic()
        yield from _small_graph(server, "run LPA alone")
        if round_.is_last:
            time.sleep(max(0, dropped + _CHECKPOINTS_SECONDS - time.monotonic()))
            print(f"Soon after `drop`, logs take {gigabytes(server, 'transactions'):.2f} GB.\n")


def _small_graph(server: LocalServer, label: str) -> Timings:
    for round_ in range(-_WARMING_ROUNDS, _SMALL_ROUNDS):
        timing = timed(server, "run", inputs.LPA, "--name", "small")
        timed(server, "drop", "small", "--yes")
        if round_ >= 0:
            yield label, timing


_PARTS: dict[str, Callable[[_Round], Timings]] = {
    "chr6": _chr6,
    "chr22": _chr22,
    "plain": _plain,
    "upkeep": _upkeep,
}


def main() -> None:
    parser = inputs.parser(__doc__, runs=3, segments=inputs.CHR6_SEGMENTS)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    print_machine()
    measure([*ULTRALCA, "find", inputs.LPA])  # compiles the kernels
    for part in options.only:
        rounds: dict[str, list[Timing]] = defaultdict(list)
        round_ = _Round(options.work, options.segments)
        for number in range(1, options.runs + 1):
            round_.is_last = number == options.runs
            for label, timing in _PARTS[part](round_):
                print(f"{label}: {timing.seconds:.1f} s", file=sys.stderr)
                rounds[label].append(timing)
        print(f"{part}:\n")
        _print_rounds(rounds)


def _print_rounds(rounds: dict[str, list[Timing]]) -> None:
    medians = {label: median(timings) for label, timings in rounds.items()}
    yardsticks = [label for label in medians if label.endswith("import")]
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
