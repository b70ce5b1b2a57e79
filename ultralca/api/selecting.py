"""Applies a selection to the snarl table, wherever that is kept."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ultralca.api.options import Selection
from ultralca.arrays import NONE, Flags, Integers
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError

_REGION = re.compile(r"(.+):([0-9][0-9,]{0,22})(?:-([0-9][0-9,]{0,22})?)?", re.S)
_FAR = 2**62

Contigs = Callable[[], Sequence[str]]
_Test = tuple[list[str], Callable[..., Flags]]


def columns_tested(selection: Selection) -> list[str]:
    return [name for names, _ in _tests(selection, list) for name in names]


def select(read: ReadRows, count: int, selection: Selection, contigs: Contigs) -> Integers:
    rows = np.arange(count)
    for names, test in _tests(selection, contigs):
        rows = rows[test(*read(rows, names).values())]
    return rows


def _tests(selection: Selection, contigs: Contigs) -> Iterator[_Test]:
    if not selection.rejected:
        yield ["ultrabubble"], lambda column: column.values
    if not selection.trivial:
        yield ["trivial"], lambda column: ~column.values
    if selection.top_level:
        yield ["top_level"], lambda column: column.values
    if selection.max_depth is not None:
        yield ["depth"], lambda column: column.present & (column.values <= selection.max_depth)
    if selection.min_length is not None:
        yield (
            ["max_length"],
            lambda column: column.present & (column.values >= selection.min_length),
        )
    if selection.kinds:
        yield ["kind"], lambda column: _is_among(column, selection.kinds)
    if (region := selection.region) is not None:
        yield ["contig", "ref_start", "ref_end"], lambda *c: _overlaps(region, contigs(), *c)


def _is_among(texts: Texts, wanted: Sequence[str]) -> Flags:
    among: Flags = NameIndex(Texts.of(wanted)).find(texts) != NONE
    return among


def _overlaps(region: str, known: Sequence[str], contig: Texts, begin: Any, end: Any) -> Flags:
    """An insertion counts as lying on the base before it, as in VCF."""
    names, first, last = _parse_region(region, known)
    begins = np.minimum(begin.values, end.values - 1)
    overlaps: Flags = _is_among(contig, names) & (begins < last) & (end.values >= first)
    return overlaps


def _parse_region(region: str, known: Sequence[str]) -> tuple[list[str], int, int]:
    def named(name: str) -> list[str]:
        return [contig for contig in known if contig == name or contig.endswith(f"#{name}")]

    if names := named(region):
        return names, 0, _FAR
    found = _REGION.fullmatch(region)
    if not found or not (names := named(found[1])):
        listed = ", ".join(known[:5]) + (", ..." if len(known) > 5 else "") or "none"
        raise InputError(
            f"{region!r} is no region of the reference; write contig:start-end (contigs: {listed})."
        )
    first = min(int(found[2].replace(",", "")), _FAR)
    last = min(int(found[3].replace(",", "")), _FAR) if found[3] else _FAR
    if last < first:
        raise InputError(f"The region {region!r} ends before it starts.")
    return names, first, last
