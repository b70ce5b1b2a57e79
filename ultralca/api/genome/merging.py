"""Checks that the parts make one result, writes it, and says what it holds."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

from ultralca.api.genome.messages import warn_once
from ultralca.api.genome.piece import Receipt, Stretch
from ultralca.api.results import closing
from ultralca.api.results.exports import chroms_of
from ultralca.api.results.outputs import open_outputs
from ultralca.api.results.request import Request
from ultralca.errors import InputError
from ultralca.formats.account import Account
from ultralca.formats.output import Destination
from ultralca.formats.parts import joining
from ultralca.formats.parts.sections import SECOND_FILE, Section
from ultralca.formats.vcf.header import Samples, contig_name, header, pangenie_headers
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
    account = Account.total(piece.receipt.account for piece in pieces)
    _refuse_shared_contigs(pieces)
    contigs = dict(zip(chroms, lengths.values(), strict=True))
    contigs |= {name: contig.length for name, contig in account.contigs.items()}
    parts = _parts(pieces)
    with stage("Writing the whole"), open_outputs(output, request.format) as outs:
        out = outs[0]
        if request.is_vcf:
            _join_vcfs(parts, request, contigs, haplotypes, outs)
        elif request.format == "reference":
            joining.join_reference(parts, map(contig_name, contigs), out)
        else:  # a piece outside the region has written nothing, not even a header
            _JOINERS[request.format]([part for part in parts if part.sections] or parts, out)
    warn_once(warning for piece in pieces for warning in piece.warnings)
    if request.format in ("vcf", "pairs", "vg-json") and not request.vcf.decompose:
        _warn_of_shared_names(pieces)
    closing.tell(account, request)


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


def _join_vcfs(
    parts: Sequence[joining.Part],
    request: Request,
    contigs: dict[str, int],
    haplotypes: Sequence[Haplotype],
    outs: Sequence[BinaryIO],
) -> None:
    samples = Samples.of(haplotypes, request.selection, request.shape)
    if request.format == "pangenie":
        headers = pangenie_headers(contigs, samples)
    else:
        headers = [header(contigs, samples, request.vcf)]
    for out, text, lead in zip(outs, headers, ("", SECOND_FILE), strict=False):
        out.write(text)
        joining.join_records(parts, (lead + contig_name(name) for name in contigs), out)


def _refuse_shared_contigs(pieces: Sequence[Finished]) -> None:
    owners: dict[str, Finished] = {}
    for piece in pieces:
        for name in piece.receipt.account.contigs:
            if (other := owners.setdefault(name, piece)) is not piece:
                raise InputError(
                    f"{other.file.given} and {piece.file.given} would both have the contig "
                    f"{name!r}; give their paths different contigs with --path-map."
                )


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
