"""Structures: the alleles of a snarl, grouped so that small variants do not count.

Alleles are compared as the spellings of an event are, and only if they hold the same events.
"""

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, by_weight, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases, reverse_complement
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.spelling import spell
from ultralca.variation.alleles.traced import Alleles, count_carriers
from ultralca.variation.events.catalogue import Catalogue
from ultralca.variation.events.likeness import Constraints, Spellings, Walks, group_alike
from ultralca.variation.variants.model import Variants
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_AT_ONCE = 1 << 24  # bytes
_DEEPEST_BULKY = 100  # comparing the alleles at every level of a nest is quadratic
_MOST_STEPS = 1 << 27  # of one snarl's alleles together


def find_structures(
    junctions: Junctions, sites: Sites, alleles: Alleles, held: Int64, size: int, can_spell: bool
) -> Int32:
    """Returns, for each allele, by key, its structure's number in the snarl.

    That of allele 0 is 0, and the others follow by their commonest allele. In a snarl that is too
    large to compare, each allele is a structure of its own. `held` is as `events_held` gives it.
    """
    structures = np.zeros(len(alleles.rows), np.int32)
    snarl_of = alleles.rows[:, walk_table.SNARL]
    snarls = np.unique(snarl_of[alleles.rows[:, walk_table.LENGTH] >= size])
    snarls = snarls[np.diff(alleles.offsets)[snarls] > 1]
    keys, offsets = alleles.keys_of(snarls)
    structures[keys] = alleles.rows[keys, walk_table.NUMBER]
    steps = np.diff(offsets_of(alleles.rows[keys, walk_table.STEPS])[offsets])
    bulky = alleles.bulky[snarls]
    is_shallow = alleles.snarls.nesting.depth[snarls] <= _DEEPEST_BULKY
    small = snarls[~bulky]
    batches = [small[rows] for rows in by_weight(alleles.spelling_costs[small], _AT_ONCE)]
    batches += list(snarls[bulky & is_shallow & (steps <= _MOST_STEPS)].reshape(-1, 1))
    # A snarl's own direction follows the file, and the reference's does not.
    backward = np.zeros(len(alleles.snarls), np.bool_)
    firsts = sites.rank == 0
    backward[sites.snarl[firsts]] = sites.backward[firsts]

    def group(some: Int64) -> tuple[Int64, Int64]:
        with_bases = can_spell and not alleles.bulky[some[0]]
        return _group(junctions, alleles, some, backward[some], held, size, with_bases)

    for keys, numbers in in_parallel(group, batches, ahead=1):
        structures[keys] = numbers
    return structures


def events_held(sites: Sites, alleles: Alleles, variants: Variants, catalogue: Catalogue) -> Int64:
    """Returns, by key, a number that alleles share if their carriers have the same events there.

    It is 0 for none, and in a snarl that the reference does not cross exactly once.
    """
    haplotype, variant, event = catalogue.carried
    is_structural = np.append(catalogue.events.size >= STRUCTURAL_LENGTH, False)[event]
    order = np.lexsort((-variants.size[variant], haplotype, event))
    order = order[is_structural[order]]
    # An event that is a sum lies where its largest variant does.
    order = order[np.diff(event[order] << 32 | haplotype[order], prepend=NONE) != 0]
    marks = np.random.default_rng(0).integers(1, 1 << 40, len(catalogue.source))

    levels = []
    snarl = variants.snarl[variant[order]]
    for _ in range(_DEEPEST_BULKY):
        order, snarl = order[snarl != NONE], snarl[snarl != NONE]
        levels.append(np.column_stack((order, snarl))[sites.copies[snarl] == 1])
        snarl = sites.snarls.nesting.parent[snarl]
    rows, snarl = np.concatenate(levels).T
    snarls, which = np.unique(snarl, return_inverse=True)
    sums = np.zeros((len(snarls), catalogue.reader.haplotypes), np.int64)
    np.add.at(sums, (which, haplotype[rows]), marks[event[rows]])

    calls = alleles.calls.take(snarls)
    which = np.repeat(np.arange(len(snarls)), np.diff(calls.offsets))[calls.allele != NONE]
    keys = alleles.keys[alleles.offsets[snarls[which]] + calls.allele[calls.allele != NONE]]
    held = np.zeros(len(alleles.rows), np.int64)
    held[keys] = np.iinfo(np.int64).max
    np.minimum.at(held, keys, sums[which, calls.haplotype[calls.allele != NONE]])
    return held


def _group(
    junctions: Junctions,
    alleles: Alleles,
    snarls: Int64,
    backward: Flags,
    held: Int64,
    size: int,
    with_bases: bool,
) -> tuple[Int64, Int64]:
    """Returns the keys of these snarls' alleles, and the structure of each."""
    keys, sets = alleles.keys_of(snarls)
    set_of = np.repeat(np.arange(len(snarls)), np.diff(sets))
    nothing, lengths = np.zeros(len(keys), np.int64), junctions.graph.lengths
    if with_bases:
        bases = plain_bases(spell(junctions, alleles, keys, backward[set_of], nothing).sequences)
        ranks = _ranks_by_bases(bases)
    else:
        bases = Texts.blank(len(keys))
        ranks = _ranks_by_lengths(lengths, *alleles.steps(keys, backward[set_of]))
    order = np.lexsort((ranks, -count_carriers(alleles.calls.take(snarls), sets), set_of))
    keys, bases = keys[order], bases.take(order)

    limits = np.full(len(keys), min(size, 2**40))
    nobody = np.zeros((len(keys), 0), np.uint8)
    firsts = group_alike(
        np.zeros(0, np.uint8),
        Spellings(nothing, nothing, bases.data, bases.begin, bases.end, limits),
        Walks(*alleles.steps(keys, backward[set_of]), lengths),
        Constraints(sets, held[keys], nobody, np.ones(len(keys), np.bool_)),
    )
    rank = offsets_of(firsts == np.arange(len(keys)))
    numbers = rank[firsts] - rank[sets[set_of]]
    of_first = numbers[alleles.rows[keys, walk_table.NUMBER] == 0][set_of]
    return keys, np.where(numbers == of_first, 0, numbers + (numbers < of_first))


def _ranks_by_bases(bases: Texts) -> Int64:
    """These depend neither on the order of the lines, nor on segments' names, nor on the strand."""
    return _ranks(list(map(min, bases.to_list(), reverse_complement(bases).to_list())))


def _ranks_by_lengths(lengths: Int64, steps: Int32, offsets: Int64) -> Int64:
    return _ranks([walk.tobytes() for walk in np.split(lengths[steps >> 1], offsets[1:-1])])


def _ranks(keys: list[str] | list[bytes]) -> Int64:
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
