"""Redo Tables 2 and 3 of Zisis and Sætrom, and plot each method's time against the size of ftip.

Run as `python -m benchmarks.paper`. It fails if a count is not the paper's or the methods disagree.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.support.paper_graphs import ENDS, PUBLIC, Case, synthetic, table_2, table_3
from benchmarks.support.paper_report import plot, print_table
from benchmarks.support.paper_timing import Effort, Measurement, WrongAnswerError, measure
from ultralca.arrays.threads import thread_count
from ultralca.variation.request import BRUTE_FORCE, CACTUS

_FTIP_SIZES = (2, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
_FTIP_PER_TIP = 2  # a dead end brings one node, and a dead start three

_NOTES = """\
Times are medians of up to {repeats} runs on {threads} thread(s), with kernels compiled; a stage is
not repeated past {limit:g} s. lca, paper and naive are the test of the snarls alone, and naive
needs no table. The paper method (the paper's ALGO) is skipped where a sample of snarls predicts
more than {limit:g} s on one thread; that prediction is shown.

"like X" is a synthetic graph with the nodes, tips and cycles that the paper gives for X, checked
against the ultrabubbles built into it. L-L and R-R links are counted, not removed. The cactus
decomposition keeps the cyclic snarls that the paper left out of Table 3."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="smaller graphs and fewer runs")
    parser.add_argument(
        "--output", "-o", type=Path, default=Path(), metavar="FOLDER", help="for ftip.svg"
    )
    parser.add_argument(
        "--limit", type=float, metavar="SECONDS", help="of one stage; default 5, or 0.5 if quick"
    )
    arguments = parser.parse_args()
    repeats, limit = (3, 0.5) if arguments.quick else (5, 5.0)
    effort = Effort(repeats, limit if arguments.limit is None else arguments.limit)
    arguments.output.mkdir(parents=True, exist_ok=True)
    try:
        _run(effort, arguments.quick, arguments.output / "ftip.svg")
    except WrongAnswerError as error:
        sys.exit(f"error: {error}")


def _run(effort: Effort, quick: bool, picture: Path) -> None:
    def measured(cases: Iterable[Case]) -> Iterator[Measurement]:
        return (measure(case, effort) for case in cases)

    measure(synthetic("warm-up", BRUTE_FORCE, 200, 6, 2), Effort(1, float("inf")))
    print(_NOTES.format(repeats=effort.repeats, limit=effort.limit, threads=thread_count()))
    if not PUBLIC.is_dir():
        print("\nThe public graphs are skipped, as they are not in ../shared/graphs.")
    print_table("Table 2: every snarl, by brute force", measured(table_2()))
    largest = 200_000 if quick else sys.maxsize
    print_table("Table 3: nested snarls", measured(table_3(largest)))
    sweep = _growing_ftip(150_000, _FTIP_SIZES[::3]) if quick else _growing_ftip(1_000_000)
    plot(print_table("Time against ftip", measured(sweep)), picture)
    print(f"\nThe plot is {picture}.")


def _growing_ftip(segments: int, sizes: Iterable[int] = _FTIP_SIZES) -> Iterator[Case]:
    for size in sizes:
        tips = ENDS + (size - ENDS) // _FTIP_PER_TIP
        yield synthetic(f"{tips:,} tips", CACTUS, segments, tips, 0)


if __name__ == "__main__":
    main()
