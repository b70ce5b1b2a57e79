"""The yardsticks for ingest: Neo4j's offline importer on the bare graph, and on all of `run`."""

import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from benchmarks.support.servers import connect
from benchmarks.support.stored_tables import Tables
from ultralca import LocalServer
from ultralca.store.access import schema

_NODES = {"L": ":ID,segment,sequence", "R": ":ID,segment"}
_EDGES = {"BLACK": ":START_ID,:END_ID", "GREY": ":START_ID,:END_ID"}


def bare_import_seconds(server: LocalServer, graph: Path) -> float:
    """Writing the CSV files is not counted. The graph's segments must be named by numbers."""
    tables = _tables(graph.absolute())
    options = []
    for kind, header in {**_NODES, **_EDGES}.items():
        (header_file := (server.home / f"{kind}.header").absolute()).write_text(header + "\n")
        option = "relationships" if kind in _EDGES else "nodes"
        options.append(f"--{option}={kind}={header_file},{tables[kind]}")
    return _import_seconds(server, options)


def full_import_seconds(server: LocalServer, tables: Tables) -> float:
    """With our indexes. Starting the server is not counted."""
    seconds = _import_seconds(server, tables.options)
    server.start(heap="2g")
    with closing(connect(server)) as connection:
        began = time.perf_counter()
        schema.ensure_constraints(connection)
        indexes = schema.SIDE_INDEXES + schema.RESULT_INDEXES + schema.PACKED_INDEXES
        schema.ensure_indexes(connection, indexes)
        return seconds + time.perf_counter() - began


def _import_seconds(server: LocalServer, options: Sequence[str]) -> float:
    report = f"--report-file={(server.home / 'report').absolute()}"
    server.install()
    began = time.perf_counter()
    server.admin("database", "import", "full", "neo4j", "--id-type=integer", report, *options)
    return time.perf_counter() - began


def _tables(graph: Path) -> dict[str, Path]:
    folder = graph.with_suffix(".bare")
    paths = {kind: folder / f"{kind}.csv" for kind in ("L", "R", *_EDGES)}
    if not (done := folder / "done").exists():
        folder.mkdir(exist_ok=True)
        _write_tables(graph, paths)
        done.touch()
    return paths


def _write_tables(graph: Path, paths: dict[str, Path]) -> None:
    with ExitStack() as stack:
        out = {kind: stack.enter_context(path.open("w")) for kind, path in paths.items()}
        lines = (line for line in stack.enter_context(graph.open()) if line[0] in "SL")
        for kind, *fields in map(str.split, lines):
            if kind == "S":
                left = 2 * int(fields[0])
                out["L"].write(f"{left},{fields[0]},{fields[1]}\n")
                out["R"].write(f"{left + 1},{fields[0]}\n")
                out["BLACK"].write(f"{left},{left + 1}\n")
            elif kind == "L":
                one, other = 2 * int(fields[0]), 2 * int(fields[2])
                out["GREY"].write(f"{one + (fields[1] == '+')},{other + (fields[3] == '-')}\n")
