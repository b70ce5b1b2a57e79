"""The counts and the sample columns of records, from a genotype matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.texts import Texts, join, separate_rows, text_where
from ultralca.variation.records.samples import STAR, Samples, allele_counts_of

Pieces = list[Texts | str]
_TAB, _BAR, _DOT, _ZERO = b"\t|.0"


class SampleColumns(NamedTuple):
    has_star: Flags  # of each record; `*` is its last allele
    counts: Pieces  # `AC=1;AF=0.5;AN=2;NS=1;`
    genotypes: Pieces  # FORMAT and the samples, each after a tab

    def if_star(self, text: str) -> Texts:
        return text_where(text, self.has_star)


class _CallLayout(NamedTuple):
    """Of the calls in a line."""

    shown: Int64  # the slot of each
    represents: Bytes  # the byte that goes before each
    samples: int
    is_plain: bool  # each slot is shown once, in order


def sample_columns(
    genotypes: Int32, allele_counts: Int64, samples: Samples, carriers: Int64 | None = None
) -> SampleColumns:
    """`allele_counts` include REF and not `*`. Known `carriers` of those alleles save time."""
    has_star = np.zeros(len(genotypes), np.bool_)
    if not samples.names:
        return SampleColumns(has_star, [], [])
    if genotypes.min(initial=0) == STAR:
        genotypes = genotypes.copy()
        _number_stars(genotypes, allele_counts, has_star)
    offsets = offsets_of(allele_counts + has_star)
    if samples.repeats_slots:
        shown = genotypes.take(samples.shown[samples.shown != NONE], axis=1)
        carriers = allele_counts_of(shown, offsets)
    elif carriers is None or has_star.any():
        carriers = allele_counts_of(genotypes, offsets)
    columns, called = _formatted(genotypes, samples)
    return SampleColumns(has_star, _counts(carriers, offsets, called), ["\tGT", columns])


def allele_columns(
    genotypes: Int32, offsets: Int64, samples: Samples, fields: Sequence[tuple[Texts, str]]
) -> Texts:
    """Returns sample columns of several fields, each with a text by allele and a separator.

    Record r has the alleles `offsets[r]:offsets[r + 1]`.
    """
    calls = np.where(samples.shown == NONE, NONE, genotypes[:, samples.shown])
    alleles = np.where(calls == NONE, NONE, offsets[:-1, None] + calls).ravel()
    firsts = np.arange(len(calls))[:, None] * calls.shape[1] + samples.shown_offsets[:-1]
    bounds = np.append(firsts, calls.size)
    pieces: Pieces = []
    for texts, separator in fields:
        cells = Texts.stack([texts, Texts.of(["."])]).take(alleles)
        pieces += [":", separate_rows(cells, bounds, separator)]
    return separate_rows(join(pieces[1:]), np.arange(len(calls) + 1) * len(samples.names), "\t")


def _counts(carriers: Int64, offsets: Int64, called_samples: Int64) -> Pieces:
    total = np.diff(offsets_of(carriers)[offsets])
    of_alternates = np.delete(carriers, offsets[:-1])
    alt_offsets = offsets - np.arange(len(offsets))
    with np.errstate(invalid="ignore"):
        shares = of_alternates / np.repeat(total, np.diff(alt_offsets))
    distinct = np.unique(shares)  # its own inverse is slow where many values are the same
    which = np.searchsorted(distinct, shares)
    frequencies = Texts.of(["." if s != s else f"{s:.6g}" for s in distinct.tolist()]).take(which)
    no_alternate = text_where(".", np.diff(alt_offsets) == 0)
    return [
        *("AC=", separate_rows(Texts.decimal(of_alternates), alt_offsets, ","), no_alternate),
        *(";AF=", separate_rows(frequencies, alt_offsets, ","), no_alternate),
        *(";AN=", Texts.decimal(total), ";NS=", Texts.decimal(called_samples), ";"),
    ]


def _formatted(genotypes: Int32, samples: Samples) -> tuple[Texts, Int64]:
    """Returns the sample columns, and how many samples have a call."""
    called = np.zeros(len(genotypes), np.int64)
    offsets = np.zeros(len(genotypes) + 1, np.int64)
    width = 1 + len(str(genotypes.max(initial=0)))
    text = np.empty(len(genotypes) * len(samples.shown) * width, np.uint8)
    represents = np.full(len(samples.shown), _BAR, np.uint8)
    represents[samples.shown_offsets[:-1]] = _TAB
    is_plain = np.array_equal(samples.shown, np.arange(genotypes.shape[1]))
    layout = _CallLayout(samples.shown, represents, len(samples.names), is_plain)
    _write_genotypes(genotypes, layout, text, offsets, called)
    return Texts.packed(text, offsets), called


@kernel
def _number_stars(genotypes: Int32, allele_counts: Int64, has_star: Flags) -> None:
    for row in range(len(genotypes)):
        for slot in range(genotypes.shape[1]):
            if genotypes[row, slot] == STAR:
                genotypes[row, slot] = allele_counts[row]
                has_star[row] = True


@kernel
def _write_genotypes(
    genotypes: Int32, layout: _CallLayout, text: Bytes, offsets: Int64, called: Int64
) -> None:
    for row in range(len(genotypes)):
        cells, room = genotypes[row], text[offsets[row] :]
        if layout.is_plain and _write_digits(cells, layout.represents, room):
            size, called[row] = 2 * len(cells), layout.samples
        else:
            size, called[row] = _write_any(cells, layout, room)
        offsets[row + 1] = offsets[row] + size


@inline
def _write_digits(cells: Int32, represents: Bytes, text: Bytes) -> bool:
    """Tells whether each cell was a call of one digit. With no branch, so that it is vectorised."""
    wrong = False
    for slot in range(len(cells)):
        text[np.uint64(2 * slot)] = represents[slot]
        text[np.uint64(2 * slot + 1)] = _ZERO + cells[slot]
        wrong |= (cells[slot] < np.int32(0)) | (cells[slot] > np.int32(9))
    return not wrong


@inline
def _write_any(cells: Int32, layout: _CallLayout, text: Bytes) -> tuple[int, int]:
    """Returns the bytes written, and the samples that have a call."""
    shown, represents = layout.shown, layout.represents
    at = samples = 0
    counted = False  # the sample that is being written has a call
    for call in range(len(represents)):
        allele = NONE if shown[call] == NONE else cells[np.uint64(shown[call])]
        counted &= represents[call] != _TAB
        samples += (allele > NONE) & ~counted
        counted |= allele > NONE
        text[np.uint64(at)] = represents[call]
        text[np.uint64(at + 1)] = _DOT if allele <= NONE else _ZERO + allele
        at += 2
        if allele > 9:
            at -= 1
            power = 10
            while 10 * power <= allele:
                power *= 10
            while power:
                text[at] = _ZERO + allele // power % 10
                at += 1
                power //= 10
    return at, samples
