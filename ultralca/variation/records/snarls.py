"""The rows of the snarl table that a request keeps, wherever that table is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple, cast

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, evenly, offsets_of
from ultralca.arrays.name_index import NameIndex, is_among
from ultralca.arrays.table import Lists, ReadRows, Table, Values, presence
from ultralca.arrays.texts import Texts, join, text_where
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.alleles.traced import count_carriers
from ultralca.variation.records.filters import filters_of
from ultralca.variation.regions import Region
from ultralca.variation.selection import Selection, VcfOptions
from ultralca.variation.vocabulary import (
    ALLELE_TYPES,
    CALL_COLUMNS,
    PLACE_COLUMNS,
    STRUCTURAL_LENGTH,
)

_BATCH = 1 << 17


_NO_LENGTH = np.iinfo(np.int64).min  # of a snarl with no allele


class Measure(NamedTuple):
    columns: Sequence[str]
    compute: Callable[..., Any]  # from those columns

    def of(self, table: Table) -> Any:
        return self.compute(*(table[name] for name in self.columns))


def snarl_measures(rejected: bool) -> dict[str, Measure]:
    """Returns the measures of snarls. Only `rejected` ones need alleles for a kind and a length."""
    flags = ("ultrabubble", "trivial", "top_level")
    measures = {name: Measure([name], attrgetter("values")) for name in flags}
    measures["depth"] = Measure(["depth"], lambda depth: depth)
    measures["longest_allele"] = Measure(["allele_lengths"], _longest)
    measures["types"] = Measure(["allele_types"], _types)
    if rejected:
        measures["kind"] = Measure(["kind", "ultrabubble", "allele_lengths"], _kind)
        measures["length"] = Measure(["max_length", "allele_lengths"], _length)
    else:
        measures["kind"] = Measure(["kind"], lambda kind: kind)
        measures["length"] = Measure(["max_length"], attrgetter("values"))
    return measures


def columns_tested(selection: Selection, region: Region | None) -> list[str]:
    return [name for measure, _ in _tests(selection, region) for name in measure.columns]


def select(read: ReadRows, count: int, selection: Selection, region: Region | None) -> Integers:
    """Returns the rows that pass. Each test reads only those that passed the one before."""
    rows = np.arange(count)
    for measure, keeps in _tests(selection, region):
        tables = (read(rows[batch], measure.columns) for batch in evenly(len(rows), _BATCH))
        passed = [keeps(measure.of(table)) for table in tables]
        rows = rows[np.concatenate([np.zeros(0, np.bool_), *passed])]
    return rows


def with_rearrangements(selection: Selection) -> Selection:
    """An inversion or duplication is hardly ever an ultrabubble, so it needs the rest too."""
    if selection.ultrabubbles_only or {"INV", "DUP"}.isdisjoint(selection.allele_types):
        return selection
    return replace(selection, rejected=True)


def with_rejected_matches(selection: Selection) -> Selection:
    """Returns a selection with the rejected snarls, if it asks for variation that they may have."""
    asks = selection.allele_types or selection.min_length or "structural" in selection.kinds
    if selection.ultrabubbles_only or not asks:
        return selection
    return replace(selection, rejected=True)


def every_place(*columns: Any) -> tuple[Int64, Texts, Int64, Int64]:
    """Returns, from `PLACE_COLUMNS`, each place of each snarl: its row, contig, start and end."""
    contig, begin, end, *copies = columns
    single = np.flatnonzero(presence(contig) & ~presence(copies[0]))
    rows = np.append(single, np.repeat(np.arange(len(contig)), copies[0].end - copies[0].begin))
    contigs, begins, ends = (column.flatten()[0] for column in copies)
    return (
        rows,
        Texts.stack([contig.take(single), contigs]),
        np.append(begin.values[single], begins),
        np.append(end.values[single], ends),
    )


def in_region(region: Region, contigs: Texts, begin: Integers, end: Integers) -> Flags:
    return is_among(contigs, region.contigs) & region.overlaps(begin, end)


def of_haplotypes(read: ReadRows, chosen: Flags) -> ReadRows:
    """Returns the same table with the calls of these haplotypes alone.

    Alleles keep their numbers.
    """

    def narrowed(rows: Integers, names: Sequence[str]) -> Table:
        if set(names).isdisjoint(("allele_counts", *CALL_COLUMNS)):
            return read(rows, names)
        table = read(rows, list(dict.fromkeys([*names, "allele_counts", *CALL_COLUMNS])))
        flat: list[Any] = [cast(Lists, table[name]).flatten() for name in CALL_COLUMNS]
        kept = chosen[flat[0][0]]
        offsets = offsets_of(kept)[flat[0][1]]
        calls = Calls(offsets, *(items[kept].astype(np.int32) for items, _ in flat))
        table |= {
            n: Lists.packed(items, offsets)
            for n, items in zip(CALL_COLUMNS, calls[1:], strict=True)
        }
        _, alleles = cast(Lists, table["allele_counts"]).flatten()
        table["allele_counts"] = Lists.packed(count_carriers(calls, alleles), alleles)
        return {name: table[name] for name in names}

    return narrowed


def _tests(
    selection: Selection, region: Region | None
) -> Iterator[tuple[Measure, Callable[[Any], Flags]]]:
    if region is not None:
        yield Measure(PLACE_COLUMNS, partial(_lies_in, region)), np.asarray
    measures = snarl_measures(selection.rejected)
    for own in filters_of(selection, VcfOptions()):
        yield measures[own.measure], own.keeps


def _kind(kind: Texts, ultrabubble: Values, lengths: Lists) -> Texts:
    """A rejected snarl has no kind, but a long allele makes it structural all the same."""
    is_structural = ~ultrabubble.values & (_longest(lengths) >= STRUCTURAL_LENGTH)
    return join([kind, text_where("structural", is_structural)])


def _length(longest_walk: Values, lengths: Lists) -> Int64:
    """The walks of a rejected snarl are not counted, so its longest allele stands in."""
    return np.where(longest_walk.present, longest_walk.values, _longest(lengths))


def _longest(lengths: Lists) -> Int64:
    return _reduced(np.maximum, *lengths.flatten(), _NO_LENGTH)


def _types(types: Lists) -> Int64:
    names: Any
    names, offsets = types.flatten()
    return _reduced(np.bitwise_or, 1 << NameIndex(Texts.of(ALLELE_TYPES)).find(names), offsets, 0)


def _reduced(combine: np.ufunc, items: Any, offsets: Int64, if_empty: int) -> Int64:
    has_items = np.diff(offsets) > 0
    reduced = np.full(len(has_items), if_empty, np.int64)
    reduced[has_items] = combine.reduceat(items, offsets[:-1][has_items])
    return reduced


def _lies_in(region: Region, *columns: Any) -> Flags:
    rows, *places = every_place(*columns)
    found = np.zeros(len(columns[0]), np.bool_)
    found[rows[in_region(region, *places)]] = True  # type: ignore[arg-type]
    return found
