"""Reads sample, haplotype, contig and range from the name of a P line or the fields of a W line."""

import re
from dataclasses import dataclass
from functools import cached_property

from ultralca.graph.pangenome import PathRecord

_RANGE = re.compile(r"(.+)(?::([0-9]{1,18})-([0-9]{1,18})|\[([0-9]{1,18})(?:-[0-9]+)?\])", re.S)
_NUMBER = re.compile(r"[0-9]{1,18}")
_HELPER_PREFIXES = ("Consensus_", "_MINIGRAPH_", "_alt_")  # of smoothxg, Cactus and vg


@dataclass(frozen=True)
class PathName:
    name: str  # in full, with its range
    sequence: str  # without its range or fourth field, such as `HG002#1#chr6`
    sample: str
    label: str | None  # of the haplotype, such as `1` or `mat`
    contig: str
    start: int = 0  # of its range, as written
    end: int | None = None  # as written in a `:start-end` name
    fragment: int | None = None  # a fourth field: where the fragment starts, or else a counter

    @cached_property
    def haplotype(self) -> str:
        return self.sample if self.label is None else f"{self.sample}#{self.label}"

    @property
    def is_helper(self) -> bool:
        """A graph builder made the path up, so it is no one's genome."""
        return self.sample.startswith(_HELPER_PREFIXES)

    def offset(self, length: int) -> int:
        """The 0-based start. samtools writes 1-based closed ranges, which their length betrays."""
        closed = self.start > 0 and self.end is not None and self.end - self.start + 1 == length
        return (self.fragment or 0) + self.start - closed


def parse_path_name(record: PathRecord) -> PathName:
    """Understands PanSN (`sample#1#contig`), `sample#contig`, and plain names, each a sample."""
    if record.kind == "W":
        sample, label, contig, start, end = record.fields
        sequence = f"{sample}#{label}#{contig}"
        name = sequence if start == "*" else f"{sequence}:{start}-{end}"
        return PathName(name, sequence, sample, as_label(label), contig, _number(start) or 0)
    name = sequence = record.fields[0]
    first, last = 0, None
    if ranged := _RANGE.fullmatch(name):
        sequence, first, last = ranged[1], int(ranged[2] or ranged[4]), _number(ranged[3] or "")
    sample, _, contig = sequence.partition("#")
    if not sample or not contig:
        return PathName(name, sequence, sequence, None, sequence, first, last)
    label, _, rest = contig.partition("#")
    if not label or not rest:
        return PathName(name, sequence, sample, None, contig, first, last)
    contig, _, fourth = rest.rpartition("#")
    if not contig or (fragment := _number(fourth)) is None:
        return PathName(name, sequence, sample, as_label(label), rest, first, last)
    sequence = sequence.rpartition("#")[0]
    return PathName(name, sequence, sample, as_label(label), contig, first, last, fragment)


def as_label(text: str) -> str | None:
    """`01` and `1` are one haplotype."""
    return str(int(text)) if _NUMBER.fullmatch(text) else text or None


def _number(text: str) -> int | None:
    return int(text) if _NUMBER.fullmatch(text) else None
