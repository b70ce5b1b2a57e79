"""From a position or region, as people write one, to where it lies on the reference."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ultralca.api.exploring.locating import locate
from ultralca.api.exploring.locus_drawing import LocusChoice, OpenLocus, open_locus
from ultralca.dataset.resolver import CUT, LIFTED, OVER_THE_EDGE, find_contig
from ultralca.dataset.stored import StoredDataset
from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.progress import holding_messages, log
from ultralca.variation.paths.contigs import reference_named
from ultralca.variation.regions import Range, overlap_of

_NUMBER = r"[0-9][0-9,]*"
_BASES = rf"({_NUMBER})(?:(?:\s*(?:-|\u2013|\.\.)\s*|\s+)({_NUMBER}))?(?:\s*\({_NUMBER} bp\))?"
_ALONE = re.compile(_BASES)
_ON_A_CONTIG = re.compile(rf"(.+?)(?:\s*:\s*|, after base |\s+){_BASES}", re.S)


class Place(NamedTuple):
    region: str  # that shows it
    marks: list[Range]
    haplotype: str | None  # on which it was given, if not the reference
    has_notes: bool


def as_region(text: str, contigs: Sequence[str], shown: str | None) -> str | None:
    """Returns `contig:first-last`, or None for a text that has no position.

    Numbers alone are on the contig that is `shown`, or on the only one.
    """
    named = _ON_A_CONTIG.fullmatch(text)
    if (alone := _ALONE.fullmatch(text)) and not (named and reference_named(named[1], contigs)):
        if shown is None and len(contigs) != 1:
            raise InputError(
                f"Say which contig has {text}, as in {listed(contigs[:1])}:{alone[1]}."
            )
        return f"{shown or contigs[0]}:{alone[1]}-{alone[2] or alone[1]}"
    return f"{named[1]}:{named[2]}-{named[3] or named[2]}" if named else None


def find_place(dataset: StoredDataset, region: str) -> Place:
    """Tells the resolver's notes."""
    opened = open_locus(dataset, LocusChoice(region=region))
    window, kinds = opened.window, {note.kind for note in opened.found.notes}
    bases = _ON_A_CONTIG.fullmatch(region)
    is_one_base = bool(bases and bases[2] == bases[3])
    if not is_one_base and LIFTED not in kinds:
        return Place(window.region, [], None, bool(kinds & {CUT, OVER_THE_EDGE}))
    marks = [mark for mark in opened.found.intervals or () if mark.contig == window.contig]
    haplotype = None
    if LIFTED in kinds:
        haplotype = _haplotype_of(opened, region)
        marks += _other_copies(dataset, opened, region, marks) if is_one_base else []
    hull = Range(window.contig, min(mark.begin for mark in marks), max(mark.end for mark in marks))
    return Place(opened.reader.around(hull), marks, haplotype, True)


def _haplotype_of(opened: OpenLocus, region: str) -> str:
    return find_contig(region, opened.found.members[0].origin.paths().contigs)[0].haplotype


def _other_copies(
    dataset: StoredDataset, opened: OpenLocus, region: str, aligned: list[Range]
) -> list[Range]:
    """In a repeat, the reference may have a base at more places than the one it is aligned to."""
    reader, position = opened.reader, region.rpartition("-")[0]
    rows = []
    with suppress(InputError), holding_messages():
        rows = locate(dataset.connection, reader.name, position, min(reader.source.reference))
    places = [
        Range(row["contig"], row["position"] - 1, row["position"])
        for row in rows
        if row["contig"] == opened.window.contig
    ]
    if others := [place for place in places if not overlap_of([place], aligned)]:
        log.info("Another copy of the repeat has that base too, at %s.", listed(map(str, others)))
    return others
