"""Finds a table's header and its column of samples, by the samples that the graph has."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from ultralca.errors import InputError
from ultralca.formats.sheets import Sheet
from ultralca.formats.source import quoted
from ultralca.formats.table_headers import Rows, cell_of, header_and_body, names_samples
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.annotations.names import SampleTable

_RESERVED = ("graph", "name")  # properties that every Sample node has
_LONGEST_COLUMN = 200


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
        return _table(*header_and_body(rows, key, samples), key, samples)
    except ValueError as error:
        raise InputError(f"{sheet.name}, {error}.") from None


def _matches(sheet: Sheet, samples: Collection[str]) -> dict[int, set[str]]:
    found = defaultdict(set)
    for _, cells in sheet.rows:
        for column, cell in enumerate(cells):
            if cell in samples:
                found[column].add(cell)
    return found


def _is_headed(sheet: Sheet, column: int) -> bool:
    return any(names_samples(cell_of(cells, column)) for _, cells in sheet.rows)


def _no_match(readings: Sequence[Sheet], samples: Collection[str]) -> InputError:
    sheet = max(readings, key=lambda sheet: sum(len(cells) > 1 for _, cells in sheet.rows))
    if sheet.fault:
        return InputError(f"{sheet.name}, {sheet.fault}.")
    firsts = (quoted(next(filter(None, cells)), 30) for _, cells in sheet.rows if any(cells))
    return InputError(
        f"{sheet.name} names none of this graph's samples; its rows begin with {listed(firsts)}, "
        f"and the graph has {listed(samples)}."
    )


def _table(header: list[str], rows: Rows, key: int, samples: Collection[str]) -> SampleTable:
    body = [
        (n, cells) for n, cells in rows if cell_of(cells, key) not in ("", cell_of(header, key))
    ]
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
        row = {name: cell for column, name in names.items() if (cell := cell_of(cells, column))}
        if found.setdefault(sample := cells[key], row) != row:
            if sample in samples:
                raise ValueError(f"line {number}: {quoted(sample)} is given again, differently")
            doubtful.add(sample)
    rows_kept = {sample: {} if sample in doubtful else row for sample, row in found.items()}
    return SampleTable(list(names.values()), rows_kept)


def _are_row_names(column: int, body: list[list[str]], key: int) -> bool:
    """R and pandas write them first, under no heading."""
    return column == 0 and all(row[0].isdigit() or row[0] == row[key] for row in body)


def _column_names(header: list[str], body: list[list[str]], key: int) -> dict[int, str]:
    names: dict[int, str] = {}
    for column, heading in enumerate(header):
        cells = [cell_of(row, column) for row in body]
        if not heading and (column == key or not any(cells) or _are_row_names(column, body, key)):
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
