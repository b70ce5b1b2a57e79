"""The bases of alleles."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, Integers, offsets_of
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.errors import InputError
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import are_known, plain_bases, step_sequences
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.traced import Alleles


class Spelled(NamedTuple):
    """One row an allele."""

    sequences: Texts  # packed
    steps: Int32  # between the boundary segments
    step_offsets: Int64
    before: Int32  # the two boundary steps
    after: Int32


def refusal_to_spell(junctions: Junctions, *, alleles: bool) -> str | None:
    """Returns why this graph's paths, or its alleles, have no one sequence; None if they have."""
    graph = junctions.graph
    sequences = junctions.graph.segment_text().sequences
    if len(lacking := _used(graph, np.flatnonzero(~are_known(sequences)))):
        return f"Segment {graph.names[int(lacking[0])]!r} has no sequence"
    if alleles and (sides := junctions.first_inexact(sequences)):
        one, other = (graph.names[side >> 1] for side in sides)
        return (
            f"The overlap of segments {one!r} and {other!r} is no exact match of one length "
            "(GetBlunted removes overlaps)"
        )
    return None


def _used(graph: Pangenome, segments: Int64) -> Int64:
    """Returns some of these segments that a link, a path or an rGFA's reference uses, if any."""
    first = graph.adjacency.first
    if len(linked := segments[first[2 * segments + 2] > first[2 * segments]]):
        return linked
    if graph.ranked or not len(segments):
        return segments
    for rows in graph.paths.batches():
        if len(visited := segments[np.isin(segments, graph.paths.read(rows) >> 1)]):
            return visited
    return segments[:0]


def cannot_spell(refusal: str) -> InputError:
    return InputError(f"{refusal}, so no bases can be written; --format tsv has alleles as walks.")


def shortfalls(lengths: Int64, offsets: Int64) -> Int64:
    """Returns, for each group of alleles, by how much its boundary segments overlap at most.

    Every allele of the group is given so many more bases, from the segment after it.
    """
    least = np.zeros(len(offsets) - 1, np.int64)
    if len(negative := np.flatnonzero(lengths < 0)):
        np.minimum.at(least, np.searchsorted(offsets, negative, "right") - 1, lengths[negative])
    return -least


def spell(
    junctions: Junctions, alleles: Alleles, keys: Int64, backward: Flags, more: Int64
) -> Spelled:
    """Returns the bases between the boundary segments, and so many `more`."""
    steps, offsets = alleles.steps(keys, backward)
    snarl = alleles.rows[keys, walk_table.SNARL]
    start = alleles.snarls.start[snarl]
    end = alleles.snarls.end[snarl]
    before = np.where(backward, end, start) ^ 1
    after = np.where(backward, start, end)
    if len(junctions.overlaps):
        onward = bases_onward(junctions, steps, offsets, before, after)
        stop = (onward.begin + alleles.lengths(keys) + more).clip(onward.begin, onward.end)
        bases = join([Texts(onward.data, onward.begin, stop)])
    else:
        sequences = junctions.graph.segment_text().sequences
        bases = concatenate_rows(step_sequences(sequences, steps), offsets)
    return Spelled(bases, steps, offsets, before, after)


def bases_onward(
    junctions: Junctions, steps: Int32, offsets: Int64, before: Int32, after: Int32
) -> Texts:
    """Returns what each walk adds to the segment before it, up to the end of the one after it."""
    edges = np.repeat(offsets, 2)[1:-1]
    bounded = np.insert(steps, edges, np.column_stack((before, after)).ravel())
    bounds = offsets_of(np.diff(offsets) + 2)
    bases = step_sequences(junctions.graph.segment_text().sequences, bounded)
    begin = np.minimum(bases.begin + junctions.shared_along(bounded), bases.end)
    firsts = bounds[:-1]
    begin[firsts] = bases.end[firsts]
    return concatenate_rows(join([Texts(bases.data, begin, bases.end)]), bounds)


def last_bases(sequences: Texts, steps: Integers) -> Texts:
    """Returns the last base that each step spells."""
    whole = sequences.take(steps >> 1)
    strands = steps & 1
    last = np.where(strands, whole.begin, whole.end - 1)
    letters = Texts(whole.data, last, last + 1)
    return plain_bases(step_sequences(letters, 2 * np.arange(len(steps)) + strands))
