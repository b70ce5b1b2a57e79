"""The page's table of the variants in a view, or of a whole graph's structural ones."""

import csv
import io
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Flags, Int64
from ultralca.store.access.connection import Row
from ultralca.variation.regions import FAR, Range
from ultralca.variation.tables.brief_variants import KINDS_OF_TYPES, BriefVariants
from ultralca.variation.vocabulary import CLASSES, STRUCTURAL_LENGTH
from ultralca.views.locus.contents import FromVariants, smallest_drawn
from ultralca.views.locus.reader import LocusReader
from ultralca.views.locus.window import Window

PAGE_ROWS = 50
COLUMNS = (
    *("id", "contig", "ref_start", "ref_end", "type", "class", "length"),
    *("count", "total", "frequency", "genes"),
)

_TYPES = {kind: name for name, kind in KINDS_OF_TYPES.items()}

_Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, kw_only=True)
class TableChoice:
    order: Literal["position", "type", "class", "length", "frequency", "genes"] = "length"
    ascending: bool = False
    event_class: str = ""
    min_length: int = 0
    max_length: int = FAR
    min_percent: float = 0
    max_percent: float = 100
    in_gene: str = ""  # a part of its name


class VariantTable(NamedTuple):
    columns: _Columns
    chosen: Int64  # the rows that pass the filters, in order
    has_small: bool
    readers: dict[str, LocusReader]  # by contig

    @classmethod
    def of(
        cls,
        readers: Sequence[LocusReader],
        window: Window | None,
        haplotypes: Collection[str] | None,
        choice: TableChoice,
    ) -> "VariantTable | None":
        """Has what any of these haplotypes carries, with its frequency among all."""
        parts = [part for reader in readers for part in _parts(reader, window, haplotypes)]
        if not parts:
            return None
        columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        rows = np.flatnonzero(_passing(columns, choice))
        keys = (
            np.arange(len(columns["id"])) if choice.order == "position" else columns[choice.order]
        )
        ranks = np.unique(keys[rows], return_inverse=True)[1]
        rows = rows[np.argsort(ranks if choice.ascending else -ranks, kind="stable")]
        by_contig = {contig: reader for reader in readers for contig in reader.record["contigs"]}
        return cls(columns, rows, bool(window and not smallest_drawn(window)), by_contig)

    def rows(self, some: slice) -> list[Row]:
        cells = (self.columns[key][self.chosen[some]].tolist() for key in COLUMNS)
        return [dict(zip(COLUMNS, row, strict=True)) for row in zip(*cells, strict=True)]

    def around(self, row: Row) -> str:
        place = Range(row["contig"], row["ref_start"], row["ref_end"])
        return self.readers[place.contig].around(place, row["length"])

    def as_tsv(self) -> str:
        writer = csv.DictWriter(out := io.StringIO(), COLUMNS, delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows(slice(None)))
        return out.getvalue()


def _parts(
    reader: LocusReader, window: Window | None, haplotypes: Collection[str] | None
) -> Iterator[_Columns]:
    if not isinstance(source := reader.source, FromVariants):
        return
    if window:
        smallest = STRUCTURAL_LENGTH if smallest_drawn(window) else 0
        found = {window.contig: source.variants(window, smallest)}
    else:
        found = dict(source.structural())
    regions = {
        contig: [int(own.begin.min(initial=FAR)), int(own.end.max(initial=0))]
        for contig, own in found.items()
    }
    rows = reader.connection.read("locus/gene_places", graph=reader.name, regions=regions)
    genes, shown = {row["contig"]: row for row in rows}, reader.shown(haplotypes)
    for contig, variants in found.items():
        if haplotypes is not None:
            variants = variants.take(np.flatnonzero(variants.carriers[:, shown].any(axis=1)))
        yield _columns(contig, variants, genes.get(contig))


def _columns(contig: str, variants: BriefVariants, genes: Row | None) -> _Columns:
    counts = variants.counts
    types = np.array([_TYPES[kind] for kind in variants.kind.tolist()], object)
    types[(types == "MNP") & (variants.size == 1)] = "SNP"
    return {
        "id": np.array(variants.id.to_list(), object),
        "contig": np.full(len(counts), contig, object),
        "ref_start": variants.begin,
        "ref_end": variants.end,
        "type": types,
        "class": np.array(CLASSES, object)[variants.event_class],
        "length": variants.size,
        "count": counts,
        "total": variants.called,
        "frequency": counts / variants.called.clip(1),
        "genes": _genes_hit(variants, genes),
    }


def _genes_hit(variants: BriefVariants, genes: Row | None) -> NDArray[Any]:
    """As in `structural_variants`, an insertion hits what lies on both sides of it."""
    hit: list[dict[str, None]] = [{} for _ in variants.begin]
    places = zip(genes["names"], genes["begins"], genes["ends"], strict=True) if genes else ()
    for name, begin, end in places:
        for row in np.flatnonzero((begin < variants.end) & (end > variants.begin)).tolist():
            hit[row][name] = None
    return np.array([", ".join(names) for names in hit], object)


def _passing(columns: _Columns, choice: TableChoice) -> Flags:
    length, hundredfold, total = columns["length"], 100 * columns["count"], columns["total"]
    passing: Flags = (choice.min_length <= length) & (length <= choice.max_length)
    passing &= choice.min_percent * total <= hundredfold
    passing &= hundredfold <= choice.max_percent * total
    if choice.event_class:
        passing &= columns["class"] == choice.event_class
    if wanted := choice.in_gene.strip().casefold():
        passing &= np.array([wanted in names.casefold() for names in columns["genes"]], np.bool_)
    return passing
