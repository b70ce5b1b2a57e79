"""Answers the page's questions about a graph or a genome."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from ultralca.api.database import Database
from ultralca.api.exploring import listing
from ultralca.api.exploring.locus_drawing import LocusChoice, OpenLocus, open_locus
from ultralca.api.summaries import GraphInfo
from ultralca.api.viewing import picking, searching, sites
from ultralca.dataset.named import find_named, snarl_named
from ultralca.dataset.stored import StoredDataset, StoredMember, open_stored
from ultralca.errors import DatabaseError, InputError
from ultralca.formats.pictures import as_png
from ultralca.graph.ids import is_snarl_id, place_in_id
from ultralca.phrases import listed
from ultralca.progress import Advance
from ultralca.store.access import older_formats
from ultralca.store.access.jobs import AbandonedError, Job, check_wanted, working_on
from ultralca.views.locus.model import Window
from ultralca.views.locus.page import Screen, locus_svg
from ultralca.views.locus.reader import LocusReader

__all__ = [
    "AbandonedError",
    "Explorer",
    "Job",
    "LocusChoice",
    "Screen",
    "check_wanted",
    "working_on",
]

Target = dict[str, str | list[str] | None]
"""What to change in the page's address."""

_WIDTH_OF_A_COLUMN = 1.4  # pixels

DEMO = "demo"

_PACKAGE = Path(__file__).resolve().parents[2]
# Inside the package in a wheel, and beside it in a checkout.
_EXAMPLES = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent) / "examples"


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
    places: dict[str, list[searching.StartLink]]


class SidePanel(NamedTuple):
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
            rows: Target = {"samples": list(dict.fromkeys([*samples, text]))}
            contigs = [] if is_placed else self.first_screen(name).places.get("Whole contigs", [])
            return {**rows, **contigs[0].target} if contigs else rows
        if kind == searching.GENE:
            with self._locus(name, LocusChoice(gene=text)):
                return elsewhere | {"gene": text}
        # One position is a place to look at, and not the start of all that follows.
        head, _, tail = text.rpartition(":")
        is_position = bool(head) and tail.replace(",", "").isdecimal()
        region = f"{text}-{tail}" if is_position else text
        with self._locus(name, LocusChoice(region=region), 40 * is_position) as opened:
            return elsewhere | {"region": opened.window.region}

    def view(self, name: str, choice: LocusChoice, width: int, height: int, tall: bool) -> View:
        with self._locus(name, choice) as opened:
            reader = opened.reader
            screen = Screen(width, height, "genes" in reader.record, tall)
            locus = opened.read(int(screen.plot / _WIDTH_OF_A_COLUMN))
            extent = reader.extents[locus.window.contig]
        columns = reader.record.get("sample_columns", [])
        return View(locus_svg(locus, screen), locus.window, extent, columns, reader.has_variants)

    def picture(self, name: str, choice: LocusChoice, png: bool) -> bytes:
        """Returns the file that `show` writes."""
        svg = self._database.draw_region(name, **vars(choice)).svg
        return as_png(svg) if png else svg.encode()

    def pick(
        self, name: str, region: str, position: int, reach: int, haplotype: str | None
    ) -> picking.Picked:
        with self._locus(name, LocusChoice(region=region)) as opened:
            return picking.pick(opened.reader, opened.window, position, reach, haplotype)

    def step(
        self, name: str, region: str, variant: str | None, samples: list[str], direction: int
    ) -> picking.Picked:
        with self._locus(name, LocusChoice(region=region, samples=samples)) as opened:
            _, found, reader, window = opened
            return picking.step(reader, window, variant, found.haplotypes, direction)

    def panel(
        self, name: str, place: LocusChoice | None, by: str | None, picked: picking.Picked
    ) -> SidePanel:
        """`place` is what the page shows, which tells the members of a genome apart."""
        with open_stored(self._connect(), name) as dataset:
            if picked.site:
                picked = picked._replace(site=snarl_named(dataset, picked.site)[1])
            member, near = _member_with(dataset, place, picked)
            reader = LocusReader(dataset.connection, member.record)
            variant = sites.variant_details(reader, picked.variant) if picked.variant else None
            near = variant.range if variant else near
            site = sites.site_details(reader, picked.site, near) if picked.site else None
            page = site and self._database.browser_page(reader.name, bubble=site.id)
            names = reader.record["haplotypes"]
            url = page.url if page else None
            group_of = {} if by is None else dataset.groups_by(by, [member])
            groups = [group_of.get(sample) for sample in reader.record["samples"]]
            return SidePanel(reader.name, names, groups, variant, site, url)

    def drawing(self, name: str, snarl_id: str) -> bytes:
        return self._database.draw(name, snarl_id).svg.encode()

    def stop(self, job: Job) -> None:
        """Ends what Neo4j is doing for a job. Where it may not, the job ends after that."""
        with suppress(DatabaseError), working_on(Job(0)):
            self._connect(any_format=True).write_once("locks/stop_job", job=job.id)

    def _guess(self, name: str, text: str) -> tuple[str, str]:
        """Returns the kind of thing that is meant, and its name.

        A part of a name is never enough.
        """
        found = self.suggest(name, text)
        exact = [suggestion for suggestion in found if suggestion.exact]
        exact = [suggestion for suggestion in exact if suggestion.text == text] or exact
        if len({suggestion.text for suggestion in exact}) == 1:
            return exact[0].kind, exact[0].text
        if exact:
            raise InputError(
                f"{text!r} could be any of {listed(one.text for one in exact)}; choose one."
            )
        if is_snarl_id(text) or place_in_id(text):
            return searching.SNARL, text
        if ":" in text or "#" in text:
            return searching.REGION, text
        advice = f"did you mean {listed(other.text for other in found)}?" if found else ""
        raise InputError(
            f"{name!r} has no gene, contig or sample {text!r}; "
            + (advice or "write a region as contig:start-end, and a snarl like >1>3.")
        )

    def _find_snarl(self, name: str, snarl_id: str) -> Target:
        with open_stored(self._connect(), name) as dataset:
            if not is_snarl_id(snarl_id):
                named = find_named(dataset, snarl_id)
                variant = None if named.is_repeat else named.id
                around = sites.surroundings(Window(*named.place))
                return {"variant": variant, "site": named.snarl or None, "region": around}
            reader = LocusReader(dataset.connection, dataset.with_snarl(snarl_id).record)
            site = sites.site_details(reader, snarl_id, None)
            is_placed = site.range and older_formats.has(reader.record, older_formats.PLACED_PATHS)
        region = sites.surroundings(site.range) if site.range and is_placed else None
        return {"site": site.id, "region": region}

    @contextmanager
    def _locus(self, name: str, choice: LocusChoice, margin: int = 0) -> Iterator[OpenLocus]:
        with open_stored(self._connect(), name) as dataset:
            yield open_locus(dataset, choice, margin)

    @contextmanager
    def _reading_all(self, name: str) -> Iterator[list[LocusReader]]:
        with open_stored(self._connect(), name) as dataset:
            yield [
                LocusReader(dataset.connection, member.record) for member in dataset.every_member()
            ]


def _member_with(
    dataset: StoredDataset, place: LocusChoice | None, picked: picking.Picked
) -> tuple[StoredMember, Window | None]:
    """Returns the member of a variant or site, and the window that the page shows of it."""
    if picked.variant:
        return find_named(dataset, picked.variant).member, None
    if place:
        opened = open_locus(dataset, place)
        return opened.found.members[0], opened.window
    return dataset.with_snarl(picked.site or ""), None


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
