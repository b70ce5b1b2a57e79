"""Fst for every window of a stored chromosome, beside `find --format vcf` on its file."""

from pathlib import Path

from benchmarks.support.measure import ULTRALCA, measure, median, print_stages, print_table
from benchmarks.support.servers import timed
from ultralca import LocalServer

_RUNS = 3
_GROUPS = ["by=population", "group=north,east", "other=south,west"]


def print_fst(server: LocalServer, name: str, graph: Path) -> None:
    """The graph has the samples of `print_annotations`."""
    find = [*ULTRALCA, "find", graph, "--format", "vcf", "-o", server.home / "found.vcf"]
    fst = ["query", "fst", f"graph={name}", *_GROUPS, "--format", "tsv"]
    # They take turns, after a round that fills the caches and is not counted.
    rounds = [
        {"find --format vcf": measure(find), "query fst": timed(server, *fst)}
        for _ in range(_RUNS + 1)
    ]
    timings = {what: median([own[what] for own in rounds[1:]]) for what in rounds[0]}
    yardstick = timings["find --format vcf"].seconds
    print_table(
        ["command", "seconds", "÷ find", "peak MB"],
        (
            [what, timing.seconds, timing.seconds / yardstick, f"{timing.megabytes:,.0f}"]
            for what, timing in timings.items()
        ),
    )
    print_stages(timings)
