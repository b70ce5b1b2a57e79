"""Writes a VCF: genotype each batch of sites, nest the records in order, and format them."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.account import Account
from ultralca.formats.vcf.genotypes import Genotyped, genotype, values
from ultralca.formats.vcf.header import Samples, contig_name, header
from ultralca.formats.vcf.levels import Levels, Nested
from ultralca.formats.vcf.records import Records
from ultralca.formats.vcf.site_gaps import account_of_batch, account_of_graph
from ultralca.progress import stage
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import SiteSet
from ultralca.variation.vcf_options import VcfOptions


def write_vcf(
    sites: SiteSet, selection: Selection, options: VcfOptions, chroms: Sequence[str], out: BinaryIO
) -> Account:
    """`chroms` are the names to give the contigs."""
    contigs = list(sites.contigs)
    samples = Samples.of(sites.haplotypes, selection, options)
    region = None if selection.region is None else parse_region(selection.region, contigs)
    on_contig = np.array([region is None or contig in region.contigs for contig in contigs])
    records = Records(samples, Texts.of([contig_name(chrom) for chrom in chroms]))
    levels, numbers = (
        Levels(sites.count, selection.top_level),
        sites.directory.touching(region, contigs),
    )

    def genotyped(number: int) -> Genotyped:
        batch = sites.batch(number)
        here = on_contig[values(batch.table, "contig_number")]
        if region:
            here &= region.overlaps(
                values(batch.table, "ref_start"), values(batch.table, "ref_end")
            )
        return genotype(batch, here, samples, selection, sites.only_walks)

    def formatted(nested: Nested) -> tuple[Texts, Account]:
        return records.lines(nested), account_of_batch(nested, contigs)

    accounts = [] if region else [account_of_graph(sites.omissions, options.off_reference)]
    out.write(header(dict(zip(chroms, sites.contigs.values(), strict=True)), samples, options))
    with stage("Writing", len(numbers)) as advance:
        nested = map(levels.nest, in_parallel(genotyped, numbers.tolist(), ahead=1))
        for lines, account in in_parallel(formatted, nested, ahead=1):
            accounts.append(account)
            out.write(lines.data.data)
            advance(1)
    return Account.total(accounts)
