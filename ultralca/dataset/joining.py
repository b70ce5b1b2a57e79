"""Checks that the members' parts make one result, and writes it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ultralca.dataset.exports import chroms_of
from ultralca.dataset.model import FileName
from ultralca.dataset.origin import no_reference
from ultralca.errors import InputError
from ultralca.formats.output import Destination, open_outputs
from ultralca.formats.parts import (
    SECOND_FILE,
    MemberPart,
    Section,
    join_alleles,
    join_bed,
    join_json,
    join_pairs,
    join_plainly,
    join_records,
    join_reference,
    join_tsv,
)
from ultralca.formats.vcf.header import contig_name, headers
from ultralca.phrases import listed
from ultralca.progress import log, stage, warn_once
from ultralca.variation.paths.joint_metadata import JointMetadata
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.records.account import Account
from ultralca.variation.records.samples import Samples
from ultralca.variation.regions import ReferenceSpan
from ultralca.variation.request import ON_REFERENCE, Request
from ultralca.variation.selection import VCF_FORMATS

_JOINERS = {
    "pairs": join_pairs,
    "tsv": join_tsv,
    "json": join_json,
    "vg-json": join_plainly,
    "bed": join_bed,
    "fasta": join_alleles,
}

_SPELLED_ON_REFERENCE = *VCF_FORMATS, "reference"


class Receipt(NamedTuple):
    """What joining needs to know of a member and its part."""

    checksum: str | None
    sections: dict[str, list[int]]
    account: Account
    spans: list[ReferenceSpan]
    segment_names: list[str]  # the first and the last
    chains: int  # the next member of the same file numbers its own after these

    @classmethod
    def from_json(cls, value: Any) -> "Receipt":
        checksum, sections, account, spans, segment_names, chains = value
        spans = [ReferenceSpan(*span) for span in spans]
        return cls(checksum, sections, Account.from_json(account), spans, segment_names, chains)


class WrittenPart(NamedTuple):
    file: FileName
    place: Path
    receipt: Receipt
    warnings: Sequence[str]


def check_joint(joint: JointMetadata, files: Sequence[FileName], request: Request) -> None:
    """Refuses, by the paths' names alone, what would else fail when all the parts are written."""
    Samples.of(haplotypes_of(joint.whole), request)
    if joint.whole.reference is None and request.format in _SPELLED_ON_REFERENCE:
        raise no_reference("A VCF" if request.is_vcf else "This format")
    lacking = [file for number, file in enumerate(files) if not joint.has_reference(number)]
    if lacking and joint.whole.reference is not None and request.needs_reference:
        _tell_of_lacking(lacking, joint, request)
    starts = [(file, _first_bases(joint, number)) for number, file in enumerate(files)]
    _refuse_overlap(starts, request)
    short_names = {span.contig: span.short_name for _, spans in starts for span in spans}
    chroms_of(list(short_names), list(short_names.values()), request.short)


def join_parts(
    members: Sequence[WrittenPart], joint: JointMetadata, request: Request, output: Destination
) -> Account:
    """Returns the account of all the parts."""
    _refuse_overlap([(member.file, member.receipt.spans) for member in members], request)
    _refuse_shared_contigs(members)
    account = Account.total(member.receipt.account for member in members)
    contigs = _lengths_by_chrom(members, request)
    contigs |= {name: contig.length for name, contig in account.contigs.items()}
    parts = _parts(members)
    with stage("Writing the whole"), open_outputs(output, request.format) as outs:
        if request.is_vcf:
            samples = Samples.of(haplotypes_of(joint.whole), request)
            _join_vcfs(parts, headers(contigs, samples, request), list(contigs), outs)
        elif request.format == "reference":
            join_reference(parts, map(contig_name, contigs), outs[0])
        else:  # a member outside the region has written nothing, not even a header
            _JOINERS[request.format]([part for part in parts if part.sections] or parts, outs[0])
    warn_once(warning for member in members for warning in member.warnings)
    if request.format in ("vcf", "pairs", "vg-json") and not request.vcf.decompose:
        _warn_of_shared_names(members)
    return account


def _lengths_by_chrom(members: Sequence[WrittenPart], request: Request) -> dict[str, int]:
    """The contigs follow the order of the files, and of the paths in each."""
    files = list(dict.fromkeys(member.file for member in members))
    rows = [(files.index(member.file), span) for member in members for span in member.receipt.spans]
    rows.sort(key=lambda row: (row[0], row[1].path is None, row[1].path or 0))
    lengths: dict[str, int] = {}
    for _, span in rows:
        lengths[span.contig] = max(lengths.get(span.contig, 0), span.end)
    short_names = {span.contig: span.short_name for _, span in rows}
    chroms = chroms_of(list(lengths), list(short_names.values()), request.short)
    return dict(zip(chroms, lengths.values(), strict=True))


def _parts(members: Sequence[WrittenPart]) -> list[MemberPart]:
    has_several_files = members[0].file != members[-1].file
    chains = Counter[FileName]()
    parts = []
    for file, place, receipt, _ in members:
        sections = {name: Section(place, *bounds) for name, bounds in receipt.sections.items()}
        parts.append(MemberPart(sections, file.name if has_several_files else None, chains[file]))
        chains[file] += receipt.chains
    return parts


def _join_vcfs(
    parts: Sequence[MemberPart],
    heads: Sequence[bytes],
    chroms: Sequence[str],
    outs: Sequence[BinaryIO],
) -> None:
    for out, head, lead in zip(outs, heads, ("", SECOND_FILE), strict=False):
        out.write(head)
        join_records(parts, (lead + contig_name(name) for name in chroms), out)


def _warn_of_shared_names(members: Sequence[WrittenPart]) -> None:
    """These formats have no place for the graph. Ranges of names that lie apart prove it safe."""
    names: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for file, _, receipt, _ in members:
        names[file.given] += ((len(name.encode()), name) for name in receipt.segment_names)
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


def _find_overlap(
    members: Sequence[tuple[FileName, Sequence[ReferenceSpan]]],
) -> tuple[FileName, FileName, str] | None:
    """Returns the files of two members that overlap on the reference, and the contig."""
    rows = sorted(
        (span.contig, span.begin, span.end, number)
        for number, (_, spans) in enumerate(members)
        for span in spans
        if span.begin < span.end
    )
    reaches: dict[str, tuple[int, int]] = {}
    for contig, begin, end, number in rows:
        reach, owner = reaches.get(contig, (0, number))
        if begin < reach and owner != number:
            return members[owner][0], members[number][0], contig
        reaches[contig] = max((reach, owner), (end, number))
    return None


def _refuse_shared_contigs(members: Sequence[WrittenPart]) -> None:
    owners: dict[str, WrittenPart] = {}
    for member in members:
        for name in member.receipt.account.contigs:
            if (other := owners.setdefault(name, member)) is not member:
                raise InputError(
                    f"{other.file.given} and {member.file.given} would both have the contig "
                    f"{name!r}; give their paths different contigs with --path-map."
                )


def _refuse_overlap(
    spans: Sequence[tuple[FileName, Sequence[ReferenceSpan]]], request: Request
) -> None:
    if request.format in _SPELLED_ON_REFERENCE and (overlap := _find_overlap(spans)):
        one, other, contig = overlap
        raise InputError(
            f"The reference's {contig!r} overlaps itself in {one.given} and {other.given}, so one "
            "place would be written twice; leave one out, or give the starts with --path-map."
        )


def _tell_of_lacking(files: Sequence[FileName], joint: JointMetadata, request: Request) -> None:
    names, reference = listed(file.given for file in files), joint.whole.reference
    if joint.is_guessed and request.format in ON_REFERENCE:
        raise InputError(
            f"The default reference, {reference}, has no path in {names}; name the "
            "reference's paths with --reference, which may be repeated, or --reference-prefix."
        )
    log.warning(
        "The reference, %s, has no path in %s, so the snarls there have no position.",
        reference,
        names,
    )


def _first_bases(joint: JointMetadata, graph: int) -> list[ReferenceSpan]:
    """Returns what the names alone tell of where the reference lies."""
    starts = [(name, name.offset(0)) for name in joint.reference_names(graph)]
    return [
        ReferenceSpan(name.sequence, name.contig, start, start + 1, None) for name, start in starts
    ]
