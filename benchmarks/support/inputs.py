"""Makes the benchmarks' graphs once, in a folder that the user chooses."""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.support.shapes import SHAPES
from ultralca.formats.output import open_output

SHARED = Path(__file__).resolve().parents[3] / "shared"
LPA = SHARED / "graphs" / "LPA.gfa.gz"
CHR6_SEGMENTS = 4_900_000
POPULATION_SEGMENTS = 4_500_000
CHR22_SEGMENTS = 2_200_000


def parser(
    description: str | None, runs: int = 5, *, segments: int | None = None
) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    folder = Path(tempfile.gettempdir()) / "ultralca-benchmarks"
    options.add_argument("--work", type=Path, default=folder, help="for graphs and results")
    if segments:
        options.add_argument("--segments", type=int, default=segments, help="of the graph")
    options.add_argument("--runs", type=int, default=runs, help="of each command")
    return options


def made(path: Path, *command: object) -> Path:
    """In a process of its own: a child's peak memory starts from that of its parent."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_output(path) as out:
            subprocess.run(list(map(str, command)), stdout=out, check=True)
    return path


def _tool(name: str) -> Path:
    if not (tool := SHARED / "tools" / name).exists():
        sys.exit(f"This benchmark needs the public graphs and {name} in ../shared.")
    return tool


def tiled(work: Path, segments: int) -> Path:
    """Copies of real graphs, joined end to end, with no paths."""
    path = work / f"tiled-{segments}-0.gfa"
    return made(path, sys.executable, _tool("tile_gfa.py"), segments, 0)


def population(work: Path, segments: int, haplotypes: int) -> Path:
    """Copies of human loci, through each of which a haplotype takes a real path."""
    path = work / f"population-{segments}-{haplotypes}.gfa"
    return made(path, sys.executable, _tool("tile_population.py"), segments, haplotypes)


def chromosome(work: Path, bases: int, haplotypes: int) -> Path:
    """A made-up one, whose loci all differ."""
    write = sys.executable, "-m", "benchmarks.support.chromosome", bases, haplotypes
    return made(work / f"chromosome-{bases}-{haplotypes}.gfa", *write)


def shuffled(work: Path, segments: int) -> Path:
    """The tiled graph with names that are not numbers, and its lines in random order."""
    path, source = work / f"shuffled-{segments}.gfa", tiled(work, segments)
    return made(path, sys.executable, "-m", __name__, source)


def gzipped(graph: Path) -> Path:
    """One gzip stream, which can only be unpacked in order."""
    if not (path := graph.with_suffix(".gfa.gz")).exists():
        made(graph.with_suffix(".gzip"), "gzip", "--stdout", graph).rename(path)  # not as BGZF
    return path


def shape_files(work: Path, shape: str) -> list[Path]:
    """A shape with a tenth of its links, and at full size."""
    full = SHAPES[shape][1]
    tenth = int(full / 10**0.5) if shape == "dense" else full // 10
    write = sys.executable, "-m", "benchmarks.support.shapes", shape
    return [made(work / f"{shape}-{size}.gfa", *write, size) for size in (tenth, full)]


def _renamed(line: bytes) -> bytes:
    fields = line.split(b"\t")
    for at in {b"S": (1,), b"L": (1, 3)}.get(fields[0], ()):
        fields[at] = b"seg_" + fields[at]
    return b"\t".join(fields)


if __name__ == "__main__":
    header, *lines = map(_renamed, Path(sys.argv[1]).read_bytes().splitlines(keepends=True))
    random.Random(1).shuffle(lines)
    sys.stdout.buffer.writelines([header, *lines])
