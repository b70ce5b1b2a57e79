"""Eight chromosomes beside one, and a VCF from a GBZ beside one from the same graph as GFA."""

import struct
import sys
from pathlib import Path
from string import ascii_uppercase
from subprocess import run

from benchmarks.support.inputs import POPULATION_SEGMENTS, made, parser, population
from benchmarks.support.measure import (
    ULTRALCA,
    Command,
    Timing,
    measure,
    median,
    print_machine,
    print_table,
)
from ultralca.formats.output import open_output

CHROMOSOMES = 8


def as_gbz(gfa: Path) -> Path:
    if not (path := gfa.with_suffix(".gbz")).exists():
        partial = path.with_suffix(".partial")
        run([sys.executable, "-m", "tests.formats.gbz.writer", gfa, partial], check=True)
        partial.rename(path)
    return path


def as_gfa(gbz: Path) -> Path:
    """A GBZ lacks the links that no path uses, so its source is another graph."""
    path = gbz.with_name(f"{gbz.stem}-from-gbz.gfa")
    return made(path, sys.executable, "-m", "ultralca", "convert", gbz)


def chromosome(graph: Path, letter: str) -> Path:
    """A copy whose contig is not chrT. A GBZ spells that with the alphabet `Tchr`."""
    path = graph.with_name(f"{graph.stem}-chr{letter}{graph.suffix}")
    if graph.suffix == ".gfa":
        return made(path, "sed", f"/^W/s/chrT/chr{letter}/", graph)
    if not path.exists():
        old, new = (struct.pack("<Q", 4) + f"{first}chr".encode() for first in ("T", letter))
        before, after = graph.read_bytes().split(old)
        with open_output(path) as out:
            out.writelines([before, new, after])
    return path


def main() -> None:
    options = parser(__doc__, runs=1, segments=POPULATION_SEGMENTS)
    options.add_argument("--haplotypes", type=int, default=91)
    options.add_argument("--gfa", action="store_true", help="eight large GFA files, not GBZ")
    given = options.parse_args()
    gfa = population(given.work, given.segments, given.haplotypes)
    if given.gfa:
        ones = {"one GFA": gfa}
    else:
        ones = {"one GBZ": (gbz := as_gbz(gfa)), "the same graph as GFA": as_gfa(gbz)}
    first, output = next(iter(ones.values())), given.work / "whole-genome.vcf.gz"
    inputs = {name: [file] for name, file in ones.items()}
    copies = [chromosome(first, letter) for letter in ascii_uppercase[:CHROMOSOMES]]
    inputs[f"{CHROMOSOMES} {first.suffix[1:].upper()} files"] = copies

    def find(files: list[Path]) -> Command:
        return [*ULTRALCA, "find", *files, "--format", "vcf", "-o", output]

    for file in ones.values():  # compiles the kernels
        measure(find([file]))
    rounds, sizes = list[dict[str, Timing]](), {}
    for _ in range(given.runs):
        rounds.append({})
        for name, files in inputs.items():
            rounds[-1][name], sizes[name] = measure(find(files)), output.stat().st_size / 1e6
    output.unlink()
    timings = {name: median([round_[name] for round_ in rounds]) for name in inputs}
    one = next(iter(timings.values()))
    print_machine()
    print(f"Each input: tile_population.py {given.segments} {given.haplotypes}\n")
    print_table(
        ["input", "seconds", "ratio", "peak MB", "ratio", "MB of .vcf.gz"],
        [
            [
                name,
                t.seconds,
                t.seconds / one.seconds,
                t.megabytes,
                t.megabytes / one.megabytes,
                sizes[name],
            ]
            for name, t in timings.items()
        ],
    )


if __name__ == "__main__":
    main()
