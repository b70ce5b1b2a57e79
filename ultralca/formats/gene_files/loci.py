"""Decides which loci of one id are one gene, and what parts that gene has."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

from ultralca.formats.gene_files.lines import LineError
from ultralca.formats.source import quoted
from ultralca.variation.annotations.genes import Gene, GenePart, merged

Attributes = dict[str, str]
"""Several values of one key are parted by commas. A GFF3 value is still escaped."""

_SYMBOLS = ("gene_name", "gene", "gene_symbol", "symbol")
_NAMES = (*_SYMBOLS, "Name", "locus_tag")
_IDS = ("ID", "gene_id", "geneID")
_FORMER_NAMES = ("old_locus_tag", "Alias", "gene_synonym")
_TYPES = ("gene_type", "gene_biotype", "biotype")
_KEPT = {*_NAMES, *_IDS, *_FORMER_NAMES, *_TYPES}

_LONGEST_NAME = 1000  # characters; an index key holds about 8,000 bytes
_KEPT |= {"Parent", "transcript_id", "product", "part", "exception", "Is_circular"}

_GFF2_KEYS = {"name": "gene_id", "Transcript": "transcript_id"}  # JGI's and WormBase's

_GFF3 = re.compile(r"\s*[^\s=;\"]+\s*=")
_GTF_PAIR = re.compile(r'([^\s;"]+)\s+(?:"([^"]*)"|([^;"]*))')


def parse_attributes(text: str) -> Attributes:
    found: Attributes = {}
    for key, value in _pairs(text):
        if value and key in _KEPT:
            is_further = found.get(key, value) != value
            found[key] = f"{found[key]},{value}" if is_further else value
    return found


def _pairs(text: str) -> list[tuple[str, str]]:
    """Each line is read in its own syntax, as some tools mix the two."""
    if _GFF3.match(text):
        cut = (pair.partition("=") for pair in text.split(";"))
        return [(key.strip(), value.strip().strip('"')) for key, _, value in cut]
    pairs = [
        (key, (quoted or plain).strip().replace("%", "%25"))
        for key, quoted, plain in _GTF_PAIR.findall(text)
    ]
    if "gene_id" in text:
        return pairs
    return [(_GFF2_KEYS.get(key, key), value) for key, value in pairs]


def first_of(attributes: Attributes, keys: Iterable[str]) -> str | None:
    return next((unquote(attributes[key]) for key in keys if key in attributes), None)


def values_of(attributes: Attributes, key: str) -> list[str]:
    values = (value.strip() for value in attributes.get(key, "").split(","))
    return [unquote(value) for value in values if value]


def id_of(attributes: Attributes) -> str | None:
    return first_of(attributes, (*_IDS, "locus_tag", *_NAMES, "transcript_id"))


def type_of(attributes: Attributes) -> str | None:
    return first_of(attributes, _TYPES)


def display_name(attributes: Attributes) -> str | None:
    """Returns a gene's symbol if it has one.

    Bakta's `Name` is the product, which thousands may share.
    """
    is_product = attributes.get("Name") == attributes.get("product")
    return first_of(attributes, (*_SYMBOLS, "locus_tag") if is_product else _NAMES)


def all_names(attributes: Attributes) -> list[str]:
    names = [unquote(attributes[key]) for key in (*_NAMES, *_IDS) if key in attributes]
    return names + [name for key in _FORMER_NAMES for name in values_of(attributes, key)]


def of_the_gene(attributes: Attributes) -> Attributes:
    """Returns what a transcript's or an exon's line says of its gene."""
    keys = ("gene_name", "gene", "gene_symbol", "locus_tag", "gene_id", "gene_type", "gene_biotype")
    return {key: attributes[key] for key in keys if key in attributes}


def is_one_of_several_parts(attributes: Attributes) -> bool:
    return "part" in attributes or "trans-splic" in attributes.get("exception", "")


class DeclaredContig(NamedTuple):
    length: int | None
    is_ring: bool


@dataclass(eq=False)
class GeneFeature:
    """A gene's line with what is below it, or a transcript whose gene has no line."""

    number: int  # of its first line
    id: str
    contig: str
    parts: list[GenePart]  # as its own lines give them
    attributes: Attributes = field(default_factory=dict)
    transcripts: list[GenePart] = field(default_factory=list)
    exons: list[tuple[int, int]] = field(default_factory=list)
    coding: list[tuple[int, int]] = field(default_factory=list)  # with the UTRs
    has_parts: bool = False  # the file says that it is not one interval
    is_bare_cds: bool = False  # with no gene or transcript above it

    @property
    def span(self) -> GenePart:
        ranges = [(part.begin, part.end) for part in self.parts + self.transcripts]
        ranges += self.exons + self.coding
        return GenePart(min(r[0] for r in ranges), max(r[1] for r in ranges), self.parts[0].strand)

    def absorb(self, other: "GeneFeature") -> None:
        self.parts += other.parts
        self.transcripts += other.transcripts
        self.exons += other.exons
        self.coding += other.coding
        self.attributes = other.attributes | self.attributes
        self.has_parts |= other.has_parts


def genes_of(loci: Iterable[GeneFeature], contigs: Mapping[str, DeclaredContig]) -> list[Gene]:
    namesakes = defaultdict(list)
    for locus in loci:
        namesakes[locus.contig, locus.id].append(locus)
    return [
        _gene(locus, contigs[contig])
        for (contig, _), own in namesakes.items()
        for locus in _joined(own, contigs[contig])
    ]


def _joined(namesakes: list[GeneFeature], contig: DeclaredContig) -> list[GeneFeature]:
    """Returns the genes of these features. Those that overlap are transcripts of one gene.

    Those that lie apart are parts of one only if the file says so, or if they meet at the origin.
    """
    if len(namesakes) == 1:
        return namesakes
    parts = [locus for locus in namesakes if locus.has_parts]
    for locus in parts[1:]:
        parts[0].absorb(locus)
    whole = [locus for locus in namesakes if not locus.has_parts]
    joined: list[GeneFeature] = []
    for locus in sorted(whole, key=lambda locus: (locus.span.strand or "", locus.span.begin)):
        if joined and _is_same_gene(joined[-1], locus):
            joined[-1].absorb(locus)
        else:
            joined.append(locus)
    if len(joined) == 2 and _meet_at_origin([locus.span for locus in joined], contig):
        joined[0].absorb(joined.pop())
    return sorted(parts[:1] + joined, key=lambda locus: locus.span.begin)


def _is_same_gene(earlier: GeneFeature, later: GeneFeature) -> bool:
    names = {display_name(locus.attributes) for locus in (earlier, later)} - {None}
    one, other = earlier.span, later.span
    return one.strand == other.strand and other.begin < one.end and len(names) < 2


def _meet_at_origin(parts: Sequence[GenePart], contig: DeclaredContig) -> bool:
    reaches_both = min(p.begin for p in parts) == 0 and max(p.end for p in parts) == contig.length
    return reaches_both and len({part.strand for part in parts}) == 1


def _gene(locus: GeneFeature, contig: DeclaredContig) -> Gene:
    """A gene with no exons, as in bacteria, has its coding parts for them."""
    parts = _parts(locus, contig)
    exons = merged(piece for exon in locus.exons or locus.coding for piece in _cut(*exon, contig))
    strands = {part.strand for part in parts}
    name = display_name(locus.attributes) or locus.id
    for text in (locus.id, name):
        _check_name(locus.number, text)
    others = [text for text in all_names(locus.attributes) if text not in (locus.id, name)]
    return Gene(
        id=locus.id,
        name=name,
        contig=locus.contig,
        start=parts[0].begin,
        end=max(part.end for part in parts),
        strand=strands.pop() if len(strands) == 1 else None,
        type=type_of(locus.attributes),
        exons=exons,
        parts=parts if len(parts) > 1 else (),
        aliases=[text for text in dict.fromkeys(others) if len(text) <= _LONGEST_NAME],
    )


def _parts(locus: GeneFeature, contig: DeclaredContig) -> list[GenePart]:
    """Returns the gene's parts in the order of the contig."""
    if locus.has_parts or locus.is_bare_cds:
        given = _said_parts(locus)
    elif _meet_at_origin(locus.parts, contig):
        given = _around_origin(locus.parts, contig) or [locus.span]
    else:
        given = [locus.span]
    pieces: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
    for part in given:
        pieces[part.strand] += _cut(part.begin, part.end, contig)
    parts = [GenePart(begin, end, s) for s, own in pieces.items() for begin, end in merged(own)]
    return sorted(parts, key=lambda part: part.begin)


def _said_parts(locus: GeneFeature) -> list[GenePart]:
    """An exon outside them is one more."""
    strand = locus.parts[0].strand
    return locus.parts + [
        GenePart(begin, end, strand)
        for begin, end in locus.exons + locus.coding
        if not any(part.begin <= begin and end <= part.end for part in locus.parts)
    ]


def _around_origin(parts: list[GenePart], contig: DeclaredContig) -> list[GenePart]:
    """Returns two parts, if the origin joins the lines more closely than the rest of the contig
    does.

    A gene may also fill a short contig from end to end, with introns between its lines.
    """
    assert contig.length is not None
    ranges = merged((part.begin, part.end) for part in parts)
    gaps = [(later[0] - earlier[1], earlier[1]) for earlier, later in pairwise(ranges)]
    size, begin = max(gaps, default=(0, 0))
    if not size or not (contig.is_ring or 2 * size > contig.length):
        return []
    return [
        GenePart(0, begin, parts[0].strand),
        GenePart(begin + size, contig.length, parts[0].strand),
    ]


def _cut(begin: int, end: int, contig: DeclaredContig) -> list[tuple[int, int]]:
    """Returns a range, cut in two at a ring's origin, past which its positions go on counting."""
    length = contig.length
    if not contig.is_ring or not length or end <= length:
        return [(begin, end)]
    if begin >= length:
        return [(begin - length, end - length)]
    return [(begin, length), (0, min(end - length, length))]


def _check_name(number: int, text: str) -> None:
    if "\ufffd" in text:
        raise LineError(number, f"the name {quoted(text)} is not UTF-8; save the file as UTF-8")
    if len(text) > _LONGEST_NAME:
        raise LineError(number, f"a name has over {_LONGEST_NAME:,} characters")
