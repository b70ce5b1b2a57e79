"""GFF3 and GTF: finds the gene that each feature belongs to."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from urllib.parse import unquote

from ultralca.formats.gene_files.lines import Line, LineError, Lines, no_base, position, strand_of
from ultralca.formats.gene_files.loci import (
    Attributes,
    GeneFeature,
    display_name,
    first_of,
    id_of,
    is_one_of_several_parts,
    of_the_gene,
    parse_attributes,
    values_of,
)
from ultralca.progress import log
from ultralca.variation.annotations.genes import GenePart

_GTF_GENE = re.compile(r'(?:^|;)\s*gene_id\s+"?([^";]*)')
_BARE_ID = re.compile(r'"?(?!\.$)([^\s=;"]+)"?;?')
_TAGS: tuple[str, ...] = ("gene_id", "locus_tag")
_DEEPEST = 20  # features above one, which ends a circle of parents


class _Kind(Enum):
    GENE = auto()
    TRANSCRIPT = auto()
    CDS = auto()
    EXON = auto()
    EXONIC = auto()  # a UTR or a stop codon
    OTHER = auto()


_MAY_BE_GENES = (_Kind.GENE, _Kind.TRANSCRIPT, _Kind.CDS)


@dataclass(slots=True, eq=False)
class _Feature:
    number: int
    kind: _Kind
    contig: str
    part: GenePart
    attributes: Attributes
    after: Sequence["_Feature"]  # the transcript and the gene whose lines came last


def read_gff(
    lines: Lines, wanted: Callable[[str], bool], others: Counter[str]
) -> list[GeneFeature]:
    features: dict[str, list[_Feature]] = defaultdict(list)
    for feature in _features(lines, wanted, others):
        features[feature.contig].append(feature)
    families = [_Family(own) for own in features.values()]
    if orphans := sum(family.orphans for family in families):
        log.warning("%s exon(s) have no gene above them, and are left out.", f"{orphans:,}")
    return [locus for family in families for locus in family.loci.values()]


@cache
def _kind(text: str) -> _Kind:
    kind = text.lower()
    if kind.endswith("exon"):
        return _Kind.EXON
    if kind in ("cds", "pseudogenic_cds"):
        return _Kind.CDS
    if "utr" in kind or kind == "stop_codon":
        return _Kind.EXONIC
    if kind.endswith(("rna", "transcript", "gene_segment")) or kind.startswith("mrna"):
        return _Kind.TRANSCRIPT
    return _Kind.GENE if kind.endswith("gene") else _Kind.OTHER


def _features(
    lines: Lines, wanted: Callable[[str], bool], others: Counter[str]
) -> Iterator[_Feature]:
    last_gene: list[_Feature] = []
    latest: list[_Feature] = []
    previous: Attributes = {}
    counted = set()
    for line in lines:
        contig, kind, text = _columns(line, wanted)
        if not wanted(contig):
            if (name := _gene_at_a_glance(line, kind, text)) and (contig, name) not in counted:
                counted.add((contig, name))
                others[contig] += 1
            continue
        attributes = parse_attributes(text)
        if bare := _BARE_ID.fullmatch(text):  # as AUGUSTUS and BRAKER write genes and transcripts
            if kind is _Kind.TRANSCRIPT:
                continue  # its exons name its gene
            attributes = {"gene_id": bare[1]}
        if kind is _Kind.OTHER:
            _note_contig(lines, line, attributes)
            if "ID" not in attributes:
                continue
        part = _part(line, lines, is_needed=kind is not _Kind.OTHER)
        # Most of a file is the lines of transcripts, which without their own ids say the same.
        if kind in (_Kind.EXON, _Kind.EXONIC) or (kind is _Kind.CDS and "Parent" in attributes):
            attributes.pop("ID", None)
        if attributes == previous:
            attributes = previous
        previous = attributes
        after = last_gene if kind is _Kind.TRANSCRIPT else latest
        feature = _Feature(line.number, kind, contig, part, attributes, after)
        if kind is _Kind.GENE:
            latest = last_gene = [feature]
        elif kind is _Kind.TRANSCRIPT:
            latest = [feature, *last_gene]
        yield feature


def _columns(line: Line, wanted: Callable[[str], bool]) -> tuple[str, _Kind, str]:
    fields = line.fields
    if "%" in fields[0] and not wanted(fields[0]):  # GFF3 escapes such letters as # in a name
        fields[0] = unquote(fields[0])
    if len(fields) < 8:
        raise LineError(line.number, f"it has {len(fields)} column(s), not 9 parted by tabs")
    if any(cell.isdigit() and fields[at + 1].isdigit() for at, cell in enumerate(fields[9:-1], 9)):
        raise LineError(line.number, f"it has {len(fields)} columns, as if two lines were joined")
    return sys.intern(fields[0]), _kind(fields[2]), " ".join(fields[8:]).strip()


def _gene_at_a_glance(line: Line, kind: _Kind, text: str) -> str | None:
    """Returns what tells a line's gene from others, well enough to count them."""
    if named := _GTF_GENE.search(text):
        return named[1]
    if kind is _Kind.GENE and "Parent=" not in text:
        return text if _BARE_ID.fullmatch(text) else str(line.number)
    is_on_top = kind in _MAY_BE_GENES and "=" in text and "Parent=" not in text
    return text.partition(";")[0] if is_on_top else None


def _note_contig(lines: Lines, line: Line, attributes: Attributes) -> None:
    if attributes.get("Is_circular", "").lower() == "true":
        lines.rings.add(line.fields[0])
        lines.lengths.setdefault(line.fields[0], position(line, 4))


def _part(line: Line, lines: Lines, is_needed: bool) -> GenePart:
    start = position(line, 3)
    end = position(line, 4)
    if end < start and line.fields[0] in lines.rings:
        end += lines.lengths[line.fields[0]]  # as GFF3 has a feature over the origin
    if is_needed and not 1 <= start <= end:
        raise no_base(line.number, start, end, 1)
    return GenePart(start - 1, end, strand_of(line.fields[6]))


def _gap(one: GenePart, other: GenePart) -> int:
    """Negative where they overlap."""
    return max(one.begin, other.begin) - min(one.end, other.end)


def _nearest(features: list[_Feature], part: GenePart) -> _Feature:
    if len(features) == 1:
        return features[0]
    return min(features, key=lambda f: (f.part.strand != part.strand, _gap(f.part, part)))


def _tags(feature: _Feature) -> dict[str, str]:
    """Returns what ties the lines of a gene together where `Parent` does not."""
    attributes = feature.attributes
    tags = {key: attributes[key] for key in _TAGS if key in attributes}
    if feature.kind is _Kind.GENE and "ID" in attributes:
        tags.setdefault("gene_id", attributes["ID"])
    return tags


def _belongs_to(feature: _Feature, earlier: _Feature) -> bool:
    """It lies within it, and no tag says otherwise."""
    part, around = feature.part, earlier.part
    if (feature.contig, part.strand) != (earlier.contig, around.strand):
        return False
    if part.begin < around.begin or part.end > around.end:
        return False
    own, theirs = _tags(feature), _tags(earlier)
    is_in_an_intron = 2 * (part.end - part.begin) < around.end - around.begin
    if feature.kind is _Kind.TRANSCRIPT and is_in_an_intron and not own.keys() & theirs.keys():
        return False  # as a tRNA may be
    # BRAKER puts a prefix before the id, on all lines but the gene's own.
    return all(f"_{own[key]}".endswith(f"_{theirs[key]}") for key in own.keys() & theirs.keys())


class _Family:
    """The features of one contig. Where several have one id, the nearest is meant."""

    def __init__(self, features: list[_Feature]) -> None:
        self.loci: dict[object, GeneFeature] = {}
        self.orphans = 0
        self._by_id: dict[str, list[_Feature]] = defaultdict(list)
        self._by_tag: dict[tuple[str, str], list[_Feature]] = defaultdict(list)
        self._found: dict[_Feature, list[GeneFeature]] = {}
        for feature in features:
            if "ID" in feature.attributes:
                self._by_id[unquote(feature.attributes["ID"])].append(feature)
            if feature.kind is _Kind.GENE:
                for tag in _tags(feature).items():
                    self._by_tag[tag].append(feature)
        for feature in features:
            if feature.kind is not _Kind.OTHER:
                self._add(feature)

    def _add(self, feature: _Feature) -> None:
        loci = self._loci_of(feature, 0)
        self.orphans += not loci and feature.kind is _Kind.EXON
        span = feature.part.begin, feature.part.end
        for locus in loci:
            if feature.kind is _Kind.EXON:
                locus.exons.append(span)
            elif feature.kind in (_Kind.CDS, _Kind.EXONIC):
                locus.coding.append(span)
            elif feature.kind is _Kind.TRANSCRIPT:
                locus.transcripts.append(feature.part)
            locus.attributes = of_the_gene(feature.attributes) | locus.attributes

    def _loci_of(self, feature: _Feature, depth: int) -> list[GeneFeature]:
        if feature not in self._found:
            above = self._above(feature, depth) if depth < _DEEPEST else []
            self._found[feature] = []  # for a feature that is its own ancestor
            self._found[feature] = above or self._own_locus(feature)
        return self._found[feature]

    def _above(self, feature: _Feature, depth: int) -> list[GeneFeature]:
        if feature.kind is _Kind.GENE:
            return []  # even within an operon, or a gene of many products
        parents = self._parents(feature) or self._unlinked_parents(feature)
        loci = [locus for parent in parents for locus in self._loci_of(parent, depth + 1)]
        if not loci and parents and feature.kind is _Kind.EXON:  # a transcript of a rare type
            return [self._locus(parents[0], parents[0], parents[0].attributes)]
        return list(dict.fromkeys(loci))

    def _parents(self, feature: _Feature) -> list[_Feature]:
        named = (self._by_id.get(id) for id in values_of(feature.attributes, "Parent"))
        nearest = (_nearest(features, feature.part) for features in named if features)
        return [parent for parent in nearest if parent is not feature]

    def _unlinked_parents(self, feature: _Feature) -> list[_Feature]:
        """Returns, for a line with no parent: the gene with its tag, or else the one that it
        follows.
        """
        for key, value in _tags(feature).items():
            if genes := self._by_tag.get((key, value)):
                gene = _nearest(genes, feature.part)
                if _gap(gene.part, feature.part) < 0:
                    return [gene]
        return [last for last in feature.after if _belongs_to(feature, last)][:1]

    def _own_locus(self, feature: _Feature) -> list[GeneFeature]:
        """Returns a gene for a feature with no gene above it."""
        attributes, strand = feature.attributes, feature.part.strand
        if feature.kind is _Kind.GENE:
            return [self._locus(feature, feature, attributes)]
        if feature.kind is _Kind.OTHER:
            return []
        lost = [id for id in values_of(attributes, "Parent") if id not in self._by_id]
        transcript = first_of(attributes, ["transcript_id", "Parent"])
        if id := first_of(attributes, ["gene_id", "geneID"]) or next(iter(lost), None):
            # The gene has no line, so each transcript is a locus of it.
            named = of_the_gene(attributes) | {"ID": id.replace("%", "%25")}
            return [self._locus((id, transcript, strand), feature, named)]
        if feature.kind is _Kind.TRANSCRIPT:
            return [self._locus(feature, feature, attributes)]
        if "transcript_id" in attributes:
            return [self._locus((transcript, strand), feature, attributes)]
        if not (tag := first_of(attributes, ["locus_tag", "ID"])):
            return [self._locus(feature, feature, attributes)] if feature.kind is _Kind.CDS else []
        # The lines of one CDS share its id. Nothing says that what lies between them is the gene's.
        locus = self._locus((tag, display_name(attributes)), feature, attributes)
        locus.is_bare_cds = True
        return [locus]

    def _locus(self, key: object, feature: _Feature, attributes: Attributes) -> GeneFeature:
        part = feature.part
        if key not in self.loci:
            id = id_of(attributes) or f"{feature.contig}:{part.begin + 1}-{part.end}"
            self.loci[key] = GeneFeature(feature.number, id, feature.contig, [], attributes)
        locus = self.loci[key]
        locus.parts.append(part)
        locus.has_parts |= is_one_of_several_parts(feature.attributes)
        return locus
