"""Variants and events with their genotypes, a batch at a time: all that a decomposed VCF and the
catalogue are made from.

A batch is the same whether it was made just now or stored, so both give the same bytes.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int64, Integers, by_weight, offsets_of
from ultralca.arrays.table import join_columns, take_columns
from ultralca.arrays.texts import Texts, join, separate_rows, text_where
from ultralca.arrays.threads import in_parallel
from ultralca.graph.ids import place_in_id
from ultralca.graph.sequences import snarl_ids
from ultralca.variation.analysis import Analysis
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.regions import Range, Region, lie_in, on_one_line
from ultralca.variation.tables.brief_variants import KINDS_OF_TYPES, BriefVariants, count_rows
from ultralca.variation.tables.repeat_batches import RepeatSet, repeat_set
from ultralca.variation.tables.site_batches import Directory
from ultralca.variation.variants.genotypes import CARRIES, LACKS, Genotyper, Genotypes
from ultralca.variation.variants.model import Coverage, Unaligned, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES, CLASSES, STRUCTURAL_LENGTH

BATCH_BYTES = 1 << 22
_VARIANT_BYTES = 100

NO_EVENT = "."
"""Of a structural variant that a haplotype's other changes in the same repeat cancel."""


class Labels(NamedTuple):
    """What the catalogue says of each variant."""

    events: Texts  # their ids, with commas between and the commonest first
    repeats: Texts  # the ids of those around it, likewise
    event_class: Bytes  # an index into CLASSES
    element: Texts
    is_spelling: Flags  # events take its place in the catalogue

    @classmethod
    def blank(cls, rows: int) -> "Labels":
        none = Texts.blank(rows)
        return cls(none, none, np.zeros(rows, np.uint8), none, np.zeros(rows, np.bool_))


class VariantBatch(NamedTuple):
    variants: Variants
    rank: Int64  # among the variants at its position, from 1
    snarl_ids: Texts  # empty for one that lies in no snarl
    genotypes: Genotypes  # variants by haplotypes
    labels: Labels

    @classmethod
    def empty(cls, haplotypes: int) -> "VariantBatch":
        genotypes = np.zeros((0, haplotypes), np.int8)
        return cls(
            Variants.none(), np.zeros(0, np.int64), Texts.blank(0), genotypes, Labels.blank(0)
        )

    @classmethod
    def joined(cls, parts: Sequence["VariantBatch"]) -> "VariantBatch":
        return join_columns(parts)

    def take(self, rows: Integers | slice) -> "VariantBatch":
        return take_columns(self, rows)

    def ids(self, contigs: Sequence[str]) -> Texts:
        return _ids(self.variants, self.rank, contigs)

    def in_brief(self, found: "VariantSet") -> BriefVariants:
        variants = self.variants
        return BriefVariants(
            self.ids(list(found.contigs)),
            variants.begin,
            variants.end,
            np.array([KINDS_OF_TYPES[name] for name in variants.type_names.to_list()], np.int64),
            np.abs(variants.structural.length),
            variants.change,
            self.labels.event_class,
            self.labels.repeats,
            count_rows((self.genotypes >= LACKS) & found.is_counted),
            self.genotypes == CARRIES,
        )


@dataclass(frozen=True, eq=False)
class VariantSet:
    """Every variant of a graph, in the order of the reference."""

    contigs: dict[str, int]  # with their lengths
    short_names: list[str]
    haplotypes: list[Haplotype]
    coverage: Coverage
    unaligned: list[Unaligned]  # of each haplotype
    gaps: Callable[[], Int64]  # of the reference: the begins and ends of its N, on one line
    directory: Directory
    batch: Callable[[int], VariantBatch]
    events: Callable[[int], VariantBatch] | None  # those among a batch; an older format has none

    @cached_property
    def is_counted(self) -> Flags:
        """The haplotypes that the VCF has, and so every frequency: all but the reference's."""
        return np.array([not haplotype.is_reference for haplotype in self.haplotypes], np.bool_)

    def catalogue(self, number: int) -> VariantBatch:
        """Returns a batch with its events in place of their spellings."""
        return _with_events(self.batch(number), self.events(number) if self.events else None)

    def near(self, place: Range, *, exact: bool = False) -> VariantBatch:
        """Returns the catalogue's variants that touch a range, or the decomposed VCF's."""
        (contig, begin, end), contigs = place, list(self.contigs)
        region = Region([contig], begin + 1, end)

        def touching(batch: VariantBatch) -> VariantBatch:
            own = batch.variants
            return batch.take(
                np.flatnonzero(lie_in(region, contigs, own.contig, own.begin, own.end))
            )

        def read(key: int) -> VariantBatch:
            events = touching(self.events(key)) if self.events and not exact else None
            return _with_events(touching(self.batch(key)), events)

        keys = self.directory.touching(Region([contig], begin, end + 1), contigs).tolist()
        found = in_parallel(read, keys) if len(keys) > 1 else map(read, keys)
        return VariantBatch.joined([VariantBatch.empty(len(self.haplotypes)), *found])

    def with_id(self, text: str) -> VariantBatch | None:
        """Returns the variant or event with this id, or else the commonest event that it spells."""
        if not (place := place_in_id(text)):
            return None
        for exact in (False, True):
            near = self.near(Range(place[0], place[1] - 1, place[1] + 1), exact=exact)
            if text in (ids := near.ids(list(self.contigs)).to_list()):
                own = near.take(np.array([ids.index(text)]))
                event = own.labels.events[0].partition(",")[0]
                return own if event in ("", NO_EVENT, text) else self.with_id(event)
        return None


class VariantMaker:
    """Makes batches of the variants, events and repeats of an analysis."""

    def __init__(self, analysis: Analysis, rules: EventRules) -> None:
        self._analysis = analysis
        self._variants = variants = analysis.decomposition.variants
        self._catalogue = catalogue = analysis.catalogue_by(rules)
        self._genotyper = Genotyper(analysis.decomposition)
        self._contigs = list(analysis.reference.contigs)
        self._places = on_one_line(variants.contig, variants.position)
        self._rank = _ranks(self._places)

        # An event has the id of the variant that stands for it, or else the next that is free.
        self._event_places = on_one_line(catalogue.events.contig, catalogue.events.position)
        self._event_rank = self._rank[catalogue.source]
        made = self._event_places[catalogue.is_made]
        taken = np.searchsorted(self._places, made, "right") - np.searchsorted(self._places, made)
        self._event_rank[catalogue.is_made] = taken + _ranks(made)
        self._event_ids = _ids(catalogue.events, self._event_rank, self._contigs)
        self._named, self._named_event = self._pair_with_events()

    @cached_property
    def every(self) -> VariantSet:
        analysis, variants = self._analysis, self._variants
        haplotypes = haplotypes_of(analysis.metadata)
        costs = variants.ref.sizes + variants.alt.sizes + len(haplotypes) + _VARIANT_BYTES
        # A position stays in one batch, so that its events and variants can be put in order.
        starts = self._places[[batch.start for batch in by_weight(costs, BATCH_BYTES)]]
        starts = np.unique(starts)
        starts[:1] = 0
        bounds = np.append(np.searchsorted(self._places, starts), len(costs))
        events = np.append(np.searchsorted(self._event_places, starts), len(self._event_places))
        own = zip(_slices(variants, bounds), _slices(self._catalogue.events, events), strict=True)
        return VariantSet(
            analysis.reference.contigs,
            analysis.reference.short_names,
            haplotypes,
            analysis.decomposition.coverage,
            analysis.decomposition.unaligned,
            analysis.reference_bases.gaps,
            Directory.of([np.concatenate(ranges, axis=1) for ranges in own]),
            lambda number: self._of_variants(np.arange(*bounds[number : number + 2])),
            lambda number: self._of_events(np.arange(*events[number : number + 2])),
        )

    @cached_property
    def repeats(self) -> RepeatSet:
        return repeat_set(self._analysis, self._catalogue)

    @cached_property
    def structural(self) -> VariantBatch:
        """The events of 50 bp or more."""
        return self._of_events(np.flatnonzero(self._catalogue.events.size >= STRUCTURAL_LENGTH))

    @cached_property
    def spellings(self) -> dict[str, list[str]]:
        """The ids of the variants of each structural event, by its id."""
        ids = _ids(self._variants.take(self._named), self._rank[self._named], self._contigs)
        events, spellings = self._event_ids.take(self._named_event).to_list(), defaultdict(list)
        for event, spelling in zip(events, ids.to_list(), strict=True):
            spellings[event].append(spelling)
        return spellings

    def _pair_with_events(self) -> tuple[Int64, Int64]:
        """Returns each variant with each of its events, where either is structural."""
        _, variant, event = self._catalogue.carried
        variant, event = variant[event != NONE], event[event != NONE]
        pairs, carriers = np.unique(variant << 32 | event, return_counts=True)
        variant, event = np.divmod(pairs[np.lexsort((-carriers, pairs >> 32))], 1 << 32)
        sizes = np.maximum(self._variants.size[variant], self._catalogue.events.size[event])
        return variant[sizes >= STRUCTURAL_LENGTH], event[sizes >= STRUCTURAL_LENGTH]

    def _of_variants(self, rows: Int64) -> VariantBatch:
        """The rows follow each other."""
        catalogue, own = self._catalogue, self._variants.take(rows)
        offsets = np.searchsorted(self._named, np.append(rows, rows[-1] + 1))
        events = self._named_event[offsets[0] : offsets[-1]]
        ids = separate_rows(self._event_ids.take(events), offsets - offsets[0], ",")
        is_named, is_structural = ids.sizes > 0, own.size >= STRUCTURAL_LENGTH
        main = self._named_event[offsets[:-1][is_named]]
        classes = (CLASSES.index("repeat") * is_structural).astype(np.uint8)
        classes[is_named] = catalogue.classes[main]
        elements = Texts.stack([Texts.blank(1), catalogue.elements.take(main)])
        labels = Labels(
            events=join([ids, text_where(NO_EVENT, is_structural & ~is_named)]),
            repeats=catalogue.repeats.loci.around(own, catalogue.repeats.owner[rows]),
            event_class=classes,
            element=elements.take(offsets_of(is_named)[1:] * is_named),
            is_spelling=catalogue.is_spelling[rows],
        )
        genotypes = self._genotyper.of(rows)
        return VariantBatch(own, self._rank[rows], self._snarl_ids(own.snarl), genotypes, labels)

    def _of_events(self, rows: Int64) -> VariantBatch:
        catalogue = self._catalogue
        own = catalogue.events.take(rows)
        is_structural = own.size >= STRUCTURAL_LENGTH
        labels = Labels(
            events=self._event_ids.take(rows).only(is_structural),
            repeats=catalogue.repeats.loci.around(
                own, catalogue.repeats.owner[catalogue.source[rows]]
            ),
            event_class=catalogue.classes[rows] * is_structural,
            element=catalogue.elements.take(rows),
            is_spelling=np.zeros(len(rows), np.bool_),
        )
        genotypes, snarls = catalogue.genotypes(self._genotyper, rows), self._snarl_ids(own.snarl)
        return VariantBatch(own, self._event_rank[rows], snarls, genotypes, labels)

    def _snarl_ids(self, rows: Integers) -> Texts:
        names, snarls = self._analysis.graph.names, self._analysis.search.snarls
        if not len(snarls):
            return Texts.blank(len(rows))
        return snarl_ids(names, snarls.start[rows], snarls.end[rows]).only(rows != NONE)


def _with_events(batch: VariantBatch, events: VariantBatch | None) -> VariantBatch:
    if events is None:
        return batch
    both = VariantBatch.joined([batch, events])
    rows = np.flatnonzero(~both.labels.is_spelling)
    places = on_one_line(both.variants.contig, both.variants.position)
    return both.take(rows[np.lexsort((both.rank[rows], places[rows]))])


def _ranks(places: Int64) -> Int64:
    return 1 + np.arange(len(places)) - np.searchsorted(places, places)


def _ids(variants: Variants, rank: Int64, contigs: Sequence[str]) -> Texts:
    """Returns ids such as `GRCh38#0#chr6-1000-DEL-1`, with no character that parts lists in VCF."""
    numbers, which = np.unique(variants.contig, return_inverse=True)
    names = Texts.of([quote(contigs[number], safe="#") for number in numbers.tolist()])
    position = Texts.decimal(variants.position)
    types = Texts.of(ALLELE_TYPES).take(variants.type)
    return join([names.take(which), "-", position, "-", types, "-", Texts.decimal(rank)])


def _slices(variants: Variants, bounds: Int64) -> list[Int64]:
    """Returns the contigs, begins and ends of each batch."""
    ranges = np.stack((variants.contig, variants.begin, variants.end))
    return np.split(ranges, bounds[1:], axis=1)[:-1]
