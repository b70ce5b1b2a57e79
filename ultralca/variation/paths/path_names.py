"""Reads sample, haplotype, contig and range from the name of a P line or the fields of a W line."""

import re
from dataclasses import dataclass
from functools import cached_property

from ultralca.graph.pangenome import PathRecord

_RANGE = re.compile(
    r"(?P<sequence>.+)"
    r"(?::(?P<start>[0-9]{1,18})-(?P<end>[0-9]{1,18})"  # chr6:100-200
    r"|\[(?P<offset>[0-9]{1,18})(?:-[0-9]+)?\])",  # chr6[100] or chr6[100-200]
    re.S,
)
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
    may_count: bool = False  # `start` may be a GBZ's fragment field, and so a counter too
    repeat: int = 1  # 2 for the second path of this very name in its file
    mapped: bool = False  # a path map has a row for it

    @property
    def unique_name(self) -> str:
        """By which a path map tells it from an earlier path of the same name."""
        return self.name if self.repeat == 1 else f"{self.name}~{self.repeat}"

    @cached_property
    def haplotype(self) -> str:
        return self.sample if self.label is None else f"{self.sample}#{self.label}"

    @property
    def is_plain(self) -> bool:
        """The name does not say whose the path is."""
        return self.sample == self.sequence

    @property
    def is_helper(self) -> bool:
        """A graph builder made the path up, so it is no one's genome."""
        return self.sample == "Consensus" or self.sample.startswith(_HELPER_PREFIXES)

    def offset(self, length: int) -> int:
        """Returns the 0-based start. samtools writes 1-based closed ranges, which their length
        betrays.
        """
        closed = self.start > 0 and self.end is not None and self.end - self.start + 1 == length
        return (self.fragment or 0) + self.start - closed


def parse_path_name(record: PathRecord) -> PathName:
    """Understands PanSN (`sample#1#contig`), `sample#contig`, and plain names, each a sample."""
    if record.kind == "W":
        return _of_walk(*record.fields)
    name = record.fields[0]
    ranged = _RANGE.fullmatch(name)
    if not ranged:
        return _of_sequence(name, name, 0, None)
    start = int(ranged["start"] or ranged["offset"])
    return _of_sequence(name, ranged["sequence"], start, _number(ranged["end"] or ""))


def rank_zero_name(contig: str, start: int = 0) -> PathName:
    """Returns a name for a contig that only rGFA's tags tell of."""
    parsed = parse_path_name(PathRecord("P", (contig,)))
    short = parsed.contig if parsed.sequence == contig else contig
    return PathName(contig, contig, contig, None, short, start)


def stated_length(record: PathRecord) -> int | None:
    """Returns the bases of a W line, if its start and end tell them."""
    if record.kind != "W":
        return None
    start, end = map(_number, record.fields[3:5])
    return None if start is None or end is None or end <= start else end - start


def _of_walk(sample: str, label: str, contig: str, start: str, end: str) -> PathName:
    sequence = f"{sample}#{label}#{contig}"
    name = sequence if start == "*" else f"{sequence}:{start}-{end}"
    offset = _number(start) or 0
    return PathName(name, sequence, sample, as_label(label), contig, offset, may_count=True)


def _of_sequence(name: str, sequence: str, start: int, end: int | None) -> PathName:
    def named(sample: str, label: str | None, contig: str) -> PathName:
        return PathName(name, sequence, sample, label, contig, start, end, may_count=end is None)

    sample, _, after_sample = sequence.partition("#")
    if not sample or not after_sample:
        return named(sequence, None, sequence)
    label, _, after_label = after_sample.partition("#")
    if not label or not after_label:
        return named(sample, None, after_sample)
    contig, _, fourth = after_label.rpartition("#")
    fragment = _number(fourth)
    if not contig or fragment is None:
        return named(sample, as_label(label), after_label)
    sequence = sequence.rpartition("#")[0]
    return PathName(name, sequence, sample, as_label(label), contig, start, end, fragment)


def as_label(text: str) -> str | None:
    """`01` and `1` are one haplotype."""
    return str(int(text)) if _NUMBER.fullmatch(text) else text or None


def _number(text: str) -> int | None:
    return int(text) if _NUMBER.fullmatch(text) else None
