"""What each haplotype has at a repeat: its length, its change of units, and its bases."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, offsets_of
from ultralca.arrays.copying import copy_bytes
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.arrays.table import take_columns
from ultralca.arrays.texts import Texts
from ultralca.variation.events.repeats import Repeats
from ultralca.variation.pairwise.tidying import DEL
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.genotypes import DELETED, LACKS, REPLACED, UNASSEMBLED
from ultralca.variation.variants.model import Decomposition
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


class Measures(NamedTuple):
    """Repeats by haplotypes."""

    calls: Int32  # LACKS where it is assembled across the repeat and has its place, or else why not
    length: Int32  # NONE where it has no call, or a variant reaches across an end
    growth: Int32  # of that length, without the structural variants that are not of units
    change: Int32  # the sum of its changes of units
    largest: Int32  # the variant that adds most to that


class _Variants(NamedTuple):
    """Places are on one line."""

    begin: Int64
    end: Int64
    type: Bytes
    has_gap: Flags
    owner: Int32
    alt: Bytes
    alt_begin: Int64
    alt_end: Int64


class _Haplotypes(NamedTuple):
    offsets: Int64
    carried: Int32
    block_offsets: Int64
    block_begin: Int64
    block_end: Int64


class _Loci(NamedTuple):
    number: Int64
    floor: Int64
    ceiling: Int64
    size: Int64  # in the reference
    first: Int64  # no earlier variant begins in it; this ascends


class RepeatReader:
    def __init__(self, bases: ReferenceBases, found: Decomposition, repeats: Repeats) -> None:
        variants, coverage = found.variants, found.coverage
        self._bases = bases
        self._repeats = repeats
        self._variants = _Variants(
            on_one_line(variants.contig, variants.begin),
            on_one_line(variants.contig, variants.end),
            variants.type,
            variants.has_gap,
            repeats.owner,
            variants.alt.data,
            variants.alt.begin,
            variants.alt.end,
        )
        self._haplotypes = _Haplotypes(
            found.offsets,
            found.carried,
            coverage.offsets,
            on_one_line(coverage.contig, coverage.begin),
            on_one_line(coverage.contig, coverage.end),
        )
        contig, floors = repeats.loci.contig, on_one_line(repeats.loci.contig, repeats.floor)
        first = np.searchsorted(on_one_line(variants.contig, variants.position), floors)
        self._loci = _Loci(
            np.arange(len(floors)),
            floors,
            on_one_line(contig, repeats.ceiling),
            repeats.loci.end - repeats.loci.begin,
            np.minimum.accumulate(first[::-1])[::-1].copy(),
        )

    @property
    def haplotypes(self) -> int:
        return len(self._haplotypes.offsets) - 1

    def measure(self, rows: Int64) -> tuple[Measures, Int64]:
        """Returns the measures of these repeats, which ascend, and the variants that they sum."""
        loci = take_columns(self._loci, rows)
        measures = Measures(*np.zeros((5, self.haplotypes, len(rows)), np.int32))
        is_summed = np.zeros(len(self._variants.begin), np.bool_)
        _measure(self._variants, self._haplotypes, loci, measures, is_summed)
        turned = Measures(*(np.ascontiguousarray(matrix.T) for matrix in measures))
        return turned, np.flatnonzero(is_summed)

    def spell(self, rows: Int64, lengths: Int32) -> Texts:
        """Returns each haplotype's bases at each repeat in turn. One with no length has none."""
        loci, repeats = take_columns(self._loci, rows), self._repeats
        floor, ceiling = repeats.floor[rows], repeats.ceiling[rows]
        starts, *_ = self._bases.locate(repeats.loci.contig[rows], floor)
        # An indel that was moved left, out of a given repeat, is moved back by cutting the ends.
        margins = (ceiling - floor - loci.size)[:, None]
        offsets = offsets_of(np.where(lengths == NONE, 0, lengths + margins).ravel())
        data = np.empty(offsets[-1], np.uint8)
        _spell(self._bases.bases, self._variants, self._haplotypes, loci, starts, offsets, data)
        heads = (repeats.loci.begin[rows] - floor)[:, None] * (lengths != NONE)
        begin = offsets[:-1] + heads.ravel()
        return Texts(data, begin, begin + lengths.clip(0).ravel())


@inline
def _is_across(haplotypes: _Haplotypes, haplotype: int, floor: int, ceiling: int) -> bool:
    """Two blocks that meet in a repeat do not tell its length."""
    low, high = haplotypes.block_offsets[haplotype], haplotypes.block_offsets[haplotype + 1]
    block = first_not_below(haplotypes.block_end, low, high, ceiling + 1)
    return bool(block < high and haplotypes.block_begin[block] < floor)


@inline
def _touches(variants: _Variants, variant: int, loci: _Loci, row: int) -> bool:
    """An insertion at an end is in the repeat only if it is of its units."""
    if variants.owner[variant] == loci.number[row]:
        return True
    begin, end = variants.begin[variant], variants.end[variant]
    return bool(end > loci.floor[row] and begin < loci.ceiling[row])


@kernel
def _measure(
    variants: _Variants, haplotypes: _Haplotypes, loci: _Loci, out: Measures, is_summed: Flags
) -> None:
    for haplotype in range(len(out.calls)):
        at, stop = haplotypes.offsets[haplotype], haplotypes.offsets[haplotype + 1]
        start = at
        for row in range(len(loci.first)):
            step = wide(1)  # the next repeat is mostly near
            while at + step < stop and haplotypes.carried[at + step] < loci.first[row]:
                step *= 2
            at = first_not_below(haplotypes.carried, at, min(at + step, stop), loci.first[row])
            # A haplotype's variants do not overlap, so only the last earlier one can reach in.
            own = haplotypes.carried[max(at - 1, start) : stop]
            call = wide(UNASSEMBLED)
            if _is_across(haplotypes, wide(haplotype), loci.floor[row], loci.ceiling[row]):
                call = _call(variants, own, loci, wide(row))
            out.calls[haplotype, row], out.length[haplotype, row] = call, NONE
            if call == LACKS:
                _add_up(variants, own, loci, wide(row), out, wide(haplotype), is_summed)


@inline
def _call(variants: _Variants, own: Int32, loci: _Loci, row: int) -> int:
    for variant in own:
        if variants.begin[variant] > loci.ceiling[row]:
            break
        if variants.begin[variant] < loci.floor[row] and variants.end[variant] > loci.ceiling[row]:
            return wide(DELETED if variants.type[variant] == DEL else REPLACED)
        if variants.has_gap[variant] and _touches(variants, variant, loci, row):
            return wide(UNASSEMBLED)
    return wide(LACKS)


@inline
def _add_up(
    variants: _Variants,
    own: Int32,
    loci: _Loci,
    row: int,
    out: Measures,
    haplotype: int,
    is_summed: Flags,
) -> None:
    total = foreign = change = most = least = gain = loss = wide(0)
    has_length = True
    for variant in own:
        begin, end = variants.begin[variant], variants.end[variant]
        if begin > loci.ceiling[row]:
            break
        if not _touches(variants, variant, loci, row):
            continue
        gained = variants.alt_end[variant] - variants.alt_begin[variant] - (end - begin)
        total += gained
        has_length &= loci.floor[row] <= begin and end <= loci.ceiling[row]
        if variants.owner[variant] == loci.number[row]:
            is_summed[variant] = True
            change += gained
            if gained > most:
                most, gain = gained, wide(variant)
            if gained < least:
                least, loss = gained, wide(variant)
        elif abs(gained) >= STRUCTURAL_LENGTH:
            foreign += gained
            # Units of a repeat around this one could as well have been put anywhere else.
            has_length &= not NONE < variants.owner[variant] < loci.number[row]
    out.change[haplotype, row] = change
    out.largest[haplotype, row] = gain if change > 0 else loss
    if has_length and loci.size[row] + total >= 0:
        out.length[haplotype, row] = loci.size[row] + total
        out.growth[haplotype, row] = total - foreign


@kernel
def _spell(
    bases: Bytes,
    variants: _Variants,
    haplotypes: _Haplotypes,
    loci: _Loci,
    starts: Int64,
    offsets: Int64,
    data: Bytes,
) -> None:
    count = len(haplotypes.offsets) - 1
    for cell in range(len(offsets) - 1):
        row, haplotype = divmod(cell, count)
        spelled = data[offsets[cell] : offsets[cell + 1]]
        if not len(spelled):
            continue
        low, high = haplotypes.offsets[haplotype], haplotypes.offsets[haplotype + 1]
        first = first_not_below(haplotypes.carried, low, high, loci.first[row])
        shift, done, size = starts[row] - loci.floor[row], starts[row], wide(0)
        for variant in haplotypes.carried[first:high]:
            if variants.begin[variant] > loci.ceiling[row]:
                break
            if _touches(variants, variant, loci, row):
                size = copy_bytes(bases[done : shift + variants.begin[variant]], spelled, size)
                alt = variants.alt[variants.alt_begin[variant] : variants.alt_end[variant]]
                size = copy_bytes(alt, spelled, size)
                done = shift + variants.end[variant]
        copy_bytes(bases[done : shift + loci.ceiling[row]], spelled, size)
