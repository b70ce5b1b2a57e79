"""Structures: the alleles of a snarl, grouped so that small variants do not count."""

import numpy as np

from ultralca.arrays import Int32, Int64, by_weight, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.spelling import spell
from ultralca.variation.alleles.traced import Alleles, count_carriers
from ultralca.variation.variants.likeness import group_alike

_AT_ONCE = 1 << 24  # bytes
_DEEPEST_BULKY = 100  # comparing the alleles at every level of a nest is quadratic
_MOST_STEPS = 1 << 27  # of one snarl's alleles together


def find_structures(junctions: Junctions, alleles: Alleles, size: int, can_spell: bool) -> Int32:
    """Returns, for each allele, by key, its structure's number in the snarl.

    That of allele 0 is 0, and the others follow by their commonest allele. In a snarl that is too
    large to compare, each allele is a structure of its own.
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

    def group(some: Int64) -> tuple[Int64, Int64]:
        with_bases = can_spell and not alleles.bulky[some[0]]
        return _group(junctions, alleles, some, size, with_bases)

    for keys, numbers in in_parallel(group, batches, ahead=1):
        structures[keys] = numbers
    return structures


def _group(
    junctions: Junctions, alleles: Alleles, snarls: Int64, size: int, with_bases: bool
) -> tuple[Int64, Int64]:
    """Returns the keys of these snarls' alleles, and the structure of each."""
    keys, sets = alleles.keys_of(snarls)
    set_of = np.repeat(np.arange(len(snarls)), np.diff(sets))
    forward = np.zeros(len(keys), np.bool_)
    carriers = count_carriers(alleles.calls.take(snarls), sets)
    keys = keys[np.lexsort((_alphabetical_ranks(*alleles.steps(keys, forward)), -carriers, set_of))]
    if with_bases:
        spelled = spell(junctions, alleles, keys, forward, np.zeros(len(keys), np.int64))
        steps, offsets, bases = spelled.steps, spelled.step_offsets, plain_bases(spelled.sequences)
    else:
        steps, offsets = alleles.steps(keys, forward)
        bases = Texts.blank(len(keys))
    representatives = group_alike(steps, offsets, junctions.graph.lengths, bases, sets, size)
    rank = offsets_of(representatives == np.arange(len(keys)))
    numbers = rank[representatives] - rank[sets[set_of]]
    of_first = numbers[alleles.rows[keys, walk_table.NUMBER] == 0][set_of]
    return keys, np.where(numbers == of_first, 0, numbers + (numbers < of_first))


def _alphabetical_ranks(steps: Int32, offsets: Int64) -> Int64:
    """These depend neither on the order of the paths, nor on which other segments there are."""
    walks = [walk.tobytes() for walk in np.split(steps.astype(">i4"), offsets[1:-1])]
    return np.argsort(sorted(range(len(walks)), key=walks.__getitem__))
