"""Counts a snarl table for the report."""

from collections import Counter
from typing import Any

import numpy as np

from ultralca.arrays import Int64, Integers, evenly
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows, to_records
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.variation.statistics import totals
from ultralca.variation.statistics.totals import (
    MOST_CONTIGS,
    MOST_LARGEST,
    MOST_REJECTED,
    Bars,
    Density,
    Totals,
)
from ultralca.variation.vocabulary import KINDS

_TALLIED = ("ultrabubble", "kind", "reason", "on_reference", "depth", "max_length", "segments")
_PLACE = ("contig", "ref_start", "ref_end", "on_reference")
_OF_LARGEST = (
    "id",
    "kind",
    "min_length",
    "max_length",
    "segments",
    "depth",
    *_PLACE,
    "allele_counts",
)
_OF_REJECTED = ("id", "witness", "segments", "bases", *_PLACE)
COUNTED_COLUMNS = tuple(dict.fromkeys((*_TALLIED, *_OF_LARGEST, *_OF_REJECTED)))

_BATCH = 1 << 12


def count_totals(read: ReadRows, count: int, haplotypes: int) -> Totals:
    table: dict[str, Any] = read(np.arange(count), _TALLIED)
    kinds = NameIndex(Texts.of(KINDS)).find(table["kind"])
    bubbles = np.flatnonzero(table["ultrabubble"].values & (kinds > KINDS.index("trivial")))
    placed = bubbles[table["on_reference"].values[bubbles]]
    depths, lengths = (table[name].values * table[name].present for name in ("depth", "max_length"))
    rejected = np.flatnonzero(~table["ultrabubble"].values)
    reasons = np.array([reason or "by hand" for reason in table["reason"].take(rejected).to_list()])
    tally, width = Counter(reasons.tolist()), totals.carrier_width(haplotypes)
    largest = _greatest(read, bubbles, lengths, MOST_LARGEST, _OF_LARGEST)
    return Totals(
        kinds=Counter({kind: n for (_, kind), n in _bars(0 * bubbles, kinds[bubbles]).items()}),
        reasons=tally,
        lengths=_bars(
            np.searchsorted(totals.LENGTH_BOUNDS, lengths[bubbles], "right"), kinds[bubbles]
        ),
        depths=_bars(
            np.searchsorted(totals.DEPTH_BOUNDS, depths[bubbles], "right"), kinds[bubbles]
        ),
        deepest=int(depths[bubbles].max(initial=0)),
        on_reference=len(placed),
        carriers=_carriers(read, placed if haplotypes else placed[:0], kinds, width),
        carrier_width=width,
        densities=_densities(read, placed, kinds),
        largest=[
            row | {"alleles": sum(n > 0 for n in row.pop("allele_counts") or ())} for row in largest
        ],
        rejected={
            reason: _greatest(
                read,
                rejected[reasons == reason],
                table["segments"].values * table["segments"].present,
                MOST_REJECTED,
                _OF_REJECTED,
            )
            for reason in sorted(tally, key=lambda reason: (-tally[reason], reason))
        },
    )


def _bars(places: Integers, kinds: Integers) -> Bars:
    cells, counts = np.unique(places.astype(np.int64) * len(KINDS) + kinds, return_counts=True)
    pairs = zip(cells.tolist(), counts.tolist(), strict=True)
    return Counter({(cell // len(KINDS), KINDS[cell % len(KINDS)]): n for cell, n in pairs})


def _greatest(
    read: ReadRows, rows: Int64, sizes: Integers, most: int, columns: tuple[str, ...]
) -> list[dict[str, Any]]:
    """Returns the rows with the greatest sizes. Of equals, those whose ids come first win."""
    if len(rows) > most:
        rows = rows[sizes[rows] >= np.partition(sizes[rows], -most)[-most]]
    ids: Any = read(rows, ["id"])["id"]
    ranked = sorted(zip((-sizes[rows]).tolist(), ids.to_list(), rows.tolist(), strict=True))
    return to_records(read(np.array([row for *_, row in ranked[:most]], np.int64), columns))


def _carriers(read: ReadRows, rows: Int64, kinds: Integers, width: int) -> Bars:
    """Returns the alleles other than the reference's, by their number of carriers."""

    def count(batch: slice) -> Bars:
        lists: Any = read(rows[batch], ["allele_counts"])["allele_counts"]
        counts, offsets = lists.flatten()
        snarl = np.repeat(np.arange(len(lists)), np.diff(offsets))
        kept = (counts > 0) & (np.arange(len(counts)) != offsets[snarl])
        return _bars((counts[kept] - 1) // width, kinds[rows[batch]][snarl[kept]])

    return sum(in_parallel(count, evenly(len(rows), _BATCH)), Counter())


def _densities(read: ReadRows, rows: Int64, kinds: Integers) -> list[Density]:
    table: dict[str, Any] = read(rows, ["contig", "ref_start"])
    contigs, starts = table["contig"], table["ref_start"].values
    firsts, which, counts = np.unique(NameIndex(contigs).find(contigs), False, True, True)
    ranked = sorted(
        zip((-counts).tolist(), contigs.take(firsts).to_list(), range(len(firsts)), strict=True)
    )
    densities = []
    for _, name, number in ranked[:MOST_CONTIGS]:
        own = which == number
        width = totals.window_width(int(starts[own].min()), int(starts[own].max()))
        densities.append(Density(name, width, _bars(starts[own] // width, kinds[rows[own]])))
    return densities
