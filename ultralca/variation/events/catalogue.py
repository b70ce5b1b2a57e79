"""The events of a graph.

1. Tandem repeats are found from the indels, and each claims those that are changes of its units.
2. There, each haplotype's changes add up to its change of length, and like changes are one event.
3. Any other structural variants are one event if they make nearly the same sequence.
4. The commonest spelling stands for each event, which gets a class.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, nones, runs
from ultralca.arrays.table import take_columns
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.variation.event_rules import EventRules
from ultralca.variation.events import unit_changes
from ultralca.variation.events.elements import families_of
from ultralca.variation.events.repeat_alleles import RepeatReader
from ultralca.variation.events.repeats import Repeats, find_repeats
from ultralca.variation.events.spellings import group_spellings
from ultralca.variation.events.unit_changes import RepeatCalls
from ultralca.variation.pairwise.tidying import DEL, INS, INV
from ultralca.variation.paths.reference import Reference
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.genotypes import CARRIES, LACKS, Genotyper, Genotypes
from ultralca.variation.variants.model import Decomposition, Variants
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.vocabulary import CLASSES, STRUCTURAL_LENGTH

_NEARLY_STRUCTURAL = 40  # bases; such a variant may be a spelling of a structural event


class Carried(NamedTuple):
    """One row for each variant that a haplotype has, of those that may spell a structural event."""

    haplotype: Int64
    variant: Int64
    event: Int64  # NONE if it is in none


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Events are in the order of the reference. Those of a repeat may be small."""

    events: Variants  # the spelling that stands for each
    source: Int64  # the variant that this is, or was made from
    is_made: Flags  # it is a sum of variants, and none of them
    classes: Bytes  # an index into CLASSES
    elements: Texts
    is_spelling: Flags  # by variant: events take its place
    carried: Carried  # by event
    repeats: Repeats
    reader: RepeatReader
    in_repeats: RepeatCalls
    change: Int64  # each event's row among those of `in_repeats`, or NONE

    def genotypes(self, genotyper: Genotyper, rows: Int64) -> Genotypes:
        """Returns these events, which ascend, by haplotypes."""
        genotypes = np.empty((len(rows), self.reader.haplotypes), np.int8)
        of_units = self.change[rows] != NONE
        changes = self.change[rows[of_units]]
        calls = self.in_repeats.calls[self.in_repeats.events.repeat[changes]]
        genotypes[of_units] = np.where(
            calls == 1 + changes[:, None], CARRIES, calls.clip(max=LACKS)
        )

        others = np.flatnonzero(~of_units)
        genotypes[others] = genotyper.of(self.source[rows[others]]).clip(max=LACKS)
        first = np.searchsorted(self.carried.event, rows[others])
        counts = np.searchsorted(self.carried.event, rows[others], "right") - first
        genotypes[np.repeat(others, counts), self.carried.haplotype[runs(first, counts)]] = CARRIES
        return genotypes


def find_events(
    reference: Reference, bases: ReferenceBases, found: Decomposition, rules: EventRules
) -> Catalogue:
    variants = found.variants
    repeats = find_repeats(reference, bases, variants, rules.repeats)
    reader = RepeatReader(bases, found, repeats)
    in_repeats = unit_changes.call_repeats(reader, repeats, variants)
    changes = in_repeats.events
    is_summed = np.zeros(len(variants.size), np.bool_)
    is_summed[in_repeats.summed] = True

    has_structural = np.zeros(len(repeats.floor) + 1, np.bool_)
    has_structural[changes.repeat[abs(changes.change) >= STRUCTURAL_LENGTH]] = True
    is_large = variants.size >= _NEARLY_STRUCTURAL
    haplotype, variant = _carried(found, is_large | (is_summed & has_structural[repeats.owner]))
    summed = is_summed[variant]
    first_of = group_spellings(bases, variants, haplotype[~summed], variant[~summed], rules.size)
    firsts = np.unique(first_of[first_of != NONE])
    is_spelling = is_summed.copy()
    is_spelling[variant[~summed][first_of != NONE]] = True

    # Events are listed by how they were found, and then sorted.
    is_spelled = unit_changes.are_spelled(variants, changes)
    spelled, made = np.flatnonzero(is_spelled), np.flatnonzero(~is_spelled)
    sums = take_columns(changes, made)
    source = np.concatenate((firsts, changes.variant[spelled], sums.variant))
    change = np.concatenate((np.full(len(firsts), NONE), spelled, made))
    is_made = np.arange(len(source)) >= len(source) - len(made)
    events = Variants.joined(
        [variants.take(source[~is_made]), unit_changes.as_variants(bases, repeats, variants, sums)]
    )
    places = on_one_line(events.contig, events.position)
    order = np.lexsort((events.change * is_made, source, is_made, places))
    events, source, change = events.take(order), source[order], change[order]

    of_change, of_first = nones(len(changes.change) + 1), nones(len(variants.size) + 1)
    of_change[change[change != NONE]] = np.flatnonzero(change != NONE)
    of_first[source[change == NONE]] = np.flatnonzero(change == NONE)
    event = np.empty(len(variant), np.int64)
    event[~summed] = of_first[first_of]
    calls = in_repeats.calls[repeats.owner[variant[summed]], haplotype[summed]]
    event[summed] = of_change[calls.clip(0) - 1]
    by_event = np.argsort(event, kind="stable")

    elements = families_of(_gained_or_lost(events), rules.elements)
    return Catalogue(
        events=events,
        source=source,
        is_made=is_made[order],
        classes=_classes(events, repeats.owner[source] != NONE, elements),
        elements=elements,
        is_spelling=is_spelling,
        carried=Carried(haplotype[by_event], variant[by_event], event[by_event]),
        repeats=repeats,
        reader=reader,
        in_repeats=in_repeats,
        change=change,
    )


def _carried(found: Decomposition, is_wanted: Flags) -> tuple[Int64, Int64]:
    """Returns a haplotype and a variant for each time that one of these is carried."""

    def wanted(own: Int32) -> Int32:
        return own[is_wanted[own]]

    lists = list(in_parallel(wanted, np.split(found.carried, found.offsets[1:-1])))
    haplotype = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    return haplotype, np.concatenate(lists).astype(np.int64)


def _gained_or_lost(events: Variants) -> Texts:
    """Returns the bases of each structural insertion or deletion, and no text for other events."""
    is_structural = events.size >= STRUCTURAL_LENGTH
    gained = events.alt.only(is_structural & (events.type == INS))
    return join([gained, events.ref.only(is_structural & (events.type == DEL))])


def _classes(events: Variants, is_of_units: Flags, elements: Texts) -> Bytes:
    rules = {
        "repeat": is_of_units,
        "inversion": events.type == INV,
        "replacement": events.is_replacement,
        "element": elements.sizes > 0,
        "duplication": events.tandem,
    }
    numbers = list(map(CLASSES.index, rules))
    return np.select(list(rules.values()), numbers, CLASSES.index("other")).astype(np.uint8)
