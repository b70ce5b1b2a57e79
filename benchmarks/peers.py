"""`find` beside BubbleFinder (if it is on PATH), BubbleGun and `gzip -1`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.support import inputs
from benchmarks.support.measure import (
    ULTRALCA,
    Command,
    Timing,
    measure,
    print_machine,
    print_stages,
    print_table,
    side_by_side,
)

_BUBBLEGUN = "BubbleGun==1.1.9"
_OURS = "UltraLCA"


def main() -> None:
    parser = inputs.parser(__doc__, segments=inputs.CHR6_SEGMENTS)
    parser.add_argument("--plain", action="store_true", help="skip the slower graphs")
    options = parser.parse_args()
    work, size = options.work, options.segments
    graphs = {"a tenth": inputs.tiled(work, size // 10), "plain": inputs.tiled(work, size)}
    if not options.plain:
        graphs["gzip"] = inputs.gzipped(graphs["plain"])
        graphs["shuffled names"] = inputs.shuffled(work, size)
    print_machine()
    results = {
        label: side_by_side(_commands(work, label, g), options.runs) for label, g in graphs.items()
    }
    results["a tenth"]["BubbleGun (one run)"] = _bubblegun(work, graphs["a tenth"])
    # Only now: a child's peak memory starts from that of this process.
    counts = {label: agreed_count(work, label) for label in graphs}
    _check_bubblegun(work, graphs["a tenth"])
    print_table(
        ["graph", "ultrabubbles", "tool", "seconds", "peak MB", "UltraLCA's time ÷ its time"],
        (
            [
                label,
                f"{counts[label]:,}",
                tool,
                t.seconds,
                f"{t.megabytes:,.0f}",
                tools[_OURS].seconds / t.seconds,
            ]
            for label, tools in results.items()
            for tool, t in tools.items()
        ),
    )
    print_stages({label: tools[_OURS] for label, tools in results.items()})
    _plot(results, work / "peers.svg")


def bubblefinder(graph: Path, output: Path) -> Command:
    return ["BubbleFinder", "ultrabubbles", "-T", "-j", 2, "-g", graph, "-o", output]


def _commands(work: Path, label: str, graph: Path) -> dict[str, Command]:
    ours = ["find", graph, "--format", "pairs", "--threads", 2, "-o", work / f"{label}.ours"]
    commands: dict[str, Command] = {_OURS: [*ULTRALCA, *ours]}
    for stale in work.glob(f"{label}.peer*"):
        stale.unlink()
    if shutil.which("BubbleFinder"):
        commands["BubbleFinder"] = bubblefinder(graph, work / f"{label}.peer")
        if label != "shuffled names":
            peer = bubblefinder(graph, work / f"{label}.peer2")
            commands["BubbleFinder, numeric parser"] = ["env", "BF_GFA_NUMERIC_PARSE=1", *peer]
    if label == "plain":
        commands["gzip -1"] = ["gzip", "-1", "--stdout", graph]
    return commands


def _boundaries(pairs: Path) -> list[list[str]]:
    """Without signs, which the peers write in other ways or not at all."""
    _, *lines = pairs.read_text().splitlines()
    return sorted(sorted(side[:-1] for side in line.split()) for line in lines)


def agreed_count(work: Path, label: str) -> int:
    ours = _boundaries(work / f"{label}.ours")
    if any(_boundaries(theirs) != ours for theirs in work.glob(f"{label}.peer*")):
        sys.exit(f"UltraLCA and BubbleFinder disagree on the graph '{label}'.")
    return len(ours)


def _bubblegun(work: Path, graph: Path) -> Timing:
    if not (program := work / "bubblegun" / "bin" / "BubbleGun").exists():
        subprocess.run([sys.executable, "-m", "venv", work / "bubblegun"], check=True)
        subprocess.run([program.with_name("pip"), "install", "-q", _BUBBLEGUN], check=True)
    start = [program, "--log_file", work / "bubblegun.log", "-g", graph]
    return measure([*start, "bchains", "--bubble_json", work / "bubblegun.json"])


def _check_bubblegun(work: Path, graph: Path) -> None:
    ours = work / "nontrivial.pairs"
    measure([*ULTRALCA, "find", graph, "--format", "pairs", "--no-trivial", "-o", ours])
    chains = json.loads((work / "bubblegun.json").read_text()).values()
    theirs = sorted(sorted(bubble["ends"]) for chain in chains for bubble in chain["bubbles"])
    if theirs != _boundaries(ours):
        sys.exit("UltraLCA and BubbleGun disagree.")


def _plot(results: dict[str, dict[str, Timing]], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    bars = [
        (g, tool, t) for g, tools in results.items() if g != "a tenth" for tool, t in tools.items()
    ]
    labels = [f"{graph}: {tool}" for graph, tool, _ in bars]
    colours = ["#d95f02" if tool == _OURS else "#999999" for _, tool, _ in bars]
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    left.bar_label(left.barh(labels, [t.seconds for *_, t in bars], color=colours), fmt=" %.1f")
    right.bar_label(right.barh(labels, [t.megabytes for *_, t in bars], color=colours), fmt=" %.0f")
    for axes, unit in ((left, "seconds"), (right, "peak MB")):
        axes.set_xlabel(unit)
        axes.margins(x=0.15)
        axes.spines[["top", "right"]].set_visible(False)
    left.invert_yaxis()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"The plot is {path}.")


if __name__ == "__main__":
    main()
