"""What the report opens with: the haplotypes, their components and the growth, by group."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ultralca.variation.statistics.overview import Overview
from ultralca.views.report.charts import GROUP_COLOURS, NO_GROUP, Point


class FirstLook(NamedTuple):
    overview: Overview | None = None
    rows: Sequence[dict[str, Any]] = ()
    growth: Sequence[tuple[int, float, float]] = ()
    by: str | None = None  # the column of the sample table that gives the colours
    group_of: Mapping[str, str] = {}  # by haplotype
    groups: Mapping[str, str] = {}  # each with its colour
    coverage: Sequence[Point] = ()
    components: Sequence[Point] = ()
    axes: Sequence[str] = ()
    snps: int = 0

    @classmethod
    def of(cls, overview: Overview, by: str | None, group_of: Mapping[str, str]) -> "FirstLook":
        groups = dict(zip(sorted(set(group_of.values())), GROUP_COLOURS, strict=False))
        rows = overview.haplotype_rows()
        look = cls(overview, rows, overview.growth(), by, group_of, groups)
        aligned = (row for row in rows if row["covered"] is not None)
        points = [look.point(row["haplotype"], row["bases"], row["covered"]) for row in aligned]
        return look._replace(coverage=points)

    def with_components(
        self, vectors: Mapping[str, Sequence[float]], explained: Sequence[float], snps: int
    ) -> "FirstLook":
        points = [self.point(haplotype, x, y) for haplotype, (x, y) in vectors.items()]
        axes = [f"PC{n} ({share:.0%})" for n, share in enumerate(explained, 1)]
        return self._replace(components=points, axes=axes, snps=snps)

    def point(self, haplotype: str, x: float, y: float) -> Point:
        return Point(x, y, self.groups.get(self.group_of.get(haplotype, ""), NO_GROUP))
