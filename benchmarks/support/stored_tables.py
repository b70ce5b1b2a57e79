"""Copies all that a database holds into the CSV files that Neo4j's offline importer reads."""

import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.support.servers import connect
from ultralca import LocalServer
from ultralca.store.access.connection import Connection

_DELIMITER = "|"
_AT_ONCE = 5000
_USUAL_BUFFER = 1 << 22  # the importer's, which must hold a whole line
_TYPES: dict[type, str] = {str: "string", int: "long", bool: "boolean", float: "double"}
_SIGNED_BYTES = [str(byte - 256 if byte > 127 else byte) for byte in range(256)]
_PATTERNS = {"nodes": "(item)", "relationships": "(start)-[item]->(end)"}
_KINDS = {"nodes": "labels(item)", "relationships": "[type(item)]"}
_IDS = {"nodes": "id(item)", "relationships": "id(start), id(end)"}
_ID_COLUMNS = {"nodes": [":ID"], "relationships": [":START_ID", ":END_ID"]}


class Counts(NamedTuple):
    nodes: int
    relationships: int
    properties: int


class Tables(NamedTuple):
    options: list[str]  # for the importer
    counts: Counts  # without the empty lists, which CSV cannot hold


def write_tables(server: LocalServer, folder: Path) -> Tables:
    """In a process of its own: a child's peak memory starts from that of its parent."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_write_tables, server.home, folder).result()


def _write_tables(home: Path, folder: Path) -> Tables:
    """A file for each kind of item and set of properties."""
    server = LocalServer(home)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    files: dict[tuple[str, str], Path] = {}
    empty_lists = longest_line = 0
    with closing(connect(server)) as connection:
        for what in _PATTERNS:
            for kinds, keys, rows in _groups(connection, what):
                columns = list(zip(*rows, strict=True))
                table = f"--{what}={':'.join(sorted(kinds))}", _header(what, keys, columns)
                if table not in files:
                    files[table] = folder.absolute() / f"{len(files)}.csv"
                    files[table].write_text(table[1])
                lines = [",".join(row) + "\n" for row in zip(*map(_fields, columns), strict=True)]
                with files[table].open("a") as out:
                    out.writelines(lines)
                empty_lists += sum(column.count([]) for column in columns)
                longest_line = max(longest_line, *map(len, lines))
    options = [
        f"--array-delimiter={_DELIMITER}",
        f"--read-buffer-size={max(2 * longest_line, _USUAL_BUFFER)}",
        *(f"{option}={file}" for (option, _), file in files.items()),
    ]
    stored = count_items(server)
    return Tables(options, stored._replace(properties=stored.properties - empty_lists))


def count_items(server: LocalServer) -> Counts:
    totals = "RETURN count(item), sum(size(keys(item)))"
    with closing(connect(server)) as connection, connection.session(write=False) as session:
        nodes, links = (session.run(f"MATCH {p} {totals}").values()[0] for p in _PATTERNS.values())
    return Counts(nodes[0], links[0], nodes[1] + links[1])


def _header(what: str, keys: list[str], columns: list[Any]) -> str:
    ids = _ID_COLUMNS[what]
    typed = (f"{key}:{_type(own)}" for key, own in zip(keys, columns[len(ids) :], strict=True))
    return ",".join([*ids, *typed]) + "\n"


def _groups(connection: Connection, what: str) -> Iterator[list[Any]]:
    """Some items that are alike: their labels or type, their keys, and a row of values each."""
    statement = f"""
        CYPHER 5 UNWIND range($first, $last) AS number
        MATCH {_PATTERNS[what]} WHERE id(item) = number
        WITH {_KINDS[what]} AS kinds, keys(item) AS keys,
            [{_IDS[what]}] + [key IN keys(item) | item[key]] AS row
        RETURN kinds, keys, collect(row)
    """
    with connection.session(write=False) as session:
        highest = session.run(f"CYPHER 5 MATCH {_PATTERNS[what]} RETURN max(id(item))").value()[0]
        for first in range(0, highest + 1, _AT_ONCE):
            yield from session.run(statement, first=first, last=first + _AT_ONCE - 1).values()


def _type(column: Sequence[Any]) -> str:
    if isinstance(column[0], bytes):
        return "byte[]"
    if isinstance(column[0], list):
        return _TYPES[type(next((items[0] for items in column if items), ""))] + "[]"
    return _TYPES[type(column[0])]


def _fields(column: Sequence[Any]) -> Iterator[str]:
    kind = _type(column)
    if kind == "byte[]":
        return (_DELIMITER.join(map(_SIGNED_BYTES.__getitem__, data)) for data in column)
    if kind.endswith("[]"):
        return (_quoted(_DELIMITER.join(map(str, items))) for items in column)
    return map(_quoted if kind == "string" else _lower_case, column)


def _lower_case(value: object) -> str:
    return str(value).lower()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
