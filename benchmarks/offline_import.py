"""The yardstick for ingest: Neo4j's offline importer on the same nodes and properties."""

import time
from contextlib import ExitStack
from pathlib import Path

from ultralca import LocalServer

_HEADERS = {
    "L": ":ID,graph,segment,ordinal:long,sequence",
    "R": ":ID,graph,segment",
    "BLACK": ":START_ID,:END_ID",
    "GREY": ":START_ID,:END_ID",
}


def import_seconds(server: LocalServer, graph: Path, work: Path) -> float:
    """Writing the CSV files is not counted. The graph's segments must be named by numbers."""
    paths = {kind: (work / f"{kind}.csv").absolute() for kind in _HEADERS}
    _write_tables(graph, paths)
    nodes = (f"--nodes={kind}={paths[kind]}" for kind in ("L", "R"))
    edges = (f"--relationships={kind}={paths[kind]}" for kind in ("BLACK", "GREY"))
    server.install()
    began = time.perf_counter()
    report = f"--report-file={(work / 'import.report').absolute()}"
    server.admin("database", "import", "full", "neo4j", "--id-type=integer", report, *nodes, *edges)
    seconds = time.perf_counter() - began
    for path in paths.values():
        path.unlink()
    return seconds


def _write_tables(graph: Path, paths: dict[str, Path]) -> None:
    with ExitStack() as stack:
        out = {kind: stack.enter_context(path.open("w")) for kind, path in paths.items()}
        for kind, header in _HEADERS.items():
            out[kind].write(header + "\n")
        for kind, *fields in map(str.split, stack.enter_context(graph.open())):
            if kind == "S":
                left = 2 * int(fields[0])
                out["L"].write(f"{left},big,{fields[0]},{left // 2},{fields[1]}\n")
                out["R"].write(f"{left + 1},big,{fields[0]}\n")
                out["BLACK"].write(f"{left},{left + 1}\n")
            elif kind == "L":
                one, other = 2 * int(fields[0]), 2 * int(fields[2])
                out["GREY"].write(f"{one + (fields[1] == '+')},{other + (fields[3] == '-')}\n")
