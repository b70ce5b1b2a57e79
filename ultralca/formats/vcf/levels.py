"""Nests the records that are written, and accounts for the sites that are not."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import as_texts
from ultralca.arrays.texts import Texts
from ultralca.formats.vcf.genotypes import (
    FILTERED,
    SAME,
    UNASSIGNED,
    UNCROSSED,
    WRITTEN,
    Genotyped,
    values,
)
from ultralca.variation.tables.omissions import Omissions


class Nested(NamedTuple):
    """One row for each site of a batch."""

    sites: Genotyped
    levels: Int32
    parents: Texts  # the ids of the records around them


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
        self.fates: Counter[int] = Counter()
        self.filtered_bases = 0

    def nest(self, batch: Genotyped) -> Nested:
        table, fates = batch.table, batch.fates
        sites, parents = (values(table, name).astype(np.int64) for name in ("site", "parent_site"))
        lost = np.zeros(len(sites), np.bool_)
        _nest(self._seen, sites, parents, fates, lost)
        levels, around = self._seen.level[parents], self._seen.record[parents] - 1
        is_parent = (fates == WRITTEN) & values(table, "has_children")
        ids = as_texts(table["id"]).take(is_parent).to_list()
        self._ids.update(zip(sites[is_parent].tolist(), ids, strict=True))
        distinct, which = np.unique(around, return_inverse=True)
        if self._top_level:
            fates[(fates == WRITTEN) & (levels > 0)] = FILTERED
        self.fates.update(dict(enumerate(np.bincount(fates).tolist())))
        self.filtered_bases += int(
            (values(table, "ref_end") - values(table, "ref_start"))[lost].sum()
        )
        return Nested(
            batch, levels, Texts.of([self._ids[s] for s in distinct.tolist()]).take(which)
        )

    def summary(self, omissions: Omissions | None) -> str:
        """`omissions` are of the whole graph, so a region has none."""
        bases = f" ({self.filtered_bases:,} reference bases, besides those in larger records)"
        counts = {
            f"by the filters{bases}": self.fates[FILTERED],
            "where no path differs": self.fates[SAME],
            "that no path crosses but the reference": self.fates[UNCROSSED],
            "in repeats, where no crossing could be told to be this copy": self.fates[UNASSIGNED],
        }
        if omissions:
            counts |= {
                "off the reference": omissions.off_reference,
                "that no path crosses": omissions.uncrossed,
                f"that the reference begins, ends or turns back in ({omissions.broken_bases:,} "
                "reference bases)": omissions.broken,
                "forks of the reference that lie in no snarl": omissions.loose_branches,
                "turns of a path back along the top-level chain": omissions.turns,
            }
        causes = "; ".join(f"{count:,} {cause}" for cause, count in counts.items() if count)
        return f"Wrote {self.fates[WRITTEN]:,} sites." + (f" Left out: {causes}." if causes else "")


@kernel
def _nest(seen: _Seen, sites: Int64, parents: Int64, fates: Bytes, lost: Flags) -> None:
    """The spare last entry of `seen` stands for NONE."""
    for row in range(len(sites)):
        site, parent, written = sites[row], parents[row], fates[row] == WRITTEN
        seen.record[site] = site + 1 if written else seen.record[parent]
        seen.level[site] = seen.level[parent] + written
        lost[row] = fates[row] == FILTERED and not seen.counted[parent]
        seen.counted[site] = seen.counted[parent] or written or fates[row] == FILTERED
