"""Answers the page's questions about a graph or a genome."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ultralca.api.database import Database
from ultralca.api.exploring import browsing, listing
from ultralca.api.exploring.locus_drawing import LocusChoice, OpenLocus, open_locus
from ultralca.api.summaries import GraphInfo
from ultralca.api.viewing import finding, picking, places, searching, sites, start, state
from ultralca.api.viewing.state import Address, Target
from ultralca.api.viewing.variant_table import TableChoice, VariantTable
from ultralca.api.viewing.variants import VariantDetails, variant_details
from ultralca.dataset.named import find_named
from ultralca.dataset.stored import StoredDataset, open_stored
from ultralca.errors import DatabaseError, GraphStateError, UnknownGraphError
from ultralca.formats.pictures import as_png
from ultralca.progress import Advance, log
from ultralca.store.access.connection import Row
from ultralca.store.access.jobs import AbandonedError, Job, check_wanted, working_on
from ultralca.variation.regions import Range
from ultralca.views.locus.contents import FromVariants
from ultralca.views.locus.page import Screen, locus_svg
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.window import Window

__all__ = [
    "AbandonedError",
    "Address",
    "Explorer",
    "Job",
    "LocusChoice",
    "TableChoice",
    "check_wanted",
    "working_on",
]

_WIDTH_OF_A_COLUMN = 1.4  # pixels
_KEPT_LOOKS = 16
_EVERY_TAG = 10**9

DEMO = "demo"

_PACKAGE = Path(__file__).resolve().parents[2]
# Inside the package in a wheel, and beside it in a checkout.
_EXAMPLES = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent) / "examples"


class State(NamedTuple):
    graphs: list[str]
    stamp: str | None  # it changes when the graph does
    changes: Target


class View(NamedTuple):
    svg: str
    stamp: str
    window: Window
    extent: tuple[int, int]  # of its contig
    is_whole: bool  # the graph has all of that contig
    columns: list[str]  # of the sample table
    has_sequences: bool
    has_variants: bool


class FirstScreen(NamedTuple):
    info: GraphInfo
    haplotypes: int
    genes: int
    cards: start.Cards


class SidePanel(NamedTuple):
    reader: LocusReader
    groups: list[str | None]  # of each haplotype
    variant: VariantDetails | None
    site: sites.SiteDetails | None


class Explorer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._connect = database._connect
        self._first_look = lru_cache(_KEPT_LOOKS)(self._look_at)

    def state(self, name: str | None, stamp: str | None, address: Address) -> State:
        """Places are checked only if the graph is not known to be as it was, by its `stamp`."""
        names = listing.names(self._connect())
        if name is None:
            return State(names, None, {"graph": names[0]} if names else {})
        now: str | None = None
        changes: Target = {}
        try:
            with self._open(name) as dataset:
                now = state.stamp_of(dataset)
                changes = state.outdated_rows(dataset, address)
                if now != stamp:
                    changes |= state.outdated_places(dataset, address)
        except UnknownGraphError:
            log.warning("No graph %r is stored any more.", name)
            return State(names, None, {"graph": names[0] if names else None})
        except GraphStateError:  # the view says what is unfinished
            changes = {}
        return State(sorted({*names, name}), now, changes)

    def first_screen(self, name: str) -> FirstScreen:
        with self._open(name) as dataset:
            readers = finding.readers_of(dataset)
            haplotypes = {h for reader in readers for h in reader.record["haplotypes"]}
            genes = sum(reader.record.get("genes", 0) for reader in readers)
            cards = start.Cards.of(readers)
        return FirstScreen(self._database.info(name), len(haplotypes), genes, cards)

    def first_look(self, name: str) -> str:
        """Returns the report's opening, as HTML. It may take seconds, and so is kept."""
        with self._open(name) as dataset:
            return self._first_look(name, state.stamp_of(dataset))

    def suggest(self, name: str, text: str) -> list[searching.Suggestion]:
        with self._open(name) as dataset:
            records = [member.record for member in dataset.every_member()]
            return searching.suggestions(dataset.connection, records, text)

    def find(self, name: str, text: str, kind: str | None, shown: Address) -> Target:
        with self._open(name) as dataset:
            return finding.find(dataset, text, kind, shown)

    def place(self, name: str, region: str) -> places.Place:
        with self._open(name) as dataset:
            return places.find_place(dataset, region)

    def view(
        self, name: str, choice: LocusChoice, size: tuple[int, int], tall: bool, opened: str | None
    ) -> View:
        with self._open(name) as dataset:
            found = open_locus(dataset, choice)
            reader = found.reader
            screen = Screen(*size, "genes" in reader.record, tall)
            locus = found.read(int(screen.plot / _WIDTH_OF_A_COLUMN), opened)
            extent = reader.extents[locus.window.contig]
            has_variants = isinstance(reader.source, FromVariants)
            return View(
                locus_svg(locus, screen),
                state.stamp_of(dataset),
                locus.window,
                extent,
                extent[0] == 0 and not reader.record.get("regions"),
                reader.record.get("sample_columns", []),
                has_variants or reader.has_sequences,
                has_variants,
            )

    def table(self, name: str, shown: Address, choice: TableChoice) -> VariantTable | None:
        with self._open(name) as dataset:
            if not (shown.region or shown.gene):
                return VariantTable.of(finding.readers_of(dataset), None, None, choice)
            place = LocusChoice(region=shown.region, gene=shown.gene, samples=shown.samples)
            _, found, reader, window = open_locus(dataset, place)
            return VariantTable.of([reader], window, found.haplotypes, choice)

    def picture(self, name: str, choice: LocusChoice, png: bool) -> bytes:
        """Returns the file that `show` writes."""
        svg = self._database.draw_region(name, **vars(choice)).svg
        return as_png(svg) if png else svg.encode()

    def pick(
        self, name: str, region: str, position: int, reach: int, haplotype: str | None
    ) -> str | None:
        with self._locus(name, LocusChoice(region=region)) as opened:
            return picking.pick(opened.reader, opened.window, position, reach, haplotype)

    def step(self, name: str, shown: Address, direction: int) -> str:
        with self._locus(name, LocusChoice(region=shown.region, samples=shown.samples)) as opened:
            _, found, reader, window = opened
            return picking.step(reader, window, shown.variant, found.haplotypes, direction)

    def panel(self, name: str, shown: Address) -> SidePanel:
        """A variant comes with the site around it."""
        with self._open(name) as dataset:
            variant, copy = None, shown.copy
            near: Range | None
            if shown.variant:
                named = find_named(dataset, shown.variant)
                variant, copy = variant_details(named), None
                member, snarl, near = named.member, named.snarl, named.place
            else:
                member, snarl, near = state.find_site(dataset, shown.site or "", shown)
            reader = LocusReader(dataset.connection, member.record)
            site = sites.site_details(reader, snarl, copy, near) if snarl else None
            group_of = {} if shown.by is None else dataset.groups_by(shown.by, [member])
            groups = [group_of.get(sample) for sample in reader.record["samples"]]
            return SidePanel(reader, groups, variant, site)

    def tag_snps(self, name: str, id: str) -> list[Row]:
        """Returns the SNPs among the library's `tags`."""
        found = self._database.query(
            "tags", {"graph": name, "id": id, "limit": _EVERY_TAG}
        ).records()
        return [row for row in found if row["type"] == "SNP"]

    def browser_page(
        self, name: str, snarl_id: str, address: str | None, bolt: str | None
    ) -> browsing.BrowserPage:
        command = browsing.command(self._connect, name, snarl_id, style=False)
        return browsing.page(self._connect(), self._database._login, address, command, bolt)

    def drawing(self, name: str, snarl_id: str) -> bytes:
        return self._database.draw(name, snarl_id).svg.encode()

    def stop(self, job: Job) -> None:
        """Ends what Neo4j is doing for a job. Where it may not, the job ends after that."""
        with suppress(DatabaseError), working_on(Job(0)):
            self._connect(any_format=True).write_once("locks/stop_job", job=job.id)

    def _look_at(self, name: str, stamp: str) -> str:
        from ultralca.api.exploring.reporting import first_look_html

        with self._open(name) as dataset:
            return first_look_html(dataset)

    def _open(self, name: str) -> AbstractContextManager[StoredDataset]:
        return open_stored(self._connect(), name)

    @contextmanager
    def _locus(self, name: str, choice: LocusChoice) -> Iterator[OpenLocus]:
        with self._open(name) as dataset:
            yield open_locus(dataset, choice)


def store_demo(database: Database) -> None:
    """A graph that has the name already is left as it is."""
    if all(graph.name != DEMO for graph in database.graphs()):
        database.run(_EXAMPLES / "demo.gfa", name=DEMO)
        genes, samples = _EXAMPLES / "demo.gff3", _EXAMPLES / "demo-samples.tsv"
        database.annotate(DEMO, genes=genes, samples=samples)


def stoppable_stage(name: str, total: int | None) -> AbstractContextManager[Advance]:
    """Returns a watcher of progress that ends an abandoned job at its next step."""
    check_wanted()
    return nullcontext(lambda done: check_wanted())
