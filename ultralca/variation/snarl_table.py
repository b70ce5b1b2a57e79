"""The columns of the snarl table. Each is computed only when it is asked for."""

from collections.abc import Callable, Iterable

import numpy as np

from ultralca.arrays import NONE, Integers, offsets_of, runs
from ultralca.arrays.table import Column, Lists, Table, Values
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.engine.vocabulary import REASONS, TYPES
from ultralca.graph.spelling import side_pieces, snarl_ids, step_pieces
from ultralca.variation import tracing
from ultralca.variation.analysis import Analysis
from ultralca.variation.vocabulary import KINDS
from ultralca.variation.walks import MOST_WALKS


def snarl_table(analysis: Analysis, rows: Integers, columns: Iterable[str]) -> Table:
    """These columns, of those that `vocabulary.COLUMN_TYPES` names, for these snarls."""
    return {name: _BUILDERS[name](analysis, rows) for name in columns}


def _named(names: Iterable[str], numbers: Integers) -> Texts:
    """NONE gives no text."""
    return Texts.of([*names, ""]).take(numbers)


def _ids(a: Analysis, rows: Integers) -> Texts:
    snarls = a.search.snarls
    return snarl_ids(a.graph.names, snarls.start[rows], snarls.end[rows]).only(rows != NONE)


def _witnesses(a: Analysis, rows: Integers) -> Texts:
    segments = a.search.causes.witnesses[rows]
    return a.graph.names.take(segments).only(segments != NONE)


def _top_level(a: Analysis, rows: Integers) -> Values:
    parent = a.search.snarls.nesting.parent[rows]
    return Values.full((parent == NONE) | ~a.search.ultrabubble[parent])


def _of_bubbles(a: Analysis, rows: Integers, values: Integers) -> Values:
    return Values(values[rows], a.search.ultrabubble[rows])


def _kinds(a: Analysis, rows: Integers) -> Texts:
    return _named(KINDS, a.walks.kinds(rows)).only(a.search.ultrabubble[rows])


def _saturated(a: Analysis, rows: Integers) -> Values:
    return Values(a.walks.count[rows] == MOST_WALKS, a.search.ultrabubble[rows])


def _placed(a: Analysis, rows: Integers, values: Integers) -> Values:
    return Values(values[rows], a.placement.contig[rows] != NONE)


def _on_reference(a: Analysis, rows: Integers) -> Values:
    known = np.full(len(rows), a.reference.name is not None)
    return Values(a.placement.crossings[rows] > 0, known)


def _per_allele(
    a: Analysis, rows: Integers, values: Callable[[Integers], Texts | Integers]
) -> Lists:
    begin, end = a.alleles.offsets[rows], a.alleles.offsets[rows + 1]
    return Lists.packed(values(a.alleles.keys[runs(begin, end - begin)]), offsets_of(end - begin))


def _allele_walks(a: Analysis, keys: Integers) -> Texts:
    """`>1>2>4`, where `>2[1]>9` says that the child bubble between 2 and 9 takes its allele 1."""
    alleles, names, snarls = a.alleles, a.graph.names, a.search.snarls
    bubble, begin, end = (
        alleles.rows[keys, c] for c in (tracing.BUBBLE, tracing.BEGIN, tracing.END)
    )
    tokens = alleles.tokens[runs(begin, end - begin)]
    is_step = tokens >= 0
    pieces = [piece.only(is_step) for piece in step_pieces(names, np.maximum(tokens, 0))]
    if not is_step.all():
        numbers = Texts.decimal(alleles.numbers[np.maximum(~tokens, 0)])
        pieces.append(join(["[", numbers, "]"]).only(~is_step))
    inside = concatenate_rows(join(pieces), offsets_of(end - begin))
    first, last = snarls.start[bubble] ^ 1, snarls.end[bubble]
    return join([*step_pieces(names, first), inside, *step_pieces(names, last)])


def _per_call(a: Analysis, rows: Integers, values: Integers) -> Lists:
    return Lists.packed(values, a.alleles.calls.offsets).take(rows)


_BUILDERS: dict[str, Callable[[Analysis, Integers], Column]] = {
    "id": _ids,
    "start": lambda a, rows: join(side_pieces(a.graph.names, a.search.snarls.start[rows])),
    "end": lambda a, rows: join(side_pieces(a.graph.names, a.search.snarls.end[rows])),
    "ultrabubble": lambda a, rows: Values.full(a.search.ultrabubble[rows]),
    "type": lambda a, rows: _named(TYPES, a.search.causes.types[rows]),
    "trivial": lambda a, rows: Values.full(a.search.trivial[rows]),
    "reason": lambda a, rows: _named(REASONS, a.search.causes.reasons[rows]),
    "witness": _witnesses,
    "depth": lambda a, rows: Values.natural(a.search.snarls.nesting.depth[rows]),
    "top_level": _top_level,
    "parent": lambda a, rows: _ids(a, a.search.snarls.nesting.parent[rows]),
    "chain": lambda a, rows: Values.natural(a.search.snarls.nesting.chain[rows]),
    "chain_rank": lambda a, rows: Values.natural(a.search.snarls.nesting.chain_rank[rows]),
    "segments": lambda a, rows: Values.natural(a.search.snarls.nesting.segments[rows]),
    "bases": lambda a, rows: Values.natural(a.search.snarls.nesting.bases[rows]),
    "kind": _kinds,
    "walks": lambda a, rows: _of_bubbles(a, rows, a.walks.count),
    "walks_saturated": _saturated,
    "min_length": lambda a, rows: _of_bubbles(a, rows, a.walks.shortest),
    "max_length": lambda a, rows: _of_bubbles(a, rows, a.walks.longest),
    "contig": lambda a, rows: _named(a.reference.contigs, a.placement.contig[rows]),
    "ref_start": lambda a, rows: _placed(a, rows, a.placement.begin),
    "ref_end": lambda a, rows: _placed(a, rows, a.placement.end),
    "on_reference": _on_reference,
    "alleles": lambda a, rows: _per_allele(a, rows, lambda keys: _allele_walks(a, keys)),
    "allele_lengths": lambda a, rows: _per_allele(a, rows, lambda keys: a.alleles.lengths[keys]),
    "allele_counts": lambda a, rows: _per_allele(a, rows, lambda keys: a.alleles.carriers[keys]),
    "call_haplotypes": lambda a, rows: _per_call(a, rows, a.alleles.calls.haplotype),
    "call_alleles": lambda a, rows: _per_call(a, rows, a.alleles.calls.allele),
    "call_crossings": lambda a, rows: _per_call(a, rows, a.alleles.calls.crossings),
}
