"""Writes a VCF: genotype each batch of sites, nest the records in order, and format them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np

from ultralca.arrays.table import Values
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.account import Account, added_contigs
from ultralca.formats.vcf.genotypes import UNCALLED, WRITTEN, Genotyped, genotype, values
from ultralca.formats.vcf.header import Samples, contig_name, header
from ultralca.formats.vcf.levels import Levels, Nested
from ultralca.formats.vcf.records import Records
from ultralca.formats.vcf.sample_columns import too_missing
from ultralca.formats.vcf.site_gaps import account_of_batch, account_of_graph
from ultralca.formats.vcf.stars import Presence, Stars, presence
from ultralca.progress import stage
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.off_reference import OffReference, lie_in
from ultralca.variation.tables.site_batches import SiteBatch, SiteSet
from ultralca.variation.tables.unmatched import Unmatched
from ultralca.variation.vcf_options import VcfOptions

_OWN_PLACE = "contig_number", "ref_start", "ref_end"
_PLACE_AROUND = "place_contig", "place_start", "place_end"


class SiteSources(NamedTuple):
    """All but the first are what some option needs."""

    sites: SiteSet
    off_reference: OffReference | None
    unmatched: Callable[[], Unmatched]


def write_vcf(
    sources: SiteSources,
    selection: Selection,
    options: VcfOptions,
    chroms: Sequence[str],
    out: BinaryIO,
) -> Account:
    """`chroms` are the names to give the reference's contigs."""
    steps = _Steps(sources, selection, options, chroms)
    account = steps.account_of_graph()
    lengths = dict(zip(chroms, sources.sites.contigs.values(), strict=True))
    lengths |= {name: contig.length for name, contig in account.contigs.items()}
    out.write(header(lengths, steps.samples, options))
    accounts = [account]
    batches = steps.batches()
    with stage("Writing", len(batches)) as advance:
        nested = map(steps.nest, in_parallel(steps.genotype, batches, ahead=1))
        for lines, account in in_parallel(steps.format, nested, ahead=1):
            accounts.append(account)
            out.write(lines.data.data)
            advance(1)
    return Account.total(accounts)


class _Steps:
    """What is done to each batch. Only `nest` needs them in order."""

    def __init__(
        self, sources: SiteSources, selection: Selection, options: VcfOptions, chroms: Sequence[str]
    ) -> None:
        sites, off, _ = sources
        self._sources = sources
        self._selection = selection
        self._options = options
        self._contigs = list(sites.contigs)
        self._added = list(off.contigs) if off else []
        self._region = None
        if selection.region is not None:
            self._region = parse_region(selection.region, self._contigs)
        self.samples = Samples.of(sites.haplotypes, selection, options)
        names = Texts.of([contig_name(chrom) for chrom in (*chroms, *self._added)])
        self._records = Records(self.samples, names)
        self._levels = Levels(sites.count + (off.count if off else 0), selection.top_level)
        self._stars = Stars()

    def account_of_graph(self) -> Account:
        sites, off, _ = self._sources
        account = Account()
        if self._region is None:
            account = account_of_graph(sites.omissions, off is not None)
        if off is None:
            return account
        listed = off.contigs_in(self._region, self._contigs).tolist()
        return account._replace(contigs=added_contigs(off.contigs, off.ranks, listed))

    def batches(self) -> list[Callable[[], SiteBatch]]:
        sites, off, _ = self._sources
        numbers = sites.directory.touching(self._region, self._contigs).tolist()
        batches = [partial(self._on_reference, number) for number in numbers]
        if off:
            numbers = off.batches_of(off.contigs_in(self._region, self._contigs)).tolist()
            batches += [partial(off.batch, number) for number in numbers]
        return list(batches)

    def genotype(self, make: Callable[[], SiteBatch]) -> tuple[Genotyped, Presence | None]:
        batch = make()
        place = _PLACE_AROUND if _PLACE_AROUND[0] in batch.table else _OWN_PLACE
        here = lie_in(self._region, self._contigs, *(values(batch.table, name) for name in place))
        found = genotype(batch, here, self.samples, self._selection, self._sources.sites.only_walks)
        if self._options.star_alleles:
            return found, presence(batch, self.samples, self._sources.unmatched)
        self._leave_out_uncalled(found)
        return found, None

    def nest(self, genotyped: tuple[Genotyped, Presence | None]) -> Nested:
        found, present = genotyped
        if present is not None:
            self._stars.add(found, present)
            self._leave_out_uncalled(found)
        return self._levels.nest(found)

    def format(self, nested: Nested) -> tuple[Texts, Account]:
        return self._records.lines(nested), account_of_batch(nested, self._contigs + self._added)

    def _on_reference(self, number: int) -> SiteBatch:
        sites, off, _ = self._sources
        batch = sites.batch(number)
        if off is None:
            return batch
        is_around = np.isin(values(batch.table, "site"), off.parents)
        has_children = Values.full(values(batch.table, "has_children") | is_around)
        return replace(batch, table=batch.table | {"has_children": has_children})

    def _leave_out_uncalled(self, found: Genotyped) -> None:
        rows = found.rows[too_missing(found.variants.genotypes, self.samples, self._options)]
        found.fates[rows[found.fates[rows] == WRITTEN]] = UNCALLED
