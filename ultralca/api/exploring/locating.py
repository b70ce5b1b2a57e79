"""One base's places on the other haplotypes."""

import re
from collections import defaultdict

import numpy as np

from ultralca.errors import InputError
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.paths.naming import NO_ROLE
from ultralca.variation.positions.any_region import find_range, require_covered
from ultralca.variation.positions.lifting import Visits, same_base, visits_in

_POSITION = re.compile(r".+:[0-9,]*[1-9][0-9,]*", re.S)
_COLUMNS = ("haplotype", "contig", "position", "strand", "absent_in")


def locate(connection: Connection, name: str, position: str, on: str | None) -> list[Row]:
    if not _POSITION.fullmatch(position):
        raise InputError(f"{position!r} is no position; write contig:base, counting from 1.")
    with catalog.reading(connection, name, results=True) as record:
        paths = StoredPaths(connection, record)
        own, base = _steps_at(paths, position)
        contigs = paths.contigs
        wanted = (
            [c for c in contigs.all if c.role != NO_ROLE]
            if on is None
            else contigs.of_haplotype(on)
        )
        numbers = [path.number for contig in wanted for path in contig.paths]
        others = paths.visiting(np.unique(own.segments), numbers)
        places = defaultdict(set)
        for number, at, forward in zip(
            *(column.tolist() for column in same_base(own, base, others)), strict=True
        ):
            path = contigs.paths[number]
            places[path.haplotype].add((path.full_contig, at + 1, "+" if forward else "-"))
        holders = connection.read("locus/absent_in", graph=name, ordinal=int(own.segments[0]))
        sites = {record["haplotypes"][row["haplotype"]]: row["site"] for row in holders}
    rows: list[tuple[object, ...]] = []
    for haplotype in sorted({contig.haplotype for contig in wanted if contig.paths}):
        rows += ((haplotype, *place, None) for place in sorted(places[haplotype]))
        if not places[haplotype]:
            rows.append((haplotype, None, None, None, sites.get(haplotype)))
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]


def _steps_at(paths: StoredPaths, position: str) -> tuple[Visits, int]:
    """Several where links overlap."""
    contig, base, _ = find_range(position, paths.contigs)
    if not contig.paths:
        raise InputError(f"{contig.name} comes from rGFA tags; give a position on a path.")
    require_covered(position, contig, base, base + 1)
    own = visits_in(paths, contig, base, base + 1)
    if not len(own.steps):
        raise InputError(f"{position!r} lies in a gap that its path jumps over.")
    if len(np.unique(own.path)) > 1:
        raise InputError(
            f"Several paths of {contig.name} have {position!r}; give their starts with --path-map."
        )
    return own, base
