"""BED: a line is a gene, or a transcript of the gene that has its name."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ultralca.formats.gene_files.lines import (
    NUMBER,
    Line,
    LineError,
    no_base,
    position,
    strand_of,
)
from ultralca.formats.gene_files.loci import GeneFeature
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.annotations.genes import GenePart

_NUMBERS = re.compile(r"[0-9]{1,18}(,[0-9]{1,18})*,?")


class BedFeature(NamedTuple):
    contig: str
    begin: int
    end: int
    name: str  # its place, if it has none
    strand: str | None


def is_bed(line: Line) -> bool:
    return len(line.fields) >= 3 and all(map(NUMBER.fullmatch, line.fields[1:3]))


def bed_feature(line: Line) -> BedFeature:
    """It may have no length, as an insertion has none."""
    begin = position(line, 1)
    end = position(line, 2)
    if end < begin:
        raise no_base(line.number, begin, end, 0)
    contig, _, _, name, _, strand, *_ = [*line.fields, "", "", ""]
    if name in ("", "."):
        name = f"{contig}:{begin + 1}-{end}"
    return BedFeature(contig, begin, end, name, strand_of(strand))


def read_bed(
    lines: Iterable[Line], wanted: Callable[[str], bool], others: Counter[str]
) -> list[GeneFeature]:
    loci = []
    empty = []
    for line in lines:
        contig, begin, end, name, strand = bed_feature(line)
        if not wanted(contig):
            others[contig] += 1
        elif begin == end:
            empty.append(name)
        else:
            locus = GeneFeature(line.number, name, contig, [GenePart(begin, end, strand)])
            locus.exons = _blocks(line, begin, end)
            loci.append(locus)
    if empty:
        log.warning("These features have no length, and are left out: %s.", listed(empty))
    return loci


def _blocks(line: Line, begin: int, end: int) -> list[tuple[int, int]]:
    cells = line.fields[9:12]
    if len(cells) < 3 or not all(map(_NUMBERS.fullmatch, cells)):
        return []
    sizes, starts = ([int(n) for n in cell.split(",") if n] for cell in cells[1:])
    blocks = [(begin + at, begin + at + size) for at, size in zip(starts, sizes, strict=False)]
    if {str(len(sizes)), str(len(starts))} != {cells[0]} or max(e for _, e in blocks) > end:
        raise LineError(line.number, "its blocks do not fit their count, or the feature")
    return [block for block in blocks if block[0] < block[1]]


def has_further_positions(line: Line) -> bool:
    """Returns whether it has thickStart and thickEnd, and perhaps blocks, and not columns of its
    own.
    """
    thick = line.fields[6:8]
    if len(thick) < 2 or not all(map(NUMBER.fullmatch, thick)):
        return False
    return int(line.fields[1]) <= int(thick[0]) <= int(thick[1]) <= int(line.fields[2])


def moved(line: Line, contig: str, begin: int, end: int, forward: bool) -> str:
    """Returns the line for another place."""
    rest = line.fields[3:6] if has_further_positions(line) else line.fields[3:]
    if len(rest) > 2 and not forward:
        rest[2] = {"+": "-", "-": "+"}.get(rest[2], rest[2])
    return "\t".join([contig, str(begin), str(end), *rest]) + "\n"
