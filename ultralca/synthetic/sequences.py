"""The bases of each segment. The alleles of a site all differ."""

import numpy as np

from ultralca.arrays import Bytes, Int64, offsets_of, runs
from ultralca.arrays.texts import Texts
from ultralca.synthetic.dice import Dice
from ultralca.synthetic.layout import INDEL, LONG_INDEL, MNP, OPEN, SNP, Layout

_STRUCTURAL = 50  # bases
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


def draw_sequences(layout: Layout, dice: Dice) -> Texts:
    offsets = offsets_of(_draw_lengths(layout, dice))
    bases = dice.bases("bases", int(offsets[-1]))
    _substitute(layout, offsets, bases)
    return Texts.packed(_LETTERS[bases], offsets)


def _draw_lengths(layout: Layout, dice: Dice) -> Int64:
    sites = len(layout)
    long = _STRUCTURAL + dice.skewed("long", sites, 300)
    shortest = np.select(
        [layout.is_a(kind) for kind in (SNP, MNP, INDEL, LONG_INDEL)],
        [
            1,
            np.maximum(2 + dice.skewed("MNP", sites, 5), _digits(layout.widths)),
            1 + dice.skewed("indel", sites, 12),
            long,
        ],
        10 + dice.below("flaws", sites, 30),
    )
    lengths = np.empty(layout.segments, np.int64)
    lengths[layout.anchors] = 4 + dice.skewed("anchors", sites + 1, 100)
    lengths[layout.anchors[1:][layout.is_a(OPEN)]] = long[layout.is_a(OPEN)]
    growth = layout.ranks * layout.is_a(INDEL)[layout.owners]
    lengths[layout.inner] = shortest[layout.owners] + growth
    return lengths


def _substitute(layout: Layout, offsets: Int64, bases: Bytes) -> None:
    """Each allele of a SNP or MNP is the first one plus the base-4 digits of its rank, repeated."""
    alternative = layout.is_a(SNP, MNP)[layout.owners] & (layout.ranks > 0)
    segments = layout.inner[alternative]
    sizes = offsets[segments + 1] - offsets[segments]
    ranks = np.repeat(layout.ranks[alternative], sizes)
    digits = np.repeat(_digits(layout.widths[layout.owners[alternative]]), sizes)
    columns, places = runs(np.zeros_like(sizes), sizes), runs(offsets[segments], sizes)
    first = bases[places - ranks * np.repeat(sizes, sizes)]
    bases[places] = (first + (ranks >> 2 * (columns % digits))) & 3


def _digits(alleles: Int64) -> Int64:
    """How many bases it takes to tell so many alleles apart."""
    return 1 + np.searchsorted(4 ** np.arange(1, 16), alleles)
