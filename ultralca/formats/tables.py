"""The snarl table as pairs, TSV, JSON and BED."""

import csv
import io
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from ultralca.arrays import NONE, Integers, evenly
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows, Table, as_texts, to_records
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.graph.neighbourhood import BOUNDARY, CONTEXT, INSIDE
from ultralca.progress import stage
from ultralca.variation.records.snarls import every_place, in_region
from ultralca.variation.regions import Region
from ultralca.variation.vocabulary import COLUMN_TYPES, PLACE_COLUMNS

PAIR_COLUMNS = ("start", "end")
TSV_COLUMNS = tuple(name for name in COLUMN_TYPES if not name.startswith("call_"))
JSON_COLUMNS = tuple(COLUMN_TYPES)
_BED_DETAILS = ("id", "kind", "on_reference", "depth")
BED_COLUMNS = (*PLACE_COLUMNS, *_BED_DETAILS)

_BATCH = 1 << 15
_BATCH_WITH_CALLS = 1 << 12

_LOOKS = {
    BOUNDARY: ("#1f78b4", "boundary"),
    INSIDE: ("#ff7f00", "inside"),
    CONTEXT: ("#bbbbbb", "context"),
}


def write_pairs(read: ReadRows, rows: Integers, out: BinaryIO) -> None:
    out.write(f"{len(rows)}\n".encode())
    write_batches(rows, out, lambda batch: _lines(read(batch, PAIR_COLUMNS), " "))


def write_tsv(read: ReadRows, rows: Integers, out: BinaryIO) -> None:
    out.write(("\t".join(TSV_COLUMNS) + "\n").encode())
    write_batches(
        rows, out, lambda batch: _lines(read(batch, TSV_COLUMNS), "\t"), _BATCH_WITH_CALLS
    )


def write_json(read: ReadRows, rows: Integers, haplotypes: Sequence[str], out: BinaryIO) -> None:
    def objects(batch: Integers) -> bytes:
        records = (with_carriers(r, haplotypes) for r in to_records(read(batch, JSON_COLUMNS)))
        lead = "\n" if batch[0] == rows[0] else ",\n"
        return (lead + ",\n".join(map(json.dumps, records))).encode()

    out.write(b"[")
    write_batches(rows, out, objects, _BATCH_WITH_CALLS)
    out.write(b"\n]\n")


def with_carriers(record: dict[str, Any], haplotypes: Sequence[str]) -> dict[str, Any]:
    """Replace a snarl's calls by names: `carriers` for each allele, and `ends_inside`."""
    carriers: list[list[str]] = [[] for _ in record["alleles"] or ()]
    ends_inside: list[str] = []
    calls = record.pop("call_haplotypes") or (), record.pop("call_alleles") or ()
    for haplotype, allele in zip(*calls, strict=True):
        (ends_inside if allele == NONE else carriers[allele]).append(haplotypes[haplotype])
    del record["call_crossings"]
    return {**record, "carriers": carriers or None, "ends_inside": ends_inside or None}


def write_bed(
    read: ReadRows, rows: Integers, region: Region | None, chroms: Mapping[str, str], out: BinaryIO
) -> int:
    """BED6 with three more columns, and a row for each place of a snarl. `chroms` renames contigs.

    It is sorted as `LC_ALL=C sort -k1,1 -k2,2n -k3,3n` does. Gives how many snarls have no place.
    """

    def lines(batch: Integers) -> memoryview:
        table = read(rows[snarl[batch]], _BED_DETAILS)
        cells = [as_texts(column) for column in table.values()]
        dots = (
            Texts.of(["."]).take(np.zeros(len(batch), np.int8)).only(c.sizes == 0) for c in cells
        )
        name, *filled = (join([cell, dot]) for cell, dot in zip(cells, dots, strict=True))
        place = names.take(contig[batch]), Texts.decimal(begin[batch]), Texts.decimal(end[batch])
        return _joined([*place, name, "0", ".", *filled], "\t")

    snarl, contigs, begin, end = every_place(*read(rows, PLACE_COLUMNS).values())
    firsts, contig = np.unique(NameIndex(contigs).find(contigs), return_inverse=True)
    names = Texts.of(renamed := [chroms.get(name, name) for name in contigs.take(firsts).to_list()])
    order = np.lexsort(
        (snarl, end, begin, np.argsort(np.argsort(np.array(renamed, object)))[contig])
    )
    write_batches(
        order[in_region(region, contigs, begin, end)[order]] if region else order, out, lines
    )
    return len(rows) - len(np.unique(snarl))


def write_batches(
    rows: Integers,
    out: BinaryIO,
    formatted: Callable[[Integers], bytes | memoryview],
    size: int = _BATCH,
) -> None:
    batches = [rows[batch] for batch in evenly(len(rows), size)]
    with stage("Writing", len(batches)) as advance:
        # The first batch alone, as it computes the parts of an analysis that the others share.
        for part in (map(formatted, batches[:1]), in_parallel(formatted, batches[1:])):
            for data in part:
                out.write(data)
                advance(1)


def _lines(table: Table, separator: str) -> memoryview:
    return _joined([as_texts(column) for column in table.values()], separator)


def _joined(cells: Sequence[Texts | str], separator: str) -> memoryview:
    pieces = [piece for cell in cells for piece in (cell, separator)]
    return join([*pieces[:-1], "\n"]).data.data


def write_colours(names: Texts, roles: Integers, out: BinaryIO) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Name", "Colour", "Role"])
    for name, role in zip(names.to_list(), roles.tolist(), strict=True):
        # A spreadsheet would run such a name as a formula. Bandage then leaves it uncoloured.
        writer.writerow(["'" + name if name.startswith(tuple("=+-@")) else name, *_LOOKS[role]])
    out.write(text.getvalue().encode())
