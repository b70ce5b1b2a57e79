"""`find` on human-sized chromosomes with up to 2,000 haplotypes, beside BubbleFinder."""

import shutil
from pathlib import Path

from benchmarks.peers import agreed_count, bubblefinder
from benchmarks.support import inputs
from benchmarks.support.measure import (
    ULTRALCA,
    Command,
    print_machine,
    print_stages,
    print_table,
    side_by_side,
)

_PEER = "BubbleFinder"
_GRAPHS = {
    "chr6": (inputs.POPULATION_SEGMENTS, 91),
    "chr22": (inputs.CHR22_SEGMENTS, 465),
    "a fifth of chr22": (inputs.CHR22_SEGMENTS // 5, 465),
    "a fifth with 2000": (inputs.CHR22_SEGMENTS // 5, 2000),
}


def main() -> None:
    parser = inputs.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=_GRAPHS, default=_GRAPHS)
    options = parser.parse_args()
    graphs = {label: inputs.population(options.work, *_GRAPHS[label]) for label in options.only}
    print_machine()
    results = {
        label: side_by_side(_commands(options.work, label, graph), options.runs)
        for label, graph in graphs.items()
    }
    for label, timings in results.items():
        peer = timings.get(_PEER)
        print(f"{graphs[label].name}: {agreed_count(options.work, label):,} ultrabubbles\n")
        print_table(
            ["command", "seconds", f"÷ {_PEER}", "peak MB"],
            (
                [name, t.seconds, t.seconds / peer.seconds if peer else "", f"{t.megabytes:,.0f}"]
                for name, t in timings.items()
            ),
        )
        print_stages({name: timing for name, timing in timings.items() if timing.stages})
    for output in options.work.glob("population.out*"):
        output.unlink()


def _commands(work: Path, label: str, graph: Path) -> dict[str, Command]:
    find = [*ULTRALCA, "find", graph, "--threads", 2, "--format"]
    commands: dict[str, Command] = {
        "pairs": [*find, "pairs", "-o", work / f"{label}.ours"],
        "vcf": [*find, "vcf", "-o", work / "population.out.vcf"],
        "vcf --decompose": [*find, "vcf", "--decompose", "-o", work / "population.out.exact"],
        "catalogue": [
            *find,
            "vcf",
            "--decompose",
            "--merge-similar",
            "-o",
            work / "population.out",
        ],
    }
    if shutil.which(_PEER):
        commands[_PEER] = bubblefinder(graph, work / f"{label}.peer")
    return commands


if __name__ == "__main__":
    main()
