"""The table that gives each path its sample and haplotype. `ultralca paths` prints one."""

import csv
import re

from ultralca.errors import InputError
from ultralca.formats.source import Source, decoded, quoted
from ultralca.variation.paths.naming import NO_ROLE, ROLES, PathRow

_START = re.compile(r"[0-9]{1,18}")
_WHOLE_WITH_POINT = re.compile(r"^([0-9]+)\.0+$")  # as pandas writes a column that has gaps


def read_path_map(source: Source) -> tuple[PathRow, ...]:
    """Returns the rows. With no header, the columns are in the order of `PathRow`."""
    lines = list(enumerate(decoded(source).split("\n"), 1))
    lines = [
        (number, line)
        for number, line in lines
        if line.strip(" \t,;") and not line.startswith("# ")
    ]
    if not lines:
        raise InputError(
            f"{source.name} is empty; `ultralca paths` prints a path map to begin from."
        )
    separator = next((mark for mark in "\t,;" if mark in lines[0][1]), " ")
    columns, rows = list(PathRow._fields), dict[str, PathRow]()
    if {"path", "sample"} <= {
        *(header := [c.lower().lstrip("#") for c in _cells(lines[0][1], separator)])
    }:
        columns, lines = header, lines[1:]
    for number, line in lines:
        try:
            row = _row(columns, _cells(line, separator))
            if rows.setdefault(row.path, row) != row:
                raise ValueError(f"the path {quoted(row.path)} is given again, differently")
        except ValueError as error:
            raise InputError(f"{source.name}, line {number}: {error}.") from None
    if not rows:
        raise InputError(
            f"{source.name} names no path; `ultralca paths` prints a map to begin from."
        )
    return tuple(rows.values())


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    if separator == "\t":  # a name may hold quotes, so only those around a whole cell count
        cells = (cell.strip(" ") for cell in line.split("\t"))
        return [c[1:-1].replace('""', '"') if re.fullmatch(r'".*"', c) else c for c in cells]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def _row(columns: list[str], cells: list[str]) -> PathRow:
    if any(cells[len(columns) :]):
        raise ValueError(f"it has more than the {len(columns)} columns {', '.join(columns)}")
    given = dict.fromkeys(PathRow._fields, "") | dict(zip(columns, cells, strict=False))
    path, sample, haplotype, contig, start, role = (given[field] for field in PathRow._fields)
    haplotype, start = (_WHOLE_WITH_POINT.sub(r"\1", cell) for cell in (haplotype, start))
    if (role := role.lower()) not in ("", *ROLES):
        raise ValueError(f"the role {quoted(role)} is none of {', '.join(ROLES)}")
    if not path or not (sample or role == NO_ROLE):
        raise ValueError("a row needs a path and its sample, parted by a tab")
    if start and not _START.fullmatch(start):
        raise ValueError(f"the start {quoted(start)} is not a whole number")
    if not (sample + haplotype + contig).isprintable():
        raise ValueError("a name holds a control character")
    return PathRow(path, sample, haplotype, contig, int(start) if start else None, role)
