"""Reads what the picture of a locus shows, and only what is at that place."""

from itertools import pairwise

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.errors import InputError
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.lookups import groups_of
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.annotations.genes import Weights, weigh
from ultralca.variation.paths.contigs import Contig, only
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import visits_in
from ultralca.variation.positions.regions import parse_region
from ultralca.views.locus.model import Locus, Window

MOST_CALLS = 3_000_000
_MOST_COUNTED_GENES = 4


def read_locus(
    connection: Connection,
    record: Row,
    paths: StoredPaths,
    region: str,
    gene: Row | None,
    by: str | None,
) -> Locus:
    """`region` is on the reference. A gene gets some of its surroundings too."""
    name, haplotypes = record["name"], record["haplotypes"]
    groups = {} if by is None else groups_of(connection, record, by)
    contig, window = _window(paths, record, region, padded=gene is not None)
    place = {"graph": name, "contig": contig.name, "first": window.begin + 1, "last": window.end}
    most = MOST_CALLS // max(len(haplotypes), 30)
    if len(sites := connection.read("locus/sites", most=most + 1, **place)) > most:
        raise InputError(
            f"{region!r} has over {most:,} sites, too many to draw; give a part of it."
        )
    genes = [row["gene"] for row in connection.read("locus/genes", **place)]
    chosen = gene["id"] if gene else None
    counted = sorted(genes, key=lambda other: other["id"] != chosen)
    # Of many, any few would be an arbitrary choice.
    counted = counted if len(counted) <= _MOST_COUNTED_GENES else counted[: bool(gene)]
    steps = visits_in(paths, contig, window.begin, window.end)
    columns = [weigh(steps.overlapping(*c), *c) for c in pairwise(window.edges.tolist())]
    return Locus(
        title=f"{gene['name']} in {name}" if gene else name,
        window=window,
        haplotypes=haplotypes,
        reference=frozenset(c.haplotype for c in paths.contigs.all if c.role == REFERENCE),
        by=by,
        groups=[groups.get(sample) for sample in record["samples"]],
        genes=genes,
        chosen=chosen,
        copies=_copies(connection, record, counted),
        passes=paths.passes(Weights.of(columns)).copies,
        sites=sites,
    )


def _window(paths: StoredPaths, record: Row, text: str, padded: bool) -> tuple[Contig, Window]:
    region = parse_region(text, record["contigs"])
    named = [contig for name in region.contigs if (contig := paths.contigs.exactly(name))]
    contig = only(text, named, "write one in full")
    if not contig or not contig.paths:
        raise InputError(
            "This picture needs a reference that is a path; choose one with `classify`."
        )
    begin, end = max(region.first - 1, 0), region.last
    if not contig.covered(begin, end):
        raise InputError(f"{text!r} is outside the graph, which has {contig.extent()}.")
    margin = max((end - begin) // 8, 50) if padded else 0
    begin = max(begin - margin, min(path.start for path in contig.paths))
    end = min(end + margin, max(path.start + path.length for path in contig.paths))
    return contig, Window(contig.name, begin, end)


def _copies(connection: Connection, record: Row, genes: list[Row]) -> list[tuple[str, Int64]]:
    copies = {gene["id"]: np.full(len(record["haplotypes"]), NONE, np.int64) for gene in genes}
    if genes:
        for row in connection.read("locus/copies", graph=record["name"], ids=list(copies)):
            copies[row["id"]][row["haplotypes"]] = row["copies"]
    return [(gene["name"], copies[gene["id"]]) for gene in genes]
