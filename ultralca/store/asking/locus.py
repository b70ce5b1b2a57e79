"""Reads what the picture of a locus shows, and only what is at that place."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.errors import InputError
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.lookups import find_gene, gene_region, groups_of
from ultralca.store.asking.locus_contents import FromSites, FromVariants, source_of
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.paths.contigs import some
from ultralca.variation.positions.any_region import on_reference
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.selection import Selection
from ultralca.views.locus.gene_track import MOST_GENES
from ultralca.views.locus.model import (
    MOST_COLUMNS,
    MOST_COUNTED_GENES,
    NO_CALL,
    Locus,
    Window,
)

_POSITION = re.compile(r"[0-9][0-9,]{0,20}")


@dataclass(frozen=True, kw_only=True)
class LocusChoice:
    """What `show` is asked for."""

    region: str | None = None  # of any haplotype
    gene: str | None = None
    by: str | None = None
    samples: Sequence[str] = ()
    sort_at: str | None = None  # a position on the window's contig, or a snarl's id

    def __post_init__(self) -> None:
        if (self.region is None) == (self.gene is None):
            raise InputError("The picture needs either a region or a gene.")


class LocusReader:
    def __init__(self, connection: Connection, record: Row) -> None:
        self.connection = connection
        self.record = record
        self.name: str = record["name"]

    @cached_property
    def source(self) -> FromVariants | FromSites:
        return source_of(self.connection, self.record)

    @cached_property
    def extents(self) -> dict[str, tuple[int, int]]:
        """Of each contig, half-open. A part's are cut to its regions, which its paths outreach."""
        extents = dict(self.source.extents)
        regions = [parse_region(text, list(extents)) for text in self.record.get("regions", ())]
        for contig, (first, last) in extents.items():
            if own := [region for region in regions if contig in region.contigs]:
                first = max(first, min(region.first for region in own) - 1)
                extents[contig] = first, min(last, max(region.last for region in own))
        return extents

    @property
    def has_variants(self) -> bool:
        return self.record["format_version"] > 1 and isinstance(self.source, FromVariants)

    def read(self, choice: LocusChoice, most_columns: int = MOST_COLUMNS) -> Locus:
        gene = None if choice.gene is None else find_gene(self.connection, self.record, choice.gene)
        groups = self.groups(choice.by)
        shown = self.shown(choice.samples)
        window = self._gene_window(gene) if gene else self.window(str(choice.region))
        window = window._replace(most_columns=most_columns)
        chosen = gene["id"] if gene else None
        genes, count = self._genes(window, chosen)
        return Locus(
            title=f"{gene['name']} in {self.name}" if gene else self.name,
            window=window,
            haplotypes=self.record["haplotypes"],
            reference=self.source.reference,
            shown=shown,
            by=choice.by,
            groups=groups,
            ranks=self._ranks(window.contig, choice.sort_at),
            sort_at=choice.sort_at,
            genes=genes,
            more_genes=count - len(genes),
            chosen=chosen,
            # Of many, any few would be an arbitrary choice.
            copies=self._copies(genes if count <= MOST_COUNTED_GENES else genes[: bool(gene)]),
            contents=self.source.contents(window),
        )

    def window(self, region: str, margin: int = 0) -> Window:
        """Of a region on any haplotype, cut to what the graph has."""
        contigs = self.record["contigs"]
        if not contigs:
            raise InputError("This graph has no reference to draw along; its snarls can be drawn.")
        lifted = on_reference(region, contigs, lambda: StoredPaths(self.connection, self.record))
        found = parse_region(lifted, contigs)
        if len(found.contigs) > 1 and region not in contigs:
            raise InputError(
                f"{region!r} could be any of {some(found.contigs)}; write one in full."
            )
        contig = region if region in contigs else found.contigs[0]
        if contig not in self.extents:
            raise InputError(
                "This picture needs a reference that is a path; choose one with `classify`."
            )
        first, last = self.extents[contig]
        begin, end = max(found.first - 1, 0), found.last
        if end <= first or last <= begin or first == last:
            raise InputError(
                f"{region!r} is outside the graph, which has {contig}:{first + 1}-{last}."
            )
        return Window(contig, max(begin - margin, first), min(end + margin, last))

    def window_of(self, choice: LocusChoice) -> Window:
        if choice.gene is None:
            return self.window(str(choice.region))
        return self._gene_window(find_gene(self.connection, self.record, choice.gene))

    def _gene_window(self, gene: Row) -> Window:
        """With some of its surroundings."""
        place = gene_region(gene)
        return self.window(place, max((place.region.last - place.region.first + 1) // 8, 50))

    def groups(self, by: str | None) -> list[str | None]:
        """Of each haplotype."""
        groups = {} if by is None else groups_of(self.connection, self.record, by)
        return [groups.get(sample) for sample in self.record["samples"]]

    def shown(self, samples: Sequence[str]) -> Flags:
        chosen = Selection(samples=samples).chosen(
            self.record["samples"], self.record["haplotypes"]
        )
        return np.array(chosen, np.bool_)

    def _genes(self, window: Window, chosen: str | None) -> tuple[list[Row], int]:
        """The chosen one and the longest, and how many there are."""
        if "genes" not in self.record:
            return [], 0
        (found,) = self.connection.read(
            "locus/genes",
            graph=self.name,
            contig=window.contig,
            first=window.begin + 1,
            last=window.end,
            chosen=chosen,
            most=MOST_GENES,
        )
        genes = sorted(found["genes"], key=lambda g: (g["id"] != chosen, g["ref_starts"][0]))
        return genes, found["count"]

    def _copies(self, genes: list[Row]) -> list[tuple[str, Int64]]:
        haplotypes = len(self.record["haplotypes"])
        copies = {gene["id"]: np.full(haplotypes, NONE, np.int64) for gene in genes}
        if genes:
            for row in self.connection.read("locus/copies", graph=self.name, ids=list(copies)):
                copies[row["id"]][row["haplotypes"]] = row["copies"]
        return [(gene["name"], copies[gene["id"]]) for gene in genes if haplotypes]

    def _ranks(self, contig: str, sort_at: str | None) -> Int64:
        """Those with the same allele get the same rank: the commonest first, then the reference's,
        then those with none."""
        alleles: dict[int, tuple[int, ...]] = {}
        if sort_at is not None and _POSITION.fullmatch(sort_at):
            alleles = self._alleles_at(contig, int(sort_at.replace(",", "")))
        elif sort_at is not None:
            alleles = _alleles_of(find_snarl(self.connection, self.name, sort_at))
        carriers = defaultdict(list)
        for haplotype, own in alleles.items():
            carriers[own].append(haplotype)
        ranks = np.full(len(self.record["haplotypes"]), len(carriers), np.int64)
        order = sorted(carriers, key=lambda own: (own == (0,), -len(carriers[own]), own))
        for rank, own in enumerate(order):
            ranks[carriers[own]] = rank
        return ranks

    def _alleles_at(self, contig: str, position: int) -> dict[int, tuple[int, ...]]:
        window = self.window(f"{contig}:{position}-{position}")
        contents = self.source.contents(window)
        changes = contents.changes
        carriers = changes.carriers[changes.kind != NO_CALL].T
        return {
            haplotype: tuple((1 + np.flatnonzero(carriers[haplotype])).tolist()) or (0,)
            for haplotype in np.flatnonzero(contents.assembled[:, 0]).tolist()
        }


def _alleles_of(snarl: Row) -> dict[int, tuple[int, ...]]:
    """By haplotype. In a large snarl every SNP makes an allele, so there it is the structure."""
    structures = snarl.get("allele_structures") or ()
    taken = defaultdict(list)
    calls = zip(snarl.get("call_haplotypes", ()), snarl.get("call_alleles", ()), strict=True)
    for haplotype, allele in calls:
        if allele != NONE:
            taken[haplotype].append(structures[allele] if any(structures) else allele)
    return {haplotype: tuple(sorted(set(own))) for haplotype, own in taken.items()}
