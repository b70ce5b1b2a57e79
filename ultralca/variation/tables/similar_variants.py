"""Makes one variant of structural variants that differ only in small ways."""

from collections.abc import Iterable, Iterator

import numpy as np

from ultralca.arrays import Bytes, Int64
from ultralca.variation.tables.variant_batches import VariantBatch
from ultralca.variation.variants.genotypes import CARRIES
from ultralca.variation.variants.likeness import are_alike
from ultralca.variation.variants.model import Variants
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


def merge_similar(batches: Iterable[VariantBatch], size: int) -> Iterator[VariantBatch]:
    """The commonest of a group stands for it, and gets the carriers of all."""
    held: list[VariantBatch] = []
    for batch in batches:
        batch = VariantBatch.joined([*held, batch])
        cut = _settled(batch.variants, size)
        held = [batch.take(slice(cut, None))]
        yield _merged(batch.take(slice(cut)), size)
    yield from (_merged(batch, size) for batch in held)


def _neighbourhoods(variants: Variants, size: int) -> list[Int64]:
    """The structural variants, cut wherever the next begins too far on to be like any before."""
    rows = np.flatnonzero(variants.size >= STRUCTURAL_LENGTH)
    apart = (np.diff(variants.position[rows]) > size) | (np.diff(variants.contig[rows]) != 0)
    return np.split(rows, np.flatnonzero(apart) + 1)


def _settled(variants: Variants, size: int) -> int:
    """How many of these variants no later one can be merged with."""
    last = _neighbourhoods(variants, size)[-1]
    if len(last) and variants.position[-1] - variants.position[last[-1]] <= size:
        return int(last[0])
    return len(variants.size)


def _merged(batch: VariantBatch, size: int) -> VariantBatch:
    genotypes = batch.genotypes.copy()
    kept = np.ones(len(genotypes), np.bool_)
    for rows in _neighbourhoods(batch.variants, size):
        groups: list[list[int]] = []
        carriers = (genotypes[rows] == CARRIES).sum(axis=1)
        for row in rows[np.argsort(-carriers, kind="stable")].tolist():
            carries = genotypes[row] == CARRIES
            for group in groups:
                # A haplotype that has both has two variants, and would lose one.
                if _fits(batch.variants, group, row, size) and (
                    CARRIES not in genotypes[group[0], carries]
                ):
                    genotypes[group[0], carries] = CARRIES
                    kept[row] = False
                    group.append(row)
                    break
            else:
                groups.append([row])
    return batch._replace(genotypes=genotypes).take(np.flatnonzero(kept))


def _fits(variants: Variants, group: list[int], row: int, size: int) -> bool:
    """Its ends and length are near those of every member, and its bases like the first's."""
    if variants.type[row] != variants.type[group[0]]:
        return False
    for column in (variants.begin, variants.end, variants.size):
        if np.abs(column[group] - column[row]).max() >= size:
            return False
    return are_alike(_alt(variants, group[0]), _alt(variants, row), min(size, 2**60))


def _alt(variants: Variants, row: int) -> Bytes:
    return variants.alt.data[variants.alt.begin[row] : variants.alt.end[row]]
