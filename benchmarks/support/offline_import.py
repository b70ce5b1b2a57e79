"""The yardsticks for ingest: Neo4j's offline importer on the bare graph, and with its snarls."""

import time
from contextlib import ExitStack, closing
from pathlib import Path

from benchmarks.support.measure import ULTRALCA, measure
from ultralca import LocalServer
from ultralca.store.access.connection import Connection
from ultralca.store.access.schema import RESULT_INDEXES, SIDE_INDEXES, ensure_indexes
from ultralca.variation.vocabulary import COLUMN_TYPES

_NODES = {"L": ":ID,graph,segment,sequence", "R": ":ID,graph,segment"}
_EDGES = {"BLACK": ":START_ID,:END_ID", "GREY": ":START_ID,:END_ID"}
_FIRST_SNARL = 1 << 40  # above the id of every side
_IMPORTED_AS: dict[object, str] = {
    str: "string",
    int: "long",
    bool: "boolean",
    list[str]: "string[]",
    list[int]: "long[]",
}


def import_seconds(server: LocalServer, graph: Path, *more: str, named: bool = False) -> float:
    """Writing the CSV files is not counted. The graph's segments must be named by numbers.

    Sides that are `named` get the graph's name, which our indexes need.
    """
    tables = _tables(graph.absolute())
    options = ["--id-type=integer", f"--report-file={(server.home / 'report').absolute()}"]
    server.install()
    for kind, header in {**_NODES, **_EDGES}.items():
        header = header if named else header.replace("graph", ":IGNORE")
        (header_file := (server.home / f"{kind}.header").absolute()).write_text(header + "\n")
        option = "relationships" if kind in _EDGES else "nodes"
        options.append(f"--{option}={kind}={header_file},{tables[kind]}")
    began = time.perf_counter()
    server.admin("database", "import", "full", "neo4j", *options, *more)
    return time.perf_counter() - began


def import_with_snarls_seconds(server: LocalServer, graph: Path) -> float:
    """Also the snarls with their alleles and calls, and then our indexes.

    Paths, packed blocks, copies and variants are not in it, so `run` still stores more.
    """
    files = _snarl_tables(graph.absolute())
    more = [f"--nodes={files.pop('nodes')}"]
    more += [f"--relationships={kind}={file}" for kind, file in files.items()]
    seconds = import_seconds(server, graph, *more, named=True)
    server.start(heap="2g")
    connection = Connection(str(server.status().bolt_uri), "neo4j", server.password(), None)
    with closing(connection):
        began = time.perf_counter()
        ensure_indexes(connection, SIDE_INDEXES + RESULT_INDEXES)
        return seconds + time.perf_counter() - began


def _snarl_tables(graph: Path) -> dict[str, Path]:
    folder = _tables(graph)["L"].parent
    paths = {kind: folder / f"snarl-{kind}.csv" for kind in ("nodes", "START", "END", "PARENT")}
    if not (done := folder / "snarls-done").exists():
        measure([*ULTRALCA, "find", graph, "--all", "-o", folder / "snarls.tsv"])
        _write_snarl_tables(folder / "snarls.tsv", paths)
        (folder / "snarls.tsv").unlink()
        done.touch()
    return paths


def _write_snarl_tables(tsv: Path, paths: dict[str, Path]) -> None:
    with ExitStack() as stack:
        out = {kind: stack.enter_context(path.open("w")) for kind, path in paths.items()}
        lines = stack.enter_context(tsv.open())
        number_of = {line.partition("\t")[0]: _FIRST_SNARL + n for n, line in enumerate(lines)}
        lines.seek(0)
        columns = next(lines).split()
        kept = [name for name in columns if name not in ("start", "end", "parent", "ultrabubble")]
        typed = (f"{name}:{_IMPORTED_AS[COLUMN_TYPES[name]]}" for name in kept)
        print(":ID", ":LABEL", "graph", *typed, sep=",", file=out["nodes"])
        for kind in ("START", "END", "PARENT"):
            print(":START_ID,:END_ID", file=out[kind])
        for line in lines:
            row = dict(zip(columns, line[:-1].replace(",", ";").split("\t"), strict=True))
            snarl = number_of[row["id"]]
            labels = "Snarl;ULTRABUBBLE" if row["ultrabubble"] == "true" else "Snarl"
            out["nodes"].write(f"{snarl},{labels},big,{','.join(map(row.__getitem__, kept))}\n")
            for kind, side in (("START", row["start"]), ("END", row["end"])):
                out[kind].write(f"{snarl},{2 * int(side[:-1]) + (side[-1] == '+')}\n")
            if row["parent"]:
                out["PARENT"].write(f"{snarl},{number_of[row['parent']]}\n")


def _tables(graph: Path) -> dict[str, Path]:
    folder = graph.with_suffix(".import")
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
                out["L"].write(f"{left},big,{fields[0]},{fields[1]}\n")
                out["R"].write(f"{left + 1},big,{fields[0]}\n")
                out["BLACK"].write(f"{left},{left + 1}\n")
            elif kind == "L":
                one, other = 2 * int(fields[0]), 2 * int(fields[2])
                out["GREY"].write(f"{one + (fields[1] == '+')},{other + (fields[3] == '-')}\n")
