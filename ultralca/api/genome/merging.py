"""Checks that the parts make one result, writes it, and says what it holds."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Protocol

from ultralca.api.genome.messages import warn_once
from ultralca.api.genome.piece import Receipt, Stretch
from ultralca.api.results import closing
from ultralca.api.results.exports import chroms_of
from ultralca.api.results.request import Request
from ultralca.errors import InputError
from ultralca.formats.account import Account
from ultralca.formats.output import Destination, open_output
from ultralca.formats.parts import joining
from ultralca.formats.parts.sections import Section
from ultralca.formats.vcf.header import Samples, contig_name, header
from ultralca.progress import log, stage
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.tables.site_batches import Haplotype

_JOINERS = {
    "pairs": joining.join_pairs,
    "tsv": joining.join_tsv,
    "json": joining.join_json,
    "vg-json": joining.join_plainly,
    "bed": joining.join_bed,
    "fasta": joining.join_alleles,
}
NAMING_GRAPHS = "tsv", "json", "bed", "fasta"


class Graph(Protocol):
    """A file or a stored graph. Its pieces have equal ones."""

    @property
    def name(self) -> str:
        """In the result's graph column."""

    @property
    def given(self) -> str:
        """In messages."""


class Finished(NamedTuple):
    file: Graph
    place: Path
    receipt: Receipt
    warnings: Sequence[str]


def merge(
    pieces: Sequence[Finished],
    request: Request,
    haplotypes: Sequence[Haplotype],
    output: Destination,
) -> None:
    """`haplotypes` are those of all the pieces."""
    lengths, short_names = _contigs(pieces)
    if request.selection.region is not None:
        parse_region(request.selection.region, list(lengths))
    chroms = chroms_of(list(lengths), short_names, request.short)
    parts = _parts(pieces)
    with stage("Writing the whole"), open_output(output) as out:
        if request.is_vcf:
            samples = Samples.of(haplotypes, request.selection, request.vcf)
            out.write(
                header(dict(zip(chroms, lengths.values(), strict=True)), samples, request.vcf)
            )
            joining.join_records(parts, map(contig_name, chroms), out)
        elif request.format == "reference":
            joining.join_reference(parts, map(contig_name, chroms), out)
        else:  # a piece outside the region has written nothing, not even a header
            _JOINERS[request.format]([part for part in parts if part.sections] or parts, out)
    warn_once(warning for piece in pieces for warning in piece.warnings)
    if request.format in ("vcf", "pairs", "vg-json"):
        _warn_of_shared_names(pieces)
    closing.tell(Account.total(piece.receipt.account for piece in pieces), request)


def find_overlap(
    pieces: Sequence[tuple[Graph, Sequence[Stretch]]],
) -> tuple[Graph, Graph, str] | None:
    """The files of two pieces that have the same place of the reference, and its contig."""
    rows = sorted(
        (stretch.contig, stretch.begin, stretch.end, number)
        for number, (_, stretches) in enumerate(pieces)
        for stretch in stretches
        if stretch.begin < stretch.end
    )
    reaches: dict[str, tuple[int, int]] = {}
    for contig, begin, end, number in rows:
        reach, owner = reaches.get(contig, (0, number))
        if begin < reach and owner != number:
            return pieces[owner][0], pieces[number][0], contig
        reaches[contig] = max((reach, owner), (end, number))
    return None


def overlap_error(one: Graph, other: Graph, contig: str) -> InputError:
    return InputError(
        f"The reference's {contig!r} overlaps itself in {one.given} and {other.given}, so one "
        "place would be written twice; leave one out, or give the starts with --path-map."
    )


def _contigs(pieces: Sequence[Finished]) -> tuple[dict[str, int], list[str]]:
    """Their lengths and short names, in the order of the files and of the paths in each."""
    files = {file: number for number, file in enumerate(dict.fromkeys(p.file for p in pieces))}
    rows = [
        (files[piece.file], stretch)
        for piece in pieces
        for stretch in piece.receipt.extent.stretches
    ]
    rows.sort(key=lambda row: (row[0], row[1].path is None, row[1].path or 0))
    lengths: dict[str, int] = {}
    for _, stretch in rows:
        lengths[stretch.contig] = max(lengths.get(stretch.contig, 0), stretch.end)
    return lengths, list({stretch.contig: stretch.short_name for _, stretch in rows}.values())


def _parts(pieces: Sequence[Finished]) -> list[joining.Part]:
    several, chains, parts = pieces[0].file != pieces[-1].file, Counter[Graph](), []
    for file, place, receipt, _ in pieces:
        sections = {name: Section(place, *bounds) for name, bounds in receipt.sections.items()}
        parts.append(joining.Part(sections, file.name if several else None, chains[file]))
        chains[file] += receipt.extent.chains
    return parts


def _warn_of_shared_names(pieces: Sequence[Finished]) -> None:
    """These formats have no place for the graph. Ranges of names that lie apart prove it safe."""
    names: dict[str, list[tuple[int, str]]] = {}
    for file, _, receipt, _ in pieces:
        if receipt.sections:
            names.setdefault(file.given, []).extend(
                (len(n.encode()), n) for n in receipt.extent.segment_names
            )
    ranges = sorted((min(own), max(own), file) for file, own in names.items() if own)
    for (_, last, one), (first, _, other) in pairwise(ranges):
        if first <= last:
            log.warning(
                "%s and %s may have segments of the same names, so a snarl's id holds only "
                "within its file; --format tsv has a graph column.",
                one,
                other,
            )
            return
