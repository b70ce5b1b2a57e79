"""The lines of a file of features, and the cells that all its formats have."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple
from urllib.parse import unquote

from ultralca.errors import InputError
from ultralca.formats.source import Source, quoted

NUMBER = re.compile(r"[0-9]{1,18}")
_BLOCK = 1 << 22
_NO_FEATURE = re.compile(r"#|(track|browser)\s|[\s\x1a]*$")
_WHOLE_SEQUENCE = re.compile(r"##sequence-region\s+(\S+)\s+1\s+([0-9]{1,18})\s*$")


class Line(NamedTuple):
    number: int
    fields: list[str]


class LineError(Exception):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


@contextmanager
def naming_the_file(source: Source) -> Iterator[None]:
    try:
        yield
    except LineError as error:
        raise InputError(f"{source.name}, {error}.") from None


class Lines:
    """Those that hold a feature. They can be gone through once."""

    def __init__(self, source: Source) -> None:
        # What the lines read so far have said of their contigs.
        self.lengths: dict[str, int] = {}
        self.rings: set[str] = set()
        self._rest = self._read(source)
        self.first = next(self._rest, None)
        if self.first and _is_header(self.first.fields):
            self.first = next(self._rest, None)

    def __iter__(self) -> Iterator[Line]:
        return chain([self.first] if self.first else [], self._rest)

    def _read(self, source: Source) -> Iterator[Line]:
        for number, text in enumerate(_texts(source), 1):
            if text.startswith(("##FASTA", ">")):
                return
            if not _NO_FEATURE.match(text):
                yield Line(number, _fields(text))
            elif whole := _WHOLE_SEQUENCE.match(text):
                self.lengths[whole[1]] = self.lengths[unquote(whole[1])] = int(whole[2])


def _texts(source: Source) -> Iterator[str]:
    begin = 0
    while begin < len(source.text):
        end = source.line_end(min(begin + _BLOCK, len(source.text))) + 1
        for raw in source.text[begin:end].tobytes().splitlines():
            # Older files have Latin-1 in their descriptions, which are not kept.
            yield raw.decode(errors="replace").lstrip("\ufeff ")
        source.release(begin, min(end, len(source.text)))
        begin = end


def _fields(text: str) -> list[str]:
    return [field.strip() for field in text.split("\t" if "\t" in text else None)]


def _is_header(fields: list[str]) -> bool:
    return len(fields) > 2 and "start" in fields[1].lower()


def position(line: Line, column: int) -> int:
    text = line.fields[column] if column < len(line.fields) else ""
    if not NUMBER.fullmatch(text):
        raise LineError(line.number, f"the position {quoted(text)} is not a whole number")
    return int(text)


def no_base(number: int, start: int, end: int, origin: int) -> LineError:
    return LineError(number, f"{start} to {end} holds no base, counting from {origin}")


def strand_of(text: str) -> str | None:
    return text if text in ("+", "-") else None
