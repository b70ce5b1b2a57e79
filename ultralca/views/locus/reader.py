"""Reads what the picture of a locus shows, and only what is at that place."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.errors import InputError
from ultralca.graph.ids import is_snarl_id, no_such_snarl
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.blocks import read_blocks
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.regions import Range, overlap_of
from ultralca.variation.tables.brief_variants import NO_CALL
from ultralca.views.locus.contents import FromSites, FromVariants, source_of
from ultralca.views.locus.tracks import MOST_GENES
from ultralca.views.locus.window import MOST_COUNTED_GENES, Locus, Window

_POSITION = re.compile(r"[0-9][0-9,]{0,20}")
_LEAST_MARGIN = 40  # bases


class RowChoice(NamedTuple):
    """Which haplotypes have a row, and in which order."""

    haplotypes: Collection[str] | None  # None stands for all
    by: str | None
    group_of: Mapping[str, str]  # by sample
    sort_at: str | None  # a position on the window's contig, or a snarl's id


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
        regions = self._ranges("regions")
        for contig, (first, last) in extents.items():
            if own := [region for region in regions if region.contig == contig]:
                first = max(first, min(region.begin for region in own))
                extents[contig] = first, min(last, max(region.end for region in own))
        return extents

    @cached_property
    def has_sequences(self) -> bool:
        """Whether its sites can be written as VCF or FASTA."""
        return bool(read_blocks(self.connection, self.name, "site_index", [0]))

    def read(self, window: Window, gene: Row | None, rows: RowChoice, opened: str | None) -> Locus:
        chosen = gene["id"] if gene else None
        genes, count = self._genes(window, chosen)
        return Locus(
            title=f"{gene['name']} in {self.name}" if gene else self.name,
            window=window,
            haplotypes=self.record["haplotypes"],
            reference=self.source.reference,
            shown=self.shown(rows.haplotypes),
            by=rows.by,
            groups=[rows.group_of.get(sample) for sample in self.record["samples"]],
            ranks=self.ranks(window.contig, rows.sort_at),
            sort_at=rows.sort_at,
            genes=genes,
            more_genes=count - len(genes),
            chosen=chosen,
            # Of many, any few would be an arbitrary choice.
            copies=self._copies(genes if count <= MOST_COUNTED_GENES else genes[: bool(gene)]),
            contents=self.source.contents(window),
            not_stored=overlap_of([Range(*window[:3])], self._ranges("left_out")),
            opened=opened,
        )

    def window(self, asked: Range, margin: int = 0) -> Window:
        """Returns a range of the reference with a margin, cut to what the graph has."""
        contig, begin, end = asked
        if contig not in self.extents:
            raise InputError(
                "This picture needs a reference that is a path; choose one with `classify`."
            )
        first, last = self.extents[contig]
        if end <= first or last <= begin or first == last:
            raise InputError(
                f"'{asked}' is outside the graph, which has {Range(contig, first, last)}."
            )
        return Window(contig, max(begin - margin, first), min(end + margin, last))

    def can_draw(self, contig: str | None) -> bool:
        return older_formats.has(self.record, older_formats.PLACED_PATHS) and contig in self.extents

    def around(self, place: Range, size: int = 0) -> str:
        """Returns a region that shows a site or variant with its flanks.

        One whose `size` is more than it takes of the reference gets room to be drawn to scale.
        """
        span = place.end - place.begin
        margin = max(span // 4, 3 * (size - span) // 4, _LEAST_MARGIN)
        first, last = self.extents[place.contig]
        begin, end = place.begin - margin, place.end + margin
        if first < end and begin < last:  # the paths of a part outreach its regions
            begin, end = max(begin, first), min(end, last)
        return Window(place.contig, max(begin, 0), end).region

    def stored(self, contig: str) -> list[Range]:
        """Returns a part's regions on a contig, or else its whole extent."""
        own = [region for region in self._ranges("regions") if region.contig == contig]
        return own or [Range(contig, *self.extents[contig])]

    def shown(self, haplotypes: Collection[str] | None) -> Flags:
        own = self.record["haplotypes"]
        return np.isin(own, own if haplotypes is None else list(haplotypes))

    def ranks(self, contig: str, sort_at: str | None) -> Int64:
        """Returns a rank for each haplotype, which those with the same allele share.

        The commonest allele comes first, then the reference's, then the haplotypes with none.
        """
        alleles: dict[int, tuple[int, ...]] = {}
        if sort_at is not None and _POSITION.fullmatch(sort_at):
            alleles = self._alleles_at(contig, int(sort_at.replace(",", "")))
        elif sort_at is not None and is_snarl_id(sort_at):
            alleles = _alleles_of(find_snarl(self.connection, self.name, sort_at))
        elif sort_at is not None:
            return self._ranks_by_copies(sort_at)
        carriers = defaultdict(list)
        for haplotype, own in alleles.items():
            carriers[own].append(haplotype)
        ranks = np.full(len(self.record["haplotypes"]), len(carriers), np.int64)
        order = sorted(carriers, key=lambda own: (own == (0,), -len(carriers[own]), own))
        for rank, own in enumerate(order):
            ranks[carriers[own]] = rank
        return ranks

    def _ranges(self, key: str) -> list[Range]:
        return list(map(Range.parse, self.record.get(key, ())))

    def _genes(self, window: Window, chosen: str | None) -> tuple[list[Row], int]:
        """Returns the chosen one and the longest, and how many there are."""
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

    def _ranks_by_copies(self, repeat_id: str) -> Int64:
        """The longest comes first."""
        for row in self.connection.read("locus/repeat_copies", graph=self.name, id=repeat_id):
            return -np.array(row["copies"], np.int64)
        raise no_such_snarl(repeat_id)

    def _alleles_at(self, contig: str, position: int) -> dict[int, tuple[int, ...]]:
        window = self.window(Range(contig, position - 1, position))
        contents = self.source.contents(window)
        carriers = contents.variants.carriers[contents.variants.kind != NO_CALL].T
        return {
            haplotype: tuple((1 + np.flatnonzero(carriers[haplotype])).tolist()) or (0,)
            for haplotype in np.flatnonzero(contents.assembled[:, 0]).tolist()
        }


def _alleles_of(snarl: Row) -> dict[int, tuple[int, ...]]:
    """Returns each haplotype's alleles; or structures, where every SNP would make an allele."""
    structures = snarl.get("allele_structures") or ()
    taken = defaultdict(list)
    calls = zip(snarl.get("call_haplotypes", ()), snarl.get("call_alleles", ()), strict=True)
    for haplotype, allele in calls:
        if allele != NONE:
            taken[haplotype].append(structures[allele] if any(structures) else allele)
    return {haplotype: tuple(sorted(set(own))) for haplotype, own in taken.items()}
