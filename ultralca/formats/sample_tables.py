"""Finds a table's header and its column of samples, by the samples that the graph has."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from ultralca.errors import InputError
from ultralca.formats.sheets import Sheet
from ultralca.formats.source import quoted
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.annotations.names import SampleTable

Rows = Sequence[tuple[int, list[str]]]
"""Each with its line's number."""

_SAMPLE_HEADING = re.compile(
    r"#? ?((sample|individual|ind|accession|strain|line|isolate|cultivar|variety|ecotype|genotype"
    r"|genome|assembly|taxon|specimen|subject)s?[ _.-]?(id|name)?|i?id|name)",
    re.I,
)
_OTHER_HEADING = re.compile(
    r"(super|sub)?[ _.-]?(pop|population|group|region|country|species|cohort|clade|breed|sex)"
    r"s?[ _.-]?(id|name|code)?|[VX][12]",
    re.I,
)

_RESERVED = ("graph", "name")  # properties that every Sample node has
_LONGEST_COLUMN = 200


def names_samples(heading: str) -> bool:
    return _SAMPLE_HEADING.fullmatch(heading) is not None


def cell_of(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def header_and_body(rows: Rows, key: int, samples: Collection[str]) -> tuple[list[str], Rows]:
    """`key` is the column of samples. A fault is a ValueError that names its line."""
    first = next(at for at, (_, cells) in enumerate(rows) if cell_of(cells, key) in samples)
    data = _Data([cells for _, cells in rows[first:]], key, samples)
    if not data.used:
        raise ValueError(f"line {rows[first][0]}: the samples have no other column beside them")

    def likeness(at: int) -> tuple[bool, int, bool, bool, int]:
        number, cells = rows[at]
        spans = key == 0 or bool(cell_of(cells, key))  # pandas and R leave the first cell empty
        adjoins = rows[at + 1][0] == number + 1
        return data.is_headed_by(cells), len(data.filled_by(cells)), spans, adjoins, -at

    above = [at for at in range(first) if not data.could_have(rows[at][1])]
    if (at := _header_without_row_names(rows, above, data)) is not None:
        return ["", *rows[at][1]], rows[at + 1 :]
    if candidates := [at for at in above if data.may_be_headed_by(rows[at][1])]:
        at = max(candidates, key=likeness)
        number, header = rows[at]
        if data.is_a_map and cell_of(header, key) and not data.is_headed_by(header):
            log.warning(
                "Line %d (%s) is taken for the header; if it is a sample, add a header above it.",
                number,
                quoted(" ".join(header)),
            )
        return header, rows[at + 1 :]
    if not data.is_a_map:
        raise ValueError(f"line {rows[first][0]}: no row above it names the columns; add one")
    header = ["population", "sample"] if key else ["sample", "population"]
    return header, [row for at, row in enumerate(rows) if at not in above]


def _header_without_row_names(rows: Rows, above: list[int], data: "_Data") -> int | None:
    """R's write.table gives the first column no heading, so its header is one cell short."""
    width = len(data.rows[0])
    if any(len(cells) != width for cells in data.rows) or not any(row[-1] for row in data.rows):
        return None
    if not above or len(header := rows[above[-1]][1]) != width - 1:
        return None
    if any(data.is_headed_by(rows[at][1]) and len(rows[at][1]) == width for at in above):
        return None
    repeats_samples = all(cells[0] == cells[1] for cells in data.rows)
    if names_samples(cell_of(header, data.key)) and not repeats_samples:
        return None  # it stands above the samples as it is, so the rows are too long
    is_a_title = width == 2 and (header[0].startswith("#") or " " in header[0])
    return None if is_a_title else above[-1]


def _shape(cell: str) -> str:
    """HG002 and NA12878 have the same."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", cell))


def _letter_shape(cell: str) -> str:
    """CHS and YRI have the same."""
    return "".join("A" if c.isupper() else "a" if c.islower() else c for c in cell)


class _Data:
    """The rows from the first sample of the graph on."""

    def __init__(self, rows: list[list[str]], key: int, samples: Collection[str]) -> None:
        self.key = key
        self.rows = [cells for cells in rows if cell_of(cells, key) in samples]
        self.used = {at for cells in self.rows for at, cell in enumerate(cells) if cell} - {key}
        self.is_a_map = self.used | {key} == {0, 1}
        self._all = rows
        self._numbered = {_shape(sample) for sample in samples if "9" in _shape(sample)}

    def filled_by(self, cells: list[str]) -> list[int]:
        return [column for column in self.used if cell_of(cells, column)]

    def is_headed_by(self, cells: list[str]) -> bool:
        filled = self.filled_by(cells)
        if filled and names_samples(cell_of(cells, self.key)):
            return True
        headings = (column for column in filled if _OTHER_HEADING.fullmatch(cells[column]))
        return any(not self._has(cells, column) for column in headings)

    def may_be_headed_by(self, cells: list[str]) -> bool:
        is_a_remark = cells[0].startswith("#") and len(cells) != len(self.rows[0])
        return self.is_headed_by(cells) or (bool(self.filled_by(cells)) and not is_a_remark)

    def could_have(self, cells: list[str]) -> bool:
        """Returns whether a row is like those of the samples."""
        if self.is_headed_by(cells) or not (name := cell_of(cells, self.key)):
            return False
        filled = self.filled_by(cells)
        if _shape(name) in self._numbered or any(self._has(cells, column) for column in filled):
            return True
        return bool(filled) and all(
            _letter_shape(cells[column]) in {_letter_shape(cell_of(r, column)) for r in self.rows}
            for column in (self.key, *filled)
        )

    def _has(self, cells: list[str], column: int) -> bool:
        others = (row for row in self._all if row != cells)  # joined tables repeat their header
        return any(cell_of(row, column) == cells[column] for row in others)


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
