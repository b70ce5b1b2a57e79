"""Variants as packed blocks, so that a decomposed VCF needs neither the graph nor its paths."""

from collections.abc import Callable

import numpy as np

from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection
from ultralca.store.packed.blocks import BlockTable, Parts, read_block, read_blocks
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.tables.site_batches import Directory
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.variants.model import Coverage, Unaligned, Variants

_BLOCK = "run."
_MOST_BASES = 1 << 27  # of a block; a larger one is worked out from the graph if it is asked for


def variant_tables(found: VariantSet) -> dict[str, BlockTable]:
    index = {
        "contigs": found.contigs,
        "short_names": found.short_names,
        "haplotypes": found.haplotypes,
        "unlined": found.unaligned,
        **found.directory._asdict(),
        **{_BLOCK + name: column for name, column in found.coverage._asdict().items()},
    }
    keys = range(len(found.directory.start))
    return {
        "variant_index": BlockTable.of(index),
        "variants": BlockTable(keys, lambda key: _block(found.batch(key))),
    }


def stored_variants(
    connection: Connection, name: str, anew: Callable[[], VariantSet]
) -> VariantSet | None:
    """Returns None for a graph with no stored variants."""
    if not (index := read_blocks(connection, name, "variant_index", [0]).get(0)):
        return None

    def batch(key: int) -> VariantBatch:
        if not (parts := read_block(connection, name, "variants", key)):
            return anew().batch(key)
        parts = older_formats.with_replacements(parts)
        variants = Variants(*(parts[field] for field in Variants._fields))
        return VariantBatch(variants, parts["rank"], parts["snarl_ids"], parts["genotypes"])

    return VariantSet(
        index["contigs"],
        index["short_names"],
        [Haplotype(*haplotype) for haplotype in index["haplotypes"]],
        Coverage(*(index[_BLOCK + field] for field in Coverage._fields)),
        [Unaligned(*unaligned) for unaligned in index["unlined"]],
        Directory(*(index[field] for field in Directory._fields)),
        batch,
    )


def _block(batch: VariantBatch) -> Parts:
    variants = batch.variants
    if np.sum(variants.ref.sizes + variants.alt.sizes) > _MOST_BASES:
        return {}
    return variants._asdict() | {
        "rank": batch.rank,
        "snarl_ids": batch.snarl_ids,
        "genotypes": batch.genotypes,
    }
