"""Answers the page's questions about a graph or a genome."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

from ultralca.api.database import Database
from ultralca.api.exploring import listing
from ultralca.api.summaries import GraphInfo
from ultralca.api.viewing import picking, searching, sites
from ultralca.api.viewing.jobs import Job, working_on
from ultralca.errors import DatabaseError, InputError
from ultralca.formats.pictures import as_png
from ultralca.store.access import catalog
from ultralca.store.asking import members
from ultralca.store.asking.locus import LocusChoice, LocusReader
from ultralca.store.asking.locus_contents import place_in_id
from ultralca.variation.paths.contigs import some
from ultralca.views.locus.model import Window
from ultralca.views.locus.page import Screen, locus_svg

__all__ = ["Explorer", "LocusChoice", "Screen"]

Target = dict[str, str | None]
"""What to change in the page's address."""

_WIDTH_OF_A_COLUMN = 1.4  # pixels


class View(NamedTuple):
    svg: str
    window: Window
    extent: tuple[int, int]  # of its contig
    columns: list[str]  # of the sample table
    has_variants: bool


class FirstScreen(NamedTuple):
    info: GraphInfo
    haplotypes: int
    genes: int
    places: dict[str, list[searching.Place]]


class Panel(NamedTuple):
    member: str
    haplotypes: list[str]
    groups: list[str | None]
    variant: sites.VariantDetails | None
    site: sites.SiteDetails | None
    browser_url: str | None


class Explorer:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._connect = database._connect

    def names(self) -> list[str]:
        return listing.names(self._connect())

    def first_screen(self, name: str) -> FirstScreen:
        with self._reading_all(name) as readers:
            haplotypes = {h for reader in readers for h in reader.record["haplotypes"]}
            genes = sum(reader.record.get("genes", 0) for reader in readers)
            places = searching.places(readers)
            return FirstScreen(self._database.info(name), len(haplotypes), genes, places)

    def suggest(self, name: str, text: str) -> list[searching.Suggestion]:
        with self._reading_all(name) as readers:
            records = [reader.record for reader in readers]
            return searching.suggestions(self._connect(), records, text)

    def find(
        self, name: str, text: str, kind: str | None, samples: list[str], is_placed: bool
    ) -> Target:
        """A sample joins the chosen rows. `is_placed` says that the page shows a region."""
        if kind is None:
            kind, text = self._guess(name, text)
        elsewhere: Target = dict.fromkeys(("region", "gene", "site", "variant", "sort"))
        if kind == searching.SNARL:
            return elsewhere | self._find_snarl(name, text)
        if kind == searching.SAMPLE:
            rows: Target = {"samples": ",".join(dict.fromkeys([*samples, text]))}
            contigs = [] if is_placed else self.first_screen(name).places.get("Whole contigs", [])
            return rows | contigs[0].target if contigs else rows
        if kind == searching.GENE:
            with self._reading(members.with_gene(self._connect(), name, text)) as reader:
                reader.window_of(LocusChoice(gene=text))
            return elsewhere | {"gene": text}
        # One position is a place to look at, and not the start of all that follows.
        head, _, tail = text.rpartition(":")
        is_position = bool(head) and tail.replace(",", "").isdecimal()
        region = f"{text}-{tail}" if is_position else text
        with self._reading(members.with_place(self._connect(), name, region)) as reader:
            return elsewhere | {"region": reader.window(region, 40 * is_position).region}

    def view(self, name: str, choice: LocusChoice, width: int, height: int, tall: bool) -> View:
        with self._reading(self._member(name, choice)) as reader:
            screen = Screen(width, height, "genes" in reader.record, tall)
            locus = reader.read(choice, int(screen.plot / _WIDTH_OF_A_COLUMN))
            extent = reader.extents[locus.window.contig]
        columns = reader.record.get("sample_columns", [])
        return View(locus_svg(locus, screen), locus.window, extent, columns, reader.has_variants)

    def picture(self, name: str, choice: LocusChoice, png: bool) -> bytes:
        """The file that `show` writes."""
        self._database.draw_region(name, svg := io.BytesIO(), **vars(choice))
        return as_png(svg.getvalue().decode()) if png else svg.getvalue()

    def pick(
        self, name: str, region: str, position: int, reach: int, haplotype: str | None
    ) -> picking.Picked:
        with self._reading(members.with_place(self._connect(), name, region)) as reader:
            return picking.pick(reader, reader.window(region), position, reach, haplotype)

    def step(
        self, name: str, region: str, variant: str | None, samples: list[str], direction: int
    ) -> picking.Picked:
        with self._reading(members.with_place(self._connect(), name, region)) as reader:
            return picking.step(reader, reader.window(region), variant, samples, direction)

    def panel(
        self, name: str, place: LocusChoice | None, by: str | None, picked: picking.Picked
    ) -> Panel:
        """`place` is what the page shows, which tells the members of a genome apart."""
        with self._reading(self._member_with(name, place, picked)) as reader:
            variant = sites.variant_details(reader, picked.variant) if picked.variant else None
            near = variant.range if variant else None
            if near is None and place is not None:
                near = reader.window_of(place)
            site = sites.site_details(reader, picked.site, near) if picked.site else None
            page = site and self._database.browser_page(reader.name, bubble=site.id)
            names = reader.record["haplotypes"]
            url = page.url if page else None
            return Panel(reader.name, names, reader.groups(by), variant, site, url)

    def drawing(self, name: str, snarl_id: str) -> bytes:
        self._database.draw(name, snarl_id, svg := io.BytesIO())
        return svg.getvalue()

    def stop(self, job: Job) -> None:
        """Ends what Neo4j is doing for a job. Where it may not, the job ends after that."""
        with suppress(DatabaseError), working_on(Job(0)):
            self._connect(any_format=True).write_once("locks/stop_job", job=job.id)

    def _guess(self, name: str, text: str) -> tuple[str, str]:
        """The kind of thing that is meant, and its name. A part of a name is never enough."""
        found = self.suggest(name, text)
        exact = [suggestion for suggestion in found if suggestion.exact]
        exact = [suggestion for suggestion in exact if suggestion.text == text] or exact
        if len({suggestion.text for suggestion in exact}) == 1:
            return exact[0].kind, exact[0].text
        if exact:
            raise InputError(
                f"{text!r} could be any of {some(one.text for one in exact)}; choose one."
            )
        if text[0] in "<>":
            return searching.SNARL, text
        if ":" in text or "#" in text:
            return searching.REGION, text
        advice = f"did you mean {some(other.text for other in found)}?" if found else ""
        raise InputError(
            f"{name!r} has no gene, contig or sample {text!r}; "
            + (advice or "write a region as contig:start-end, and a snarl like >1>3.")
        )

    def _find_snarl(self, name: str, snarl_id: str) -> Target:
        with self._reading(members.with_snarl(self._connect(), name, snarl_id)) as reader:
            site = sites.site_details(reader, snarl_id, None)
            is_placed = site.range and reader.record["format_version"] > 1
        region = sites.surroundings(site.range) if site.range and is_placed else None
        return {"site": site.id, "region": region}

    def _member(self, name: str, choice: LocusChoice) -> str:
        return members.with_locus(self._connect(), name, choice.region, choice.gene)

    def _member_with(self, name: str, place: LocusChoice | None, picked: picking.Picked) -> str:
        if picked.variant:
            contig, position = place_in_id(picked.variant)
            return members.with_place(self._connect(), name, f"{contig}:{position}-{position}")
        if place:
            return self._member(name, place)
        return members.with_snarl(self._connect(), name, picked.site or "")

    @contextmanager
    def _reading(self, member: str) -> Iterator[LocusReader]:
        connection = self._connect()
        with catalog.reading(connection, member, results=True) as record:
            yield LocusReader(connection, record)

    @contextmanager
    def _reading_all(self, name: str) -> Iterator[list[LocusReader]]:
        with ExitStack() as stack:
            graphs = members.of(self._connect(), name)
            yield [stack.enter_context(self._reading(graph)) for graph in graphs]
