"""Chooses and orders the sites of a VCF, and accounts for the snarls that it leaves out."""

from typing import BinaryIO

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Integers, by_weight
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.engine.snarls.nesting import count_depths, inherit
from ultralca.errors import InputError
from ultralca.formats.fasta import BATCH_BYTES, sequences_of
from ultralca.formats.vcf.header import Samples, contig_name, header, info_texts
from ultralca.formats.vcf.records import Records
from ultralca.progress import log, stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.sites import spelling_costs


def write_vcf(analysis: Analysis, rows: Integers, out: BinaryIO) -> None:
    """`rows` may hold rejected snarls, which are counted and left out."""
    sequences = sequences_of(analysis.graph, "VCF")
    if analysis.reference.name is None:
        raise InputError("A VCF needs a reference, and this graph has no P or W line or rGFA tag.")
    analysis.complete()
    placement, ultrabubble = analysis.placement, analysis.search.ultrabubble
    on_reference = ultrabubble & (placement.crossings > 0)
    is_site = on_reference & (np.diff(analysis.alleles.offsets) > 1)
    samples = Samples.of(analysis)
    records = Records(
        analysis,
        samples,
        sequences,
        info_texts(analysis.graph.names),
        info_texts(Texts.of(samples.names)),
        Texts.of([contig_name(contig) for contig in analysis.reference.contigs]),
        *_nest_sites(analysis, is_site),
    )
    chosen = rows[is_site[rows]]
    position = placement.begin[chosen] + _has_one_length(analysis)[chosen]
    chosen = chosen[np.lexsort((records.level[chosen], position, placement.contig[chosen]))]
    out.write(header(analysis, samples))
    written = _write_records(records, chosen, out)
    bubbles, placed = int(ultrabubble[rows].sum()), int(on_reference[rows].sum())
    log.info(
        "Wrote %s sites. Left out: %s not an ultrabubble, %s off the reference, %s where no "
        "haplotype differs.",
        *(f"{n:,}" for n in (written, len(rows) - bubbles, bubbles - placed, placed - written)),
    )


def _write_records(records: Records, rows: Integers, out: BinaryIO) -> int:
    costs = spelling_costs(records.analysis, rows) + 30 * len(records.analysis.haplotypes)
    batches, written = [rows[batch] for batch in by_weight(costs, BATCH_BYTES)], 0
    with stage("Writing", len(batches)) as advance:
        for lines in in_parallel(lambda batch: join([records.lines(batch)]), batches):
            out.write(lines.data.data)
            written += len(lines)
            advance(1)
    return written


def _nest_sites(analysis: Analysis, is_site: Flags) -> tuple[Int32, Int32]:
    """Each snarl's level and parent, counting only the snarls that are sites."""
    nesting = analysis.search.snarls.nesting
    nearest = np.where(is_site, np.arange(len(is_site), dtype=np.int32), np.int32(NONE))
    inherit(nesting.parent, nesting.top_down, nearest)
    parent = np.append(nearest, np.int32(NONE))[nesting.parent]
    return count_depths(parent, nesting.top_down), parent


def _has_one_length(analysis: Analysis) -> Flags:
    """Such a site needs no padding, so its POS is one further on."""
    alleles = analysis.alleles
    bubbles, lengths = alleles.bubbles, alleles.lengths
    same = np.ones(len(analysis.search.snarls), np.bool_)
    same[bubbles[lengths != lengths[alleles.keys[alleles.offsets[bubbles]]]]] = False
    return same
