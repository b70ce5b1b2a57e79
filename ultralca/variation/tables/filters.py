"""Applies a selection to the snarl table, wherever that is kept."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, Integers, evenly, offsets_of
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import Lists, ReadRows, Table, Values, presence
from ultralca.arrays.texts import Texts
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.alleles.traced import count_carriers
from ultralca.variation.positions.regions import Region
from ultralca.variation.selection import Selection
from ultralca.variation.vocabulary import CALL_COLUMNS, PLACE_COLUMNS, STRUCTURAL_LENGTH

_BATCH = 1 << 17
_Test = tuple[Sequence[str], Callable[..., Flags]]


def with_rearrangements(selection: Selection) -> Selection:
    """An inversion or duplication is hardly ever an ultrabubble, so it needs the rest too."""
    if selection.ultrabubbles_only or {"INV", "DUP"}.isdisjoint(selection.allele_types):
        return selection
    return replace(selection, rejected=True)


def with_rejected_matches(selection: Selection) -> Selection:
    """Also the rejected snarls, where a filter asks for variation that they may have."""
    asks = selection.allele_types or selection.min_length or "structural" in selection.kinds
    if selection.ultrabubbles_only or not asks:
        return selection
    return replace(selection, rejected=True)


def flags_of(read: ReadRows, rows: Integers, column: str) -> Flags:
    return np.asarray(cast(Values, read(rows, [column])[column]).values, np.bool_)


def columns_tested(selection: Selection) -> list[str]:
    region = None if selection.region is None else Region([], 0, 0)
    return [name for names, _ in _tests(selection, region) for name in names]


def select(read: ReadRows, count: int, selection: Selection, region: Region | None) -> Integers:
    rows = np.arange(count)
    for names, test in _tests(selection, region):
        passed = (test(*read(rows[batch], names).values()) for batch in evenly(len(rows), _BATCH))
        rows = rows[np.concatenate([np.zeros(0, np.bool_), *passed])]
    return rows


def every_place(*columns: Any) -> tuple[Int64, Texts, Int64, Int64]:
    """From `PLACE_COLUMNS`, each place of each snarl: its row, contig, start and end."""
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


def is_among(texts: Texts, wanted: Sequence[str]) -> Flags:
    among: Flags = NameIndex(Texts.of(wanted)).find(texts) != NONE
    return among


def of_haplotypes(read: ReadRows, chosen: Flags) -> ReadRows:
    """The same table with the calls of these haplotypes alone. Alleles keep their numbers."""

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


def _tests(selection: Selection, region: Region | None) -> Iterator[_Test]:
    if region is not None:
        yield PLACE_COLUMNS, lambda *columns: _lies_in(region, *columns)
    if not selection.rejected:
        yield ["ultrabubble"], lambda column: column.values
    if not selection.trivial:
        yield ["trivial"], lambda column: ~column.values
    if selection.top_level:
        yield ["top_level"], lambda column: column.values
    if selection.max_depth is not None:
        yield ["depth"], lambda column: column.present & (column.values <= selection.max_depth)
    if selection.rejected and "structural" in selection.kinds:
        yield ["kind", "ultrabubble", "allele_lengths"], partial(_is_of_kind, selection.kinds)
    elif selection.kinds:
        yield ["kind"], lambda column: is_among(column, selection.kinds)
    if (least := selection.min_length) is not None:
        yield ["max_length"], lambda column: ~column.present | (column.values >= least)
        if selection.rejected:
            yield (
                ["ultrabubble", "allele_lengths"],
                lambda u, c: u.values | _some(c, lambda n: n >= least),
            )
    if (most := selection.max_allele_length) is not None:
        yield ["allele_lengths"], lambda column: ~_some(column, lambda lengths: lengths > most)
    if types := selection.allele_types:
        yield ["allele_types"], lambda column: _some(column, lambda items: is_among(items, types))


def _is_of_kind(kinds: Sequence[str], kind: Texts, ultrabubble: Values, lengths: Lists) -> Flags:
    """A rejected snarl has no kind, but a long allele makes it structural all the same."""
    is_long = _some(lengths, lambda sizes: sizes >= STRUCTURAL_LENGTH)
    return np.where(ultrabubble.values, is_among(kind, kinds), is_long)


def _some(column: Lists, test: Callable[[Any], Flags]) -> Flags:
    items, offsets = column.flatten()
    return np.diff(offsets_of(test(items))[offsets]) > 0


def _lies_in(region: Region, *columns: Any) -> Flags:
    rows, *places = every_place(*columns)
    found = np.zeros(len(columns[0]), np.bool_)
    found[rows[in_region(region, *places)]] = True  # type: ignore[arg-type]
    return found
