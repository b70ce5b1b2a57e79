"""What the files of a stored member are made from: its stored results, as far as they reach."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ultralca.arrays import Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import as_texts, row_count, take_rows
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import once
from ultralca.dataset.analysing import analyse_later
from ultralca.dataset.origin import Origin, SnarlRows
from ultralca.graph.ids import no_such_snarl
from ultralca.graph.pangenome import Pangenome
from ultralca.store.access import catalog, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.kept_files import kept_rules
from ultralca.store.graph.export import check_unedited, read_graph
from ultralca.store.packed.path_roles import naming_for_export, read_roles
from ultralca.store.packed.sites import StoredSites
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.packed.variants import stored_repeats, stored_variants
from ultralca.store.results.result_lookups import find_snarl
from ultralca.store.results.snarls import read_snarls
from ultralca.variation.analysis import Analysis
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.joint_metadata import Share
from ultralca.variation.paths.naming import Naming, PathRow
from ultralca.variation.positions.lifting import PathReader
from ultralca.variation.regions import Region
from ultralca.variation.request import CACTUS, Recipe
from ultralca.variation.tables.fasta_batches import AlleleSequences
from ultralca.variation.tables.off_reference import OffReference
from ultralca.variation.tables.repeat_batches import RepeatSet
from ultralca.variation.tables.site_batches import SiteSet
from ultralca.variation.tables.top_sites import TopSites
from ultralca.variation.tables.unmatched import Unmatched
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.variants.model import Coverage
from ultralca.variation.vocabulary import DETAIL_TYPES


class StoredOrigin(Origin):
    """Only a table that is not stored, or a block that was too large to store, needs the graph."""

    _cuts_as_stored = True

    def __init__(self, connection: Connection, record: Row) -> None:
        read = partial(read_and_analyse, connection, record, Naming())
        super().__init__(read, is_part=bool(record.get("regions")))
        self._connection = connection
        self._record = record
        self._name: str = record["name"]
        self._packed = StoredSites(connection, self._name)
        self._kept_rules = once(partial(kept_rules, connection, self._name))
        self._warn_of_variants = once(partial(older_formats.warn_of_variants, record))
        # A closure over `self` would keep the graph until Python collects it.
        analyse = self._analyse
        self._complete = once(lambda: analyse().complete())

    @property
    def found(self) -> Analysis:
        self._complete()  # as any thread may be the first to ask
        return self.analysis

    def check_unedited(self) -> None:
        check_unedited(self._connection, self._record)

    def paths(self) -> PathReader:
        if not older_formats.has(self._record, older_formats.PLACED_PATHS):
            return super().paths()
        return StoredPaths(self._connection, self._record)

    def path_rows(self) -> list[PathRow]:
        if not older_formats.has(self._record, older_formats.PLACED_PATHS):
            return super().path_rows()
        return read_roles(self._connection, self._name)

    def snarl_rows(self, columns: Sequence[str], region: Region | None) -> SnarlRows:
        record = self._record
        if DETAIL_TYPES.keys() & columns and not older_formats.has(record, older_formats.DETAILS):
            return super().snarl_rows(columns, region)
        table = read_snarls(self._connection, record, columns, region)
        return SnarlRows(
            row_count(table),
            lambda rows, names: take_rows({name: table[name] for name in names}, rows),
            lambda: dict(zip(record["contigs"], record["short_contigs"], strict=True)),
            lambda: record["haplotypes"],
        )

    def sites(self, merging: int | None = None) -> SiteSet:
        anew = once(partial(super().sites, merging))
        return self._packed.sites(anew, merging) or anew()

    def off_reference(self, merging: int | None) -> OffReference:
        anew = once(partial(super().off_reference, merging))
        return self._packed.off_reference(anew, merging) or anew()

    @property
    def has_variants(self) -> bool:
        """Those of an older format, which were not stored, do not count."""
        return "variants" in self._record

    def variants(self, rules: EventRules, *, with_events: bool = False) -> VariantSet:
        """Results with no events, or with those of other rules, are worked out again."""
        anew = once(lambda: self._maker(rules.or_else(self._kept_rules())).every)

        def in_place_of_a_block() -> VariantSet:
            older_formats.require_this_method(self._record)
            return anew()

        stored = stored_variants(self._connection, self._name, in_place_of_a_block)
        if stored is None or rules != EventRules() or (with_events and not stored.events):
            return anew()
        self._warn_of_variants()
        return stored

    def repeats(self, rules: EventRules) -> RepeatSet:
        anew = once(lambda: self._maker(rules.or_else(self._kept_rules())).repeats)
        if rules != EventRules():
            return anew()
        return stored_repeats(self._connection, self._name, anew) or anew()

    def coverage(self) -> Coverage:
        return self.variants(EventRules()).coverage

    def top_sites(self) -> TopSites:
        return self._packed.top_sites() or super().top_sites()

    def unmatched(self) -> Unmatched:
        return self._packed.unmatched() or super().unmatched()

    def alleles(self) -> AlleleSequences:
        anew = once(super().alleles)
        return self._packed.alleles(anew) or anew()

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        from ultralca.store.asking.neighbourhood import read_neighbourhood

        snarl = find_snarl(self._connection, self._name, snarl_id)
        if snarl.get("reason") == "not-a-snarl":
            raise no_such_snarl(snarl_id)
        near = None
        if older_formats.has(self._record, older_formats.PLACED_PATHS):
            near = read_neighbourhood(self._connection, self._record, snarl, context)
        return near or super().neighbourhood(snarl_id, context)

    def part(self, segments: Int64, paths: Sequence[int]) -> Pangenome:
        from ultralca.store.asking.neighbourhood import read_part

        found = None
        if older_formats.has(self._record, older_formats.PLACED_PATHS):
            found = read_part(self._connection, self._record, segments, paths)
        return found or super().part(segments, paths)


def read_and_analyse(
    connection: Connection, record: Row, own: Naming, share: Share | None = None
) -> Analysis:
    """Returns the analysis of a stored graph, which fails at its snarls if it has been edited."""
    return analyse_as_stored(connection, record, read_graph(connection, record).graph, own, share)


def analyse_as_stored(
    connection: Connection, record: Row, graph: Pangenome, own: Naming, share: Share | None = None
) -> Analysis:
    naming = own
    if share is None and record["state"] == catalog.CLASSIFIED:
        naming = naming_for_export(connection, record, own)

    def pairs() -> Int32 | None:
        if graph.fingerprint != record.get("topology", graph.fingerprint):
            raise catalog.edited(record["name"])
        return stored_pairs(connection, record, graph)

    return analyse_later(graph, Recipe(naming=naming), pairs, share)


def stored_pairs(connection: Connection, record: Row, graph: Pangenome) -> Int32 | None:
    """Returns the pairs of sides that the results were made from, or None for the cactus snarls."""
    if record.get("snarl_source", CACTUS) == CACTUS:
        return None
    index = NameIndex(graph.names)
    table = read_snarls(connection, record, ["start", "end"])
    sides = []
    for texts in (as_texts(table["start"]), as_texts(table["end"])):
        segments = index.find(
            Texts(texts.data, texts.begin, np.maximum(texts.end - 1, texts.begin))
        )
        sides.append(2 * segments + (texts.data[texts.end - 1] == ord("+")))
    pairs = np.column_stack(sides).astype(np.int32)
    whole: Int32 = pairs[(pairs >= 0).all(axis=1)]
    return whole
