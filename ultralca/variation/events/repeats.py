"""Tandem repeats as loci: where each lies, its unit, and which variants change its units."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, nones, offsets_of, runs
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.arrays.table import join_columns, take_columns
from ultralca.arrays.texts import Texts, join, separate_rows
from ultralca.variation.event_rules import GivenRepeat
from ultralca.variation.events.periods import (
    WHOLE_UNIT,
    Arrays,
    Indels,
    find_arrays,
    motifs_of,
    units_of,
)
from ultralca.variation.pairwise.kmers import add_kmers, cleared, slot_of, with_base
from ultralca.variation.pairwise.tidying import INV, room_to_slide
from ultralca.variation.paths.contigs import plain_name
from ultralca.variation.paths.reference import Reference
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.model import Variants
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_FARTHEST_LEFT = 1000  # bases by which left-alignment may have moved an indel out of a repeat
_INSIDE = 0.8  # of a deletion's bases
_SHORTEST_TOLD = 16  # fewer inserted bases cannot be told to be foreign
_LONGEST_FOREIGN = 100  # bases in a row, among short units
_MOST_TOLD = 1 << 16


class RepeatLoci(NamedTuple):
    """One row a repeat, in the order of the reference. They may nest."""

    id: Texts
    contig: Int32
    begin: Int64  # 0-based and half-open
    end: Int64
    unit: Int64  # its length
    motifs: Texts  # with commas between
    is_given: Flags

    def take(self, rows: Integers | slice) -> "RepeatLoci":
        return take_columns(self, rows)

    def around(self, variants: Variants, owner: Integers) -> Texts:
        """Returns the ids of the repeats that each variant lies in, with commas between.

        A change of the units of its `owner` lies in none of the repeats within that.
        """
        places = on_one_line(variants.contig, variants.position)
        first = np.searchsorted(places, on_one_line(self.contig, self.begin))
        counts = np.searchsorted(places, on_one_line(self.contig, self.end), "right") - first
        rows, repeats = runs(first, counts), np.repeat(np.arange(len(counts)), counts)
        inside = variants.begin[rows] >= self.begin[repeats]
        inside &= variants.end[rows] <= self.end[repeats]
        inside &= (owner[rows] == NONE) | (owner[rows] >= repeats)
        rows, repeats = rows[inside], repeats[inside]
        offsets = offsets_of(np.bincount(rows, minlength=len(places)))
        return separate_rows(self.id.take(repeats[np.argsort(rows, kind="stable")]), offsets, ",")


class Repeats(NamedTuple):
    loci: RepeatLoci
    floor: Int64  # each one's range with all its variants, which may reach out of a given one
    ceiling: Int64
    owner: Int32  # by variant: the repeat whose units it gains or loses, or NONE


class _Ranges(NamedTuple):
    """Among the reference's bases."""

    begin: Int64
    end: Int64
    unit: Int64


def find_repeats(
    reference: Reference, bases: ReferenceBases, variants: Variants, given: Sequence[GivenRepeat]
) -> Repeats:
    """Returns the given repeats that the reference has, and the others that have an indel."""
    rows, indels = _indels(bases, variants)
    arrays = find_arrays(bases.bases, indels)
    seeds, found = _united(arrays)
    names, motifs, own = _placed(reference, bases, given)
    names += [""] * len(seeds)
    all_motifs = Texts.stack([motifs, motifs_of(bases.bases, indels, seeds, arrays)])
    begin, end, unit = ranges = join_columns([own, found])
    is_given = np.arange(len(unit)) < len(motifs)

    # The user's innermost repeat has the first claim to an indel, and then our outermost.
    claims = np.lexsort((np.where(is_given, end - begin, begin - end), ~is_given))
    owner = nones(len(rows))
    table = np.empty(16 * _MOST_TOLD, np.int64)
    _claim(bases.bases, indels, arrays.unit, ranges, claims, table, owner)
    is_owned = owner != NONE
    floor, ceiling = begin.copy(), end.copy()
    np.minimum.at(floor, owner[is_owned], indels.begin[is_owned])
    np.maximum.at(ceiling, owner[is_owned], indels.end[is_owned])
    begin, end = np.where(is_given, begin, floor), np.where(is_given, end, ceiling)

    contig, before = bases.on_contigs(begin - 1)
    shift = before + 1 - begin
    kept = np.flatnonzero(is_given | (np.bincount(owner[is_owned], minlength=len(unit)) > 0))
    kept = kept[np.lexsort((unit[kept], -end[kept], before[kept], contig[kept]))]
    ids = _ids(reference, names, contig, begin + shift, unit)
    loci = RepeatLoci(ids, contig, begin + shift, end + shift, unit, all_motifs, is_given)
    number = nones(len(unit) + 1)
    number[kept] = np.arange(len(kept))
    of_variant = nones(len(variants.size))
    of_variant[rows] = number[owner]
    return Repeats(loci.take(kept), (floor + shift)[kept], (ceiling + shift)[kept], of_variant)


def _indels(bases: ReferenceBases, variants: Variants) -> tuple[Int64, Indels]:
    """Returns the variants that could be a change of units, and their rows."""
    rows = np.flatnonzero((abs(variants.change) >= 2) & (variants.type != INV))
    rows = rows[~variants.take(rows).has_gap]
    begin, floor, ceiling = bases.locate(variants.contig[rows], variants.begin[rows])
    order = np.argsort(begin, kind="stable")
    rows, begin = rows[order], begin[order]
    alt = variants.alt.take(rows)
    end = begin + variants.end[rows] - variants.begin[rows]
    # An array leaves the first base of its stretch, which VCF needs before it.
    return rows, Indels(begin, end, floor[order] + 1, ceiling[order], alt.data, alt.begin, alt.end)


def _united(arrays: Arrays) -> tuple[Int64, _Ranges]:
    """Returns one range for the arrays of each locus, and the indel that saw most of it."""
    seeds = np.flatnonzero(arrays.unit)
    seeds = seeds[np.lexsort((arrays.unit[seeds], -arrays.end[seeds], arrays.begin[seeds]))]
    ranges = _Ranges(arrays.begin[seeds], arrays.end[seeds], arrays.unit[seeds])
    best, opened = np.arange(len(seeds)), np.empty(len(seeds), np.int64)
    _unite(ranges, ranges.end - ranges.begin, best, opened)
    firsts = np.flatnonzero(best != NONE)
    return seeds[best[firsts]], take_columns(ranges, firsts)


def _placed(
    reference: Reference, bases: ReferenceBases, given: Sequence[GivenRepeat]
) -> tuple[list[str], Texts, _Ranges]:
    """Returns the names, motifs and ranges of those that lie whole in the reference."""
    numbers: dict[str, list[int]] = {}
    for number, names in enumerate(zip(reference.contigs, reference.short_names, strict=True)):
        for name in {names[0], plain_name(names[1])}:
            numbers.setdefault(name, []).append(number)
    places = [
        (row, number, repeat.begin, repeat.end, len(repeat.motifs.partition(",")[0]))
        for row, repeat in enumerate(given)
        for number in numbers.get(repeat.contig) or numbers.get(plain_name(repeat.contig), [])
    ]
    rows, contig, start, stop, unit = np.array(places, np.int64).reshape(-1, 5).T
    begin, floor, ceiling = bases.locate(contig, start)
    end = begin + stop - start
    inside = (floor < begin) & (end <= ceiling)
    rows, begin, end, unit = rows[inside], begin[inside], end[inside], unit[inside]
    is_bare = unit == 0
    unit[is_bare] = units_of(bases.bases, begin[is_bare], end[is_bare])
    stated = Texts.of([given[row].motifs for row in rows.tolist()])
    motifs = join([stated, Texts(bases.bases, begin, begin + unit).only(is_bare)])
    return [given[row].name for row in rows.tolist()], motifs, _Ranges(begin, end, unit)


def _ids(reference: Reference, names: list[str], contig: Int32, begin: Int64, unit: Int64) -> Texts:
    """Returns the user's names, and else ids such as `GRCh38#0#chr6-1000-TR-30`.

    None has a character that parts lists in VCF.
    """
    own = Texts.of([name and quote(name, safe="#:()+") for name in names])
    contigs = Texts.of([quote(name, safe="#") for name in reference.contigs]).take(contig)
    made = join([contigs, "-", Texts.decimal(begin + 1), "-TR-", Texts.decimal(unit)])
    return join([own, made.only(own.sizes == 0)])


@inline
def _are_one_locus(ranges: _Ranges, one: int, later: int) -> bool:
    """They mostly overlap, or one goes on from the other with about the same unit."""
    begin, end, unit = ranges
    shared = min(end[one], end[later]) - begin[later]
    if 2 * shared >= max(end[one] - begin[one], end[later] - begin[later]):
        return True
    is_alike = 10 * abs(unit[one] - unit[later]) <= unit[one]
    return bool(is_alike and shared >= min(unit[one], end[later] - begin[later]))


@kernel
def _unite(ranges: _Ranges, seen: Int64, best: Int64, opened: Int64) -> None:
    """Widens the first range of each locus, and sets `best` to NONE for its others."""
    count = 0
    for row in range(len(best)):
        kept = 0
        for first in opened[:count]:
            if ranges.end[first] < ranges.begin[row]:
                continue
            opened[kept] = first
            kept += 1
            if best[row] != NONE and _are_one_locus(ranges, first, wide(row)):
                ranges.end[first] = max(ranges.end[first], ranges.end[row])
                if seen[row] > seen[best[first]]:
                    best[first], ranges.unit[first] = row, ranges.unit[row]
                best[row] = NONE
        opened[kept] = row
        count = kept + (best[row] != NONE)


@kernel
def _claim(
    bases: Bytes,
    indels: Indels,
    own_units: Int64,
    ranges: _Ranges,
    claims: Int64,
    table: Int64,
    owner: Int32,
) -> None:
    for repeat in claims:
        low, high, unit = ranges.begin[repeat], ranges.end[repeat], ranges.unit[repeat]
        leftmost = low - _FARTHEST_LEFT - (high - low) // 4
        for row in range(first_not_below(indels.begin, wide(0), len(owner), leftmost), len(owner)):
            begin, end = indels.begin[row], indels.end[row]
            if begin > high:
                break
            alt = indels.alt[indels.alt_begin[row] : indels.alt_end[row]]
            if owner[row] != NONE or not _is_large_enough(abs(len(alt) - end + begin), unit):
                continue
            if not indels.floor[row] <= low <= indels.ceiling[row]:
                continue
            moved = room_to_slide(bases, begin, end, alt, low - begin)
            if min(end + moved, high) - max(begin + moved, low) < _INSIDE * (end - begin):
                continue
            alt = alt[:_MOST_TOLD]
            reach = min(2 * len(alt) + 10 * unit, 2 * _MOST_TOLD)
            near = bases[max(low, begin - reach) : min(high, max(begin, low) + reach)]
            # Where the reference has too little to compare with, its own unit must do.
            is_known = high - low < 2 * unit and own_units[row] == unit
            allowed = max(min(len(alt) // 2, _LONGEST_FOREIGN), _SHORTEST_TOLD, unit // 3)
            if is_known or len(alt) < allowed or _longest_foreign(alt, near, table) < allowed:
                owner[row] = repeat


@inline
def _is_large_enough(change: int, unit: int) -> bool:
    """An aligner may cut a short unit into pieces."""
    return change >= WHOLE_UNIT * unit or unit <= 4 * change < 4 * STRUCTURAL_LENGTH


@inline
def _longest_foreign(inserted: Bytes, near: Bytes, table: Int64) -> int:
    """Returns the longest stretch of a sequence with no k-mer of another."""
    bits = cleared(table, len(near))
    k = bits // 2 + 4
    add_kmers(table, bits, k, near)
    code = longest = shared_to = wide(0)
    for at in range(len(inserted)):
        code = with_base(code, inserted[at], k)
        if at >= k - 1 and table[slot_of(table, bits, code)] == code:
            longest, shared_to = max(longest, at + 1 - k - shared_to), at + 1
    return max(longest, len(inserted) - shared_to)
