"""Chooses what to draw of a snarl: the largest nested snarls are opened while there is room."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ultralca.views.interior import Fold, Interior
from ultralca.views.model import Link, Snarl, Source

_DRAWN_WHOLE = 30  # segments that can still be read on a slide
_ROOM_IN_SUMMARY = 18  # fewer, as folded chains make a wide drawing
_ROOM_AT_TOP = 60  # for a snarl's own level, which cannot be folded further
_MOST_LINKS = 130
_AROUND_WITNESS = 6


def outline(source: Source, root: Snarl) -> Interior:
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


def _ends_only(source: Source, root: Snarl, folds: tuple[Fold, ...]) -> Interior:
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
    """Among equals, a snarl that was set apart is opened before the next one is."""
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
