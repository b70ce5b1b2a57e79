"""From a name to the graphs that it stands for, and to the one that has a gene, place or snarl.

A plain graph is its own single member. Unless it is only a part of its file, it is left to say for
itself what it lacks. This module loads no numba.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import count

from ultralca.errors import InputError
from ultralca.graph.ids import id_spellings
from ultralca.progress import log
from ultralca.store.access import catalog, genomes
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import Genome, Member, Part
from ultralca.store.annotations import lookups
from ultralca.store.asking import parts
from ultralca.variation.paths.contigs import Contigs, PlacedPath, some
from ultralca.variation.positions.any_region import find_range, require_covered
from ultralca.variation.positions.regions import reference_region

Search = Callable[[list[str]], list[str]]
"""Gives those of some graphs that have a thing."""


class _AbsentError(Exception):
    """No graph has a thing. One that is missing or only a part may be the reason."""


def is_genome(connection: Connection, name: str) -> bool:
    return genomes.find(connection, name) is not None


def of(connection: Connection, name: str, *, results: bool = True) -> list[str]:
    """Every member, in order. An unfinished genome is refused, with the names of what it lacks."""
    if (genome := genomes.find(connection, name)) is None:
        return [name]
    genome.require(results=results)
    return genome.graphs


def with_gene(connection: Connection, name: str, gene: str) -> str:
    def search(graphs: list[str]) -> list[str]:
        return _with_gene(connection, name, graphs, gene)

    subject = f"gene {gene!r}"
    found = _all(connection, name, subject, search)
    member = _one_of(name, subject, found)
    if part := found[member]:
        stored = lookups.find_gene(connection, catalog.get(connection, member), gene)
        place = f"{stored['contig']}:{stored['start']}-{stored['end']}"
        _check_part(connection, member, part, place, subject)
    return member


def with_snarl(connection: Connection, name: str, snarl_id: str) -> str:
    def search(graphs: list[str]) -> list[str]:
        rows = connection.read("genomes/with_snarl", graphs=graphs, ids=id_spellings(snarl_id))
        return [row["graph"] for row in rows]

    return _only(connection, name, f"snarl {snarl_id!r}", search)


def with_segment(connection: Connection, name: str, *segments: str) -> str:
    """The one that has them all."""

    def search(graphs: list[str]) -> list[str]:
        for segment in segments:
            rows = connection.read("genomes/with_segment", graphs=graphs, segment=segment)
            graphs = [row["graph"] for row in rows]
        return graphs

    return _only(connection, name, f"segment {' with '.join(map(repr, segments))}", search)


def with_place(connection: Connection, name: str, place: str) -> str:
    """Of a contig, region or position on any haplotype, such as `HG002#1#chr6:100-200`."""
    return _one_of(name, f"region {place!r}", all_with_place(connection, name, place))


def with_locus(connection: Connection, name: str, region: str | None, gene: str | None) -> str:
    """Of a gene, or else of a region. With neither, the name is left for the caller to refuse."""
    if gene is not None:
        return with_gene(connection, name, gene)
    return name if region is None else with_place(connection, name, region)


def all_with_place(connection: Connection, name: str, place: str) -> list[str]:
    """Several where a contig lies in several members."""

    def search(graphs: list[str]) -> list[str]:
        return _with_place(connection, graphs, place)

    subject = f"region {place!r}"
    found = _all(connection, name, subject, search)
    for member, part in found.items():
        if part:
            _check_part(connection, member, part, place, subject)
    return list(found)


def _only(connection: Connection, name: str, subject: str, search: Search) -> str:
    return _one_of(name, subject, _all(connection, name, subject, search))


def _one_of(name: str, subject: str, found: Collection[str]) -> str:
    if len(found) > 1:
        raise InputError(
            f"The {subject} is in {len(found):,} members of the genome {name!r} "
            f"({', '.join(found)}); give one of them in its place."
        )
    return next(iter(found))


def _all(connection: Connection, name: str, subject: str, search: Search) -> dict[str, Part | None]:
    """The graphs that have a thing, and what is stored of those that are parts."""
    if (genome := genomes.find(connection, name)) is None:
        record = catalog.get(connection, name)
        if not (part := genomes.part_of(record)):
            return {name: None}
        catalog.require(record, results=True)
        genome = Genome(name, [Member(name, name)], {name: record["state"]}, {name: part}, "")
    missing = set(genome.missing(results=True))
    whole = [graph for graph in genome.graphs if graph not in missing]
    try:
        if not (whole and (found := search(whole))):
            raise _AbsentError(f"No member of the genome {name!r} has the {subject}.")
    except _AbsentError as error:
        genome.require(results=True)  # it may be in what is missing
        if genome.parts:
            raise parts.outside(name, genome.parts.values(), subject) from None
        raise InputError(str(error)) from None
    if missing:
        log.warning("%s", genome.remedy())
    return {graph: genome.parts.get(graph) for graph in found}


def _check_part(connection: Connection, name: str, part: Part, place: str, subject: str) -> None:
    if region := parts.on_its_reference(part, place):
        if not parts.touches(part.regions, region):
            raise parts.outside(name, [part], subject)
        is_cut = parts.touches(part.left_out, region)
    else:
        _, paths = _placed_paths(connection, [name])
        contig, begin, end = find_range(place, Contigs(paths, ()))
        is_cut = contig.covered(begin, end) < end - begin
    if is_cut:
        parts.warn_of_edge(name, part, subject)


def _with_gene(connection: Connection, name: str, graphs: list[str], gene: str) -> list[str]:
    if found := lookups.graphs_with_gene(connection, graphs, gene):
        return found
    records = [catalog.get(connection, graph) for graph in graphs]
    if bare := [record["name"] for record in records if "genes" not in record]:
        if len(bare) == len(records):
            raise lookups.lacks(name, "genes")
        raise _AbsentError(
            f"The genome {name!r} has no gene {gene!r}, but its genes are not on {some(bare)}; "
            "annotate it again."
        )
    try:
        return [lookups.find_gene_among(connection, name, records, gene)["graph"]]
    except InputError as error:  # which lists similar names
        raise _AbsentError(str(error)) from None


def _with_place(connection: Connection, graphs: list[str], place: str) -> list[str]:
    rows = connection.read("genomes/contigs", graphs=graphs)
    if region := reference_region(place, [contig for row in rows for contig in row["contigs"]]):
        rows = [row for row in rows if not set(region.contigs).isdisjoint(row["contigs"])]
        if len(rows) == 1:
            return [rows[0]["graph"]]
    owners, paths = _placed_paths(connection, [row["graph"] for row in rows])
    if region:
        own = [path for path in paths if path.full_contig in region.contigs]
        found = _overlapping(own, region.first - 1, region.last)
        return list(dict.fromkeys(owners[n] for n in found)) or [row["graph"] for row in rows]
    names = [pair for r in rows for pair in zip(r["contigs"], r["short_contigs"], strict=True)]
    contigs = Contigs(paths, names)
    contigs.one(place.rpartition(":")[0] or place)  # a name that fits several is refused as such
    try:
        contig, begin, end = find_range(place, contigs)
        require_covered(place, contig, begin, end)
    except InputError as error:
        raise _AbsentError(str(error)) from None
    if not contig.paths:  # known from rGFA's tags alone
        return [row["graph"] for row in rows if contig.name in row["contigs"]]
    return list(dict.fromkeys(owners[n] for n in _overlapping(contig.paths, begin, end)))


def _placed_paths(connection: Connection, graphs: list[str]) -> tuple[list[str], list[PlacedPath]]:
    """The paths of all these graphs, numbered anew, and the graph of each."""
    owners: list[str] = []
    paths: list[PlacedPath] = []
    numbers = count()
    for row in connection.read("genomes/placed_paths", graphs=graphs, keys=PlacedPath._fields):
        owners += [row["graph"]] * len(row["paths"])
        paths += (PlacedPath(*values)._replace(number=next(numbers)) for values in row["paths"])
    return owners, paths


def _overlapping(paths: Sequence[PlacedPath], begin: int, end: int) -> list[int]:
    return [path.number for path in paths if path.start < end and begin < path.start + path.length]
