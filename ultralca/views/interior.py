"""Finds what a snarl holds, a wave of segments at a time, and stops at a limit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ultralca.views.model import Link, Side, Snarl, Source, link


@dataclass(frozen=True, eq=False)
class Fold:
    """Neighbours in a chain, shown as one box. `snarls[i]` lies between `gates[i]`."""

    snarls: tuple[Snarl, ...]
    gates: tuple[Link, ...]  # each snarl's frontiers, in the chain's direction
    parent: Snarl

    @property
    def ends(self) -> Link:
        return self.gates[0][0], self.gates[-1][1]

    def part(self, begin: int, end: int) -> "Fold":
        return Fold(self.snarls[begin:end], self.gates[begin:end], self.parent)


@dataclass
class Interior:
    """Each segment and link that was reached, with the innermost open snarl around it."""

    source: Source
    root: Snarl
    parents: Mapping[Snarl, Snarl] = field(default_factory=dict)  # of the open nested snarls
    closed: tuple[Fold, ...] = ()
    segments: dict[str, Snarl] = field(default_factory=dict)
    links: dict[Link, Snarl] = field(default_factory=dict)
    folds: list[Fold] = field(default_factory=list)  # those of `closed` that were reached
    aside: set[str] = field(default_factory=set)  # segments that only `around` reached
    whole: bool = True

    def __post_init__(self) -> None:
        self._open_at = {side: s for s in self.parents for side in (s.start, s.end)}
        self._fold_at = {side: fold for fold in self.closed for side in fold.ends}
        self._wave: list[tuple[Side, Snarl]] = []
        self._limit = 0

    @property
    def size(self) -> int:
        return len(self.segments) + len(self.folds)

    def shows(self, segment: str) -> bool:
        return segment in self.segments or segment in (self.root.start[0], self.root.end[0])

    def from_boundaries(self, limit: int) -> "Interior":
        self._wave, self._limit = [(self.root.start, self.root), (self.root.end, self.root)], limit
        self._spread()
        return self

    def around(self, segment: str, more: int) -> None:
        self._limit, before = self.size + more, set(self.segments)
        self._reach(segment, self.root)
        self._spread()
        self.aside |= self.segments.keys() - before

    def _spread(self) -> None:
        while wave := self._wave:
            self._wave = []
            self.source.fetch(side.segment for side, _ in wave)
            for side, holder in wave:
                if side in self._fold_at:
                    self._jump(self._fold_at[side])
                else:
                    self._follow(side, self._open_at.get(side, holder))

    def _jump(self, fold: Fold) -> None:
        if fold not in self.folds:
            self.folds.append(fold)
            for side in fold.ends:
                self._reach(side.segment, fold.parent)

    def _follow(self, side: Side, holder: Snarl) -> None:
        if (segment := self.source.segments.get(side.segment)) is None:
            return  # deleted by hand since the graph was classified
        self.whole &= not segment.crowded[side.right]
        for other in segment.links[side.right]:
            self.links.setdefault(link(side, other), holder)
            left = self._open_at.get(other)
            self._reach(other.segment, self.parents[left] if left else holder)

    def _reach(self, segment: str, holder: Snarl) -> None:
        if self.shows(segment):
            return
        if self.size >= self._limit:
            self.whole = False
            return
        self.segments[segment] = holder
        self._wave += [(Side(segment, False), holder), (Side(segment, True), holder)]
