"""Finds what a snarl holds, a wave of segments at a time, and stops at a limit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ultralca.views.model import Link, Side, Snarl, SnarlSource, link

_DRAWN_WHOLE = 30  # segments that can still be read on a slide
_ROOM_IN_SUMMARY = 18  # fewer, as folded chains make a wide drawing
_ROOM_AT_TOP = 60  # for a snarl's own level, which cannot be folded further
_MOST_LINKS = 130
_AROUND_WITNESS = 6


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

    source: SnarlSource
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


def outline(source: SnarlSource, root: Snarl) -> Interior:
    folds = tuple(_chains(source.children(root), root))
    interior = Interior(source, root, {}, folds).from_boundaries(_ROOM_AT_TOP)
    interior = (
        _unfold(interior) if _fits(interior, _ROOM_AT_TOP) else _ends_only(source, root, folds)
    )
    if root.witness is not None and not interior.shows(root.witness):
        interior.around(root.witness, _AROUND_WITNESS)
    return interior


def _fits(interior: Interior, room: int) -> bool:
    return interior.whole and interior.size <= room and _drawn_links(interior) <= _MOST_LINKS


def _drawn_links(interior: Interior) -> int:
    return sum(
        interior.shows(one.segment) and interior.shows(two.segment) for one, two in interior.links
    )


def _ends_only(source: SnarlSource, root: Snarl, folds: tuple[Fold, ...]) -> Interior:
    interiors = (Interior(source, root, {}, folds).from_boundaries(room) for room in (20, 10, 4))
    return next(interior for interior in interiors if _drawn_links(interior) <= _MOST_LINKS)


def _unfold(interior: Interior) -> Interior:
    small = interior.root.segments <= _DRAWN_WHOLE
    room, tried = _ROOM_AT_TOP if small else max(_ROOM_IN_SUMMARY, interior.size), set()
    while waiting := [fold for fold in interior.folds if fold not in tried]:
        fold = max(waiting, key=lambda fold: _urgency(interior.root, fold))
        tried.add(fold)
        if _fits(trial := _opened(interior, fold, room), room):
            interior = trial
    return interior


def _urgency(root: Snarl, fold: Fold) -> tuple[tuple[bool, bool, int], int]:
    """Returns a sort key. Among equals, a snarl that was set apart is opened before the next is."""
    return max(_interest(root, snarl) for snarl in fold.snarls), -len(fold.snarls)


def _interest(root: Snarl, snarl: Snarl) -> tuple[bool, bool, int]:
    holds_witness = root.witness is not None and snarl.witness == root.witness
    return holds_witness, not snarl.ultrabubble, snarl.bases


def _opened(interior: Interior, fold: Fold, room: int) -> Interior:
    """One snarl is opened. Of several, the most interesting is set apart from the others."""
    parents, count = dict(interior.parents), len(fold.snarls)
    if count == 1:
        snarl = fold.snarls[0]
        parents[snarl] = fold.parent
        parts = list(_chains(interior.source.children(snarl), snarl))
    else:
        at = max(range(count), key=lambda at: _interest(interior.root, fold.snarls[at]))
        bounds = (0, at), (at, at + 1), (at + 1, count)
        parts = [fold.part(begin, end) for begin, end in bounds if begin < end]
    closed = (*(other for other in interior.closed if other is not fold), *parts)
    return Interior(interior.source, interior.root, parents, closed).from_boundaries(room)


def _chains(children: Sequence[Snarl], parent: Snarl) -> Iterator[Fold]:
    ordered = sorted(children, key=lambda snarl: (snarl.chain, snarl.chain_rank))
    for _, chain in groupby(ordered, lambda snarl: snarl.chain):
        yield from (run for run in _unbroken_runs(list(chain), parent) if not _is_plain(run))


def _is_plain(fold: Fold) -> bool:
    """A link or a lone segment takes no more room than its fold would."""
    return len(fold.snarls) <= 2 and all(snarl.trivial for snarl in fold.snarls)


def _unbroken_runs(chain: list[Snarl], parent: Snarl) -> Iterator[Fold]:
    """A chain has gaps where not all of its snarls were read, or given."""
    first, gates = 0, list[Link]()
    for at, snarl in enumerate(chain):
        if gates and gates[-1][1].other not in (snarl.start, snarl.end):
            yield Fold(tuple(chain[first:at]), tuple(gates), parent)
            first, gates = at, []
        if gates:
            forward = gates[-1][1].other == snarl.start
        else:
            onward = [side for after in chain[at + 1 : at + 2] for side in (after.start, after.end)]
            forward = snarl.start.other not in onward
        gates.append((snarl.start, snarl.end) if forward else (snarl.end, snarl.start))
    yield Fold(tuple(chain[first:]), tuple(gates), parent)
