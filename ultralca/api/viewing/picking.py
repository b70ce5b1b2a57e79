"""From a click or a key to a variant, and to the snarl around it."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ultralca.errors import InputError
from ultralca.views.locus.contents import WIDEST_DETAILED, FromVariants, Nearby, smallest_drawn
from ultralca.views.locus.model import Window
from ultralca.views.locus.reader import LocusReader

_MOST_SITES = 2000


class Picked(NamedTuple):
    variant: str | None = None
    site: str | None = None


def pick(
    reader: LocusReader, window: Window, position: int, reach: int, haplotype: str | None
) -> Picked:
    """Returns what is drawn within `reach` bases of a 1-based position.

    This haplotype's own comes first.

    Where no variant is, it is the innermost site.
    """
    begin, end = max(position - 1 - reach, 0), position + reach
    source, names = reader.source, reader.record["haplotypes"]
    if isinstance(source, FromVariants):
        near = source.near(window.contig, begin, end)
        changes = near.changes
        drawn = np.flatnonzero(changes.size >= smallest_drawn(window))
        distance = np.maximum(changes.first + 1 - position, position - changes.end).clip(0)
        keys = [distance, -changes.size]
        if haplotype in names:
            carried = changes.carriers[:, names.index(haplotype)]
            keys.insert(0, ~carried)
            # A click on a row does not mean another haplotype's long deletion.
            drawn = drawn[carried[drawn] | ~changes.structural[drawn]]
        if len(drawn):
            best = np.lexsort([key[drawn] for key in reversed(keys)])[0]
            return _picked(reader, near, int(drawn[best]))
    return _innermost_site(reader, window.contig, position, 0 if reader.has_variants else reach)


def _innermost_site(reader: LocusReader, contig: str, position: int, reach: int) -> Picked:
    sites = reader.connection.read(
        "locus/sites",
        graph=reader.name,
        contig=contig,
        first=position - reach,
        last=position + reach,
        called=False,
        most=_MOST_SITES,
    )
    innermost = min(sites, key=lambda site: site["end"] - site["begin"], default=None)
    return Picked(site=innermost["id"] if innermost else None)


def step(
    reader: LocusReader,
    window: Window,
    variant: str | None,
    haplotypes: Collection[str] | None,
    direction: int,
) -> Picked:
    """Returns the next variant of these haplotypes in the window, or the one before.

    It goes round.
    """
    source = reader.source
    if not isinstance(source, FromVariants):
        raise InputError(f"The graph {reader.name!r} has no stored variants to step through.")
    if window.bases > WIDEST_DETAILED:
        raise InputError(f"Zoom in to {WIDEST_DETAILED:,} bp or less to step through variants.")
    near = source.near(window.contig, window.begin, window.end)
    carried = (near.changes.carriers & reader.shown(haplotypes)).any(axis=1)
    rows = np.flatnonzero(carried & (near.changes.first >= window.begin))
    if not len(rows):
        return Picked()
    ids = near.batch.take(rows).ids(reader.record["contigs"]).to_list()
    at = ids.index(variant) + direction if variant in ids else min(direction, 0)
    return _picked(reader, near, int(rows[at % len(rows)]))


def _picked(reader: LocusReader, near: Nearby, row: int) -> Picked:
    one = near.batch.take(slice(row, row + 1))
    return Picked(one.ids(reader.record["contigs"])[0], one.snarl_ids[0] or None)
