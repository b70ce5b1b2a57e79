"""One search box for genes, regions, snarls and samples, and places that are worth a look."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ultralca.api.viewing.sites import surroundings
from ultralca.phrases import bases, counted
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.asking import library
from ultralca.variation.paths.contigs import reference_named
from ultralca.variation.tables.changes import KIND_NAMES
from ultralca.views.locus.contents import FromVariants
from ultralca.views.locus.model import Window
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.scale import change_text
from ultralca.views.phrases import position, verdict

GENE, REGION, SNARL, SAMPLE = "gene", "region", "snarl", "sample"

_MOST_OF_A_KIND = 6
_MOST_PLACES = 8
_MOST_CONTIGS = 48
_RANGE = re.compile(r".+:[0-9][0-9,]*(-[0-9,]*)?", re.S)


class Suggestion(NamedTuple):
    kind: str
    text: str
    detail: str
    exact: bool


class StartLink(NamedTuple):
    """A link on the first screen."""

    title: str
    detail: str
    size: int  # the largest come first
    target: dict[str, str]  # what it sets in the page's address


def suggestions(connection: Connection, records: Sequence[Row], text: str) -> list[Suggestion]:
    """Exact matches first."""
    graphs = [record["name"] for record in records]
    found = [
        *_genes(connection, graphs, text),
        *_samples(records, text),
        *_regions(connection, records, text),
        *_snarls(connection, graphs, text),
    ]
    return sorted(dict.fromkeys(found), key=lambda suggestion: not suggestion.exact)


def places(readers: Sequence[LocusReader]) -> dict[str, list[StartLink]]:
    """Returns the links by heading. A genome's members compete for the room."""
    makers = {
        "The largest structural variants": (_variants, _MOST_PLACES),
        "The largest sites": (_sites, _MOST_PLACES),
        "Whole contigs": (_contigs, _MOST_CONTIGS),
    }
    found = {}
    for heading, (make, most) in makers.items():
        every = [place for reader in readers for place in make(reader)]
        if every:
            found[heading] = sorted(every, key=lambda place: -place.size)[:most]
    return found


def _matching(names: Iterable[str], text: str) -> list[str]:
    wanted = text.casefold()
    found = [name for name in dict.fromkeys(names) if wanted in name.casefold()]
    found.sort(key=lambda name: (not name.casefold().startswith(wanted), len(name), name))
    return found[:_MOST_OF_A_KIND]


def _genes(connection: Connection, graphs: list[str], text: str) -> Iterator[Suggestion]:
    rows = connection.read(
        "locus/similar_genes", graphs=graphs, text=text.lower(), most=_MOST_OF_A_KIND
    )
    names = [row["name"] for row in rows]
    for row in rows:
        place = f"{row['contig']}:{row['start']:,}-{row['end']:,}"
        known_as = row["name"] if names.count(row["name"]) == 1 else row["id"]
        others = [name for name in dict.fromkeys((row["name"], row["match"])) if name != known_as]
        yield Suggestion(GENE, known_as, ", ".join([*others, place]), row["exact"])


def _samples(records: Sequence[Row], text: str) -> Iterator[Suggestion]:
    haplotypes = {
        haplotype: sample
        for record in records
        for haplotype, sample in zip(record["haplotypes"], record["samples"], strict=True)
    }
    samples = list(haplotypes.values())
    for name in _matching([*samples, *haplotypes], text):
        detail = counted(samples.count(name), "haplotype") if name in samples else "a haplotype"
        yield Suggestion(SAMPLE, name, detail, name.casefold() == text.casefold())


def _regions(connection: Connection, records: Sequence[Row], text: str) -> Iterator[Suggestion]:
    if _RANGE.fullmatch(text):
        yield Suggestion(REGION, text, "go there", True)
        return
    contigs = [contig for record in records for contig in record["contigs"]]
    named = reference_named(text, contigs)
    for contig in _matching(contigs, text):
        yield Suggestion(REGION, contig, "the whole contig", contig in named)
    if "#" in text:
        graphs = [record["name"] for record in records]
        found = connection.read("locus/similar_contigs", graphs=graphs, text=text, most=4)
        for row in (row for row in found if row["contig"] not in contigs):
            region = f"{row['contig']}:{row['first']}-{row['last']}"
            yield Suggestion(REGION, region, "on a haplotype", row["contig"] == text)


def _snarls(connection: Connection, graphs: list[str], text: str) -> Iterator[Suggestion]:
    if text[:1] in "<>":
        rows = connection.read("locus/similar_snarls", graphs=graphs, text=text, most=8)
        for snarl in (row["snarl"] for row in rows):
            yield Suggestion(SNARL, snarl["id"], verdict(snarl), snarl["id"] == text)


def _variants(reader: LocusReader) -> Iterator[StartLink]:
    if not reader.has_variants or not isinstance(reader.source, FromVariants):
        return
    for number, begin, end, kind, growth, size, carriers in reader.source.showpieces:
        window = Window(reader.record["contigs"][number], begin, end)
        yield StartLink(
            f"{KIND_NAMES[kind].capitalize()}, {change_text(kind, end - begin, growth)}",
            f"in {counted(carriers, 'haplotype')}\n{window.contig}:{min(begin + 1, end):,}",
            size,
            {"region": surroundings(window, 2 * size)},
        )


def _sites(reader: LocusReader) -> Iterator[StartLink]:
    connection, record = reader.connection, reader.record
    if not record["contigs"] or not older_formats.has(record, older_formats.PLACED_PATHS):
        largest = library.get_query("largest")
        asked = largest.bind({"graph": reader.name, "limit": _MOST_PLACES})
        for row in connection.read("queries/largest", **asked):
            detail = f"{row['kind']} ultrabubble, up to {row['max_length']:,} bp"
            yield StartLink(row["id"], detail, row["max_length"], {"site": row["id"]})
        return
    rows = connection.read(
        "locus/large_sites", graph=reader.name, contigs=record["contigs"][:200], most=_MOST_PLACES
    )
    for snarl in (row["snarl"] for row in rows):
        window = Window(snarl["contig"], snarl["ref_start"], snarl["ref_end"])
        yield StartLink(
            f"{snarl['id']}, {bases(window.bases)}",
            f"{verdict(snarl)}\n{position(snarl)}",
            window.bases,
            {"site": snarl["id"], "region": surroundings(window)},
        )


def _contigs(reader: LocusReader) -> Iterator[StartLink]:
    if not older_formats.has(reader.record, older_formats.PLACED_PATHS):
        return
    for contig, (first, last) in reader.extents.items():
        window = Window(contig, first, last)
        yield StartLink(contig, bases(window.bases), window.bases, {"region": window.region})
