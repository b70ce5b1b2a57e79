"""A gene or region as a picture of every haplotype."""

from collections.abc import Sequence

from ultralca.formats.output import Destination
from ultralca.formats.pictures import write_picture
from ultralca.formats.suffixes import PICTURE, check_suffix
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.asking.locus import LocusChoice, LocusReader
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
    check_suffix(output, PICTURE)
    choice = LocusChoice(region=region, gene=gene, by=by, samples=samples, sort_at=sort_at)
    with catalog.reading(connection, name, results=True) as record:
        locus = LocusReader(connection, record).read(choice)
    write_picture(locus_svg(locus), output)
