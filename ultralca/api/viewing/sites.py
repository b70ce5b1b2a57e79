"""What the page says of one snarl."""

from typing import NamedTuple

from ultralca.store.access.connection import Row
from ultralca.store.annotations.lookups import genes_at
from ultralca.store.asking import library
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.regions import Range
from ultralca.views.alleles import genotypes
from ultralca.views.locus import breakdown
from ultralca.views.locus.breakdown import Breakdown
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.recent import remembered
from ultralca.views.model import Variation
from ultralca.views.phrases import position, verdict
from ultralca.views.snarl_text import explain
from ultralca.views.stored_snarl import StoredSource
from ultralca.views.walks import WalkReader

_MOST_NESTED = 1000
_MOST_AROUND = 1000


class SiteDetails(NamedTuple):
    id: str
    verdict: str
    explanation: str
    position: str | None
    place: Range | None
    copy: int | None  # of a snarl in a repeat, the one that is shown
    copies: int
    genes: list[str]
    around: list[str]  # innermost first
    nested: list[Row]  # the largest
    nested_count: int
    breakdowns: list[Breakdown]
    sort_at: str  # its id; in a repeat its position, as the id stands for every copy


def site_details(
    reader: LocusReader, snarl_id: str, copy: int | None, near: Range | None
) -> SiteDetails:
    connection, name = reader.connection, reader.name
    snarl = find_snarl(connection, name, snarl_id)
    own = at_copy(reader, snarl, copy, near)
    (nested,) = connection.read("locus/nested", graph=name, id=snarl["id"], most=_MOST_NESTED)
    around = _ask(reader, "ancestors", id=snarl["id"], limit=_MOST_AROUND)
    genes = genes_at(connection, reader.record, snarl["id"])
    place, copy_id = place_of(own), (snarl["id"], own.get("copy"))
    return SiteDetails(
        id=snarl["id"],
        verdict=verdict(snarl),
        explanation=explain(snarl),
        position=position(own),
        place=place,
        copy=own.get("copy"),
        copies=len(snarl.get("copy_starts", ())),
        genes=[gene["name"] + " (exon)" * bool(gene["exon"]) for gene in genes],
        around=[row["id"] for row in around],
        nested=[row | {"verdict": verdict(row)} for row in nested["snarls"]],
        nested_count=nested["count"],
        breakdowns=remembered(reader.record, copy_id, lambda: _breakdowns(reader, snarl, own)),
        sort_at=str(min(place.begin + 1, place.end)) if place and "allele" in own else snarl["id"],
    )


def place_of(snarl: Row) -> Range | None:
    if snarl.get("contig") is None:
        return None
    return Range(snarl["contig"], snarl["ref_start"], snarl["ref_end"])


def at_copy(reader: LocusReader, snarl: Row, copy: int | None, near: Range | None) -> Row:
    """Returns a snarl in a repeat as it is at one copy: this one, or else the one that is near."""
    if "copy_starts" not in snarl or not (near := near or place_of(snarl)):
        return snarl
    rows = reader.connection.read(
        "locus/copy_at",
        graph=reader.name,
        id=snarl["id"],
        copy=copy,
        contig=near.contig,
        position=(near.begin + near.end) // 2,
    )
    if not rows:
        return snarl
    # Its calls are those at this copy alone, even if there are none.
    uncalled: Row = {"call_haplotypes": [], "call_alleles": []} if snarl["on_reference"] else {}
    return snarl | uncalled | dict(rows[0]["place"])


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
