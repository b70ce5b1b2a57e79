"""The alleles of the panel. Each is the reference with the variants of some haplotype applied."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.variation.records.panel_spans import PanelSpans
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.genotypes import CARRIES, LACKS, UNASSEMBLED
from ultralca.variation.variants.model import Variants


class Panel(NamedTuple):
    """Record i has the alleles `offsets[i]:offsets[i + 1]`, and the first is the reference's."""

    offsets: Int64
    bases: Texts
    variants: Int64  # allele a has `variants[variant_offsets[a]:variant_offsets[a + 1]]`
    variant_offsets: Int64
    genotypes: Int32  # records by slots: an allele's number, or NONE
    of_variants: Int32  # variants by slots: whether that allele has the variant, or NONE


class _Sets(NamedTuple):
    """The distinct sets of variants in each record, of which the first is empty."""

    offsets: Int64
    slot: Int32  # of a haplotype that carries each; NONE for the empty one


def make_panel(variants: Variants, carried: Int32, spans: PanelSpans, called: Flags) -> Panel:
    """`carried` is variants by slots, and `called` is records by slots."""
    width = carried.shape[1]
    genotypes = np.where(called, np.int32(0), np.int32(NONE))
    most = np.minimum(width, 1 << np.diff(spans.offsets).clip(0, 30)) + 1
    sets = _Sets(np.zeros(len(called) + 1, np.int64), np.empty(most.sum(), np.int32))
    _number_sets(carried, spans.offsets, genotypes, sets, np.empty(2 * width + 2, np.int32))
    sets = sets._replace(slot=sets.slot[: sets.offsets[-1]])
    members, bounds = _members(variants, carried, spans, sets)
    record = np.repeat(np.arange(len(called)), np.diff(sets.offsets))
    bases = _applied(variants, spans, record, members, bounds)
    labelled = join([Texts.decimal(record), bases])
    first_alike = NameIndex(labelled).find(labelled)
    kept = first_alike == np.arange(len(bases))
    before = offsets_of(kept)
    of_variants = np.empty_like(carried)
    alike = (before[first_alike] - before[sets.offsets[record]]).astype(np.int32)
    stand_ins = sets._replace(slot=sets.slot[first_alike])
    _call(carried, spans.offsets, stand_ins, alike, genotypes, of_variants)
    sizes = np.diff(bounds)
    return Panel(
        before[sets.offsets],
        bases.take(kept),
        members[np.repeat(kept, sizes)],
        offsets_of(sizes[kept]),
        genotypes,
        of_variants,
    )


def _members(
    variants: Variants, carried: Int32, spans: PanelSpans, sets: _Sets
) -> tuple[Int64, Int64]:
    """Returns each set's variants along the reference, and where each set's begin."""
    bounds = np.zeros(len(sets.slot) + 1, np.int64)
    _list_members(carried, spans.offsets, sets, bounds, bounds[:0])
    members = np.empty(bounds[-1], np.int64)
    _list_members(carried, spans.offsets, sets, bounds, members)
    owner = np.repeat(np.arange(len(sets.slot)), np.diff(bounds))
    return members[np.lexsort((variants.end[members], variants.begin[members], owner))], bounds


def _applied(
    variants: Variants, spans: PanelSpans, record: Int64, members: Int64, bounds: Int64
) -> Texts:
    """Returns, for each set: the reference up to a variant, its bases, and at last the rest."""
    reference = spans.bases
    shift = (reference.begin - spans.begin)[record]
    origin = on_one_line(variants.contig[members], np.repeat(shift, np.diff(bounds)))
    resumes = np.insert(origin + variants.end[members], bounds[:-1], reference.begin[record])
    stops = np.insert(origin + variants.begin[members], bounds[1:], reference.end[record])
    assert (resumes <= stops).all(), "a haplotype's variants do not overlap"
    follows = np.insert(members, bounds[1:], NONE)
    changed = variants.alt.take(follows).only(follows != NONE)
    pieces = join([Texts(reference.data, resumes, stops), changed])
    return concatenate_rows(pieces, bounds + np.arange(len(bounds)))


@kernel
def _number_sets(
    carried: Int32, offsets: Int64, genotypes: Int32, sets: _Sets, numbers: Int32
) -> None:
    """Each variant parts the haplotypes that agreed so far into those with it and those without."""
    for record in range(len(genotypes)):
        own = genotypes[record]
        first = sets.offsets[record]
        for variant in range(offsets[record], offsets[record + 1]):
            for slot in range(len(own)):
                own[slot] = NONE if carried[variant, slot] == UNASSEMBLED else own[slot]
        count = 1
        sets.slot[first] = NONE
        for variant in range(offsets[record], offsets[record + 1]):
            numbers[1 : 2 * count] = NONE
            numbers[0] = 0
            count = 1
            for slot in range(len(own)):
                if own[slot] == NONE:
                    continue
                part = np.uint64(2 * own[slot] + (carried[variant, slot] == CARRIES))
                if numbers[part] == NONE:
                    numbers[part] = count
                    sets.slot[first + count] = slot
                    count += 1
                own[slot] = numbers[part]
        sets.offsets[record + 1] = first + count


@kernel
def _list_members(
    carried: Int32, offsets: Int64, sets: _Sets, bounds: Int64, members: Int64
) -> None:
    """Lists each set's variants. With no room in `members`, it only counts."""
    count = 0
    for record in range(len(offsets) - 1):
        for own in range(sets.offsets[record], sets.offsets[record + 1]):
            for variant in range(offsets[record], offsets[record + 1]):
                if sets.slot[own] != NONE and carried[variant, sets.slot[own]] == CARRIES:
                    if len(members):
                        members[count] = variant
                    count += 1
            bounds[own + 1] = count


@kernel
def _call(
    carried: Int32,
    offsets: Int64,
    sets: _Sets,
    alleles: Int32,
    genotypes: Int32,
    of_variants: Int32,
) -> None:
    """Turns the sets in `genotypes` into their `alleles`, and says which variants those have."""
    for record in range(len(genotypes)):
        own = genotypes[record]
        first = sets.offsets[record]
        for variant in range(offsets[record], offsets[record + 1]):
            for slot in range(len(own)):
                stand_in = sets.slot[np.uint64(first + max(own[slot], 0))]
                has = stand_in != NONE and carried[variant, np.uint64(stand_in)] == CARRIES
                of_variants[variant, slot] = (
                    NONE if own[slot] == NONE else CARRIES if has else LACKS
                )
        for slot in range(len(own)):
            if own[slot] != NONE:
                own[slot] = alleles[np.uint64(first + own[slot])]
