"""Writes a VCF: genotype each batch of sites, nest the records in order, and format them."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.vcf.genotypes import Genotyped, genotype, values
from ultralca.formats.vcf.header import Samples, contig_name, header
from ultralca.formats.vcf.levels import Levels
from ultralca.formats.vcf.records import Records
from ultralca.progress import log, stage
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import SiteSet


def write_vcf(sites: SiteSet, selection: Selection, chroms: Sequence[str], out: BinaryIO) -> Levels:
    """`chroms` are the names to give the contigs. Gives what became of the sites."""
    contigs, samples = list(sites.contigs), Samples.of(sites.haplotypes, selection)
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

    out.write(header(dict(zip(chroms, sites.contigs.values(), strict=True)), samples))
    with stage("Writing", len(numbers)) as advance:
        nested = map(levels.nest, in_parallel(genotyped, numbers.tolist(), ahead=1))
        for lines in in_parallel(records.lines, nested, ahead=1):
            out.write(lines.data.data)
            advance(1)
    log.info(levels.summary(None if region else sites.omissions))
    return levels
