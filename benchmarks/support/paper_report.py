"""Measurements as Markdown tables and as a plot."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from benchmarks.support.paper_timing import METHODS, Measurement

_COUNTS = {
    "nodes": "{segments:,}",
    "edges": "{links:,}",
    "L-L and R-R": "{ll_rr_links:,}",
    "tips/cycles/ftip": "{tips:,}/{cycles:,}/{ftip:,}",
    "snarls": "{snarls:,}",
    "ultrabubbles": "{ultrabubbles:,}",
    "rejected": "{rejected:,}",
}
_STAGES = ("find snarls", "build table", *METHODS)


def print_table(title: str, measurements: Iterable[Measurement]) -> list[Measurement]:
    """Each row appears as soon as it is measured."""
    print(f"\n## {title}\n")
    _print_row(["graph", *_COUNTS, *(f"{name} (ms)" for name in _STAGES)])
    _print_row(["---", *["---:"] * (len(_COUNTS) + len(_STAGES))])
    rows = []
    for row in measurements:
        counts = (cell.format(**row.counts) for cell in _COUNTS.values())
        _print_row([row.name, *counts, *(_time(row, stage) for stage in _STAGES)])
        rows.append(row)
    return rows


def plot(measurements: Sequence[Measurement], path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for method, marker in zip(METHODS, "os^", strict=True):
        rows = [row for row in measurements if method in row.seconds]
        label = method if len(rows) == len(measurements) else f"{method} (slower points skipped)"
        sizes = [row.counts["ftip"] for row in rows]
        axes.loglog(sizes, [row.seconds[method] for row in rows], marker=marker, label=label)
    axes.set_title(f"Testing the snarls of {measurements[0].counts['segments']:,} segments")
    axes.set(xlabel="nodes in ftip", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend(title="--method")
    with matplotlib.rc_context({"svg.hashsalt": "ultralca"}):  # or every id changes in each run
        figure.savefig(path, metadata={"Date": None})


def _time(row: Measurement, stage: str) -> str:
    if stage not in row.seconds:
        return f"skipped (about {row.predicted:,.1f} s)"
    milliseconds = 1000 * row.seconds[stage]
    return f"{milliseconds:,.{2 if milliseconds < 10 else 0}f}"


def _print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
