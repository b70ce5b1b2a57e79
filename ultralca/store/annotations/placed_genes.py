"""What a graph's genes should be joined to: their sites, and each haplotype's copies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, by_weight, offsets_of
from ultralca.progress import stage
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.stored_paths import RangePasses, StoredPaths
from ultralca.store.packed.variants import stored_variants
from ultralca.variation.annotations.aligned_bases import aligned_bases
from ultralca.variation.annotations.gene_matching import (
    Footprint,
    first_of_family,
    sharing_segments,
)
from ultralca.variation.annotations.genes import Gene, Weighed, Weights, weigh_parts
from ultralca.variation.paths.contigs import Contig, PlacedPath
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE
from ultralca.variation.positions.lifting import Lift, visits_in
from ultralca.variation.regions import Range, merged_ranges
from ultralca.variation.tables.variant_batches import VariantSet

BATCH_RELATIONSHIPS = 20_000
_SHARE_DIGITS = 4
_TO_FIND_SITES = (
    *("exon_starts", "ref_contigs", "ref_starts", "ref_ends"),
    *("ref_exon_contigs", "ref_exon_starts", "ref_exon_ends"),
)

_TIP_STEPS = 1024  # most paths meet the host within so many steps of their end

End = tuple[PlacedPath, bool]
"""A path, and whether it is read backward, from its last step."""


@dataclass(frozen=True, eq=False)
class Linked:
    """Some genes with their relationships."""

    genes: list[Row]
    sites: list[list[list[Any]]]  # of each gene: the snarl's node, `exon` and `copy`
    copies: dict[str, list[Any]]  # columns, as `annotations/link_copies` takes them


@dataclass(frozen=True, eq=False)
class PlacedGenes:
    genes: list[Row]  # the properties of their nodes
    weights: Weights
    passes: RangePasses
    ends_inside: Flags
    is_unknown: Flags  # the haplotype has N there, or is not aligned

    def batches(self) -> list[slice]:
        relationships = np.diff(self.weights.offsets) // 2 + len(self.ends_inside) + 20
        return by_weight(relationships, BATCH_RELATIONSHIPS)

    def linked(self, connection: Connection, batch: slice) -> Linked:
        genes = self.genes[batch]
        bases = self._totals(self.weights.bases, batch)
        asked = [
            {key: gene[key] for key in _TO_FIND_SITES if key in gene} | {"bases": size}
            for gene, size in zip(genes, bases.tolist(), strict=True)
        ]
        rows = connection.read("annotations/find_sites", graph=genes[0]["graph"], genes=asked)
        rows.sort(key=lambda row: row["row"])
        crosses = np.zeros((len(self.ends_inside), len(genes)), np.bool_)
        for row in rows:
            crosses[row["haplotypes"], row["row"]] = bases[row["row"]] > 0
        return Linked(genes, [row["sites"] for row in rows], self._copies(batch, crosses))

    def _copies(self, batch: slice, crosses: Flags) -> dict[str, list[Any]]:
        """A haplotype that was not assembled there has no count, rather than a count of 0."""
        copies, bases, exon_bases, outer_segments = (table[:, batch] for table in self.passes)
        ends_inside = self.ends_inside[:, batch]
        goes_on = (outer_segments > 0) & ~ends_inside  # it enters the gene, and gets beyond it
        counted = (copies > 0) | ((crosses | goes_on) & ~self.is_unknown[:, batch])
        genes, haplotypes = np.nonzero((counted | (bases > 0)).T)
        cells = haplotypes, genes
        return {
            "gene": genes.tolist(),
            "haplotype": haplotypes.tolist(),
            "copies": _where(counted[cells], copies[cells].tolist()),
            "ends_inside": ends_inside[cells].tolist(),
            "share": _shares(bases[cells], self._totals(self.weights.bases, batch)[genes]),
            "exon_share": _shares(
                exon_bases[cells], self._totals(self.weights.exon_bases, batch)[genes]
            ),
        }

    def _totals(self, values: Int64, batch: slice) -> Int64:
        offsets = self.weights.offsets[batch.start : batch.stop + 1]
        running = offsets_of(values[offsets[0] : offsets[-1]])
        totals: Int64 = np.diff(running[offsets - offsets[0]])
        return totals


def _where(known: Flags, values: list[Any]) -> list[Any]:
    return [value if has else None for has, value in zip(known.tolist(), values, strict=True)]


def _shares(bases: Int64, totals: Int64) -> list[float | None]:
    """Rounded down, so that 1 says that no base is missing."""
    scale = 10**_SHARE_DIGITS
    return _where(totals > 0, (scale * bases // np.maximum(totals, 1) / scale).tolist())


def place_genes(
    connection: Connection, record: Row, paths: StoredPaths, genes: Sequence[Gene]
) -> PlacedGenes | None:
    """Returns the places of the genes that lie in the graph, or None if none does."""
    contigs = {name: paths.contigs.exactly(name) for name in {gene.contig for gene in genes}}
    inside = [(g, c) for g in genes if (c := contigs[g.contig]) and g.bases_on(c)]
    if not inside:
        return None
    # Along each contig, so that its steps are read once. The reference's genes found the families.
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys(g.contig for g, _ in inside))}
    inside.sort(
        key=lambda on: (on[1].role != REFERENCE, ranks[on[0].contig], on[0].start, on[0].id)
    )
    hosts = [contig.haplotype for _, contig in inside]
    rows, weighed, footprints = [], [], []
    with stage("Placing genes", len(inside)) as advance:
        for gene, contig in inside:
            rows.append(_properties(paths, contig, gene, record["name"]))
            parts = [visits_in(paths, contig, begin, end) for begin, end in gene.ranges]
            weighed.append(weigh_parts(parts, gene.ranges, gene.exons))
            footprints.append(Footprint.of(parts, gene.ranges))
            advance(1)
    for number, first in enumerate(first_of_family(hosts, footprints) if len({*hosts}) > 1 else ()):
        if first != number:
            rows[number]["same_as"] = rows[first]["id"]
    weights = Weights.of(weighed)
    with stage("Counting the copies of genes"):
        passes = paths.passes(weights)
        ends_inside = _ends_inside(record, paths, hosts, weighed)
        placed = PlacedGenes(rows, weights, passes, ends_inside, np.zeros_like(ends_inside))
        if older_formats.has(record, older_formats.EVENTS):
            own = [gene for gene, _ in inside]
            for row, others in zip(rows, sharing_segments(own, hosts, footprints), strict=True):
                row |= {"shares_with": sorted({own[n].name for n in others})} if others else {}
            if variants := stored_variants(connection, record["name"], _not_stored):
                _check_absences(placed, own, variants)
    return placed


class _NotStoredError(Exception):
    """A block of variants was too large to store."""


def _not_stored() -> VariantSet:
    raise _NotStoredError


def _check_absences(placed: PlacedGenes, genes: Sequence[Gene], found: VariantSet) -> None:
    """A haplotype that lacks a gene's segments may have its bases on others, or have N there."""
    contigs = {name: number for number, name in enumerate(found.contigs)}
    copies, bases, exon_bases, _ = placed.passes
    sizes = placed.weights.sums(placed.weights.bases)
    exon_sizes = placed.weights.sums(placed.weights.exon_bases)
    for column in np.flatnonzero((copies == 0).any(axis=0)).tolist():
        gene, lacks = genes[column], copies[:, column] == 0
        if gene.contig not in contigs:
            continue
        try:
            near = found.near(Range(gene.contig, gene.start, gene.end), exact=True)
        except _NotStoredError:
            continue
        sources = found.coverage, near.variants, near.genotypes
        same, changed = aligned_bases(contigs[gene.contig], gene.ranges, *sources)
        exons = aligned_bases(contigs[gene.contig], gene.exons, *sources).same
        size = max(sizes[column], 1)
        has_it = lacks & (2 * same >= size)
        copies[has_it, column] = 1
        bases[has_it, column] = same[has_it].clip(max=size)
        exon_bases[has_it, column] = exons[has_it].clip(max=exon_sizes[column])
        placed.is_unknown[:, column] = lacks & (2 * changed <= size)


def _ends_inside(
    record: Row, paths: StoredPaths, hosts: list[str], weighed: list[Weighed]
) -> Flags:
    genes_on = defaultdict(list)
    for number, host in enumerate(hosts):
        genes_on[host].append(number)
    ends = PathEnds(paths, record)
    found = np.zeros((len(record["haplotypes"]), len(hosts)), np.bool_)
    for host, numbers in genes_on.items():
        found[:, numbers] = ends.inside(Weights.of([weighed[n] for n in numbers]), host)
    return found


def _properties(paths: StoredPaths, contig: Contig, gene: Gene, graph: str) -> Row:
    ranges, exons = _on_reference(paths, contig, gene)
    properties = {
        "graph": graph,
        "id": gene.id,
        "name": gene.name,
        "aliases": list(gene.aliases) or None,
        "type": gene.type,
        "contig": gene.contig,
        "start": gene.start + 1,
        "end": gene.end,
        "strand": gene.strand,
        "part_starts": [part.begin + 1 for part in gene.parts] or None,
        "part_ends": [part.end for part in gene.parts] or None,
        "part_strands": [part.strand or "." for part in gene.parts] or None,
        "exon_starts": [exon[0] + 1 for exon in gene.exons] or None,
        "exon_ends": [exon[1] for exon in gene.exons] or None,
        "partial": gene.bases_on(contig) < gene.length,
        "ref_contigs": [found.contig for found in ranges],
        "ref_starts": [found.begin for found in ranges],
        "ref_ends": [found.end for found in ranges],
        "ref_exon_contigs": [exon.contig for exon in exons] or None,
        "ref_exon_starts": [exon.begin for exon in exons] or None,
        "ref_exon_ends": [exon.end for exon in exons] or None,
    }
    return {key: value for key, value in properties.items() if value is not None}


def _on_reference(
    paths: StoredPaths, contig: Contig, gene: Gene
) -> tuple[list[Range], list[Range]]:
    """Returns the gene's places, and those of its exons."""
    if contig.role == REFERENCE:
        return (
            [Range(contig.name, *part) for part in gene.ranges],
            [Range(contig.name, *exon) for exon in gene.exons],
        )
    ranges, exons = [], []
    for begin, end in gene.ranges:
        lift = Lift(paths, contig, begin, end)
        ranges += lift.ranges(begin, end)
        for exon in gene.exons:
            if begin <= exon[0] < end and contig.covered(*exon):
                exons += lift.ranges(*exon)
    return merged_ranges(ranges), exons


class PathEnds:
    def __init__(self, paths: StoredPaths, record: Row) -> None:
        self._paths = paths
        self._haplotypes = record["haplotypes"]
        self._ordinals = record["ordinals"]
        counted = [path for path in paths.contigs.paths.values() if path.role != NO_ROLE]
        ends = [(path, backward) for path in counted for backward in (False, True)]
        self._tips = dict(zip(ends, self._outermost(ends, _TIP_STEPS), strict=True))

    def inside(self, ranges: Weights, host: str) -> Flags:
        """Returns, by haplotype and range: whether a path ends where the range goes on."""
        on_host = self._segments_of(host)
        sides = defaultdict(list)
        for end in self._tips:
            if (side := self._first_side_on(on_host, end)) is not None:
                sides[end[0].haplotype].append(side)
        order = np.argsort(ranges.segments)
        segments = ranges.segments[order]
        found = np.zeros((len(self._haplotypes), len(ranges.offsets) - 1), np.bool_)
        for number, haplotype in enumerate(self._haplotypes):
            for side in sides[haplotype]:
                first, last = np.searchsorted(segments, [side >> 1, (side >> 1) + 1])
                rows = order[first:last]
                rows = rows[(ranges.inward[rows] >> (side & 1)) & 1 > 0]
                found[number, np.searchsorted(ranges.offsets, rows, "right") - 1] = True
        return found

    def _segments_of(self, haplotype: str) -> Flags:
        own = [path for path in self._paths.contigs.paths.values() if path.haplotype == haplotype]
        visited = np.zeros(self._ordinals, np.bool_)
        for steps in self._paths.steps([(p, 0, self._paths.step_count(p)) for p in own]):
            visited[steps >> 1] = True
        return visited

    def _first_side_on(self, segments: Flags, end: End) -> int | None:
        """Returns the side by which a path, read from this end, first enters the segments."""
        steps = self._tips[end]
        while not (met := segments[steps >> 1]).any():
            if len(steps) == self._paths.step_count(end[0]):
                return None
            steps = next(self._outermost([end], 64 * len(steps)))
        return int(steps[met.argmax()])

    def _outermost(self, ends: Sequence[End], most: int) -> Iterator[Int32]:
        """The steps from each end inward."""
        spans = []
        for path, backward in ends:
            total = self._paths.step_count(path)
            count = min(most, total)
            spans.append((path, total - count if backward else 0, count))
        for (_, backward), steps in zip(ends, self._paths.steps(spans), strict=True):
            yield steps[::-1] ^ 1 if backward else steps.copy()
