"""Finds a table's header and its column of samples, by the samples that the graph has."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from ultralca.errors import InputError
from ultralca.formats.sheets import Sheet
from ultralca.formats.source import quoted
from ultralca.progress import log
from ultralca.variation.annotations.sample_table import SampleTable
from ultralca.variation.paths.contigs import some

_RESERVED = ("graph", "name")  # properties that every Sample node has
_LONGEST_COLUMN = 200
_SAMPLE_HEADING = re.compile(
    r"#? ?((sample|individual|accession|strain)s?.?(id|name)?|i?id|name)", re.I
)

Rows = Sequence[tuple[int, list[str]]]


def sample_table(readings: Sequence[Sheet], samples: Collection[str]) -> SampleTable:
    columns = [
        (len(names), _is_headed(sheet, column), -order, -column)
        for order, sheet in enumerate(readings)
        for column, names in _matches(sheet, samples).items()
    ]
    if not columns:
        raise _no_match(readings, samples)
    *_, order, column = max(columns)
    sheet, key = readings[-order], -column
    if sheet.fault:
        raise InputError(f"{sheet.name}, {sheet.fault}.")
    rows = [(number, cells) for number, cells in sheet.rows if any(cells)]
    try:
        at = _header_row(rows, key, samples)
        return _table(rows[at][1], rows[at + 1 :], key, samples)
    except ValueError as error:
        raise InputError(f"{sheet.name}, {error}.") from None


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _matches(sheet: Sheet, samples: Collection[str]) -> dict[int, set[str]]:
    found = defaultdict(set)
    for _, cells in sheet.rows:
        for column, cell in enumerate(cells):
            if cell in samples:
                found[column].add(cell)
    return found


def _is_headed(sheet: Sheet, column: int) -> bool:
    return any(_SAMPLE_HEADING.fullmatch(_cell(cells, column)) for _, cells in sheet.rows)


def _no_match(readings: Sequence[Sheet], samples: Collection[str]) -> InputError:
    sheet = max(readings, key=lambda sheet: sum(len(cells) > 1 for _, cells in sheet.rows))
    if sheet.fault:
        return InputError(f"{sheet.name}, {sheet.fault}.")
    firsts = (quoted(next(filter(None, cells)), 30) for _, cells in sheet.rows if any(cells))
    return InputError(
        f"{sheet.name} names none of this graph's samples; its rows begin with {some(firsts)}, "
        f"and the graph has {some(samples)}."
    )


def _header_row(rows: Rows, key: int, samples: Collection[str]) -> int:
    """Above the first sample may be a title, the header, and samples that the graph lacks."""
    first = next(at for at, (_, cells) in enumerate(rows) if _cell(cells, key) in samples)
    data = [cells for _, cells in rows[first:] if _cell(cells, key) in samples]
    used = {column for cells in data for column, cell in enumerate(cells) if cell} - {key}

    def likeness(at: int) -> tuple[bool, bool, int, bool, bool, int]:
        cells = rows[at][1]
        filled = [column for column in used if _cell(cells, column)]
        headed = bool(_SAMPLE_HEADING.fullmatch(_cell(cells, key)) and filled)
        is_data = any(_cell(row, column) == cells[column] for row in data for column in filled)
        spans = key == 0 or bool(_cell(cells, key))  # pandas and R leave the first cell empty
        adjoins = rows[at + 1][0] == rows[at][0] + 1
        return headed or not is_data, headed, len(filled), spans, adjoins, -at

    if not used:
        raise ValueError(f"line {rows[first][0]}: the samples have no other column beside them")
    at = max(range(first), key=likeness, default=None)
    if at is None or not likeness(at)[0] or not likeness(at)[2]:
        raise ValueError(f"line {rows[first][0]}: no row above it names the columns; add one")
    return at


def _table(header: list[str], rows: Rows, key: int, samples: Collection[str]) -> SampleTable:
    body = [(n, cells) for n, cells in rows if _cell(cells, key) not in ("", _cell(header, key))]
    for number, cells in body:
        if any(cells[len(header) :]):
            raise ValueError(
                f"line {number}: it has more cells than the header's {len(header)}; name every "
                "column, and quote a cell that holds the separator"
            )
    names = _column_names(header, [cells for _, cells in body], key)
    found: dict[str, dict[str, str]] = {}
    doubtful = set()
    for number, cells in body:
        row = {name: cell for column, name in names.items() if (cell := _cell(cells, column))}
        if found.setdefault(sample := cells[key], row) != row:
            if sample in samples:
                raise ValueError(f"line {number}: {quoted(sample)} is given again, differently")
            doubtful.add(sample)
    rows_kept = {sample: {} if sample in doubtful else row for sample, row in found.items()}
    return SampleTable(list(names.values()), rows_kept)


def _column_names(header: list[str], body: list[list[str]], key: int) -> dict[int, str]:
    names: dict[int, str] = {}
    for column, heading in enumerate(header):
        if not heading and (column == key or not any(_cell(cells, column) for cells in body)):
            continue
        # A property's name can hold no NUL, and a heading may be wrapped over lines.
        words = "".join(letter if letter.isprintable() else " " for letter in heading).split()
        name = " ".join(words)[:_LONGEST_COLUMN] or f"column {column + 1}"
        wanted, taken = name, {*names.values(), *(("graph",) if column == key else _RESERVED)}
        while name in taken:
            name += "_"
        if name != wanted:
            log.warning("The name %r is taken, so that column is stored as %r.", wanted, name)
        names[column] = name
    return names
