"""What a site takes from the one around it: its level, its parent, and who goes round it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import as_texts, values
from ultralca.arrays.texts import Texts
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.records.filters import FILTERED, UNASSIGNED, WRITTEN
from ultralca.variation.records.samples import STAR, Samples
from ultralca.variation.records.site_genotypes import Genotyped
from ultralca.variation.tables.site_batches import SiteBatch
from ultralca.variation.tables.unmatched import Unmatched

_ABSENT, _UNKNOWN, _CROSSES, _GOES_ROUND = range(4)


class Nested(NamedTuple):
    """One row for each site of a batch."""

    sites: Genotyped
    levels: Int32
    parents: Texts  # the ids of the records around them
    outermost: Flags  # it is in no record, and in no site that counts as left out


class _Seen(NamedTuple):
    """For each site so far."""

    record: Int32  # 1 more than the innermost record that is it or is around it; 0 for none
    level: Int32  # of the records inside it
    counted: Flags  # its bases are in a record, or are counted as left out


class Levels:
    """Takes the batches in order, in which a site comes after the one around it."""

    def __init__(self, sites: int) -> None:
        self._seen = _Seen(*(np.zeros(sites + 1, kind) for kind in ("i4", "i4", "?")))
        self._ids: dict[int, str] = {NONE: ""}

    def nest(self, batch: Genotyped) -> Nested:
        table, fates = batch.table, batch.fates
        sites, parents = (values(table, name).astype(np.int64) for name in ("site", "parent_site"))
        outermost = np.zeros(len(sites), np.bool_)
        _nest(self._seen, sites, parents, fates, outermost)
        levels, around = self._seen.level[parents], self._seen.record[parents] - 1
        is_parent = (fates == WRITTEN) & values(table, "has_children")
        ids = as_texts(table["id"]).take(is_parent).to_list()
        self._ids.update(zip(sites[is_parent].tolist(), ids, strict=True))
        distinct = np.unique(around)  # its own inverse is slow where most values are the same
        which = np.searchsorted(distinct, around)
        parent_ids = Texts.of([self._ids[site] for site in distinct.tolist()]).take(which)
        return Nested(batch, levels, parent_ids, outermost)


@kernel
def _nest(seen: _Seen, sites: Int64, parents: Int64, fates: Bytes, outermost: Flags) -> None:
    """The spare last entry of `seen` stands for NONE."""
    for row in range(len(sites)):
        site, parent, written = sites[row], parents[row], fates[row] == WRITTEN
        seen.record[site] = site + 1 if written else seen.record[parent]
        seen.level[site] = seen.level[parent] + written
        outermost[row] = not seen.counted[parent]
        seen.counted[site] = seen.counted[parent] or written or fates[row] in (FILTERED, UNASSIGNED)


class NestedStates(NamedTuple):
    """Of the sites of a batch that are in another, or have one in them."""

    rows: Int64
    states: Bytes  # those by slots


def nested_states(
    batch: SiteBatch, samples: Samples, unmatched: Callable[[], Unmatched]
) -> NestedStates:
    table = batch.table
    rows = np.flatnonzero((values(table, "parent_site") != NONE) | values(table, "has_children"))
    states = np.zeros((len(rows), len(samples.haplotypes)), np.uint8)
    _mark_present(batch.calls, rows, samples.slot_of, states)
    if len(copies := np.flatnonzero(values(table, "repeated")[rows])):
        at, haplotypes = unmatched().at(values(table, "site")[rows[copies]])
        slots = samples.slot_of[haplotypes]
        cells = copies[at][slots != NONE], slots[slots != NONE]
        states[cells] = np.maximum(states[cells], _UNKNOWN)
    return NestedStates(rows, states)


class Stars:
    """Takes the batches in order, in which a site comes after the one around it."""

    def __init__(self) -> None:
        self._earlier: dict[int, Bytes] = {}  # the states at each site that has children

    def add(self, batch: Genotyped, present: NestedStates) -> None:
        """Puts STAR among the batch's genotypes."""
        sites = values(batch.table, "site")[present.rows]
        parents = values(batch.table, "parent_site")[present.rows]
        outside = np.setdiff1d(parents, sites)
        unknown = np.full(present.states.shape[1], _UNKNOWN, np.uint8)
        # A top-level site has no parent, and that of a site outside the region may be unread.
        inherited = [self._earlier.get(site, unknown) for site in outside.tolist()]
        states = np.vstack([*inherited, present.states])
        known = np.append(outside, sites)
        order = np.argsort(known)
        own = states[len(outside) :]
        _inherit(states, order[np.searchsorted(known, parents, sorter=order)], own)
        has_children = values(batch.table, "has_children")[present.rows]
        self._earlier.update(zip(sites[has_children].tolist(), own[has_children], strict=True))
        _, records, rows = np.intersect1d(batch.rows, present.rows, return_indices=True)
        _put_stars(own, rows, records, batch.alleles.genotypes)


@kernel
def _mark_present(calls: Calls, rows: Int64, slot_of: Int32, states: Bytes) -> None:
    """A haplotype that ends inside is unknown, though it may also cross."""
    for row in range(len(rows)):
        for call in range(calls.offsets[rows[row]], calls.offsets[rows[row] + 1]):
            slot = slot_of[calls.haplotype[call]]
            if slot != NONE and states[row, slot] != _UNKNOWN:
                states[row, slot] = _UNKNOWN if calls.allele[call] == NONE else _CROSSES


@kernel
def _inherit(states: Bytes, parents: Int64, own: Bytes) -> None:
    """`own` is the end of `states`, whose rows the `parents` are."""
    for row in range(len(own)):
        for slot in range(own.shape[1]):
            if own[row, slot] == _ABSENT:
                is_spanned = states[parents[row], slot] >= _CROSSES
                own[row, slot] = _GOES_ROUND if is_spanned else _UNKNOWN


@kernel
def _put_stars(states: Bytes, rows: Int64, records: Int64, genotypes: Int32) -> None:
    for at in range(len(rows)):
        for slot in range(states.shape[1]):
            if states[rows[at], slot] == _GOES_ROUND:
                genotypes[records[at], slot] = STAR
