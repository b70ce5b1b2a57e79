"""Reads sample, haplotype, contig and range from the name of a P line or the fields of a W line."""

import re
from dataclasses import dataclass

from ultralca.graph.pangenome import PathRecord

_RANGE = re.compile(r"(.+)(?::([0-9]{1,18})-([0-9]{1,18})|\[([0-9]{1,18})(?:-[0-9]+)?\])", re.S)
_NUMBER = re.compile(r"[0-9]{1,18}")


@dataclass(frozen=True)
class PathName:
    name: str  # in full, with its range
    sequence: str  # without its range, such as `HG002#1#chr6`
    sample: str
    phase: int | None
    contig: str
    start: int  # as written, and 0 where none is
    end: int | None  # as written in a `:start-end` name

    @property
    def haplotype(self) -> str:
        return self.sample if self.phase is None else f"{self.sample}#{self.phase}"

    def offset(self, length: int) -> int:
        """The 0-based start. samtools writes 1-based closed ranges, which their length betrays."""
        closed = self.start > 0 and self.end is not None and self.end - self.start + 1 == length
        return self.start - closed


def parse_path_name(record: PathRecord) -> PathName:
    """Understands PanSN (`sample#1#contig`), `sample#contig`, and plain names, each a sample."""
    if record.kind == "W":
        sample, phase, contig, start, end = record.fields
        sequence = f"{sample}#{phase}#{contig}"
        name = sequence if start == "*" else f"{sequence}:{start}-{end}"
        return PathName(name, sequence, sample, _number(phase), contig, _number(start) or 0, None)
    name = sequence = record.fields[0]
    first, last = 0, None
    if ranged := _RANGE.fullmatch(name):
        sequence, first, last = ranged[1], int(ranged[2] or ranged[4]), _number(ranged[3] or "")
    sample, _, contig = sequence.partition("#")
    if not sample or not contig:
        return PathName(name, sequence, sequence, None, sequence, first, last)
    phase, _, rest = contig.partition("#")
    if rest and _number(phase) is not None:
        return PathName(name, sequence, sample, int(phase), rest, first, last)
    return PathName(name, sequence, sample, None, contig, first, last)


def _number(text: str) -> int | None:
    return int(text) if _NUMBER.fullmatch(text) else None
