"""Start-up, ten times the size, and the shapes that must stay linear."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import BinaryIO

from benchmarks import inputs
from benchmarks.measure import ULTRALCA, Command, print_machine, print_table, side_by_side
from benchmarks.shapes import SHAPES


def main() -> None:
    options = inputs.parser(__doc__).parse_args()
    work, size, runs = options.work, options.segments, options.runs
    print_machine()
    lpa = inputs.SHARED / "graphs" / "LPA.gfa.gz"
    commands: dict[str, Command] = {"--help": [*ULTRALCA, "--help"], "find LPA": _find(lpa, "tsv")}
    print_table(
        ["command", "seconds"], ([n, t.seconds] for n, t in side_by_side(commands, runs).items())
    )
    tiles = inputs.tiled(work, size), inputs.tiled(work, 10 * size)
    rows = [_grow(f"tiled, {10 * size:,}", *tiles, "pairs", min(runs, 3))]
    for shape, (_, full, _) in SHAPES.items():
        tenth = int(full / 10**0.5) if shape == "dense" else full // 10  # a tenth of the links
        files = [
            inputs.made(work / f"{shape}-{n}.gfa", partial(_write, shape, n)) for n in (tenth, full)
        ]
        rows.append(_grow(f"{shape}, {full:,}", files[0], files[1], "tsv", min(runs, 3)))
    print_table(
        ["graph", "format", "a tenth (s)", "whole (s)", "ratio", "a tenth (MB)", "whole (MB)"], rows
    )


def _find(graph: Path, format: str) -> Command:
    return [*ULTRALCA, "find", graph, "--format", format, *(["--all"] * (format == "tsv"))]


def _grow(label: str, tenth: Path, whole: Path, format: str, runs: int) -> list[object]:
    small, large = side_by_side(
        {"a": _find(tenth, format), "b": _find(whole, format)}, runs
    ).values()
    times = small.seconds, large.seconds, large.seconds / small.seconds
    return [label, format, *times, f"{small.megabytes:,.0f}", f"{large.megabytes:,.0f}"]


def _write(shape: str, size: int, out: BinaryIO) -> None:
    # In a process of its own: a child's peak memory starts from that of its parent.
    subprocess.run(
        [sys.executable, "-m", "benchmarks.shapes", shape, str(size)], stdout=out, check=True
    )


if __name__ == "__main__":
    main()
