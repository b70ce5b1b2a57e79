"""Genes and their exons from GFF3, GTF and BED. A file's first feature says which it is."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from gffutils import constants
from gffutils.feature import feature_from_line

from ultralca.errors import InputError
from ultralca.formats.source import Source, quoted
from ultralca.progress import log
from ultralca.variation.annotations.genes import Gene

_LONGEST_NAME = 1000  # characters; an index key holds about 8,000 bytes
_BLOCK = 1 << 22
_NUMBER = re.compile(r"[0-9]{1,18}")
_NO_FEATURE = re.compile(r"#|(track|browser)\s|[\s\x1a]*$")
_GTF_GENE = re.compile(r'(?:^|;)\s*gene_id\s+"?([^";]*)')
_QUOTED = re.compile(r'"[^"]*"')
_PARTS = ("exon", "CDS")
_NAMES = ("gene_name", "Name", "gene", "gene_symbol", "locus_tag")
_TYPES = ("gene_type", "gene_biotype", "biotype")
_GFF3 = {**constants.dialect, "trailing semicolon": False}
_GTF = {**_GFF3, "fmt": "gtf", "keyval separator": " ", "quoted GFF2 values": True}

Line = tuple[int, list[str]]


class GeneFile(NamedTuple):
    genes: list[Gene]  # of the contigs that are wanted
    others: Counter[str]  # how many genes each other contig has


class _LineError(Exception):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"line {number}: {cause}")


@dataclass
class _Feature:
    id: str
    name: str
    contig: str
    start: int
    end: int
    strand: str | None
    type: str | None = None
    parts: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))

    def absorb(self, other: "_Feature") -> None:
        self.start, self.end = min(self.start, other.start), max(self.end, other.end)
        for kind, ranges in other.parts.items():
            self.parts[kind] += ranges


def read_genes(source: Source, wanted: Callable[[str], bool]) -> GeneFile:
    """Only the lines of wanted contigs are parsed in full, so a whole genome's file is quick."""
    lines, others = _lines(source), Counter[str]()
    try:
        first = next(lines, None)
        if first and len(first[1]) > 2 and re.search("start", first[1][1], re.I):
            first = next(lines, None)  # a header, as tables have
        if first is None:
            raise InputError(f"{source.name} has no features; give a GFF3, GTF or BED file.")
        features = _reader_for(first)(chain([first], lines), wanted, others)
        return GeneFile([_gene(feature) for feature in features], others)
    except _LineError as error:
        raise InputError(f"{source.name}, {error}.") from None


def _reader_for(
    line: Line,
) -> Callable[[Iterable[Line], Callable[[str], bool], Counter[str]], list[_Feature]]:
    number, fields = line
    if len(fields) >= 3 and _NUMBER.fullmatch(fields[1]) and _NUMBER.fullmatch(fields[2]):
        return _read_bed
    if len(fields) >= 9:
        return _read_gtf if _GTF_GENE.search(fields[8]) else _read_gff3
    raise _LineError(
        number,
        f"{quoted(' '.join(fields))} is neither BED (contig, start, end) nor GFF3 or GTF (9 "
        "columns), with tabs between the columns",
    )


def _lines(source: Source) -> Iterator[Line]:
    begin, number = 0, 0
    while begin < len(source.text):
        end = source.line_end(min(begin + _BLOCK, len(source.text))) + 1
        for raw in source.text[begin:end].tobytes().splitlines():
            number += 1
            # Older files have Latin-1 in their descriptions, which are not kept.
            line = raw.decode(errors="replace").lstrip("\ufeff ")
            if line.startswith(("##FASTA", ">")):
                return
            if not _NO_FEATURE.match(line):
                yield number, [f.strip() for f in line.split("\t" if "\t" in line else None)]
        source.release(begin, min(end, len(source.text)))
        begin = end


def _read_bed(
    lines: Iterable[Line], wanted: Callable[[str], bool], others: Counter[str]
) -> list[_Feature]:
    found = []
    for number, fields in lines:
        contig, start, end, name, _, strand, *rest = [*fields, *[""] * (12 - len(fields))]
        begin, stop = _range(number, start, end, 0)
        if not wanted(contig):
            others[contig] += 1
            continue
        name = _name(number, name if name not in ("", ".") else f"{contig}:{begin + 1}-{stop}")
        found.append(gene := _Feature(name, name, contig, begin, stop, _strand(strand)))
        if all(re.fullmatch(r"[0-9]{1,18}(,[0-9]{1,18})*,?", cell) for cell in rest[3:6]):
            sizes, starts = ([int(n) for n in cell.split(",") if n] for cell in rest[4:6])
            blocks = [(begin + s, begin + s + n) for s, n in zip(starts, sizes, strict=False)]
            if {str(len(sizes)), str(len(starts))} != {rest[3]} or max(e for _, e in blocks) > stop:
                raise _LineError(number, "its blocks do not fit their count, or the feature")
            gene.parts["exon"] = blocks
    return _loci(found)


def _read_gtf(
    lines: Iterable[Line], wanted: Callable[[str], bool], others: Counter[str]
) -> list[_Feature]:
    """Some files have no line for a gene, and give its copies one id. Each locus is a gene."""
    transcripts: dict[tuple[str, ...], _Feature] = {}
    elsewhere = set()
    for number, fields in lines:
        _check_columns(number, fields)
        if not (named := _GTF_GENE.search(fields[8])):
            raise _LineError(number, "a GTF feature needs a gene_id")
        if not wanted(fields[0]):
            elsewhere.add((fields[0], named[1]))
        elif named[1].strip() and fields[2] in ("gene", "transcript", *_PARTS):
            feature, attributes = _feature(number, fields, named[1].strip())
            key = (fields[0], fields[6], feature.id, *attributes.get("transcript_id", ()))
            if (known := transcripts.setdefault(key, feature)) is not feature:
                known.absorb(feature)
    others.update(contig for contig, _ in elsewhere)
    return _loci(transcripts.values())


def _read_gff3(
    lines: Iterable[Line], wanted: Callable[[str], bool], others: Counter[str]
) -> list[_Feature]:
    genes: dict[tuple[str, str], _Feature] = {}
    parents: dict[tuple[str, str], list[str]] = {}
    parts = []
    for number, fields in lines:
        _check_columns(number, fields)
        contig, kind = fields[0], fields[2]
        is_gene = kind.endswith("gene") or (
            "Parent=" not in fields[8] and kind.endswith(("RNA", "transcript", "CDS"))
        )
        if not wanted(contig):
            others[contig] += is_gene
        elif is_gene or kind in _PARTS or "ID=" in fields[8]:
            feature, attributes = _feature(number, fields, None)
            key = (contig, feature.id if "ID" in attributes else f"\t{number}")
            if is_gene and (known := genes.setdefault(key, feature)) is not feature:
                known.absorb(feature)
            elif not is_gene:
                parents[key] = attributes.get("Parent", [])
                parts += [(feature, parents[key])] if kind in _PARTS else []
    orphans = 0
    for part, above in parts:
        owners = _genes_above(part.contig, above, parents, genes)
        orphans += not owners
        for gene in owners:
            gene.absorb(part)
    if orphans:
        log.warning("%s exon(s) or CDS have no gene above them, and are left out.", f"{orphans:,}")
    return list(genes.values())


def _genes_above(
    contig: str,
    ids: list[str],
    parents: dict[tuple[str, str], list[str]],
    genes: dict[tuple[str, str], _Feature],
) -> list[_Feature]:
    seen = list(dict.fromkeys(ids))
    for id in seen:  # which grows
        seen += [above for above in parents.get((contig, id), ()) if above not in seen]
    return [genes[contig, id] for id in seen if (contig, id) in genes]


def _check_columns(number: int, fields: list[str]) -> None:
    if len(fields) < 9 or any(fields[9:]):
        raise _LineError(number, f"it has {len(fields)} column(s), not 9 parted by tabs")


def _feature(
    number: int, fields: list[str], gtf_id: str | None
) -> tuple[_Feature, dict[str, list[str]]]:
    begin, end = _range(number, fields[3], fields[4], 1)
    # gffutils cuts at a semicolon in quotes too, and wants the same spacing throughout.
    text = _QUOTED.sub(lambda m: m[0].replace(";", "\0"), fields[8]) if gtf_id else fields[8]
    text = re.sub(r"\s*;\s*", ";", text).strip(";")
    line = "\t".join([*fields[:8], "" if text == "." else text])
    attributes = {
        key: [value.replace("\0", ";") for value in values if value]
        for key, values in feature_from_line(
            line, dialect=_GTF if gtf_id else _GFF3
        ).attributes.items()
        if any(values)
    }

    def first(keys: Iterable[str]) -> str | None:
        return next((",".join(attributes[key]) for key in keys if key in attributes), None)

    id = gtf_id or first(["ID", *_NAMES]) or f"{fields[0]}:{begin + 1}-{end}"
    id, name = _name(number, id), _name(number, first(_NAMES) or id)
    feature = _Feature(id, name, fields[0], begin, end, _strand(fields[6]), first(_TYPES))
    if fields[2] in _PARTS:
        feature.parts[fields[2]].append((begin, end))
    return feature, attributes


def _range(number: int, start: str, end: str, origin: int) -> tuple[int, int]:
    for text in (start, end):
        if not _NUMBER.fullmatch(text):
            raise _LineError(number, f"the position {quoted(text)} is not a whole number")
    if not 0 <= int(start) - origin < int(end):
        raise _LineError(number, f"{start} to {end} holds no base, counting from {origin}")
    return int(start) - origin, int(end)


def _name(number: int, text: str) -> str:
    if "\ufffd" in text:
        raise _LineError(number, f"the name {quoted(text)} is not UTF-8; save the file as UTF-8")
    if len(text) > _LONGEST_NAME:
        raise _LineError(number, f"a name has over {_LONGEST_NAME:,} characters")
    return text


def _strand(text: str) -> str | None:
    return text if text in ("+", "-") else None


def _loci(features: Iterable[_Feature]) -> list[_Feature]:
    """Those of one id that overlap are transcripts of one gene."""
    loci: list[_Feature] = []

    def key(feature: _Feature) -> tuple[str, str, str]:
        return feature.contig, feature.id, feature.strand or ""

    for feature in sorted(features, key=lambda feature: (key(feature), feature.start)):
        if loci and key(loci[-1]) == key(feature) and feature.start < loci[-1].end:
            loci[-1].absorb(feature)
            if feature.name != feature.id:
                loci[-1].name = feature.name
            loci[-1].type = loci[-1].type or feature.type
        else:
            loci.append(feature)
    return loci


def _gene(feature: _Feature) -> Gene:
    """A gene with no exons, as in bacteria, has its coding parts for them."""
    exons: list[list[int]] = []
    for begin, end in sorted(feature.parts.get("exon") or feature.parts.get("CDS") or ()):
        if exons and begin <= exons[-1][1]:
            exons[-1][1] = max(exons[-1][1], end)
        else:
            exons.append([begin, end])
    f = feature
    return Gene(f.id, f.name, f.contig, f.start, f.end, f.strand, f.type, exons)
