"""Start-up, ten times the size, and the shapes that must stay linear."""

from pathlib import Path

from benchmarks.support import inputs
from benchmarks.support.measure import ULTRALCA, Command, print_machine, print_table, side_by_side
from benchmarks.support.shapes import SHAPES


def main() -> None:
    options = inputs.parser(__doc__, runs=3, segments=inputs.CHR6_SEGMENTS).parse_args()
    work, size, runs = options.work, options.segments, options.runs
    print_machine()
    commands: dict[str, Command] = {
        "--help": [*ULTRALCA, "--help"],
        "find LPA": _find(inputs.LPA, "tsv"),
    }
    print_table(
        ["command", "seconds"], ([n, t.seconds] for n, t in side_by_side(commands, runs).items())
    )
    tiles = inputs.tiled(work, size), inputs.tiled(work, 10 * size)
    rows = [_grow(f"tiled, {10 * size:,}", *tiles, "pairs", runs)]
    for shape in SHAPES:
        tenth, whole = inputs.shape_files(work, shape)
        rows.append(_grow(whole.stem, tenth, whole, "tsv", runs))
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


if __name__ == "__main__":
    main()
