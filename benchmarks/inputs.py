"""Makes the benchmarks' graphs once, in a folder that the user chooses."""

import argparse
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ultralca.formats.output import open_output

SHARED = Path(__file__).resolve().parents[2] / "shared"
CHR6_SEGMENTS = 4_900_000


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    folder = Path(tempfile.gettempdir()) / "ultralca-benchmarks"
    options.add_argument("--work", type=Path, default=folder, help="for graphs and results")
    options.add_argument("--segments", type=int, default=CHR6_SEGMENTS, help="of the large graph")
    options.add_argument("--runs", type=int, default=5, help="of each short command")
    return options


def made(path: Path, write: Callable[[BinaryIO], object]) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_output(path) as out:
            write(out)
    return path


def tiled(work: Path, segments: int, haplotypes: int = 0) -> Path:
    """Copies of real graphs, joined end to end."""
    if not (tool := SHARED / "tools" / "tile_gfa.py").exists():
        sys.exit("This benchmark needs the public graphs and tile_gfa.py in ../shared.")
    command = [sys.executable, str(tool), str(segments), str(haplotypes)]
    path = work / f"tiled-{segments}-{haplotypes}.gfa"
    return made(path, lambda out: subprocess.run(command, stdout=out, check=True))


def shuffled(work: Path, segments: int) -> Path:
    """The tiled graph with names that are not numbers, and its lines in random order."""
    path, source = work / f"shuffled-{segments}.gfa", tiled(work, segments)
    # In a process of its own: a child's peak memory starts from that of its parent.
    command = [sys.executable, "-m", __name__, str(source)]
    return made(path, lambda out: subprocess.run(command, stdout=out, check=True))


def _renamed(line: bytes) -> bytes:
    fields = line.split(b"\t")
    for at in {b"S": (1,), b"L": (1, 3)}.get(fields[0], ()):
        fields[at] = b"seg_" + fields[at]
    return b"\t".join(fields)


if __name__ == "__main__":
    header, *lines = map(_renamed, Path(sys.argv[1]).read_bytes().splitlines(keepends=True))
    random.Random(1).shuffle(lines)
    sys.stdout.buffer.writelines([header, *lines])
