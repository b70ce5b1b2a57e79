"""The work on one piece: read it, analyse it, and write its part."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np

from ultralca.api.analysing import analyse, candidate_pairs
from ultralca.api.genome.inputs import Input, Reader, checksum
from ultralca.api.options import PathLike, Recipe, Selection
from ultralca.api.results import exports
from ultralca.api.results.origins import InMemory
from ultralca.arrays.texts import Texts
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.gbz.pieces import Span
from ultralca.formats.output import open_output
from ultralca.formats.parts.sections import PartWriter
from ultralca.formats.vcf.writer import write_vcf
from ultralca.graph.pangenome import Pangenome
from ultralca.variation.alleles.spelling import cannot_spell
from ultralca.variation.analysis import PieceAnalysis
from ultralca.variation.paths.joint_roster import Share
from ultralca.variation.paths.reference import Reference
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.tables.site_batches import site_set

ON_REFERENCE = "vcf", "bed", "reference"


class Job(NamedTuple):
    """What every piece is asked for."""

    format: str
    selection: Selection
    short: bool
    method: Method
    snarls: PathLike

    @property
    def needs_reference(self) -> bool:
        return self.format not in ("pairs", "vg-json") or self.selection.region is not None


class Stretch(NamedTuple):
    """One path of the reference."""

    contig: str
    short_name: str
    begin: int
    end: int
    path: int | None  # its number in the file; None for rGFA's rank 0


class Receipt(NamedTuple):
    """What joining needs to know of a part."""

    checksum: str | None
    sections: dict[str, list[int]]
    stretches: list[Stretch]
    segment_names: list[str]  # the first and the last, by length and then by letters
    chains: int = 0
    fates: list[int] | None = None  # these three are of a VCF
    filtered_bases: int = 0
    omissions: list[int] | None = None

    @classmethod
    def from_json(cls, value: Any) -> "Receipt":
        receipt = cls(*value)
        return receipt._replace(stretches=[Stretch(*row) for row in receipt.stretches])


@dataclass(frozen=True)
class Piece:
    file: Input
    span: Span | None
    share: Share
    job: Job

    def write(self, reader: Reader, place: Path) -> Receipt:
        if not place.parent.is_dir():
            raise InputError(
                f"A worker cannot see {str(place.parent)!r}; give -o a file in a shared folder."
            )
        job, graph = self.job, reader.read(self.file, self.span)
        search = analyse(graph, Recipe(job.method), candidate_pairs(graph, job.snarls)).search
        analysis = PieceAnalysis(graph, search, share=self.share)
        receipt = Receipt(
            None, {}, self._stretches(analysis) if job.needs_reference else [], _name_range(graph)
        )
        if job.format in ("tsv", "json"):
            receipt = receipt._replace(chains=int(search.snarls.nesting.chain.max(initial=-1)) + 1)
        with open_output(place) as file:
            part = PartWriter(file, job.format)
            receipt = _write(analysis, job, receipt, cast(BinaryIO, part))
        return receipt._replace(checksum=checksum(place), sections=part.sections)

    def _stretches(self, analysis: PieceAnalysis) -> list[Stretch]:
        reference, rows = analysis.reference, analysis.roster.reference_rows.tolist()
        paths: list[int | None] = [self.span.paths[row] if self.span else row for row in rows]
        paths += [None] * (len(reference.names) - len(paths))
        return [
            Stretch(name.sequence, name.contig, name.start, name.start + size, path)
            for name, size, path in zip(
                reference.names, reference.sizes.tolist(), paths, strict=True
            )
        ]


def _write(analysis: PieceAnalysis, job: Job, receipt: Receipt, out: BinaryIO) -> Receipt:
    region = job.selection.region
    if region is not None and not _has_region(list(analysis.reference.contigs), region):
        return receipt
    if job.format == "reference":
        _write_reference(analysis, job.short, out)
    elif job.format == "vcf":
        reference = analysis.reference
        if analysis.refusal and reference.names:
            raise cannot_spell(analysis.refusal)
        sites = site_set(analysis)
        levels = write_vcf(sites, job.selection, _chroms(reference, job.short), out)
        return receipt._replace(
            fates=[levels.fates[fate] for fate in range(max(levels.fates, default=-1) + 1)],
            filtered_bases=levels.filtered_bases,
            omissions=list(sites.omissions),
        )
    else:
        exports.write(InMemory(analysis), job.format, job.selection, job.short, out)
    return receipt


def _write_reference(analysis: PieceAnalysis, short: bool, out: BinaryIO) -> None:
    from ultralca.formats.fasta import write_reference
    from ultralca.variation.alleles.spelling import refusal_to_spell

    if (reference := analysis.reference).names:
        if refusal := refusal_to_spell(analysis.junctions, alleles=False):
            raise cannot_spell(refusal)
        sequences = analysis.graph.segment_text().sequences
        write_reference(reference, sequences, _chroms(reference, short), out)


def _chroms(reference: Reference, short: bool) -> list[str]:
    return list(exports.chroms_of(list(reference.contigs), reference.short_names, short))


def _has_region(contigs: list[str], region: str) -> bool:
    """A region that no piece has is refused for the whole."""
    try:
        parse_region(region, contigs)
    except InputError:
        return False
    return True


def _name_range(graph: Pangenome) -> list[str]:
    def of_size(names: Texts, size: int) -> Any:
        begin = names.begin[names.sizes == size]
        return np.lib.stride_tricks.sliding_window_view(names.data, size)[begin].view(f"S{size}")

    shortest, longest = (of_size(graph.names, int(f(graph.names.sizes))) for f in (np.min, np.max))
    return [shortest.flat[shortest.argmin()].decode(), longest.flat[longest.argmax()].decode()]
