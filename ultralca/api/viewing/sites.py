"""What the page says of one variant, and of one snarl."""

from typing import NamedTuple

import numpy as np

from ultralca.errors import InputError
from ultralca.store.access.connection import Row
from ultralca.store.annotations.lookups import genes_at
from ultralca.store.asking import library
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.tables.changes import KIND_NAMES
from ultralca.views.alleles import genotypes
from ultralca.views.locus import breakdown
from ultralca.views.locus.breakdown import Breakdown
from ultralca.views.locus.cells import COLOURS
from ultralca.views.locus.contents import FromVariants, Nearby
from ultralca.views.locus.model import Window
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.scale import change_text
from ultralca.views.model import Variation
from ultralca.views.phrases import position, shorten, verdict
from ultralca.views.snarl_text import explain
from ultralca.views.stored_snarl import StoredSource
from ultralca.views.variant_text import variant_facts
from ultralca.views.walks import WalkReader

_MOST_NESTED = 200
_MOST_AROUND = 20
_LEAST_MARGIN = 40  # bases


class VariantDetails(NamedTuple):
    id: str
    title: str
    place: str
    range: Window
    ref: str
    alt: str
    facts: dict[str, str]
    carriers: Breakdown

    @property
    def sort_at(self) -> int:
        return _first_base(self.range.begin, self.range.end)


class Link(NamedTuple):
    id: str
    text: str


class SiteDetails(NamedTuple):
    id: str
    verdict: str
    explanation: str
    place: str | None
    range: Window | None
    genes: list[str]
    around: list[Link]  # innermost first
    nested: list[Link]  # the largest
    nested_count: int
    breakdowns: list[Breakdown]
    sort_at: str  # its id; in a repeat its position, as the id stands for every copy


def surroundings(window: Window, size: int = 0) -> str:
    """Returns a region that shows a site or variant with its flanks."""
    margin = max(max(window.bases, size) // 4, _LEAST_MARGIN)
    return Window(window.contig, max(window.begin - margin, 0), window.end + margin).region


def variant_details(reader: LocusReader, variant_id: str) -> VariantDetails:
    if not isinstance(reader.source, FromVariants):
        raise InputError(f"The graph {reader.name!r} has no stored variants.")
    found: Nearby = reader.source.with_id(variant_id)
    variants = found.batch.variants
    begin, end, kind, growth = (int(column[0]) for column in found.changes[:4])
    contig = reader.record["contigs"][variants.contig[0]]
    ref, alt = shorten(variants.ref[0], 41), shorten(variants.alt[0], 41)
    size = int(found.changes.size[0])
    name = "SNP" if size == 1 and not growth else KIND_NAMES[kind]
    change = f"{ref} → {alt}" if name == "SNP" else change_text(kind, end - begin, growth)
    place = {"contig": contig, "ref_start": begin, "ref_end": end, "on_reference": True}
    is_reference = np.isin(reader.record["haplotypes"], list(reader.source.reference))
    carriers = breakdown.of_variant(found.batch.genotypes[0], is_reference, name, COLOURS[kind])
    having, lacking = (len(choice.haplotypes) for choice in carriers.choices)
    return VariantDetails(
        found.batch.ids(reader.record["contigs"])[0],
        f"{name[0].upper()}{name[1:]}, {change}",
        str(position(place)),
        Window(contig, begin, end),
        ref,
        alt,
        variant_facts(found.batch, reader.record["contigs"], having, having + lacking),
        carriers,
    )


def site_details(reader: LocusReader, snarl_id: str, near: Window | None) -> SiteDetails:
    """A snarl in a repeat is shown at its copy that is `near`."""
    connection, name = reader.connection, reader.name
    snarl = find_snarl(connection, name, snarl_id)
    place = snarl | _nearest_copy(reader, snarl, near)
    (nested,) = connection.read("locus/nested", graph=name, id=snarl["id"], most=_MOST_NESTED)
    around = _ask(reader, "ancestors", id=snarl["id"], limit=_MOST_AROUND)
    genes = genes_at(connection, reader.record, snarl["id"])
    has_place = place.get("contig") is not None
    return SiteDetails(
        id=snarl["id"],
        verdict=verdict(snarl),
        explanation=explain(snarl),
        place=position(place),
        range=Window(place["contig"], place["ref_start"], place["ref_end"]) if has_place else None,
        genes=[gene["name"] + " (exon)" * bool(gene["exon"]) for gene in genes],
        around=[Link(row["id"], row["kind"]) for row in around],
        nested=[
            Link(row["id"], f"{verdict(row)}, {row['bases']:,} bp inside")
            for row in nested["snarls"]
        ],
        nested_count=nested["count"],
        breakdowns=_breakdowns(reader, snarl, place),
        sort_at=str(_first_base(place["ref_start"], place["ref_end"]))
        if "allele" in place
        else snarl["id"],
    )


def _first_base(begin: int, end: int) -> int:
    return min(begin + 1, end)


def _nearest_copy(reader: LocusReader, snarl: Row, near: Window | None) -> Row:
    if "copy_starts" not in snarl:
        return {}
    near = near or Window(snarl["contig"], snarl["ref_start"], snarl["ref_end"])
    rows = reader.connection.read(
        "locus/copy_at",
        graph=reader.name,
        id=snarl["id"],
        contig=near.contig,
        position=(near.begin + near.end) // 2,
    )
    if not rows:
        return {}
    # Its calls are those at this copy alone, even if there are none.
    uncalled: Row = {"call_haplotypes": [], "call_alleles": []} if snarl["on_reference"] else {}
    return uncalled | dict(rows[0]["place"])


def _breakdowns(reader: LocusReader, snarl: Row, place: Row) -> list[Breakdown]:
    names = reader.record["haplotypes"]
    variation = Variation.of(snarl)
    if not variation.crossing():
        return []
    found = []
    is_copy = "allele" in place
    if any(snarl.get("allele_structures") or ()) and len(variation.walks) > 2 and not is_copy:
        found.append(breakdown.of_structures(_ask(reader, "structures", id=snarl["id"]), names))
    if variation.copies and not is_copy:
        found.append(breakdown.of_copies(variation, snarl["on_reference"], len(names)))
    walks = WalkReader(StoredSource(reader.connection, reader.name))
    alleles = genotypes(variation, walks, len(names)).alleles
    title = "Alleles"
    if is_copy:
        title += f" at copy {place['copy']:,} of {len(snarl['copy_starts']):,}"
    calls = list(zip(place["call_haplotypes"], place["call_alleles"], strict=True))
    reference = place.get("allele", 0) if snarl["on_reference"] else None
    return [*found, breakdown.of_alleles(title, alleles, calls, reference, len(names))]


def _ask(reader: LocusReader, query_name: str, **given: str | int) -> list[Row]:
    arguments = library.get_query(query_name).bind({"graph": reader.name, **given})
    return reader.connection.read(f"queries/{query_name}", **arguments)
