"""A graph in memory, the same whether it came from a file or from the database.

Segments are numbered from 0 in the order of their S lines. A **side** is `2 * segment + end`, with
end 0 for L and 1 for R as the file spells the segment, so the other side is `side ^ 1`. A **step**
of a path is the side through which it enters a segment: even is forward and odd is reverse.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Int32, Int64, Integers, by_weight, offsets_of
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import once
from ultralca.graph.adjacency import Adjacency, build_adjacency

MAX_SEGMENTS = 1_000_000_000  # sides are 32-bit integers
MAX_LINKS = 1_000_000_000  # and so are the places of a link's two ends
BATCH_STEPS = 1 << 20
_PATH_COST = 100  # in steps


@dataclass(frozen=True)
class PathRecord:
    """A P or W line without its steps. Fields are text, exactly as the file had them."""

    kind: str  # "P" or "W"
    fields: tuple[str, ...]  # P: the name. W: sample, haplotype, contig, start and end
    overlaps: str = ""  # P only; empty when the line has no such field
    tags: str = ""  # joined by tabs
    jumps: tuple[int, ...] = ()  # the steps that follow a `;` (GFA 1.2) instead of a `,`


@dataclass(frozen=True, eq=False)
class Paths:
    """Path i is `records[i]`, and has `offsets[i + 1] - offsets[i]` steps.

    The steps stay in their file or database, since hundreds of haplotypes outweigh the graph.
    """

    records: list[PathRecord]
    offsets: Int64
    read: Callable[[Integers], Int32]
    """Gives the steps of these paths, one after another, as a new array. Threads may call it."""
    linked: bool = False  # every step is known to follow a link or a jump

    @classmethod
    def of(cls, records: list[PathRecord], offsets: Int64, steps: Int32) -> Paths:
        """Paths whose steps are in memory."""

        def read(rows: Integers) -> Int32:
            return np.concatenate([steps[:0], *(steps[offsets[r] : offsets[r + 1]] for r in rows)])

        return cls(records, offsets, read)

    @cached_property
    def sizes(self) -> Int64:
        return np.diff(self.offsets)

    @property
    def steps(self) -> Int32:
        """Of all paths at once, at 4 bytes each."""
        return self.read(np.arange(len(self.records)))

    def steps_of(self, path: int) -> Int32:
        return self.read(np.array([path]))

    def take(self, rows: Integers) -> Paths:
        records, offsets = [self.records[row] for row in rows], offsets_of(self.sizes[rows])
        return Paths(records, offsets, lambda some: self.read(rows[some]), self.linked)

    def renumbered(self, sides: Int32) -> Paths:
        """Returns the same paths in a graph that calls side x `sides[x]`."""
        return Paths(self.records, self.offsets, lambda rows: sides[self.read(rows)])

    def batches(self) -> list[Int64]:
        """Returns the paths in order, as groups that are worth one `read`."""
        groups = by_weight(self.sizes + _PATH_COST, BATCH_STEPS)
        return [np.arange(rows.start, rows.stop) for rows in groups]

    def each(self) -> Iterator[tuple[PathRecord, Int32]]:
        for rows in self.batches():
            parts = np.split(self.read(rows), np.cumsum(self.sizes[rows])[:-1])
            yield from zip((self.records[row] for row in rows), parts, strict=True)


@dataclass(frozen=True, eq=False)
class SegmentText:
    """One row a segment. A sequence may be `*`. Tags are joined by tabs."""

    sequences: Texts
    tags: Texts


@dataclass(frozen=True, eq=False)
class LinkText:
    """One row a link. The overlap is empty when the line has no such field."""

    overlaps: Texts
    tags: Texts


class Whole(NamedTuple):
    """The file that a graph was cut from. Its paths mean what they mean there."""

    outline: dict[str, Any]  # the file's header and the names of all its paths
    lengths: list[int]  # of those paths; empty if each is kept whole or not at all
    pieces: list[list[int]]  # for each own path: the one it is cut from, and at which base


@dataclass(frozen=True, eq=False)
class Pangenome:
    """Everything in a GFA file. The bulky text is fetched only for the jobs that call for it."""

    names: Texts
    lengths: Int64  # of the sequence, else the LN tag, else 0
    links: Int32  # (m, 2), a row an L line, repeats too: the side it leaves and the side it enters
    paths: Paths
    header: list[str]  # the H lines
    blunt: bool  # no link has an overlap longer than 0
    ranked: bool  # some segment has rGFA's SN tag
    segment_text: Callable[[], SegmentText]
    link_text: Callable[[], LinkText]
    other_lines: Callable[[], Texts]  # comments, C, J, unknown records and repeated S lines
    whole: Whole | None = None

    def __post_init__(self) -> None:
        self.__dict__["segment_text"] = once(self.segment_text)  # every batch of alleles asks

    @cached_property
    def adjacency(self) -> Adjacency:
        return build_adjacency(len(self.names), self.links)

    def keep_adjacency(self, adjacency: Adjacency) -> None:
        """Keeps the one that a reader has built already. A `replace` of the graph forgets it."""
        self.__dict__["adjacency"] = adjacency

    @cached_property
    def fingerprint(self) -> str:
        """A checksum of the names, lengths and distinct links."""
        digest = hashlib.sha256(join([self.names, "\n"]).data.data)
        for numbers in (self.lengths, *self.adjacency):
            digest.update(numbers.astype(numbers.dtype.newbyteorder("<"), copy=False).data)
        return digest.hexdigest()
