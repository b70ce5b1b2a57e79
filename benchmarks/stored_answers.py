"""Whole commands that ask a stored population about one place, or about everything."""

import filecmp
import sys
from functools import partial
from pathlib import Path

from benchmarks.support.measure import ULTRALCA, measure, median, print_table, query_arguments
from benchmarks.support.servers import timed
from ultralca import Database, LocalServer

_RUNS = 3
_REFERENCE_LENGTH = (
    "MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(p {role: 'reference'}) RETURN p.length"
)


def print_answers(server: LocalServer, name: str, graph: Path) -> None:
    with Database(server.status().bolt_uri, password=server.password()) as database:
        middle = database.query(_REFERENCE_LENGTH, {"graph": name}).rows[0][0] // 2
        place = {"contig": "chrT", "start": middle, "end": middle + 999}
        bubble = database.query("in_region", {"graph": name, **place}).records()[0]["id"]

    query = partial(query_arguments, name)
    export, region = ["export", name, "--format"], "{contig}:{start}-{end}".format(**place)
    stored, found = server.home / "stored.vcf", server.home / "found.vcf"
    variants = server.home / "variants.vcf"
    commands: dict[str, list[object]] = {
        **{
            f"export --region, as {format}": [*export, format, "--region", region]
            for format in ("vcf", "bed", "tsv", "json", "pairs", "vg-json", "fasta")
        },
        "the same, as vcf --decompose": [*export, "vcf", "--decompose", "--region", region],
        "export --format gfa --bubble": [*export, "gfa", "--bubble", bubble],
        "show": ["show", name, bubble],
        "report": ["report", name, "-o", server.home / "report.html"],
        "query largest": query("largest"),
        "query private_variants": query("private_variants", sample="sample1"),
        "the same, of 1 kb": query("private_variants", sample="sample1", **place),
        "export --format vcf --decompose": [*export, "vcf", "--decompose", "-o", variants],
        "export --format vcf": [*export, "vcf", "-o", stored],
    }
    rows = []
    for what, command in commands.items():
        first, *rest = (timed(server, *command) for _ in range(_RUNS + 1))
        rows.append([what, first.seconds, median(rest).seconds, f"{median(rest).megabytes:,.0f}"])
    find = measure([*ULTRALCA, "find", graph, "--format", "vcf", "-o", found])
    if not filecmp.cmp(stored, found, shallow=False):
        sys.exit(f"`export` and `find` write different VCFs of {graph.name}.")
    rows.append(["find --format vcf", find.seconds, "", f"{find.megabytes:,.0f}"])
    print_table(["command", "first (s)", "median of the rest (s)", "client (MB)"], rows)
