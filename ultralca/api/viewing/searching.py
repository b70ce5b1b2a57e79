"""What the search box suggests: genes, samples, regions and snarls."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ultralca.phrases import counted
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.paths.contigs import reference_named
from ultralca.views.phrases import verdict

GENE, REGION, SNARL, SAMPLE = "gene", "region", "snarl", "sample"

_MOST_OF_A_KIND = 6
_RANGE = re.compile(r".+:[0-9][0-9,]*(-[0-9,]*)?", re.S)


class Suggestion(NamedTuple):
    kind: str
    text: str
    detail: str
    exact: bool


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
