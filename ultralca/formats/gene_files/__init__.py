"""Genes and their exons from GFF3, GTF and BED. A file's first feature says which it is."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ultralca.errors import InputError
from ultralca.formats.gene_files.bed import is_bed, read_bed
from ultralca.formats.gene_files.gff import read_gff
from ultralca.formats.gene_files.lines import LineError, Lines, naming_the_file
from ultralca.formats.gene_files.loci import DeclaredContig, genes_of
from ultralca.formats.source import Source, quoted
from ultralca.variation.annotations.genes import Gene


class GeneFile(NamedTuple):
    genes: list[Gene]  # of the contigs that are wanted
    others: Counter[str]  # how many genes each other contig has


def read_genes(
    source: Source,
    wanted: Callable[[str], bool],
    length_of: Callable[[str], int | None] = lambda contig: None,
) -> GeneFile:
    """Returns the genes of the wanted contigs. Only their lines are parsed in full, which is quick.

    `length_of` says where a contig ends, for a file that does not.
    """
    lines = Lines(source)
    if lines.first is None:
        raise InputError(f"{source.name} has no features; give a GFF3, GTF or BED file.")
    others: Counter[str] = Counter()
    with naming_the_file(source):
        if is_bed(lines.first):
            loci = read_bed(lines, wanted, others)
        elif len(lines.first.fields) >= 9:
            loci = read_gff(lines, wanted, others)
        else:
            raise LineError(
                lines.first.number,
                f"{quoted(' '.join(lines.first.fields))} is neither BED (contig, start, end) nor "
                "GFF3 or GTF (9 columns), with tabs between the columns",
            )
        contigs = {
            name: DeclaredContig(lines.lengths.get(name) or length_of(name), name in lines.rings)
            for name in {locus.contig for locus in loci}
        }
        return GeneFile(genes_of(loci, contigs), others)
