"""The ninth column of GFF3 and GTF, and the names that it gives a gene."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

Attributes = dict[str, str]
"""Several values of one key are parted by commas. A GFF3 value is still escaped."""

_SYMBOLS = ("gene_name", "gene", "gene_symbol", "symbol")
_NAMES = (*_SYMBOLS, "Name", "locus_tag")
_IDS = ("ID", "gene_id", "geneID")
_FORMER_NAMES = ("old_locus_tag", "Alias", "gene_synonym")
_TYPES = ("gene_type", "gene_biotype", "biotype")
_KEPT = {*_NAMES, *_IDS, *_FORMER_NAMES, *_TYPES}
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
    """The symbol if there is one. Bakta's `Name` is the product, which thousands may share."""
    is_product = attributes.get("Name") == attributes.get("product")
    return first_of(attributes, (*_SYMBOLS, "locus_tag") if is_product else _NAMES)


def all_names(attributes: Attributes) -> list[str]:
    names = [unquote(attributes[key]) for key in (*_NAMES, *_IDS) if key in attributes]
    return names + [name for key in _FORMER_NAMES for name in values_of(attributes, key)]


def of_the_gene(attributes: Attributes) -> Attributes:
    """What a transcript's or an exon's line says of its gene."""
    keys = ("gene_name", "gene", "gene_symbol", "locus_tag", "gene_id", "gene_type", "gene_biotype")
    return {key: attributes[key] for key in keys if key in attributes}


def is_one_of_several_parts(attributes: Attributes) -> bool:
    return "part" in attributes or "trans-splic" in attributes.get("exception", "")
