"""Nests the records that are written."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import as_texts
from ultralca.arrays.texts import Texts
from ultralca.formats.vcf.genotypes import (
    FILTERED,
    UNASSIGNED,
    WRITTEN,
    Genotyped,
    values,
)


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

    def __init__(self, sites: int, top_level: bool) -> None:
        self._top_level = top_level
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
        if self._top_level:
            fates[(fates == WRITTEN) & (levels > 0)] = FILTERED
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
