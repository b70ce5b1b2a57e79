"""The table that gives each path its sample and haplotype. `ultralca paths` prints one."""

import os
import re

from ultralca.errors import InputError
from ultralca.formats.sheets import Sheet, readings
from ultralca.formats.source import quoted
from ultralca.variation.paths.naming import NO_ROLE, ROLES, PathRow

_START = re.compile(r"[0-9]{1,18}")
_WHOLE_WITH_POINT = re.compile(r"^([0-9]+)\.0+$")  # as pandas writes a column that has gaps


def read_path_map(path: str | os.PathLike[str]) -> tuple[PathRow, ...]:
    """Returns the rows. With no header, the columns are in the order of `PathRow`."""
    sheets = [sheet._replace(rows=_without_remarks(sheet)) for sheet in readings(path)]
    sheet = max(sheets, key=lambda own: (_header_of(own) is not None, _has_columns(own)))
    if sheet.fault:
        raise InputError(f"{sheet.name}, {sheet.fault}.")
    if not sheet.rows:
        raise InputError(
            f"{sheet.name} is empty; `ultralca paths` prints a path map to begin from."
        )
    columns, lines = list(PathRow._fields), sheet.rows
    if (at := _header_of(sheet)) is not None:
        columns, lines = _headings(lines[at][1]), lines[at + 1 :]
    rows = dict[str, PathRow]()
    for number, cells in lines:
        try:
            row = _row(columns, cells)
            if rows.setdefault(row.path, row) != row:
                raise ValueError(f"the path {quoted(row.path)} is given again, differently")
        except ValueError as error:
            raise InputError(f"{sheet.name}, line {number}: {error}.") from None
    if not rows:
        raise InputError(
            f"{sheet.name} names no path; `ultralca paths` prints a map to begin from."
        )
    return tuple(rows.values())


def _without_remarks(sheet: Sheet) -> list[tuple[int, list[str]]]:
    texts = ((row, " ".join(row[1])) for row in sheet.rows)
    return [row for row, text in texts if text.strip(" \t,;") and not text.startswith("# ")]


def _headings(cells: list[str]) -> list[str]:
    return [cell.lower().lstrip("#") for cell in cells]


def _header_of(sheet: Sheet) -> int | None:
    """Whatever stands above it is a title."""
    rows = (
        at for at, (_, cells) in enumerate(sheet.rows) if {"path", "sample"} <= {*_headings(cells)}
    )
    return next(rows, None)


def _has_columns(sheet: Sheet) -> bool:
    return bool(sheet.rows) and len(sheet.rows[0][1]) > 1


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
