"""The jobs on a Neo4j database. Each imports its own code, so that a query loads no numba."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from ultralca.api import querying
from ultralca.api.exploring import listing
from ultralca.api.options import Names, naming_of
from ultralca.api.summaries import GraphInfo, Statistics
from ultralca.arrays.ahead import compile_meanwhile
from ultralca.arrays.threads import using_threads
from ultralca.cluster.tasks import Scheduler
from ultralca.dataset.named import snarl_named
from ultralca.dataset.resolver import only_member, resolve
from ultralca.dataset.stored import StoredDataset, open_stored
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.output import Destination
from ultralca.formats.pictures import Drawing
from ultralca.graph.ids import parse_side
from ultralca.server.local import USER, LocalServer, has_moved
from ultralca.store import membership
from ultralca.store.access import catalog, genomes
from ultralca.store.access.connection import Connection
from ultralca.store.asking import library
from ultralca.store.asking.querying import QueryResult, run_query
from ultralca.variation.request import CACTUS, PathLike, Recipe, Request
from ultralca.variation.selection import Selection

if TYPE_CHECKING:
    from ultralca.api.exploring.browsing import BrowserPage
    from ultralca.api.results import Results
    from ultralca.api.storing.annotating import AnnotationReport
    from ultralca.store.asking.subgraphs import Subgraph


class Database:
    """Graphs in Neo4j. It connects when first needed; close it, or use it in a `with`.

    Arguments default to NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE. With no
    address it uses the local server, which it fetches and starts if need be, and leaves running.
    """

    def __init__(
        self,
        uri: str | None = None,
        *,
        user: str | None = None,
        password: str | None = None,
        database: str | None = None,
        threads: int | None = None,
    ) -> None:
        self._uri = uri or os.environ.get("NEO4J_URI")
        self._user = user or os.environ.get("NEO4J_USERNAME") or USER
        self._password = password or os.environ.get("NEO4J_PASSWORD")
        self._database = database or os.environ.get("NEO4J_DATABASE") or None
        self._threads = threads
        self._opened: Connection | None = None
        self._opening = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        if self._opened is not None:
            self._opened.close()
            self._opened = None

    def run(
        self,
        gfa: PathLike,
        *,
        name: str | None = None,
        replace: bool = False,
        method: Method = "lca",
        snarls: PathLike = CACTUS,
        reference: Names = None,
        reference_prefix: Names = None,
        path_map: PathLike | None = None,
        all_paths: bool = False,
        genome: str | None = None,
        region: Names = None,
        small_variants: bool = False,
    ) -> GraphInfo:
        """`load`, then `classify`. With one `region` or several, only those are stored."""
        naming = naming_of(reference, reference_prefix, path_map, all_paths)
        recipe = Recipe(method, snarls, naming, small_variants)
        graphs = self._store([gfa], name, genome, region, recipe, replace, None)
        return graphs[0] if genome is None else self.info(genome)

    def load(
        self,
        gfa: PathLike,
        *,
        name: str | None = None,
        replace: bool = False,
        genome: str | None = None,
    ) -> GraphInfo:
        """Store a GFA file, by default under its own name. `replace` keeps the old graph until
        the new one is complete. With a `genome` the file joins that, whose totals are given."""
        graphs = self._store([gfa], name, genome, None, None, replace, None)
        return graphs[0] if genome is None else self.info(genome)

    def run_many(
        self,
        files: Sequence[PathLike],
        *,
        name: str | None = None,
        replace: bool = False,
        method: Method = "lca",
        snarls: PathLike = CACTUS,
        reference: Names = None,
        reference_prefix: Names = None,
        path_map: PathLike | None = None,
        all_paths: bool = False,
        scheduler: Scheduler = None,
        genome: str | None = None,
        region: Names = None,
        small_variants: bool = False,
    ) -> list[GraphInfo]:
        """`run` for each file, with one reference for all. See `load_many`."""
        naming = naming_of(reference, reference_prefix, path_map, all_paths)
        recipe = Recipe(method, snarls, naming, small_variants)
        return self._store(files, name, genome, region, recipe, replace, scheduler)

    def load_many(
        self,
        files: Sequence[PathLike],
        *,
        name: str | None = None,
        replace: bool = False,
        scheduler: Scheduler = None,
        genome: str | None = None,
    ) -> list[GraphInfo]:
        """`load` for each file that is not stored yet, here or on a Dask cluster.

        With a `genome` the graphs become its members, and a GBZ gives one for each component.
        Workers take the password from their own NEO4J_PASSWORD. `name` is for a single file.
        """
        return self._store(files, name, genome, None, None, replace, scheduler)

    def classify(
        self,
        name: str,
        *,
        method: Method = "lca",
        snarls: PathLike = CACTUS,
        reference: Names = None,
        reference_prefix: Names = None,
        path_map: PathLike | None = None,
        all_paths: bool = False,
        small_variants: bool = False,
    ) -> GraphInfo:
        """Find the ultrabubbles of the graph as it is stored now, and write them back."""
        from ultralca.api.storing.classifying import classify

        naming = naming_of(reference, reference_prefix, path_map, all_paths)
        recipe = Recipe(method, snarls, naming, small_variants)
        with using_threads(self._threads):
            classify(self._connect(compiling=True), name, recipe)
        return listing.changed_alone(self._connect(), name)

    def annotate(
        self,
        name: str,
        *,
        genes: PathLike | Sequence[PathLike] | None = None,
        samples: PathLike | None = None,
        on: str | Sequence[str | None] | None = None,
        repeats: PathLike | None = None,
        elements: PathLike | None = None,
    ) -> AnnotationReport:
        """Add genes (GFF3, GTF or BED), a table of samples, repeats (BED) or a library of mobile
        elements (FASTA), each in place of earlier ones.

        `on` is the haplotype that the genes' positions are on, if not the reference. Several
        files of genes may each have their own.
        """
        from ultralca.api.storing.annotating import annotate

        with using_threads(self._threads):
            return annotate(self._connect, name, genes, samples, on, repeats, elements)

    def graphs(self) -> list[GraphInfo]:
        """Returns every graph, the members of genomes among them."""
        return listing.graphs(self._connect())

    def genomes(self) -> list[GraphInfo]:
        """Returns every genome, with the names and the totals of its members."""
        return listing.all_genomes(self._connect())

    def info(self, name: str) -> GraphInfo:
        return listing.info(self._connect(), name)

    def stats(self, name: str) -> Statistics:
        """The counts of the paper's Tables 2 and 3."""
        return listing.statistics(self._connect(), name)

    def paths(self, name: str) -> list[dict[str, Any]]:
        """Returns each path's sample, haplotype, contig, start and role, as classified."""

        with using_threads(self._threads):
            return listing.paths(self._connect(), name)

    def results(
        self,
        name: str,
        *,
        reference: Names = None,
        reference_prefix: Names = None,
        path_map: PathLike | None = None,
        all_paths: bool = False,
    ) -> Results:
        """Yields the stored results. Choices made here apply to these alone, and are not stored."""

        from ultralca.api.results import Results

        naming = naming_of(reference, reference_prefix, path_map, all_paths)
        connection = self._connect()
        if genomes.find(connection, name) is None:
            catalog.get(connection, name)  # refuses a wrong name at once

        @contextmanager
        def open_dataset(request: Request | None, results: bool) -> Iterator[StoredDataset]:
            with open_stored(connection, name, results=results) as dataset:
                if request:
                    dataset.prepare_export(naming, everyone=request.needs_everyone)
                yield dataset

        return Results(open_dataset, self._threads)

    def explain(self, name: str, id: str) -> str:
        """Returns why a snarl is or is not an ultrabubble, in plain words."""
        from ultralca.api.exploring.showing import explanation

        return explanation(self._connect(), name, id)

    def describe(self, name: str, id: str) -> str:
        """Returns a snarl's alleles and their carriers, or its witness, as text."""
        from ultralca.api.exploring.showing import describe

        return describe(self._connect(), name, id)

    def draw(self, name: str, id: str, output: Destination | None = None) -> Drawing:
        """Draw a snarl, and write it to the `output` if there is one."""
        from ultralca.api.exploring.showing import draw

        return draw(self._connect(), name, id, output)

    def draw_region(
        self,
        name: str,
        output: Destination | None = None,
        *,
        region: str | None = None,
        gene: str | None = None,
        by: str | None = None,
        samples: Sequence[str] = (),
        sort_at: str | None = None,
    ) -> Drawing:
        """Draw every haplotype along a region or gene, grouped `by` a table column."""
        from ultralca.api.exploring.locus_drawing import LocusChoice, draw_locus

        choice = LocusChoice(region=region, gene=gene, by=by, samples=samples, sort_at=sort_at)
        with using_threads(self._threads), open_stored(self._connect(), name) as dataset:
            return draw_locus(dataset, choice, output)

    def locate(self, name: str, position: str, *, on: str | None = None) -> list[dict[str, Any]]:
        """Returns where each haplotype, or the one it is `on`, has a base such as
        `HG002#1#chr6:1000`.
        """
        from ultralca.api.exploring.locating import locate

        return locate(self._connect(), name, position, on)

    def lift(
        self,
        name: str,
        bed: PathLike,
        output: Destination,
        *,
        to: str,
        on: str | None = None,
        min_share: float = 0.5,
    ) -> list[str]:
        """Write a BED file's features as they lie on the haplotype `to`. Gives those left out."""
        from ultralca.api.exploring.locating import lift

        return lift(self._connect(), name, bed, output, to, on, min_share)

    def report(self, name: str, output: Destination) -> None:
        """Write one offline HTML page on a graph's variation."""
        from ultralca.api.exploring.reporting import report

        report(self._connect(), name, output)

    def lca(self, name: str, side: str, other: str) -> str | None:
        """Returns the lowest common ancestor of two sides, such as `a+`.

        None is the artificial root.
        """

        from ultralca.engine.statistics import ancestor_of_sides

        with (
            using_threads(self._threads),
            open_stored(self._connect(), name, results=False) as dataset,
        ):
            member = dataset.with_segments(parse_side(side)[0], parse_side(other)[0])
            return ancestor_of_sides(member.origin.analysis.graph, side, other)

    def verify(self, name: str, gfa: PathLike | Sequence[PathLike] | None = None) -> list[str]:
        """Returns how the graph differs from `gfa`, and its results from fresh ones.

        Empty if in no way.

        A genome takes several files.
        """
        from ultralca.api.storing.verifying import verify

        files = [gfa] if isinstance(gfa, str | os.PathLike) else list(gfa or ())
        with using_threads(self._threads):
            return verify(self._connect(), name, files)

    def drop(self, name: str) -> None:
        """Remove a graph, or a genome with all its members."""
        with using_threads(self._threads):
            membership.drop(self._connect(), name)

    def query(
        self, query: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> QueryResult:
        """Run a library query by name, or Cypher, which changes nothing unless `write` is set."""
        if not library.is_name(query):
            return run_query(self._connect(any_format=True), query, parameters or {}, write=write)
        named = library.get_query(query)
        arguments = named.bind(parameters or {}, lambda: listing.names(self._connect()))
        with using_threads(self._threads):
            return querying.answer(self._connect(), named, arguments)

    def subgraph(
        self,
        name: str,
        *,
        bubble: str | None = None,
        region: str | None = None,
        gene: str | None = None,
    ) -> Subgraph:
        """Returns a copy of one snarl, or of those in a gene or a region such as `chr6:100-200`."""
        from ultralca.store.asking import subgraphs

        if [bubble, region, gene].count(None) != 2:
            raise InputError("A subgraph needs either a bubble or a region or a gene.")
        connection = self._connect()
        with open_stored(connection, name) as dataset:
            if bubble is not None:
                owner, bubble = snarl_named(dataset, bubble)
                return subgraphs.of_snarl(connection, owner.name, bubble)
            found = resolve(dataset, Selection(region=region, gene=gene))
            member = only_member(dataset, found).record["name"]
            assert found.region
            return subgraphs.of_region(connection, member, found.region, found.subject)

    def browser_page(
        self,
        name: str | None = None,
        *,
        bubble: str | None = None,
        style: bool = False,
        address: str | None = None,
    ) -> BrowserPage:
        """Returns a page of Neo4j Browser, ready to draw a bubble or else to set the `style`.

        `address` is where the Browser is served, if not on the usual port of the server's host.
        """
        from ultralca.api.exploring import browsing

        command = browsing.command(self._connect, name, bubble, style)
        return browsing.page(self._connect(), self._login, address, command)

    @property
    def _login(self) -> str:
        return self._user if self._uri else USER

    def _store(
        self,
        files: Sequence[PathLike],
        name: str | None,
        genome: str | None,
        region: Names,
        recipe: Recipe | None,
        replace: bool,
        scheduler: Scheduler,
    ) -> list[GraphInfo]:
        from ultralca.api.storing.many_files import StoreRequest, store_all
        from ultralca.cluster.database import Target

        regions = [region] if isinstance(region, str) else list(dict.fromkeys(region or ()))
        asked = StoreRequest(name, genome, regions, recipe, replace)
        target = Target(lambda: self._connect(compiling=True), self._user if self._uri else None)
        describe = listing.info if genome else listing.changed_alone
        names = store_all(files, asked, target, scheduler, self._threads)
        return [describe(self._connect(), graph) for graph in names]

    def _connect(self, *, compiling: bool = False, any_format: bool = False) -> Connection:
        with self._opening:
            if self._opened and not self._uri and has_moved(self._opened.uri):
                self.close()
            if self._opened is None:
                self._opened = self._open(compiling)
        if not any_format:
            catalog.check_format(self._opened)
        return self._opened

    def _open(self, compiling: bool) -> Connection:
        if self._uri:
            return Connection(self._uri, self._user, self._password, self._database)
        server = LocalServer()
        if compiling and not server.status().running:
            compile_meanwhile()
        status = server.start()
        return Connection(str(status.bolt_uri), status.user, server.password(), "neo4j")
