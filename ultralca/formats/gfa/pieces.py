"""The steps of long P and W lines, cut into pieces so that all threads share them."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, offsets_of, runs
from ultralca.arrays.texts import Texts


class Pieces(NamedTuple):
    """One row a piece of the text. A step belongs to the piece in which it starts."""

    begin: Int64
    end: Int64
    field_begin: Int64  # of all the steps of its line
    field_end: Int64
    is_walk: Flags


def cut(fields: Texts, is_walk: Flags, size: int) -> tuple[Pieces, Int64]:
    """Pieces of at most `size` bytes, and the first piece of each field."""
    counts = -(-fields.sizes // size)
    field = np.repeat(np.arange(len(fields)), counts)
    begin = fields.begin[field] + size * runs(np.zeros_like(counts), counts)
    end = np.minimum(begin + size, fields.end[field])
    pieces = Pieces(begin, end, fields.begin[field], fields.end[field], is_walk[field])
    return pieces, offsets_of(counts)


def take(pieces: Pieces, rows: Integers | slice) -> Pieces:
    return Pieces._make(column[rows] for column in pieces)


def batches_of(starts: Int64, size: int) -> list[slice]:
    """Runs of the rising offsets `starts` that lie in the same `size` bytes of the text."""
    edges = [*np.flatnonzero(np.diff(starts // size, prepend=-1)).tolist(), len(starts)]
    return list(map(slice, edges, edges[1:]))
