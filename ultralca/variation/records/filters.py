"""Every filter of an export, each written once.

A filter tests one **measure**, which has a value for each row of a batch. Snarls, sites, variants,
repeats and PanGenie's records each offer the measures that they have.

| measure | value |
| --- | --- |
| ultrabubble, trivial, top_level | flags |
| depth | how many snarls are around the row |
| kind | one of KINDS, or no text |
| length | the bases of the longest walk, of a variant, or by which a repeat varies |
| longest_allele | the bases of the longest allele, as it is written |
| types | a bit for each of ALLELE_TYPES that some allele has |
| event_class | an index into CLASSES |
| genotypes | `GenotypeMatrix` |
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags
from ultralca.arrays.name_index import is_among
from ultralca.variation.selection import Selection, VcfOptions
from ultralca.variation.vocabulary import ALLELE_TYPES, CLASSES

ELSEWHERE, WRITTEN, FILTERED, UNCROSSED, UNASSIGNED, SAME, UNCALLED = range(7)
"""The fate of a row: whether it is written, and why not."""


class Filter(NamedTuple):
    measure: str
    keeps: Callable[[Any], Flags]
    fate: int = FILTERED  # of the other rows


def filters_of(selection: Selection, options: VcfOptions) -> Iterator[Filter]:
    """Yields the filters that are asked for, those with a cheap measure first."""
    if not selection.rejected:
        yield Filter("ultrabubble", np.asarray)
    if not selection.trivial:
        yield Filter("trivial", np.logical_not)
    if selection.top_level:
        yield Filter("top_level", np.asarray)
    if (deepest := selection.max_depth) is not None:
        yield Filter("depth", lambda depth: depth.present & (depth.values <= deepest))
    if kinds := selection.kinds:
        yield Filter("kind", lambda kind: is_among(kind, kinds))
    if (least := selection.min_length) is not None:
        yield Filter("length", lambda length: length >= least)
    if (most := selection.max_allele_length) is not None:
        yield Filter("longest_allele", lambda length: length <= most)
    if wanted := type_bits(selection.allele_types):
        yield Filter("types", lambda types: types & wanted != 0)
    if classes := list(map(CLASSES.index, selection.classes)):
        yield Filter("event_class", lambda own: np.isin(own, classes))
    if (share := options.max_missing) is not None:
        yield Filter("genotypes", lambda genotypes: genotypes.missing_share <= share, UNCALLED)


def fates_under(filters: Sequence[Filter], rows: int, **measures: Callable[[], Any]) -> Bytes:
    """Returns WRITTEN for each row that passes, and else the fate that its first failure gives.

    Only the filters on these measures apply, and a measure is computed only for a filter.
    """
    fates = np.full(rows, WRITTEN, np.uint8)
    for measure, keeps, fate in filters:
        if measure in measures:
            fates[(fates == WRITTEN) & ~keeps(measures[measure]())] = fate
    return fates


def type_bits(names: Sequence[str]) -> int:
    return sum(1 << ALLELE_TYPES.index(name) for name in set(names))
