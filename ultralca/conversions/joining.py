"""Puts the components of a GBZ together again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ultralca.arrays import Int32, Integers, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText


def joined(pieces: Sequence[Pangenome], rows: Sequence[Sequence[int]]) -> Pangenome:
    """`rows` give the place of each piece's paths among all."""
    shifts = 2 * offsets_of(np.array([len(piece.names) for piece in pieces])).astype(np.int32)

    def segment_text() -> SegmentText:
        texts = [piece.segment_text() for piece in pieces]
        sequences = Texts.stack([text.sequences for text in texts])
        return SegmentText(sequences, Texts.stack([text.tags for text in texts]))

    def link_text() -> LinkText:
        texts = [piece.link_text() for piece in pieces]
        overlaps = Texts.stack([text.overlaps for text in texts])
        return LinkText(overlaps, Texts.stack([text.tags for text in texts]))

    return replace(
        pieces[0],
        names=Texts.stack([piece.names for piece in pieces]),
        lengths=np.concatenate([piece.lengths for piece in pieces]),
        links=np.concatenate([piece.links + shifts[at] for at, piece in enumerate(pieces)]),
        paths=_joined_paths([piece.paths for piece in pieces], rows, shifts),
        segment_text=segment_text,
        link_text=link_text,
        whole=None,
    )


def _joined_paths(pieces: Sequence[Paths], rows: Sequence[Sequence[int]], shifts: Int32) -> Paths:
    places = {row: (at, own) for at, some in enumerate(rows) for own, row in enumerate(some)}
    order = [places[row] for row in sorted(places)]

    def read(wanted: Integers) -> Int32:
        steps = (pieces[at].steps_of(own) + shifts[at] for at, own in (order[r] for r in wanted))
        return np.concatenate([shifts[:0], *steps])

    sizes = np.array([pieces[at].sizes[own] for at, own in order], np.int64)
    return Paths([pieces[at].records[own] for at, own in order], offsets_of(sizes), read)
