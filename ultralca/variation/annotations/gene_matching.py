"""Matches a gene file's contigs to the graph's, and its genes to those of other files."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64, runs
from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.paths.contigs import Contig, Contigs, only
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import Visits

_SEGMENT_SHIFT = 32
_PROBES = 16


def joined_contigs(members: Sequence[Contigs]) -> Contigs:
    """Returns the contigs of several graphs, as if they were one."""
    if len(members) == 1:
        return members[0]
    paths = (path for member in members for path in member.paths.values())
    pathless = [(c.name, c.short) for member in members for c in member.all if not c.paths]
    return Contigs((path._replace(number=number) for number, path in enumerate(paths)), pathless)


def length_of(contigs: Contigs, on: str | None, name: str) -> int | None:
    """Returns where the graph's part of a file's contig ends."""
    found = contigs.named(name, on) or contigs.elsewhere(name)
    return max((p.start + p.length for contig in found[:1] for p in contig.paths), default=None)


def could_match(contigs: Contigs, on: str | None, name: str) -> bool:
    return bool(contigs.named(name, on) or (on is None and contigs.elsewhere(name)))


def match_contigs(contigs: Contigs, on: str | None, names: Iterable[str]) -> dict[str, Contig]:
    found = {name: contigs.named(name, on) for name in names}
    # A file for the reference may name a contig that only another haplotype has here.
    if on is None and not any(found.values()):
        found = {name: contigs.elsewhere(name) for name in found}
    chosen = (only(name, own, "choose a haplotype with --on") for name, own in found.items())
    matched = {name: contig for name, contig in zip(found, chosen, strict=True) if contig}
    for name, contig in matched.items():
        rivals = [
            other.haplotype for other in contigs.elsewhere(contig.short) if other is not contig
        ]
        if on is None and name != contig.name and "#" not in name and 0 < len(rivals) <= 3:
            log.warning(
                "%r is taken to be %s; if the positions are those of %s, say so with --on.",
                name,
                contig.name,
                " or ".join(rivals),
            )
            break
    return matched


def genes_inside(genes: Sequence[Gene], matched: dict[str, Contig]) -> list[Gene]:
    """Returns the genes with a base in the graph, on its own contigs."""
    return [
        gene._replace(contig=contig.name)
        for gene in genes
        if (contig := matched.get(gene.contig)) and gene.bases_on(contig)
    ]


def with_unique_ids(genes: Sequence[Gene]) -> list[Gene]:
    """Ids that repeat get their position. A gene that two files have is kept once."""
    distinct: dict[tuple[object, ...], Gene] = {}
    for gene in genes:
        distinct.setdefault(
            (gene.id, gene.name, gene.contig, gene.start, gene.end, gene.strand), gene
        )
    repeated = Counter(gene.id for gene in distinct.values())
    unique: dict[str, Gene] = {}
    for gene in distinct.values():
        id = f"{gene.id}@{gene.contig}:{gene.start + 1}" if repeated[gene.id] > 1 else gene.id
        while id in unique:
            id += "+"
        is_lost = gene.id not in (id, gene.name)
        unique[id] = gene._replace(id=id, aliases=[gene.id] * is_lost + list(gene.aliases))
    return list(unique.values())


def no_gene_inside(
    file: str, contigs: Contigs, on: str | None, genes: Sequence[Gene], others: Iterable[str]
) -> InputError:
    theirs = [*(f"{gene.contig}:{gene.start + 1}-{gene.end}" for gene in genes[:2]), *others]
    if not theirs:
        return InputError(f"{file} has features, but no gene or transcript among them.")
    return no_feature_inside("gene", file, contigs, on, theirs)


def no_feature_inside(
    noun: str, file: str, contigs: Contigs, on: str | None, theirs: Sequence[str]
) -> InputError:
    ours = contigs.all if on is None else contigs.of_haplotype(on)
    advice = "; --on names the haplotype that its positions are on"
    return InputError(
        f"No {noun} of {file} lies in the graph: the file has {listed(theirs)}, and the graph has "
        f"{listed(contig.extent() for contig in ours)}"
        f"{advice if on is None and any(c.role != REFERENCE for c in ours) else ''}."
    )


class Footprint(NamedTuple):
    """A gene's bases as sorted ranges of numbers, one number for each base of the graph."""

    begins: Int64
    ends: Int64

    @classmethod
    def of(cls, parts: Sequence[Visits], ranges: Sequence[Sequence[int]]) -> "Footprint":
        begins, ends = [], []
        for visits, (begin, end) in zip(parts, ranges, strict=True):
            before = np.maximum(begin - visits.begins, 0)
            after = np.maximum(visits.ends - end, 0)
            first = (visits.segments << _SEGMENT_SHIFT) + np.where(visits.steps & 1, after, before)
            begins.append(first)
            ends.append(first + visits.bases_in(begin, end))
        firsts, rows = np.unique(np.concatenate(begins), return_index=True)
        return cls(firsts, np.concatenate(ends)[rows])

    @property
    def size(self) -> int:
        return int((self.ends - self.begins).sum())

    def shared_with(self, other: "Footprint") -> int:
        first = np.searchsorted(other.ends, self.begins, "right")
        counts = np.maximum(np.searchsorted(other.begins, self.ends) - first, 0)
        ours = np.repeat(np.arange(len(counts)), counts)
        theirs = runs(first, counts)
        ends = np.minimum(self.ends[ours], other.ends[theirs])
        return int((ends - np.maximum(self.begins[ours], other.begins[theirs])).clip(0).sum())

    def probes(self) -> set[int]:
        """Returns the segments at evenly spaced bases.

        Half of the bases will hardly miss them all.
        """
        totals = np.cumsum(self.ends - self.begins)
        bases = np.linspace(0, self.size - 1, _PROBES if self.size else 0)
        rows = np.searchsorted(totals, bases, "right")
        return set((self.begins[rows] >> _SEGMENT_SHIFT).tolist())


def first_of_family(haplotypes: Sequence[str], footprints: Sequence[Footprint]) -> list[int]:
    """Returns, for each gene, the earliest of another haplotype with which it shares half of the
    bases of both, or else itself.

    Of several, it is the one with which it shares the most.
    """
    founders_on: dict[int, list[int]] = defaultdict(list)
    sizes = [footprint.size for footprint in footprints]
    firsts = []
    for gene, own in enumerate(footprints):
        near = {other for segment in own.probes() for other in founders_on.get(segment, ())}
        likeness = {
            other: own.shared_with(footprints[other]) / max(sizes[gene], sizes[other])
            for other in sorted(near)
            if haplotypes[other] != haplotypes[gene]
        }
        best = max(likeness, key=likeness.__getitem__, default=None)
        if best is not None and likeness[best] >= 0.5:
            firsts.append(best)
            continue
        firsts.append(gene)
        for segment in np.unique(own.begins >> _SEGMENT_SHIFT).tolist():
            founders_on[segment].append(gene)
    return firsts


def sharing_segments(
    genes: Sequence[Gene], haplotypes: Sequence[str], footprints: Sequence[Footprint]
) -> list[list[int]]:
    """Returns, for each gene, those elsewhere on its haplotype that have half of its bases."""
    probed_by: dict[tuple[str, int], list[int]] = defaultdict(list)
    for gene, own in enumerate(footprints):
        for segment in own.probes():
            probed_by[haplotypes[gene], segment].append(gene)
    is_probed = np.zeros(max((segment for _, segment in probed_by), default=0) + 2, np.bool_)
    is_probed[[segment for _, segment in probed_by]] = True
    found: list[list[int]] = [[] for _ in genes]
    for other, theirs in enumerate(footprints):
        segments = np.unique(theirs.begins >> _SEGMENT_SHIFT)
        segments = segments[is_probed.take(segments, mode="clip")].tolist()
        for gene in {g for s in segments for g in probed_by.get((haplotypes[other], s), ())}:
            own = footprints[gene]
            if _are_apart(genes[gene], genes[other]) and 2 * own.shared_with(theirs) >= own.size:
                found[gene].append(other)
    return found


def _are_apart(one: Gene, other: Gene) -> bool:
    return one.contig != other.contig or one.end <= other.start or other.end <= one.start
