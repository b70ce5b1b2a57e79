"""A gene or region as a picture of every haplotype."""

from collections.abc import Sequence

from ultralca.errors import InputError
from ultralca.formats.output import Destination, open_output
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.annotations.lookups import find_gene, gene_region
from ultralca.store.asking.locus import read_locus
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.positions.any_region import on_reference
from ultralca.views.locus.page import locus_svg


def draw_locus(
    connection: Connection,
    name: str,
    output: Destination,
    region: str | None,
    gene: str | None,
    by: str | None,
    *,
    samples: Sequence[str] = (),
    sort_at: str | None = None,
) -> None:
    if (region is None) == (gene is None):
        raise InputError("The picture needs either a region or a gene.")
    with catalog.reading(connection, name, results=True) as record:
        paths = StoredPaths(connection, record)
        found = None if gene is None else find_gene(connection, record, gene)
        place = (
            gene_region(found)
            if found
            else on_reference(str(region), record["contigs"], lambda: paths)
        )
        locus = read_locus(connection, record, paths, place, found, by)
    with open_output(output) as file:
        file.write(locus_svg(locus).encode())
