"""Messages, progress bars and tables. Users' text never acts as markup or as an escape."""

import json
import logging
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from ultralca import progress

TableFormat = Literal["table", "tsv", "json"]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_TSV_ESCAPES = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})


def program() -> str:
    """Returns how the user starts UltraLCA, for hints that can be pasted."""
    return os.environ.get("ULTRALCA_COMMAND", "ultralca")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def show(text: str) -> None:
    """A result, to standard output."""
    print(printable(text))


def tell(text: str) -> None:
    """A message, to standard error."""
    print(printable(text).replace("`ultralca ", f"`{program()} "), file=sys.stderr, flush=True)


def show_table(columns: Sequence[str], rows: Sequence[Sequence[Any]], format: TableFormat) -> None:
    if format == "json":
        objects = (json.dumps(dict(zip(columns, row, strict=True))) for row in rows)
        print("[\n" + ",\n".join(objects) + "\n]" if rows else "[]")
        return
    lines = [[printable(_cell(value)) for value in row] for row in (columns, *rows)]
    if format == "tsv":
        sys.stdout.writelines("\t".join(line) + "\n" for line in lines)
        return
    # No cell is cut or wrapped, so that ids can be copied. A long one only shifts its own row.
    widths = [min(max(map(len, column)), 40) for column in zip(*lines, strict=True)]
    numeric = [
        all(type(row[at]) in (int, float, type(None)) for row in rows) for at in range(len(widths))
    ]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in cells).rstrip())


def show_records(records: Sequence[Mapping[str, Any]], format: TableFormat, otherwise: str) -> None:
    if records or format == "json":
        columns = list(records[0]) if records else []
        show_table(columns, [list(record.values()) for record in records], format)
    else:
        tell(otherwise)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.translate(_TSV_ESCAPES)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


class _Bars:
    """A bar for each stage under way. They are erased when none is."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._display: Any = None

    @contextmanager
    def __call__(self, name: str, total: int | None) -> Iterator[progress.Advance]:
        if name.startswith("Writing") and sys.stdout.isatty():
            yield lambda done: None  # a bar would be drawn over the results
            return
        with self._lock:
            display = self._display = self._display or self._start()
            task = display.add_task(name, total=total)
        try:
            yield lambda done: display.advance(task, done)
        finally:
            with self._lock:
                display.remove_task(task)
                if not display.tasks:
                    display.stop()
                    self._display = None

    @staticmethod
    def _start() -> Any:
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        columns = *Progress.get_default_columns(), TimeElapsedColumn()
        console = Console(stderr=True, soft_wrap=True)
        display = Progress(*columns, console=console, transient=True, redirect_stdout=False)
        display.start()
        return display


def report_to_terminal(*, timings: bool, quiet: bool) -> None:
    level = logging.DEBUG if timings else logging.WARNING if quiet else logging.INFO
    progress.log.setLevel(level)
    progress.log.handlers = [_Messages()]
    # The driver and jgo log each failure that they then raise, and that we then explain.
    logging.getLogger().addHandler(logging.NullHandler())
    progress.watch(_Bars() if sys.stderr.isatty() and not quiet else None)
