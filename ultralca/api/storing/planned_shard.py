"""What of a file becomes one stored graph: all of it, some components, or some regions."""

from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace

from ultralca.api.storing.loci import load_locus
from ultralca.api.storing.one_graph import load, recipe_properties, store
from ultralca.cluster.database import Address
from ultralca.cluster.inputs import Input, checksum
from ultralca.dataset.shards import ShardReader, Survey, as_cut_from
from ultralca.formats.gbz.components import NodeSpan
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import holding_messages
from ultralca.store.access import catalog, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.path_roles import stored_naming
from ultralca.variation.paths.joint_roster import JointRoster, Outline
from ultralca.variation.paths.naming import REFERENCE, Naming
from ultralca.variation.request import Recipe


@dataclass(frozen=True)
class PlannedShard:
    file: Input
    name: str
    recipe: Recipe | None
    regions: tuple[str, ...] = ()
    sha256: str | None = None  # if the survey has read it
    span: NodeSpan | None = None
    outline: Outline | None = field(default=None, repr=False)  # of the file that has the span

    def store(
        self, database: Callable[[], Connection] | Address, reader: ShardReader, replacing: bool
    ) -> bool:
        """False if it is stored already."""
        with ExitStack() as stack:
            if isinstance(database, Address):
                connection = stack.enter_context(closing(database.connect()))
            else:
                connection = database()
            self.file.check_unchanged()
            if not replacing and self.is_stored(connection):
                return False
            self._load(lambda: connection, reader, replacing)
            return True

    def is_stored(self, connection: Connection) -> bool:
        """From the same bytes, and with the same choices."""
        record, recipe = catalog.find(connection, self.name), self.recipe
        states = (catalog.CLASSIFIED,) if recipe else (catalog.LOADED, catalog.CLASSIFIED)
        if record is None or record["state"] not in states:
            return False
        if recipe and not (
            recipe_properties(recipe).items() <= record.items()
            and older_formats.is_of_this_method(record)
            and stored_naming(connection, record) == recipe.naming
        ):
            return False
        return catalog.is_from(record, self._identity())

    def in_components(self, survey: Survey) -> list["PlannedShard"]:
        """One for each shard of a GBZ, named after the contig that it has."""
        if len(survey.spans) < 2:
            return [self]
        return [
            replace(self, name=f"{self.name}.{ending}", span=span, outline=survey.outline)
            for span, ending in zip(survey.spans, _endings(survey), strict=True)
        ]

    def _identity(self) -> Row:
        return {
            "sha256": self.sha256 or checksum(self.file.path),
            "regions_asked": list(self.regions) or None,
            "gbz_nodes": [self.span.begin, self.span.end] if self.span else None,
        }

    def _load(
        self, connect: Callable[[], Connection], reader: ShardReader, replacing: bool
    ) -> None:
        def read_span() -> tuple[Pangenome, Row]:
            assert self.span and self.outline
            graph = reader.read(self.file, self.span)
            return as_cut_from(self.outline, self.span.paths, graph), self._identity()

        path = self.file.path
        if self.span:
            store(connect, self.name, str(path), read_span, replacing, self.recipe)
        elif self.regions and self.recipe:
            load_locus(connect, path, self.name, replacing, self.recipe, self.regions)
        else:
            load(connect, path, self.name, replacing, self.recipe)


def _endings(survey: Survey) -> list[str]:
    """By the default reference, so that no option changes a name. A number where that fails."""
    with holding_messages():
        names, roles = JointRoster([survey.outline], Naming()).paths_of(0)
    contigs = [
        next((names[row].contig for row in span.paths if roles[row] == REFERENCE), "")
        for span in survey.spans
    ]
    counts = Counter(contigs)
    return [
        contig if counts[contig] == 1 and _can_end_a_name(contig) else f"piece{number}"
        for number, contig in enumerate(contigs, 1)
    ]


def _can_end_a_name(contig: str) -> bool:
    return 0 < len(contig) <= 50 and contig.isprintable() and not contig.startswith("piece")
