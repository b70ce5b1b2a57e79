"""The few segments and snarls that a view is made from, and where they come from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Protocol

from ultralca.graph.ids import parse_side

ENDS_INSIDE = -1

_COMPLEMENT = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd")


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


class Side(NamedTuple):
    """A step of a walk is written as the side by which it leaves its segment."""

    segment: str
    right: bool

    @classmethod
    def parse(cls, text: str) -> Side:
        segment, end = parse_side(text)
        return cls(segment, bool(end))

    @property
    def other(self) -> Side:
        return Side(self.segment, not self.right)

    @property
    def step(self) -> str:
        return "<>"[self.right] + self.segment


Link = tuple[Side, Side]


def link(one: Side, other: Side) -> Link:
    return (one, other) if one <= other else (other, one)


@dataclass(frozen=True)
class Segment:
    length: int
    head: str | None  # the first bases; None where the sequence is `*`
    tail: str | None
    links: tuple[dict[Side, str], dict[Side, str]]  # of the left and right side, with overlaps
    crowded: tuple[bool, bool]  # the side has more links than were read

    def opening(self, forward: bool) -> str:
        """Returns the first bases that a walk spells, as far as they are known."""
        return (self.head or "") if forward else reverse_complement(self.tail or "")


@dataclass(frozen=True)
class Snarl:
    """The stored properties that views use. Snarls are equal when their frontiers are."""

    id: str
    start: Side
    end: Side
    ultrabubble: bool = field(compare=False)
    trivial: bool = field(default=False, compare=False)
    kind: str = field(default="", compare=False)
    reason: str = field(default="", compare=False)
    witness: str | None = field(default=None, compare=False)
    chain: int = field(default=0, compare=False)
    chain_rank: int = field(default=0, compare=False)
    segments: int = field(default=0, compare=False)
    bases: int = field(default=0, compare=False)
    on_reference: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Snarl:
        known = {f.name: row[f.name] for f in fields(cls) if row.get(f.name) is not None}
        return cls(**{**known, "start": Side.parse(row["start"]), "end": Side.parse(row["end"])})


class Call(NamedTuple):
    haplotype: int
    allele: int  # or ENDS_INSIDE
    crossings: int


@dataclass(frozen=True)
class Variation:
    """A snarl's alleles, as walks from `start`, and who takes them."""

    start: Side
    walks: Sequence[str]
    lengths: Sequence[int]
    calls: Sequence[Call]
    types: Sequence[str]  # empty off the reference
    copies: Sequence[int]  # empty where no allele repeats a segment

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Variation:
        calls = (row.get(f"call_{key}", ()) for key in ("haplotypes", "alleles", "crossings"))
        alleles = row.get("alleles", ()), row.get("allele_lengths", ())
        return cls(
            Side.parse(row["start"]),
            *alleles,
            list(map(Call, *calls)),
            row.get("allele_types", ()),
            row.get("allele_copies", ()),
        )

    def carriers(self) -> list[set[int]]:
        """Returns, for each allele, its haplotypes."""
        carriers: list[set[int]] = [set() for _ in self.walks]
        for call in self.calls:
            if call.allele != ENDS_INSIDE:
                carriers[call.allele].add(call.haplotype)
        return carriers

    def crossing(self) -> set[int]:
        """Returns the haplotypes that go all the way through."""
        return {call.haplotype for call in self.calls if call.allele != ENDS_INSIDE}


class SnarlSource(Protocol):
    """Reads on demand, and reads nothing twice."""

    @property
    def segments(self) -> Mapping[str, Segment]:
        """Those fetched so far."""

    def fetch(self, names: Iterable[str]) -> None: ...

    def children(self, snarl: Snarl) -> Sequence[Snarl]:
        """Some may be left out where there are very many."""

    def variation(self, one: Side, other: Side) -> Variation | None:
        """Returns the alleles of the snarl with these frontiers."""
