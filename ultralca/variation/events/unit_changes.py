"""The events of repeats. A haplotype's gains and losses of units add up to its change of length,
and nearly the same change is one event.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, evenly, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import join_columns, take_columns
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.variation.events.repeat_alleles import RepeatReader
from ultralca.variation.events.repeats import Repeats
from ultralca.variation.pairwise.tidying import DEL, INS
from ultralca.variation.variants.model import Variants
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_CELLS_AT_ONCE = 1 << 19
_HALF = 1 << 31


class UnitChanges(NamedTuple):
    """One row an event, by repeat."""

    repeat: Int64
    change: Int64
    variant: Int64  # of its carriers' largest, the commonest at the commonest place


class RepeatCalls(NamedTuple):
    events: UnitChanges
    calls: Int32  # repeats by haplotypes: 1 more than its event's row, or else as in `Measures`
    summed: Int64  # the variants that some haplotype has across their repeat


def call_repeats(reader: RepeatReader, repeats: Repeats, variants: Variants) -> RepeatCalls:
    units = repeats.loci.unit
    calls = np.empty((len(units), reader.haplotypes), np.int32)

    def call(rows: slice) -> tuple[UnitChanges, Int64]:
        measures, summed = reader.measure(np.arange(rows.start, rows.stop))
        # What is left of a gain and a loss that cancel is no change of units.
        least = (units[rows, None] / 4).clip(2, STRUCTURAL_LENGTH)
        changed = abs(measures.change) >= least
        spellings = measures.largest[changed].astype(np.int64) << 32
        spellings |= measures.change[changed].astype(np.int64) + _HALF
        events, event_of = _events(repeats, variants, spellings)
        calls[rows] = measures.calls
        calls[rows][changed] = 1 + event_of
        return events, summed

    nothing = np.zeros(0, np.int64)
    parts, summed = [UnitChanges(nothing, nothing, nothing)], [nothing]
    batches = evenly(len(units), _CELLS_AT_ONCE // max(reader.haplotypes, 1) + 1)
    count = 0
    for rows, (events, own) in zip(batches, in_parallel(call, batches), strict=True):
        calls[rows] += np.int32(count) * (calls[rows] > 0)
        count += len(events.repeat)
        parts.append(events)
        summed.append(own)
    events = join_columns(parts)
    return RepeatCalls(events, calls, np.concatenate(summed))


def are_spelled(variants: Variants, events: UnitChanges) -> Flags:
    """Returns which events some variant spells by itself."""
    own = variants.take(events.variant)
    spelled: Flags = (own.change == events.change) & np.isin(own.type, (INS, DEL))
    return spelled


def as_variants(
    bases: ReferenceBases, repeats: Repeats, variants: Variants, events: UnitChanges
) -> Variants:
    """Returns an indel for each event that no variant spells, at the place of its largest one."""
    largest = variants.take(events.variant)
    lost, gained = (-events.change).clip(0), events.change.clip(0)
    begin = np.minimum(largest.begin, repeats.ceiling[events.repeat] - lost)
    at, *_ = bases.locate(largest.contig, begin)
    # The inserted bases are repeated or cut to the length.
    copies = -(-gained // largest.alt.sizes.clip(1))
    repeated = join([largest.alt.take(np.repeat(np.arange(len(copies)), copies))])
    starts = offsets_of(copies * largest.alt.sizes)[:-1]
    return largest._replace(
        begin=begin,
        end=begin + lost,
        before=Texts(bases.bases, at - 1, at),
        ref=Texts(bases.bases, at, at + lost),
        alt=Texts(repeated.data, starts, starts + gained),
        type=np.where(gained > 0, INS, DEL).astype(np.uint8),
        size=gained + lost,
        tandem=largest.tandem & (gained > 0),
        is_replacement=np.zeros(len(begin), np.bool_),
    )


def _events(repeats: Repeats, variants: Variants, spellings: Int64) -> tuple[UnitChanges, Int64]:
    """Returns the events of some haplotypes' changes, and which event each change is."""
    distinct, which, carriers = np.unique(spellings, return_inverse=True, return_counts=True)
    variant, change = distinct >> 32, (distinct & 2 * _HALF - 1) - _HALF
    own = UnitChanges(repeats.owner[variant].astype(np.int64), change, variant)
    with_length = _totals(own.repeat << 32 | change + _HALF, carriers)
    order = np.lexsort((change, abs(change), -with_length, own.repeat))
    event_of, firsts = np.empty((2, len(order)), np.int64)
    _group_lengths(own, repeats.loci.unit, order, firsts, event_of)

    at_place = _totals(event_of << 40 | variants.begin[variant], carriers)
    order = np.lexsort((distinct, ~are_spelled(variants, own), -carriers, -at_place, event_of))
    best = order[np.flatnonzero(np.diff(event_of[order], prepend=NONE))]
    return take_columns(own, best), event_of[which]


def _totals(keys: Int64, counts: Int64) -> Int64:
    """Returns, for each row, the sum over those with its key."""
    _, which = np.unique(keys, return_inverse=True)
    return np.bincount(which, counts).astype(np.int64)[which]


@kernel
def _group_lengths(
    own: UnitChanges, units: Int64, order: Int64, firsts: Int64, event_of: Int64
) -> None:
    """A change joins a commoner one of as many units that it is within a tenth of."""
    count = of_repeat = 0
    for row in order:
        if count and own.repeat[firsts[count - 1]] != own.repeat[row]:
            of_repeat = count
        event = of_repeat
        while event < count:
            change = own.change[firsts[event]]
            apart = abs(own.change[row] - change)
            if 2 * apart < units[own.repeat[row]] and 10 * apart <= abs(change):
                break
            event += 1
        if event == count:
            firsts[count] = row
            count += 1
        event_of[row] = event
