"""Exports each haplotype's own sequence of a gene or a region, as FASTA or as a subgraph."""

from collections import defaultdict
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ultralca.arrays import Int64
from ultralca.dataset.model import Dataset, M
from ultralca.dataset.origin import Origin
from ultralca.dataset.resolver import members_at, only_member, resolve, tell
from ultralca.errors import InputError
from ultralca.formats import fasta
from ultralca.formats.gfa.writer import write_gfa
from ultralca.graph.junctions import Junctions
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.alleles.spelling import cannot_spell, refusal_to_spell
from ultralca.variation.paths.naming import NO_ROLE
from ultralca.variation.positions.lifting import PathReader, Visits
from ultralca.variation.positions.liftover import LiftedRange, lift_over
from ultralca.variation.regions import Range
from ultralca.variation.selection import Selection


def write_sequences(dataset: Dataset[M], format: str, selection: Selection, out: BinaryIO) -> None:
    found = resolve(dataset, selection)
    if gene := found.gene:
        asked = [Range(gene["contig"], gene["start"] - 1, gene["end"])]
    else:
        region = members_at(dataset, str(selection.region)).region
        asked = region.ranges if region else []
    if format == "gfa":
        only_member(dataset, found)
    else:
        tell(found.notes)

    wanted, written = set(), set()
    for member in found.members:
        paths = member.origin.paths()
        targets = [
            path
            for path in paths.contigs.paths.values()
            if path.role != NO_ROLE and path.haplotype in (found.haplotypes or [path.haplotype])
        ]
        numbers = [path.number for path in targets]
        copies = [copy for place in asked for copy in _copies(paths, place, numbers)]
        wanted |= {path.haplotype for path in targets}
        written |= {copy.path.haplotype for copy in copies}
        visits = [paths.along(copy.path, copy.begin, copy.end) for copy in copies]
        if copies and format == "gfa":
            write_gfa(member.origin.part(_segments_of(visits), numbers), out)
        elif copies:
            is_reversed = bool(gene and gene.get("strand") == "-")
            _write_fasta(member.origin, copies, visits, is_reversed, out)
        member.release()
    if not written:
        raise InputError(f"No chosen path has any of the {found.subject}.")
    if lacking := sorted(wanted - written):
        log.info("These haplotypes have none of the %s: %s.", found.subject, listed(lacking))


def _copies(paths: PathReader, place: Range, targets: Sequence[int]) -> list[LiftedRange]:
    """A piece with under half of the place counts only for a haplotype that has no larger one."""
    contig = paths.contigs.exactly(place.contig)
    if contig is None or not (size := contig.covered(place.begin, place.end)):
        return []
    pieces = defaultdict(list)
    for piece in lift_over(paths, contig, place.begin, place.end, targets, every_copy=True):
        pieces[piece.path.haplotype].append(piece)
    copies = []
    for own in pieces.values():
        copies += [piece for piece in own if 2 * (piece.shared + piece.substituted) >= size] or own
    return sorted(copies, key=lambda copy: (copy.path.full_contig, copy.begin))


def _segments_of(visits: Sequence[Visits]) -> Int64:
    return np.unique(np.concatenate([np.unique(own.segments) for own in visits]))


def _write_fasta(
    origin: Origin,
    copies: Sequence[LiftedRange],
    visits: Sequence[Visits],
    is_reversed: bool,
    out: BinaryIO,
) -> None:
    segments = _segments_of(visits)
    part = origin.part(segments, [])
    if refusal := refusal_to_spell(Junctions(part), alleles=False):
        raise cannot_spell(refusal)
    sequences = part.segment_text().sequences
    for copy, own in zip(copies, visits, strict=True):
        steps = 2 * np.searchsorted(segments, own.segments) + (own.steps & 1)
        turned = copy._replace(forward=copy.forward != is_reversed)
        fasta.write_copy(turned, own._replace(steps=steps), sequences, out)
