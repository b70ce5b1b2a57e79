"""The records of the site VCF: genotype each batch, nest its records, and count what is lost."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags
from ultralca.arrays.table import Table, Values, values
from ultralca.arrays.threads import in_parallel
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import (
    Account,
    LeftOut,
    RecordStream,
    added_contigs,
    place_of,
)
from ultralca.variation.records.filters import FILTERED, UNASSIGNED, UNCALLED, UNCROSSED, WRITTEN
from ultralca.variation.records.nesting import Levels, Nested, NestedStates, Stars, nested_states
from ultralca.variation.records.samples import GenotypeMatrix, Samples
from ultralca.variation.records.site_genotypes import Genotyped, genotype, site_filters
from ultralca.variation.regions import lie_in
from ultralca.variation.request import Request
from ultralca.variation.tables.off_reference import OffReference
from ultralca.variation.tables.omissions import Omissions
from ultralca.variation.tables.site_batches import SiteBatch, SiteSet
from ultralca.variation.tables.unmatched import Unmatched
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_OWN_PLACE = "contig_number", "ref_start", "ref_end"
_PLACE_AROUND = "place_contig", "place_start", "place_end"


class SiteSources(NamedTuple):
    """The sites, and what some options need beside them."""

    sites: SiteSet
    off_reference: OffReference | None
    unmatched: Callable[[], Unmatched]
    has_contig: Flags  # contigs by haplotypes


def site_records(sources: SiteSources, request: Request) -> RecordStream[Nested]:
    steps = _Steps(sources, request)
    batches = steps.batches()
    nested = map(steps.nest, in_parallel(steps.genotype, batches, ahead=1))
    counted = (partial(steps.count, batch) for batch in nested)
    return RecordStream(steps.samples, steps.account_of_graph(), len(batches), counted)


class _Steps:
    """What is done to each batch. Only `nest` needs them in order."""

    def __init__(self, sources: SiteSources, request: Request) -> None:
        sites, off = sources.sites, sources.off_reference
        self.samples = Samples.of(sites.haplotypes, request)
        self._sources = sources
        self._region = request.region
        self._filters = site_filters(request.selection, request.vcf)
        self._contigs = list(sites.contigs)
        self._added = list(off.contigs) if off else []
        self._levels = Levels(sites.count + (off.count if off else 0))
        self._stars = Stars() if request.vcf.star_alleles else None

    def account_of_graph(self) -> Account:
        sites, off, *_ = self._sources
        account = Account()
        if self._region is None:
            account = _account_of_graph(sites.omissions, off is not None)
        if off is None:
            return account
        listed = off.contigs_in(self._region, self._contigs).tolist()
        return account._replace(contigs=added_contigs(off.contigs, off.ranks, listed))

    def batches(self) -> list[Callable[[], SiteBatch]]:
        sites, off, *_ = self._sources
        numbers = sites.directory.touching(self._region, self._contigs).tolist()
        batches = [partial(self._on_reference, number) for number in numbers]
        if off:
            numbers = off.batches_of(off.contigs_in(self._region, self._contigs)).tolist()
            batches += [partial(off.batch, number) for number in numbers]
        return list(batches)

    def genotype(self, make: Callable[[], SiteBatch]) -> tuple[Genotyped, NestedStates | None]:
        batch = make()
        place = _place_columns(batch.table)
        here = lie_in(self._region, self._contigs, *(values(batch.table, name) for name in place))
        found = genotype(batch, here, self.samples, self._filters, self._sources.sites.only_walks)
        if self._stars:
            return found, nested_states(batch, self.samples, self._sources.unmatched)
        self._filter_genotypes(found)
        return found, None

    def nest(self, genotyped: tuple[Genotyped, NestedStates | None]) -> Nested:
        found, states = genotyped
        if self._stars and states:
            self._stars.add(found, states)
            self._filter_genotypes(found)
        nested = self._levels.nest(found)
        found.apply(self._filters, top_level=lambda: nested.levels[found.rows] == 0)
        return nested

    def count(self, nested: Nested) -> tuple[Nested, Account]:
        return nested, _account_of_batch(nested, self._contigs + self._added)

    def _filter_genotypes(self, found: Genotyped) -> None:
        def matrix() -> GenotypeMatrix:
            contigs = values(found.table, _place_columns(found.table)[0])[found.rows]
            has_contig = self._sources.has_contig
            return GenotypeMatrix(found.alleles.genotypes, self.samples, contigs, has_contig)

        found.apply(self._filters, genotypes=matrix)

    def _on_reference(self, number: int) -> SiteBatch:
        sites, off, *_ = self._sources
        batch = sites.batch(number)
        if off is None:
            return batch
        is_around = np.isin(values(batch.table, "site"), off.parents)
        has_children = Values.full(values(batch.table, "has_children") | is_around)
        return replace(batch, table=batch.table | {"has_children": has_children})


def _place_columns(table: Table) -> tuple[str, str, str]:
    """Returns the columns that have each site's place on the reference."""
    return _PLACE_AROUND if _PLACE_AROUND[0] in table else _OWN_PLACE


def _account_of_batch(nested: Nested, contigs: Sequence[str]) -> Account:
    batch = nested.sites
    table = batch.table
    fates = batch.fates
    # A haplotype that ends in a short and simple site leaves out no more than its last bases.
    is_large = values(table, "ref_end") - values(table, "ref_start") >= STRUCTURAL_LENGTH
    has_children = values(table, "has_children")
    unfinished = batch.unfinished & (is_large | has_children) | (fates == UNCROSSED) & has_children
    left_out = {
        causes.FILTERED: nested.outermost & (fates == FILTERED),
        causes.UNCALLED: fates == UNCALLED,
        causes.UNASSIGNED: nested.outermost & (fates == UNASSIGNED),
        causes.UNFINISHED: unfinished & (values(table, "parent_site") == NONE),
        causes.KINDLESS: batch.kindless,
    }
    gaps = {cause: _gap_of(table, rows, contigs) for cause, rows in left_out.items() if rows.any()}
    return Account(int((fates == WRITTEN).sum()), gaps)


def _account_of_graph(omissions: Omissions, off_reference: bool) -> Account:
    """Returns what lies in no site.

    With `off_reference`, the snarls off the reference are sites too.
    """
    gaps = {
        causes.BROKEN: LeftOut(omissions.broken, *_largest(omissions.largest_broken)),
        causes.LOOSE: LeftOut(
            omissions.loose_branches + omissions.turns, *_largest(omissions.first_branch)
        ),
        causes.OFF_REFERENCE: LeftOut(0 if off_reference else omissions.off_reference),
    }
    return Account(0, gaps)


def _gap_of(table: Table, sites: Flags, contigs: Sequence[str]) -> LeftOut:
    if not len(rows := np.flatnonzero(sites)):
        return LeftOut(0)
    begin = values(table, "ref_start")[rows]
    end = values(table, "ref_end")[rows]
    largest = int((end - begin).argmax())
    contig = contigs[values(table, "contig_number")[rows[largest]]]
    return LeftOut(len(rows), *_largest((contig, int(begin[largest]), int(end[largest]))))


def _largest(place: tuple[str, int, int] | None) -> tuple[int, str]:
    if place is None:
        return 0, ""
    contig, begin, end = place
    return end - begin, place_of(contig, begin, end)
