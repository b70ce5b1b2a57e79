"""Lays the contigs end to end, far apart, so that one number orders places on all of them."""

import numpy as np

from ultralca.arrays import Int64, Integers

_CONTIG_SHIFT = 40


def on_one_line(contig: Integers, position: Int64) -> Int64:
    return (contig.astype(np.int64) << _CONTIG_SHIFT) + position


def contig_and_position(place: Int64) -> tuple[Int64, Int64]:
    return np.divmod(place, 1 << _CONTIG_SHIFT)
