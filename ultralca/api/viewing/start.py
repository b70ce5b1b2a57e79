"""The page's first screen: what a graph has, and places that are worth a look."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.phrases import bases, share
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Row
from ultralca.store.asking import library
from ultralca.variation.regions import Range
from ultralca.variation.tables.brief_variants import KIND_NAMES
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH
from ultralca.views.locus.contents import FromVariants
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.scale import variant_label
from ultralca.views.locus.window import Window
from ultralca.views.phrases import position, verdict

MOST_CONTIGS = 48

_MOST_VARIANTS = 4
_MOST_SITES = 8


class Card(NamedTuple):
    title: str
    detail: str
    size: int  # the largest come first
    target: dict[str, str]  # what it sets in the page's address


class Cards(NamedTuple):
    variants: list[Card]
    sites: list[Card]
    contigs: list[Card]  # every one

    @classmethod
    def of(cls, readers: Sequence[LocusReader]) -> "Cards":
        """A genome's members compete for the room."""
        variants = [card for reader in readers for card in _variants(reader)]
        sites = [card for reader in readers for card in _sites(reader)]
        return cls(
            _largest(variants)[:_MOST_VARIANTS], _largest(sites)[:_MOST_SITES], contigs(readers)
        )


def contigs(readers: Sequence[LocusReader]) -> list[Card]:
    """Returns a card for each contig, or for each region of a part."""
    windows = [
        Window(*region)
        for reader in readers
        for contig in filter(reader.can_draw, reader.record["contigs"])
        for region in reader.stored(contig)
    ]
    return _largest(
        [
            Card(
                own.region if own.begin else own.contig,
                bases(own.bases),
                own.bases,
                {"region": own.region},
            )
            for own in windows
        ]
    )


def _largest(cards: list[Card]) -> list[Card]:
    return sorted(cards, key=lambda card: -card.size)


def _variants(reader: LocusReader) -> Iterator[Card]:
    if not isinstance(reader.source, FromVariants):
        return
    for contig, events in reader.source.structural():
        for row in np.argsort(-events.size, kind="stable")[:_MOST_VARIANTS].tolist():
            place = Range(contig, int(events.begin[row]), int(events.end[row]))
            size = events.size[row]
            frequency = share(int(events.carriers[row].sum()), int(events.called[row]))
            yield Card(
                f"{KIND_NAMES[events.kind[row]].capitalize()}, {variant_label(events, row)}",
                f"in {frequency}\n{contig}:{min(place.begin + 1, place.end):,}",
                int(size),
                {"variant": events.id[row], "region": reader.around(place, int(size))},
            )


def _sites(reader: LocusReader) -> Iterator[Card]:
    """A site is as large as its longest walk, or the longest allele of one that has a cycle."""
    connection, record = reader.connection, reader.record
    asked = library.get_query("largest").bind({"graph": reader.name, "limit": _MOST_SITES})
    snarls: dict[str, Row] = {
        row["id"]: row | {"ultrabubble": True}
        for row in connection.read("queries/largest", **asked)
    }
    is_placed = bool(record["contigs"]) and older_formats.has(record, older_formats.PLACED_PATHS)
    if is_placed:
        widest = connection.read(
            "locus/large_sites", graph=reader.name, contigs=record["contigs"], most=_MOST_SITES
        )
        snarls |= {row["snarl"]["id"]: row["snarl"] for row in widest}
    for snarl in snarls.values():
        size, target = _size(snarl), {"site": snarl["id"]}
        if reader.can_draw(snarl["contig"]):
            place = Range(snarl["contig"], snarl["ref_start"], snarl["ref_end"])
            target["region"] = reader.around(place, size)
        if size >= STRUCTURAL_LENGTH or not is_placed:
            detail = f"{verdict(snarl)}\n{position(snarl) or ''}"
            yield Card(f"{snarl['id']}, up to {bases(size)}", detail, size, target)


def _size(snarl: Row) -> int:
    lengths = snarl.get("allele_lengths") or [0]
    return int(
        snarl["max_length"] or max(lengths) or (snarl["ref_end"] or 0) - (snarl["ref_start"] or 0)
    )
