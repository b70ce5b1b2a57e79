"""What is wrong with a file. Every stage runs to its end, so that the first bad line is known."""

from collections.abc import Iterable
from typing import NamedTuple

from ultralca.arrays.texts import Texts
from ultralca.formats.source import quoted

TO_GFA1 = "convert it to GFA 1 with `gfapy-convert FILE > graph.gfa`"


class Fault(NamedTuple):
    offset: int  # of the line's first byte
    cause: str


def earliest(faults: Iterable[Fault | None]) -> Fault | None:
    """The fault on the first line. Of several on that line, the one listed first."""
    return min(filter(None, faults), key=lambda fault: fault.offset, default=None)


def glimpse(column: Texts, row: int, most: int = 200) -> str:
    """The start of a field, which may be huge and need not be UTF-8."""
    begin = column.begin[row]
    return (
        column.data[begin : min(column.end[row], begin + most)].tobytes().decode(errors="replace")
    )


def undefined(user: str, segment: str) -> str:
    return f"{user} names the segment {quoted(segment)}, which no S line defines"
