"""Times whole processes, and prints Markdown tables. Needs a Unix, for `wait4`."""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import psutil

Command = Sequence[object]

ULTRALCA = [sys.executable, "-m", "ultralca", "--timings"]


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float = 0  # peak resident memory
    stages: dict[str, float] = field(default_factory=dict)
    server_megabytes: float = 0


def query_arguments(graph: str, name: str, /, **parameters: object) -> list[object]:
    """Of the command that asks a stored graph one of the library's queries."""
    given = {"graph": graph, **parameters}
    return ["query", name, *(f"--param={key}={value}" for key, value in given.items())]


def measure(command: Command, environment: Mapping[str, str] | None = None) -> Timing:
    os.sync()  # else a command shares the machine with the writing of the one before
    with tempfile.TemporaryFile("w+") as messages:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.DEVNULL,
            stderr=messages,
            env={**os.environ, **(environment or {})},
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        messages.seek(0)
        lines = messages.read().splitlines()
    if status:
        sys.exit(f"{' '.join(map(str, command))} failed:\n" + "\n".join(lines[-10:]))
    stages: dict[str, float] = defaultdict(float)
    for _, name, spent in (line.split("\t") for line in lines if line.startswith("stage\t")):
        stages[name] += float(spent)
    return Timing(
        seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, stages
    )


def side_by_side(commands: Mapping[str, Command], runs: int) -> dict[str, Timing]:
    """Medians. The commands take turns, after a round that fills the caches and is not counted."""
    rounds = [{name: measure(c) for name, c in commands.items()} for _ in range(runs + 1)]
    return {name: median([round_[name] for round_ in rounds[1:]]) for name in commands}


def print_machine() -> None:
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()} {platform.machine()}, ",
        end="",
    )
    print(f"Python {platform.python_version()}\n")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def print_stages(timings: Mapping[str, Timing]) -> None:
    stages = dict.fromkeys(stage for timing in timings.values() for stage in timing.stages)
    rows = [[stage, *(t.stages.get(stage, "") for t in timings.values())] for stage in stages]
    print_table(
        ["stage (s)", *timings], [*rows, ["whole process", *(t.seconds for t in timings.values())]]
    )


def median(timings: Sequence[Timing]) -> Timing:
    return Timing(
        statistics.median(timing.seconds for timing in timings),
        statistics.median(timing.megabytes for timing in timings),
        {s: statistics.median(t.stages.get(s, 0) for t in timings) for s in timings[0].stages},
    )
