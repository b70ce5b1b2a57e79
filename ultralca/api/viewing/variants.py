"""What the page says of one variant or repeat."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags
from ultralca.dataset.named import Named
from ultralca.dataset.stored import StoredMember
from ultralca.phrases import bases
from ultralca.variation.regions import Range
from ultralca.variation.tables.brief_variants import KIND_NAMES
from ultralca.variation.tables.repeat_batches import RepeatBatch
from ultralca.variation.vocabulary import CLASSES
from ultralca.views.locus import breakdown
from ultralca.views.locus.breakdown import Breakdown
from ultralca.views.locus.cells import COLOURS
from ultralca.views.locus.scale import variant_label
from ultralca.views.locus.tracks import copy_range
from ultralca.views.variant_text import named_facts


class Event(NamedTuple):
    id: str
    label: str
    growth: int
    carriers: int
    called: int


class VariantDetails(NamedTuple):
    id: str
    title: str
    place: Range
    size: int
    facts: dict[str, str]
    sequences: dict[str, str]  # whole, to be copied
    haplotypes: Breakdown
    sort_at: str
    repeats: list[str]  # around a variant
    events: list[Event]  # the changes of a repeat's units


def variant_details(named: Named[StoredMember]) -> VariantDetails:
    row, found, place = named.row, named.found, named.place
    facts = named_facts(row, found, named.values)
    is_reference = ~found.is_counted
    if isinstance(row, RepeatBatch):
        return _of_repeat(named, row, facts, is_reference)
    brief, own = row.in_brief(found), row.variants
    kind, is_snp = int(brief.kind[0]), facts["type"] == "SNP"
    name = "SNP" if is_snp else KIND_NAMES[kind]
    change = f"{own.ref[0]} → {own.alt[0]}" if is_snp else variant_label(brief, 0)
    before = own.padding[0]
    repeats = facts.pop("repeat").split(", ") if "repeat" in facts else []
    return VariantDetails(
        named.id,
        f"{name[0].upper()}{name[1:]}, {change}",
        place,
        int(brief.size[0]),
        facts | {"POS in the VCF": f"{own.position[0]:,}"},
        {"REF": before + own.ref[0], "ALT": before + own.alt[0]},
        breakdown.of_variant(row.genotypes[0], is_reference, name, COLOURS[kind]),
        str(min(place.begin + 1, place.end)),
        repeats,
        [],
    )


def _of_repeat(
    named: Named[StoredMember], row: RepeatBatch, facts: dict[str, str], is_reference: Flags
) -> VariantDetails:
    place = named.place
    near = named.found.near(place._replace(begin=place.begin - 1)).in_brief(named.found)
    near = near.take(near.event_class == CLASSES.index("repeat"))
    counts = near.counts.tolist()
    events = [
        Event(
            near.id[at],
            variant_label(near, at),
            int(near.growth[at]),
            counts[at],
            int(near.called[at]),
        )
        for at in np.argsort(near.growth, kind="stable").tolist()
        if named.id in near.repeats[at].split(",")
    ]
    return VariantDetails(
        named.id,
        f"Repeat of {bases(int(row.loci.unit[0]))}, {copy_range(named.values)} copies",
        place,
        0,
        {key: text for key, text in facts.items() if key != "motifs"},
        {"Motifs": row.loci.motifs[0]},
        breakdown.of_repeat(named.values, int(row.reference_copies[0]), is_reference),
        named.id,
        [],
        events,
    )
