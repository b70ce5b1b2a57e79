"""A gene or region as a picture of every haplotype."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ultralca.dataset.named import Named, find_named
from ultralca.dataset.resolver import Resolved, only_member, resolve
from ultralca.dataset.stored import StoredDataset, StoredMember
from ultralca.errors import InputError
from ultralca.formats.output import Destination
from ultralca.formats.pictures import Drawing, write_picture
from ultralca.formats.suffixes import PICTURE, check_suffix
from ultralca.graph.ids import place_in_id
from ultralca.phrases import listed
from ultralca.variation.regions import Range
from ultralca.variation.selection import Selection
from ultralca.views.locus.page import locus_svg
from ultralca.views.locus.reader import LocusReader, RowChoice
from ultralca.views.locus.window import MOST_COLUMNS, Locus, Window

_LEAST_GENE_MARGIN = 50  # bases


@dataclass(frozen=True, kw_only=True)
class LocusChoice:
    """What `show` is asked for."""

    region: str | None = None  # of any haplotype
    gene: str | None = None
    by: str | None = None
    samples: Sequence[str] = ()
    sort_at: str | None = None  # a position on the window's contig, or an id

    def __post_init__(self) -> None:
        if (self.region is None) == (self.gene is None):
            raise InputError("The picture needs either a region or a gene.")


class OpenLocus(NamedTuple):
    choice: LocusChoice
    found: Resolved[StoredMember]
    reader: LocusReader
    window: Window

    def read(self, most_columns: int = MOST_COLUMNS, opened: str | None = None) -> Locus:
        choice, found, reader, window = self
        rows = RowChoice(found.haplotypes, choice.by, found.group_of, choice.sort_at)
        return reader.read(window._replace(most_columns=most_columns), found.gene, rows, opened)


def open_locus(dataset: StoredDataset, choice: LocusChoice) -> OpenLocus:
    """Returns the window of a region, or of a gene with some of its surroundings."""
    if not any(member.contigs() for member in dataset.members):
        raise InputError("This graph has no reference to draw along; its snarls can be drawn.")
    if choice.sort_at and place_in_id(choice.sort_at):
        choice = replace(choice, sort_at=_sorting_place(find_named(dataset, choice.sort_at)))
    selection = Selection(region=choice.region, gene=choice.gene, samples=choice.samples)
    found = resolve(dataset, selection, by=choice.by, in_gaps=True)
    region = found.region
    assert region
    contigs = [contig for contig in region.contigs if contig == choice.region] or region.contigs
    if len(contigs) > 1:
        raise InputError(f"{choice.region!r} could be any of {listed(contigs)}; write one in full.")
    reader = LocusReader(dataset.connection, only_member(dataset, found).record)
    margin = max((region.last - region.first + 1) // 8, _LEAST_GENE_MARGIN) if found.gene else 0
    window = reader.window(Range(contigs[0], max(region.first - 1, 0), region.last), margin)
    return OpenLocus(choice, found, reader, window)


def _sorting_place(named: Named[StoredMember]) -> str:
    return named.id if named.is_repeat else str(min(named.place.begin + 1, named.place.end))


def draw_locus(dataset: StoredDataset, choice: LocusChoice, output: Destination | None) -> Drawing:
    check_suffix(output, PICTURE)
    return write_picture(locus_svg(open_locus(dataset, choice).read()), output)
