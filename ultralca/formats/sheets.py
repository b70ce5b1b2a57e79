"""The cells of a table, however it was saved."""

import csv
import datetime
import io
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ultralca.errors import InputError
from ultralca.formats.source import Source, open_source, quoted
from ultralca.progress import log

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    name: str  # for messages
    rows: list[tuple[int, list[str]]]  # each with its line's number
    fault: str | None = None  # why there are no more rows


def readings(path: str | os.PathLike[str]) -> list[Sheet]:
    """Returns each sheet of a workbook, or a text as each separator would cut it."""
    head = _head(path)
    if head == _ZIP:
        return _workbook(Path(path))
    if head == _OLD_EXCEL:
        raise InputError(f"{quoted(str(path), 200)} is an old or locked workbook; save it as xlsx.")
    source = open_source(path)
    text = _decoded(source)
    return [_cut(source.name, text, separator) for separator in "\t,;| "]


def _head(path: str | os.PathLike[str]) -> bytes:
    try:
        if path != "-" and Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(len(_ZIP))
    except OSError:  # which `open_source` explains
        pass
    return b""


def _decoded(source: Source) -> str:
    data = source.text.tobytes()
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        first = error.start
    if not data.decode(errors="ignore").isascii():  # the rest is UTF-8, so it is no code page
        raise source.error(first, "its encoding is mixed or unknown; save it as UTF-8")
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError as error:
        raise source.error(error.start, "its encoding is unknown; save it as UTF-8") from None
    log.warning(
        "%s is not UTF-8, so it is read as Windows-1252; if %s is misspelt, save it as UTF-8.",
        source.name,
        quoted(text[max(first - 8, 0) : first + 8]),
    )
    return text


def _cut(name: str, text: str, separator: str) -> Sheet:
    lines = [line.strip(" \r\n\x1a") + "\n" for line in io.StringIO(text, newline=None)]
    sheet = _quoted_cells(name, lines, separator, None)
    if sheet.fault and '\\"' in text:  # as R's write.table has a quote within quotes
        sheet = _quoted_cells(name, lines, separator, "\\")
    if separator == "\t" and "\t" in text and (sheet.fault or _has_swallowed_rows(sheet)):
        # Most programs that write TSV quote nothing, so a quotation mark is just text.
        rows = [[_unquoted(cell.strip()) for cell in line.split("\t")] for line in lines]
        return Sheet(name, list(enumerate(rows, 1)))
    return sheet._replace(rows=[(at, [cell.strip() for cell in row]) for at, row in sheet.rows])


def _quoted_cells(name: str, lines: list[str], separator: str, escape: str | None) -> Sheet:
    reader = csv.reader(
        lines, delimiter=separator, escapechar=escape, skipinitialspace=True, strict=True
    )
    rows: list[tuple[int, list[str]]] = []
    number = 1
    try:
        for cells in reader:
            rows.append((number, cells))
            number = reader.line_num + 1
    except csv.Error:
        return Sheet(name, rows, f"line {number}: a quotation mark is not closed where a cell ends")
    return Sheet(name, rows)


def _has_swallowed_rows(sheet: Sheet) -> bool:
    """A mark that opens a cell has been paired with one on a later row."""
    return any("\t" in cell.partition("\n")[2] for _, cells in sheet.rows for cell in cells)


def _unquoted(cell: str) -> str:
    is_quoted = cell.count('"') == 2 and cell[0] == cell[-1] == '"'
    return cell[1:-1].strip() if is_quoted else cell


def _workbook(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, data_only=True)
    except Exception as error:  # its parsers raise all kinds
        raise InputError(
            f"{quoted(str(path), 200)} is no xlsx workbook, or is damaged; save it as xlsx or CSV."
        ) from error
    sheets = []
    for sheet in book.worksheets:
        rows = [list(_texts(row)) for row in sheet.iter_rows(values_only=True)]
        for merged in sheet.merged_cells.ranges:  # a value that stands for several rows
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
        name = f"{quoted(str(path), 200)}, sheet {quoted(sheet.title)}"
        sheets.append(Sheet(name, list(enumerate(rows, 1))))
    return sheets


def _texts(values: tuple[object, ...]) -> Iterator[str]:
    for value in values:
        if isinstance(value, datetime.datetime):
            yield value.isoformat(" ").removesuffix(" 00:00:00")
        elif isinstance(value, float) and value.is_integer():
            yield str(int(value))
        else:
            yield "" if value is None else str(value).strip()
