"""Variants, events and repeats as packed blocks, so that their VCFs need no graph and no path."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection
from ultralca.store.packed.blocks import BlockTable, Parts, read_block, read_blocks
from ultralca.variation.events.repeats import RepeatLoci
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.tables.repeat_batches import RepeatAlleles, RepeatBatch, RepeatSet
from ultralca.variation.tables.site_batches import Directory
from ultralca.variation.tables.variant_batches import Labels, VariantBatch, VariantMaker, VariantSet
from ultralca.variation.variants.model import Coverage, Unaligned, Variants

_BLOCK = "run."
_MOST_BASES = 1 << 27  # of a block; a larger one is worked out from the graph if it is asked for


def variant_tables(maker: VariantMaker) -> dict[str, BlockTable]:
    found, repeats = maker.every, maker.repeats
    index = {
        "contigs": found.contigs,
        "short_names": found.short_names,
        "haplotypes": found.haplotypes,
        "unlined": found.unaligned,
        "has_events": True,
        "gaps": found.gaps(),
        **found.directory._asdict(),
        **{_BLOCK + name: column for name, column in found.coverage._asdict().items()},
    }
    of_repeats = {"given": repeats.given, "ids": repeats.ids, "firsts": repeats.firsts}
    keys, events = range(len(found.directory.start)), found.events
    assert events is not None
    return {
        "variant_index": BlockTable.of(index),
        "variants": BlockTable(keys, lambda key: _block(found.batch(key))),
        "events": BlockTable(keys, lambda key: _block(events(key))),
        "repeat_index": BlockTable.of(of_repeats | repeats.directory._asdict()),
        "repeats": BlockTable(
            range(len(repeats.directory.start)), lambda key: _repeat_block(repeats.batch(key))
        ),
    }


def stored_variants(
    connection: Connection, name: str, anew: Callable[[], VariantSet]
) -> VariantSet | None:
    """Returns None for a graph with no stored variants."""
    if not (index := read_blocks(connection, name, "variant_index", [0]).get(0)):
        return None

    def batch(table: str, key: int) -> VariantBatch:
        if not (parts := read_block(connection, name, table, key)):
            make = anew().batch if table == "variants" else anew().events
            assert make is not None
            return make(key)
        parts = Labels.blank(len(parts["rank"]))._asdict() | older_formats.with_replacements(parts)
        variants = Variants(*(parts[field] for field in Variants._fields))
        labels = Labels(*(parts[field] for field in Labels._fields))
        return VariantBatch(variants, parts["rank"], parts["snarl_ids"], parts["genotypes"], labels)

    return VariantSet(
        index["contigs"],
        index["short_names"],
        [Haplotype(*haplotype) for haplotype in index["haplotypes"]],
        Coverage(*(index[_BLOCK + field] for field in Coverage._fields)),
        [Unaligned(*unaligned) for unaligned in index["unlined"]],
        lambda: index.get("gaps", np.zeros((2, 0), np.int64)),
        Directory(*(index[field] for field in Directory._fields)),
        partial(batch, "variants"),
        partial(batch, "events") if "has_events" in index else None,
    )


def stored_repeats(
    connection: Connection, name: str, anew: Callable[[], RepeatSet]
) -> RepeatSet | None:
    """Returns None for a graph with no stored repeats."""
    if not (index := read_blocks(connection, name, "repeat_index", [0]).get(0)):
        return None

    def batch(key: int) -> RepeatBatch:
        parts = read_block(connection, name, "repeats", key)

        def spell(rows: Int64) -> RepeatAlleles:
            if "bases" not in parts:
                return anew().batch(key).spell(rows)
            return RepeatAlleles(*(parts[field] for field in RepeatAlleles._fields)).take(rows)

        loci = RepeatLoci(*(parts[field] for field in RepeatLoci._fields))
        return RepeatBatch(loci, parts["lengths"], parts["growth"], spell)

    directory = Directory(*(index[field] for field in Directory._fields))
    return RepeatSet(index["given"], directory, index["ids"], index["firsts"], batch)


def _block(batch: VariantBatch) -> Parts:
    variants = batch.variants
    if np.sum(variants.ref.sizes + variants.alt.sizes) > _MOST_BASES:
        return {}
    own = {"rank": batch.rank, "snarl_ids": batch.snarl_ids, "genotypes": batch.genotypes}
    return variants._asdict() | batch.labels._asdict() | own


def _repeat_block(batch: RepeatBatch) -> Parts:
    parts = batch.loci._asdict() | {"lengths": batch.lengths, "growth": batch.growth}
    if batch.lengths.sum(where=batch.lengths != NONE, dtype=np.int64) > _MOST_BASES:
        return parts
    return parts | batch.spell(np.arange(len(batch.lengths)))._asdict()
