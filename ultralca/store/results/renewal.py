"""Brings a graph's stored results in line with an analysis, writing only what differs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.engine import statistics
from ultralca.machine import return_freed_memory
from ultralca.store.access import catalog, older_formats, removal
from ultralca.store.access.batches import cut_rows
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.schema import (
    PACKED_INDEXES,
    RESULT_INDEXES,
    SIDE_INDEXES,
    create_indexes,
    ensure_indexes,
)
from ultralca.store.access.writer import Writer
from ultralca.store.annotations.kept_files import keep_rules, kept_rules
from ultralca.store.annotations.writing import mend_annotations, renew_annotations, store_samples
from ultralca.store.graph.export import StoredGraph
from ultralca.store.packed.blocks import BlockTable, Key, check_blocks, renew_blocks, stale_blocks
from ultralca.store.packed.locus_tables import locus_tables
from ultralca.store.packed.path_index import PathIndex, index_paths
from ultralca.store.packed.path_roles import (
    naming_properties,
    naming_tables,
    stale_roles,
    write_roles,
)
from ultralca.store.packed.segment_names import name_tables
from ultralca.store.packed.sites import site_tables
from ultralca.store.packed.variants import variant_tables
from ultralca.store.results.copies import CopyNodes
from ultralca.store.results.lookup_blocks import are_blocks_stored, write_blocks
from ultralca.store.results.snarl_writer import SnarlWriter, update_snarls
from ultralca.store.results.snarls import EXACT_COLUMNS, Difference, compare_snarls
from ultralca.store.results.variant_nodes import VariantNodes
from ultralca.variation.analysis import Analysis
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.statistics.surveying import survey
from ultralca.variation.tables.variant_batches import VariantMaker


@dataclass(eq=False)
class Fresh:
    """All that should be stored of a graph's results."""

    stored: StoredGraph
    analysis: Analysis
    rules: EventRules
    small_variants: bool  # are nodes too

    @cached_property
    def path_index(self) -> PathIndex:
        return index_paths(self.analysis.junctions, self.stored.ordinals, self.stored.path_numbers)

    @cached_property
    def packed(self) -> dict[str, BlockTable]:
        tables = self.path_index.tables | naming_tables(self.analysis.naming)
        tables |= name_tables(self.analysis.graph.names, self.stored.ordinals)
        return_freed_memory()
        tables |= site_tables(self.analysis)
        if self.variants:
            tables |= variant_tables(self.variants) | locus_tables(self.analysis, self.variants)
        overview = survey(self.analysis, self.variants.every if self.variants else None)
        return tables | {"overview": BlockTable.of(overview._asdict())}

    @cached_property
    def variants(self) -> VariantMaker | None:
        return VariantMaker(self.analysis, self.rules) if self.analysis.has_variants else None

    @cached_property
    def variant_nodes(self) -> VariantNodes:
        return VariantNodes(self.variants, self.small_variants)

    @cached_property
    def copies(self) -> CopyNodes:
        return CopyNodes(self.analysis)

    @cached_property
    def marked_ids(self) -> tuple[Int64, Int64]:
        """Of the tips, and of the cycle-closing nodes."""
        search, ids = self.analysis.search, self.stored.node_ids
        return ids[statistics.tips(search)], ids[statistics.cycle_closing_nodes(search)]

    @cached_property
    def summary(self) -> Row:
        """Properties of the Graph node."""
        graph, search, metadata = self.stored.graph, self.analysis.search, self.analysis.metadata
        first, neighbours = graph.adjacency
        self_links = neighbours == np.repeat(
            np.arange(len(first) - 1, dtype=np.int32), np.diff(first)
        )
        return {
            "topology": graph.fingerprint,
            "segments": len(graph.names),
            "links": (len(neighbours) + int(self_links.sum())) // 2,
            "bases": int(graph.lengths.sum()),
            "paths": len(graph.paths.records),
            "components": len(search.orientation.starts),
            "snarls": len(search.snarls),
            "ultrabubbles": int(search.ultrabubble.sum()),
            "trivial": int(search.trivial.sum()),
            "reference": metadata.reference,
            "contigs": list(self.analysis.reference.contigs),
            "haplotypes": [name.haplotype for name in metadata.haplotypes],
            "reference_haplotypes": [h.name for h in haplotypes_of(metadata) if h.is_reference],
            "samples": [name.sample for name in metadata.haplotypes],
            "short_contigs": self.analysis.reference.short_names,
            "variants": len(self.analysis.decomposition.variants.size) if self.variants else None,
            **naming_properties(self.analysis.naming),
        }


@dataclass(frozen=True, eq=False)
class Staleness:
    """What of the stored results is not as an analysis has it."""

    snarls: Difference
    marks: Int64  # ids of the nodes whose TIP or CYCLE_CLOSING label is wrong
    blocks: bool
    summary: list[str]  # properties of the Graph node
    copies: bool
    roles: list[Row]
    packed: list[Key]
    variants: bool

    def describe(self) -> list[str]:
        found = {
            f"the TIP or CYCLE_CLOSING label of {len(self.marks):,} node(s)": len(self.marks),
            "the tables of holders, components, cycle-closing edges or totals": self.blocks,
            f"the graph's {', '.join(self.summary)}": self.summary,
            "the Copy nodes": self.copies,
            f"the sample, place or role of {len(self.roles):,} path(s)": self.roles,
            f"{len(self.packed):,} PackedBlock node(s)": self.packed,
            "the Variant or Repeat nodes": self.variants,
        }
        return self.snarls.describe() + [what for what, differs in found.items() if differs]


def find_staleness(
    connection: Connection, record: Row, fresh: Fresh, *, is_new: bool = False
) -> Staleness:
    """Returns what differs. A graph that `is_new` has snarls and no other results."""
    name = record["name"]
    stored = fresh.stored
    analysis = fresh.analysis
    marks: Row = {"tips": [], "closing": []}
    snarls = Difference(False, np.zeros(0, np.int64))
    if not is_new:
        marks = connection.read("results/read_marks", graph=name)[0]
        snarls = compare_snarls(connection, record, analysis)
    tips, closing = fresh.marked_ids
    wrong = np.union1d(np.setxor1d(tips, marks["tips"]), np.setxor1d(closing, marks["closing"]))
    has_other_snarls = is_new or snarls.structural
    return Staleness(
        snarls=snarls,
        marks=wrong.astype(np.int64),
        blocks=not are_blocks_stored(connection, name, stored, analysis),
        summary=[key for key, value in fresh.summary.items() if record.get(key) != value],
        copies=has_other_snarls or not fresh.copies.are_stored(connection, name),
        roles=stale_roles(
            connection, name, analysis.metadata, stored.path_numbers, fresh.path_index.lengths
        ),
        packed=stale_blocks(connection, name, fresh.packed),
        variants=has_other_snarls or not fresh.variant_nodes.are_stored(connection, name),
    )


def check_any_method(connection: Connection, record: Row, analysis: Analysis) -> list[str]:
    """Returns, in words, what is wrong with results of any method. A damaged block fails."""
    check_blocks(connection, record["name"])
    return compare_snarls(connection, record, analysis, EXACT_COLUMNS).describe()


def store_results(
    writer: Writer, record: Row, fresh: Fresh, options: Row, *, is_new: bool = False
) -> None:
    """`options` are the properties that say how the analysis was made."""
    name, connection, stored = writer.name, writer.connection, fresh.stored
    ensure_indexes(connection, PACKED_INDEXES)
    stale = find_staleness(connection, record, fresh, is_new=is_new)
    return_freed_memory()
    wanted = options | {"format_version": catalog.FORMAT_VERSION}
    is_current = wanted.items() <= record.items() and older_formats.is_of_this_method(record)
    has_new_rules = fresh.rules != kept_rules(connection, name)
    unchanged = is_current and not stale.describe() and not has_new_rules
    if record["state"] == catalog.CLASSIFIED and unchanged and not len(stored.unnumbered):
        ensure_indexes(connection, RESULT_INDEXES)
        mend_annotations(writer, record)
        return
    issued = max(record["ordinals"], int(stored.ordinals.max(initial=NONE)) + 1)
    # From here on, an older release would misread the results.
    catalog.update(
        writer,
        name,
        state=catalog.CLASSIFYING,
        ordinals=issued,
        format_version=catalog.FORMAT_VERSION,
    )
    if has_new_rules:
        writer.transact(lambda tx: keep_rules(tx, name, fresh.rules))
    _write_ordinals(writer, stored)
    if stale.copies:
        removal.remove_copies(writer, name)
    if stale.variants:
        removal.remove_variants(writer, name)
    if stale.snarls.structural:
        removal.remove_snarls(writer, record)
        SnarlWriter(fresh.analysis).finish(writer, stored.node_ids)
    else:
        update_snarls(writer, fresh.analysis, stale.snarls.rows)
    _write_marks(writer, stale.marks, *fresh.marked_ids)
    create_indexes(connection, RESULT_INDEXES)
    write_roles(writer, stale.roles)
    renew_blocks(writer, fresh.packed, stale.packed)
    del fresh.packed, fresh.path_index
    return_freed_memory()
    if stale.blocks:
        write_blocks(writer, stored, fresh.analysis)
    ensure_indexes(connection, SIDE_INDEXES + RESULT_INDEXES)
    if stale.copies:
        fresh.copies.create(writer)
    properties = wanted | fresh.summary | {"method_version": older_formats.METHOD_VERSION}
    if stale.variants:
        store_samples(writer, record | properties)
        fresh.variant_nodes.create(writer)
    renew_annotations(writer, record | properties)
    catalog.update(writer, name, state=catalog.CLASSIFIED, **properties)


def _write_ordinals(writer: Writer, stored: StoredGraph) -> None:
    for rows in cut_rows(len(stored.unnumbered)):
        added = stored.unnumbered[rows]
        ids, ordinals = stored.node_ids[2 * added].tolist(), stored.ordinals[added].tolist()
        writer.write("results/write_ordinals", ids=ids, ordinal=ordinals)


def _write_marks(writer: Writer, ids: Int64, tips: Int64, closing: Int64) -> None:
    is_tip, is_closing = np.isin(ids, tips), np.isin(ids, closing)
    for rows in cut_rows(len(ids)):
        labels = {"tip": is_tip[rows].tolist(), "closing": is_closing[rows].tolist()}
        writer.write("results/write_marks", ids=ids[rows].tolist(), **labels)
