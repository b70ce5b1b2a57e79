"""The columns of the snarl table. Each is computed only when it is asked for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int64, Integers, by_weight, offsets_of, runs
from ultralca.arrays.table import Column, Lists, Table, Values
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.engine.snarls import Nesting, Snarls
from ultralca.engine.vocabulary import REASONS, TYPES
from ultralca.graph.sequences import plain_bases, side_pieces, snarl_ids, step_pieces
from ultralca.variation.alleles import walk_table
from ultralca.variation.alleles.allele_types import allele_types, repeat_copies, types_by_length
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.alleles.spelling import shortfalls, spell
from ultralca.variation.alleles.traced import count_carriers
from ultralca.variation.alleles.walk_counts import MOST_WALKS
from ultralca.variation.analysis import Analysis
from ultralca.variation.vocabulary import ALLELE_TYPES, KINDS

MOST_WALK_STEPS = 2_000_000  # of a rejected snarl's alleles together; it may hold a chromosome
_SPELLED_AT_ONCE = 1 << 24  # bytes


def snarl_table(analysis: Analysis, rows: Integers, columns: Iterable[str]) -> Table:
    """Returns these columns, of those that `vocabulary.ALL_COLUMNS` names, for these snarls."""
    batch = _Rows(analysis, rows)
    return {name: _BUILDERS[name](batch) for name in columns}


def named(names: Iterable[str], numbers: Integers) -> Texts:
    """Returns the name of each number, and no text for NONE."""
    return Texts.of([*names, ""]).take(numbers)


@dataclass(frozen=True, eq=False)
class _Rows:
    """Some snarls, and what several of their columns share."""

    analysis: Analysis
    rows: Integers

    @property
    def snarls(self) -> Snarls:
        return self.analysis.search.snarls

    @property
    def nesting(self) -> Nesting:
        return self.snarls.nesting

    @cached_property
    def calls(self) -> Calls:
        return self.analysis.alleles.calls.take(self.rows)

    @cached_property
    def alleles(self) -> tuple[Int64, Int64]:
        return self.analysis.alleles.keys_of(self.rows)

    @cached_property
    def lengths(self) -> Int64:
        return self.analysis.alleles.lengths(self.alleles[0])

    @cached_property
    def places(self) -> tuple[Int64, Int64]:
        """The first site at which each snarl that has a place lies, and which snarls those are."""
        first = self.analysis.sites.first_places(self.rows)
        return first[first != NONE], np.flatnonzero(first != NONE)

    @cached_property
    def copies(self) -> tuple[Int64, Int64]:
        """Every place of the snarls that have several."""
        sites, offsets = self.analysis.sites.places(self.rows)
        counts = np.diff(offsets)
        return sites[np.repeat(counts > 1, counts)], offsets_of(counts * (counts > 1))

    def ids(self, rows: Integers) -> Texts:
        names = self.analysis.graph.names
        return snarl_ids(names, self.snarls.start[rows], self.snarls.end[rows]).only(rows != NONE)

    def sides(self, sides: Integers) -> Texts:
        return join(side_pieces(self.analysis.graph.names, sides[self.rows]))

    def of_bubbles(self, values: Integers) -> Values:
        return Values(values[self.rows], self.analysis.search.ultrabubble[self.rows])

    def placed(self, values: Integers) -> Values:
        """Returns a value for each of `places`."""
        column = Values(np.full(len(self.rows), NONE, np.int64), np.zeros(len(self.rows), np.bool_))
        column.values[self.places[1]], column.present[self.places[1]] = values, True
        return column

    def per_allele(self, values: Texts | Integers) -> Lists:
        return Lists.packed(values, self.alleles[1])

    def against_reference(self, values: Texts | Integers) -> Lists:
        """Returns a value for each allele, where allele 0 is the reference's."""
        offsets, on_reference = self.alleles[1], self.analysis.sites.copies[self.rows] > 0
        return Lists(values, offsets[:-1], np.where(on_reference, offsets[1:], offsets[:-1]))

    def first_alleles(self) -> Int64:
        """Returns, for each allele, its snarl's first."""
        return np.repeat(self.alleles[1][:-1], np.diff(self.alleles[1]))


def _witnesses(b: _Rows) -> Texts:
    segments = b.analysis.search.causes.witnesses[b.rows]
    return b.analysis.graph.names.take(segments).only(segments != NONE)


def _top_level(b: _Rows) -> Values:
    parent = b.nesting.parent[b.rows]
    return Values.full((parent == NONE) | ~b.analysis.search.ultrabubble[parent])


def _kinds(b: _Rows) -> Texts:
    return named(KINDS, b.analysis.walks.kinds(b.rows)).only(b.analysis.search.ultrabubble[b.rows])


def _saturated(b: _Rows) -> Values:
    counts = b.of_bubbles(b.analysis.walks.count)
    return Values(counts.values == MOST_WALKS, counts.present)


def _contigs(b: _Rows) -> Texts:
    return named(
        b.analysis.reference.contigs, b.placed(b.analysis.sites.contig[b.places[0]]).values
    )


def _on_reference(b: _Rows) -> Values:
    known = np.full(len(b.rows), b.analysis.metadata.reference is not None)
    return Values(b.analysis.sites.copies[b.rows] > 0, known)


def _allele_walks(b: _Rows) -> Lists:
    """`>1>2>4`, where `>2[1]>9` says that the child snarl between 2 and 9 takes its allele 1."""
    alleles, names, keys = b.analysis.alleles, b.analysis.graph.names, b.alleles[0]
    snarl, begin, end = (
        alleles.rows[keys, c] for c in (walk_table.SNARL, walk_table.BEGIN, walk_table.END)
    )
    listed = b.analysis.search.ultrabubble[snarl] | (alleles.token_counts[snarl] <= MOST_WALK_STEPS)
    sizes = (end - begin) * listed
    tokens = alleles.tokens[runs(begin, sizes)]
    is_step = tokens >= 0
    pieces = [piece.only(is_step) for piece in step_pieces(names, np.maximum(tokens, 0))]
    if not is_step.all():
        numbers = Texts.decimal(alleles.rows[np.maximum(~tokens, 0), walk_table.NUMBER])
        pieces.append(join(["[", numbers, "]"]).only(~is_step))
    inside = concatenate_rows(join(pieces), offsets_of(sizes))
    first, last = b.snarls.start[snarl] ^ 1, b.snarls.end[snarl]
    return b.per_allele(
        join([*step_pieces(names, first), inside, *step_pieces(names, last)]).only(listed)
    )


def _allele_types(b: _Rows) -> Lists:
    a, (keys, offsets), first = b.analysis, b.alleles, b.first_alleles()
    types, more = types_by_length(b.lengths, first), shortfalls(b.lengths, offsets)
    rows = np.flatnonzero(
        (np.diff(offsets) > 1) & (a.sites.copies[b.rows] > 0) & ~a.alleles.bulky[b.rows]
    )
    for part in by_weight(a.alleles.spelling_costs[b.rows[rows]], _SPELLED_AT_ONCE):
        counts = np.diff(offsets)[rows[part]]
        some, forward = runs(offsets[rows[part]], counts), np.zeros(counts.sum(), np.bool_)
        spelled = spell(
            a.junctions, a.alleles, keys[some], forward, np.repeat(more[rows[part]], counts)
        )
        bases, against = plain_bases(spelled.sequences), np.searchsorted(some, first[some])
        types[some] = allele_types(spelled, bases, against, a.graph.lengths, a.has_sequence)
    return b.against_reference(named(ALLELE_TYPES, types))


def _allele_copies(b: _Rows) -> Lists:
    a, (keys, offsets) = b.analysis, b.alleles
    copies, end = np.zeros(len(keys), np.int64), offsets[:-1].copy()
    rejected = ~a.search.ultrabubble[b.rows] & (np.diff(offsets) > 0) & ~a.alleles.bulky[b.rows]
    for row in np.flatnonzero(rejected):
        own = slice(offsets[row], offsets[row + 1])
        steps = a.alleles.steps(keys[own], np.zeros(own.stop - own.start, np.bool_))
        if (found := repeat_copies(*steps, a.graph.lengths)) is not None:
            copies[own], end[row] = found, own.stop
    return Lists(copies, offsets[:-1], end)


def _allele_structures(b: _Rows) -> Lists:
    """Missing where all alleles have one structure."""
    keys, offsets = b.alleles
    structures = b.analysis.structures[keys]
    has_several = np.diff(offsets_of(structures > 0)[offsets]) > 0
    return Lists(structures, offsets[:-1], np.where(has_several, offsets[1:], offsets[:-1]))


def _copy_contigs(b: _Rows) -> Lists:
    sites, offsets = b.copies
    return Lists.packed(
        named(b.analysis.reference.contigs, b.analysis.sites.contig[sites]), offsets
    )


_BUILDERS: dict[str, Callable[[_Rows], Column]] = {
    "id": lambda b: b.ids(b.rows),
    "number": lambda b: Values.full(b.rows),
    "start": lambda b: b.sides(b.snarls.start),
    "end": lambda b: b.sides(b.snarls.end),
    "ultrabubble": lambda b: Values.full(b.analysis.search.ultrabubble[b.rows]),
    "type": lambda b: named(TYPES, b.analysis.search.causes.types[b.rows]),
    "trivial": lambda b: Values.full(b.analysis.search.trivial[b.rows]),
    "reason": lambda b: named(REASONS, b.analysis.search.causes.reasons[b.rows]),
    "witness": _witnesses,
    "depth": lambda b: Values.natural(b.nesting.depth[b.rows]),
    "top_level": _top_level,
    "parent": lambda b: b.ids(b.nesting.parent[b.rows]),
    "chain": lambda b: Values.natural(b.nesting.chain[b.rows]),
    "chain_rank": lambda b: Values.natural(b.nesting.chain_rank[b.rows]),
    "segments": lambda b: Values.natural(b.nesting.segments[b.rows]),
    "bases": lambda b: Values.natural(b.nesting.bases[b.rows]),
    "kind": _kinds,
    "walks": lambda b: b.of_bubbles(b.analysis.walks.count),
    "walks_saturated": _saturated,
    "min_length": lambda b: b.of_bubbles(b.analysis.walks.shortest),
    "max_length": lambda b: b.of_bubbles(b.analysis.walks.longest),
    "contig": _contigs,
    "ref_start": lambda b: b.placed(b.analysis.sites.ranges(b.places[0])[0]),
    "ref_end": lambda b: b.placed(b.analysis.sites.ranges(b.places[0])[1]),
    "on_reference": _on_reference,
    "alleles": _allele_walks,
    "allele_lengths": lambda b: b.per_allele(b.lengths),
    "allele_counts": lambda b: b.per_allele(count_carriers(b.calls, b.alleles[1])),
    "call_haplotypes": lambda b: Lists.packed(b.calls.haplotype, b.calls.offsets),
    "call_alleles": lambda b: Lists.packed(b.calls.allele, b.calls.offsets),
    "call_crossings": lambda b: Lists.packed(b.calls.crossings, b.calls.offsets),
    "allele_types": _allele_types,
    "allele_changes": lambda b: b.against_reference(b.lengths - b.lengths[b.first_alleles()]),
    "allele_copies": _allele_copies,
    "allele_structures": _allele_structures,
    "copy_contigs": _copy_contigs,
    "copy_starts": lambda b: Lists.packed(b.analysis.sites.ranges(b.copies[0])[0], b.copies[1]),
    "copy_ends": lambda b: Lists.packed(b.analysis.sites.ranges(b.copies[0])[1], b.copies[1]),
}
