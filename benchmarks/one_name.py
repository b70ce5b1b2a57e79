"""A gene's question to a genome of 24 members, beside the same to one graph."""

import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path
from string import ascii_uppercase

from benchmarks.support.inputs import parser, population
from benchmarks.support.measure import print_machine, print_table
from benchmarks.support.servers import new_server, timed
from benchmarks.whole_genome import chromosome
from ultralca import Database, LocalServer

_LETTERS = ascii_uppercase[:24]
_GENES = 20  # on each chromosome
_GENE_BASES = 10_000
_QUESTIONS = ("in_gene", "gene_copies")

Seconds = dict[tuple[str, str], list[float]]


def write_genes(path: Path, letters: str, bases: int) -> Path:
    step = (bases - _GENE_BASES) // _GENES
    rows = (
        f"chr{letter}\t{number * step}\t{number * step + _GENE_BASES}\t{letter}{number}\n"
        for letter in letters
        for number in range(_GENES)
    )
    path.write_text("".join(rows))
    return path


def ask_in_process(database: Database, runs: int) -> Seconds:
    """The two take turns at going first. Exits if their answers differ."""
    seconds: Seconds = defaultdict(list)
    for round_ in range(runs + 1):  # the first fills the caches
        for question in _QUESTIONS:
            for number in range(_GENES):
                answers = {}
                for name in ("one", "genome") if number % 2 else ("genome", "one"):
                    began = time.perf_counter()
                    given = {"graph": name, "gene": f"{_LETTERS[-1]}{number}"}
                    answers[name] = database.query(question, given).rows
                    if round_:
                        seconds[question, name].append(time.perf_counter() - began)
                if answers["one"] != [row[1:] for row in answers["genome"]]:
                    sys.exit(f"The genome and the graph disagree on {question}.")
    return seconds


def ask_by_command(server: LocalServer, runs: int) -> Seconds:
    seconds: Seconds = defaultdict(list)
    for _ in range(runs):
        for name in ("one", "genome"):
            timing = timed(server, "query", "in_gene", f"graph={name}", f"gene={_LETTERS[-1]}1")
            seconds["in_gene, as a command", name].append(timing.seconds)
    return seconds


def main() -> None:
    options = parser(__doc__, segments=20_000)
    options.add_argument("--haplotypes", type=int, default=91)
    given = options.parse_args()
    graph = population(given.work, given.segments, given.haplotypes)
    files = [chromosome(graph, letter) for letter in _LETTERS]
    with (
        new_server(given.work) as server,
        Database(server.status().bolt_uri, password=server.password()) as database,
    ):
        database.run_many(files, genome="genome")
        database.run(files[-1], name="one")
        bases = database.query("density", {"graph": "one"}).records()[-1]["start"]
        for name, letters in (("genome", _LETTERS), ("one", _LETTERS[-1])):
            database.annotate(name, genes=write_genes(server.home / "genes.bed", letters, bases))
        seconds = ask_in_process(database, given.runs) | ask_by_command(server, given.runs)
    print_machine()
    print(f"Each member: tile_population.py {given.segments} {given.haplotypes}\n")
    rows = []
    for question in dict.fromkeys(question for question, _ in seconds):
        one, genome = (1000 * statistics.median(seconds[question, n]) for n in ("one", "genome"))
        rows.append([question, one, genome, genome / one])
    print_table(["question", "one graph (ms)", "24 members (ms)", "ratio"], rows)


if __name__ == "__main__":
    main()
