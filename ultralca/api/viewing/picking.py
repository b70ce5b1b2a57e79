"""From a click or a key to the id of what is drawn there."""

from collections.abc import Collection

import numpy as np

from ultralca.errors import InputError
from ultralca.views.locus.contents import FromVariants, smallest_drawn
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.window import Window

_MOST_SITES = 2000


def pick(
    reader: LocusReader, window: Window, position: int, reach: int, haplotype: str | None
) -> str | None:
    """Returns what is drawn within `reach` bases of a 1-based position.

    This haplotype's own variant comes first, and then the repeat that shades its row. Where there
    is neither, it is another's small variant, or else the innermost site.
    """
    source, names = reader.source, reader.record["haplotypes"]
    if not isinstance(source, FromVariants):
        return _innermost_site(reader, window.contig, position, reach)
    smallest = smallest_drawn(window)
    near = source.variants(
        Window(window.contig, max(position - 1 - reach, 0), position + reach), smallest
    )
    distance = np.maximum(near.first + 1 - position, position - near.end).clip(0)
    # Of those in one column, the last kind is painted over the others.
    order = np.lexsort((near.size, -near.kind, distance // max(reach // 2, 1)))
    if haplotype in names and (carried := near.carriers[order, names.index(haplotype)]).any():
        return near.id[order[carried][0]]
    small = order[~near.structural[order]]
    repeats = source.repeats(Window(window.contig, position - 1, position), smallest)
    if repeats and (reach or not len(small)):
        return min(repeats, key=lambda repeat: repeat.end - repeat.begin).id
    return near.id[small[0]] if len(small) else _innermost_site(reader, window.contig, position, 0)


def _innermost_site(reader: LocusReader, contig: str, position: int, reach: int) -> str | None:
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
    return innermost["id"] if innermost else None


def step(
    reader: LocusReader,
    window: Window,
    variant: str | None,
    haplotypes: Collection[str] | None,
    direction: int,
) -> str:
    """Returns the next variant that these haplotypes' rows show, or the one before."""
    if not isinstance(reader.source, FromVariants):
        raise InputError(f"The graph {reader.name!r} has no stored variants to step through.")
    near = reader.source.variants(window, smallest_drawn(window))
    ids = near.id.to_list()
    rows = np.arange(len(ids))[::direction]
    if variant in ids:
        rows = rows[direction * rows > direction * ids.index(variant)]
    rows = rows[near.carriers[rows][:, reader.shown(haplotypes)].any(axis=1)]
    if not len(rows):
        which = "" if variant not in ids else "next " if direction > 0 else "earlier "
        raise InputError(f"These rows have no {which}variant in this view.")
    return ids[int(rows[0])]
