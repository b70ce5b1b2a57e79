"""Times `annotate`, and the questions by gene, population and position, on a tiled population."""

from functools import partial
from pathlib import Path

from benchmarks.support.measure import (
    ULTRALCA,
    Timing,
    measure,
    median,
    print_stages,
    print_table,
    query_arguments,
)
from ultralca import Database, LocalServer

GENES = 2000
_EXONS, _RUNS = 10, 3
_POPULATIONS = ("north", "east", "south", "west", "centre")


def print_annotations(server: LocalServer, graph_name: str, work_folder: Path) -> None:
    uri, password = str(server.status().bolt_uri), server.password()
    environment = {"NEO4J_URI": uri, "NEO4J_PASSWORD": password}
    with Database(uri, password=password) as database:
        paths = database.paths(graph_name)
        counts = database.query("density", {"graph": graph_name}).records()
        length = max(row["end"] for row in counts) - 10_000
        contig = next(path["contig"] for path in paths if path["role"] == "reference")
        genes, table = work_folder / "genes.gtf", work_folder / "samples.tsv"
        write_genes(genes, contig, length)
        write_table(table, [path["sample"] for path in paths if path["role"] == "sample"])
        annotate = [*ULTRALCA, "annotate", graph_name, "--genes", genes, "--samples", table]
        stored = {what: measure(annotate, environment) for what in ("annotate", "annotate again")}
        gene = f"G{GENES // 2}"
        site = database.query("in_gene", {"graph": graph_name, "gene": gene}).records()[0]["id"]

    query = partial(query_arguments, graph_name)
    other, middle = "{sample}#{haplotype}#{contig}".format(**paths[-1]), length // 2
    picture = ["-o", work_folder / "locus.svg", "--by", "population"]
    commands: dict[str, list[object]] = {
        "query in_gene": query("in_gene", gene=gene),
        "query gene_copies": query("gene_copies", gene=gene),
        "query frequencies": query("frequencies", id=site, by="population"),
        "query differentiated": query(
            "differentiated", gene=gene, by="population", group="north", other="south"
        ),
        "query structural_variants, of 100 kb": query(
            "structural_variants", contig=contig, start=middle, end=middle + 99_999, by="population"
        ),
        "locate": ["locate", graph_name, f"{other}:{middle}"],
        "export --gene, as vcf": ["export", graph_name, "--format", "vcf", "--gene", gene],
        "export --region of a sample, as vcf": [
            *("export", graph_name, "--format", "vcf"),
            *("--region", f"{other}:{middle}-{middle + 1000}"),
        ],
        "show --gene": ["show", graph_name, "--gene", gene, *picture],
    }
    print_stages(stored)
    rows: list[list[object]] = [[what, t.seconds, "", t.megabytes] for what, t in stored.items()]
    for what, command in commands.items():
        runs: list[Timing] = [measure([*ULTRALCA, *command], environment) for _ in range(_RUNS + 1)]
        rest = median(runs[1:])
        rows.append([what, runs[0].seconds, rest.seconds, rest.megabytes])
    print_table(["command", "first (s)", "median of the rest (s)", "client (MB)"], rows)


def write_genes(file: Path, contig: str, length: int) -> None:
    """They cover half of the contig, about as human genes do."""
    spacing = length // GENES
    exon = max(spacing // (4 * _EXONS - 2), 1)
    with file.open("w") as out:
        for gene in range(GENES):
            for start in range(gene * spacing + 1, gene * spacing + 2 * _EXONS * exon, 2 * exon):
                place = f"{contig}\tmade-up\texon\t{start}\t{start + exon - 1}\t.\t+\t."
                out.write(f'{place}\tgene_id "G{gene}"; transcript_id "T{gene}";\n')


def write_table(file: Path, samples: list[str]) -> None:
    rows = enumerate(dict.fromkeys(samples))
    lines = (f"{sample}\t{_POPULATIONS[at % len(_POPULATIONS)]}\n" for at, sample in rows)
    file.write_text("sample\tpopulation\n" + "".join(lines))
