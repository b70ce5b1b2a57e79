"""Counts a graph's snarls on the server, so that the client holds only the totals."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

from ultralca.progress import stage
from ultralca.store.connection import Connection, Row
from ultralca.views import report_totals
from ultralca.views.report_totals import Density, Totals

Key = TypeVar("Key")

_CONTIGS = 25  # a human genome's
_LARGEST = 15
_REJECTED_PER_REASON = 5


def read_totals(connection: Connection, graph: Row) -> Totals:
    def read(statement: str, **parameters: object) -> list[Row]:
        with stage(f"Counting snarls: {statement.replace('_', ' ')}"):
            return connection.read(f"views/{statement}", graph=graph["name"], **parameters)

    def snarls(statement: str, **parameters: object) -> list[Row]:
        return [row["snarl"] for row in read(statement, **parameters)]

    tally = read("tally", depths=report_totals.DEPTH_BOUNDS, lengths=report_totals.LENGTH_BOUNDS)
    bubbles = [row for row in tally if row["ultrabubble"] and row["kind"] != "trivial"]
    rejected = [row for row in tally if not row["ultrabubble"]]
    reasons = _sum(rejected, "snarls", lambda row: row["reason"] or "by hand")
    width = report_totals.carrier_width(len(graph["haplotypes"]))
    alleles = read("allele_counts") if graph["haplotypes"] else []
    return Totals(
        kinds=_sum(bubbles, "snarls", lambda row: row["kind"]),
        reasons=reasons,
        lengths=_sum(bubbles, "snarls", lambda row: (row["length_class"], row["kind"])),
        depths=_sum(bubbles, "snarls", lambda row: (row["depth_class"], row["kind"])),
        deepest=max((row["deepest"] or 0 for row in bubbles), default=0),
        on_reference=sum(row["snarls"] for row in bubbles if row["on_reference"]),
        carriers=_sum(alleles, "alleles", lambda r: ((r["carriers"] - 1) // width, r["kind"])),
        carrier_width=width,
        densities=_densities(read) if graph["contigs"] else [],
        largest=snarls("largest", limit=_LARGEST),
        rejected={
            reason: snarls("rejected", reason=reason, limit=_REJECTED_PER_REASON)
            for reason in sorted(reasons, key=lambda reason: (-reasons[reason], reason))
        },
    )


def _densities(read: Callable[..., list[Row]]) -> list[Density]:
    widths = {
        contig["name"]: report_totals.window_width(contig["first"], contig["last"])
        for contig in read("contigs", limit=_CONTIGS)
    }
    densities = {name: Density(name, width, Counter()) for name, width in widths.items()}
    for row in read("density", widths=widths):
        densities[row["contig"]].bars[row["window"], row["kind"]] = row["bubbles"]
    return list(densities.values())


def _sum(rows: Iterable[Row], column: str, key: Callable[[Row], Key]) -> Counter[Key]:
    totals: Counter[Key] = Counter()
    for row in rows:
        totals[key(row)] += row[column]
    return totals
