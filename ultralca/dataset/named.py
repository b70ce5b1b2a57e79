"""What an id stands for, where it is no snarl's: a variant of any size, an event or a repeat.

This module loads numba only when it meets such an id.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.dataset.model import Dataset, M
from ultralca.errors import InputError, NotFoundError
from ultralca.graph.ids import is_snarl_id, no_such_snarl, place_in_id
from ultralca.variation.event_rules import EventRules
from ultralca.variation.regions import Range

if TYPE_CHECKING:
    from ultralca.variation.tables.repeat_batches import RepeatBatch
    from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet


@dataclass(frozen=True, eq=False)
class Named(Generic[M]):
    member: M
    found: VariantSet
    row: VariantBatch | RepeatBatch  # of one row
    is_repeat: bool
    id: str  # that of the event, if a spelling's was given
    place: Range
    values: Int64  # by haplotype: 1 for a carrier, or its copies; NONE for the reference too
    snarl: str  # the innermost around it, or around a repeat's largest variant; it may be empty


def find_named(dataset: Dataset[M], text: str) -> Named[M]:
    for member in (member for member in dataset.members if member.origin.has_variants):
        found = member.origin.variants(EventRules())
        if variant := found.with_id(text):
            contigs, own = list(found.contigs), variant.variants
            place = Range(contigs[own.contig[0]], int(own.begin[0]), int(own.end[0]))
            values, id = _of_samples(found, variant.genotypes[0].tolist()), variant.ids(contigs)[0]
            return Named(member, found, variant, False, id, place, values, variant.snarl_ids[0])
        if found.events and (repeat := member.origin.repeats(EventRules()).with_id(text)):
            contigs, loci = list(found.contigs), repeat.loci
            place = Range(contigs[loci.contig[0]], int(loci.begin[0]), int(loci.end[0]))
            values = _of_samples(found, repeat.copies[0].tolist())
            snarl = _snarl(found, text, place)
            return Named(member, found, repeat, True, text, place, values, snarl)
    raise no_such_variant(dataset, text) if place_in_id(text) else no_such_snarl(text)


def no_such_variant(dataset: Dataset[M], text: str) -> NotFoundError:
    return NotFoundError(f"The graph {dataset.name!r} has no variant or repeat {text!r}.")


def snarl_named(dataset: Dataset[M], text: str) -> tuple[M, str]:
    """Returns a snarl's member and id. A variant or a repeat stands for the snarl around it."""
    if is_snarl_id(text):
        return dataset.with_snarl(text), text
    named = find_named(dataset, text)
    if not (snarl := named.snarl):
        raise InputError(f"{text!r} lies in no snarl; give its region, {named.place}, instead.")
    return named.member, snarl


def _of_samples(found: VariantSet, values: list[int]) -> Int64:
    return np.where(found.is_counted, np.maximum(values, NONE), NONE)


def _snarl(found: VariantSet, repeat: str, place: Range) -> str:
    near = found.near(place._replace(begin=place.begin - 1), exact=True)
    is_own = np.array([repeat in ids.split(",") for ids in near.labels.repeats.to_list()], bool)
    sizes = near.variants.size * is_own * (near.snarl_ids.sizes > 0)
    return near.snarl_ids[int(sizes.argmax())] if sizes.any() else ""
