"""Fst for every window of a stored chromosome, beside `find --format vcf` on its file."""

from benchmarks.annotations import write_table
from benchmarks.support import inputs
from benchmarks.support.measure import (
    ULTRALCA,
    measure,
    median,
    print_machine,
    print_stages,
    print_table,
)
from benchmarks.support.servers import new_server, timed
from ultralca import Database

_NAME = "population"
_GROUPS = ["by=population", "group=north,east", "other=south,west"]


def main() -> None:
    parser = inputs.parser(__doc__)
    parser.add_argument("--haplotypes", type=int, default=91)
    parser.set_defaults(segments=inputs.POPULATION_SEGMENTS)
    options = parser.parse_args()
    graph = inputs.population(options.work, options.segments, options.haplotypes)
    print_machine()
    with new_server(options.work) as server:
        timed(server, "run", graph, "--name", _NAME)
        with Database(server.status().bolt_uri, password=server.password()) as database:
            paths = database.paths(_NAME)
            table = server.home / "samples.tsv"
            write_table(table, [path["sample"] for path in paths if path["role"] == "sample"])
            database.annotate(_NAME, samples=table)
        find = [*ULTRALCA, "find", graph, "--format", "vcf", "-o", server.home / "found.vcf"]
        # They take turns, after a round that fills the caches and is not counted.
        rounds = [
            {
                "find --format vcf": measure(find),
                "query fst": timed(server, "query", "fst", *_GROUPS, "--format", "tsv"),
            }
            for _ in range(options.runs + 1)
        ]
    timings = {name: median([own[name] for own in rounds[1:]]) for name in rounds[0]}
    yardstick = timings["find --format vcf"].seconds
    print_table(
        ["command", "seconds", "÷ find", "peak MB"],
        (
            [name, timing.seconds, timing.seconds / yardstick, f"{timing.megabytes:,.0f}"]
            for name, timing in timings.items()
        ),
    )
    print_stages(timings)


if __name__ == "__main__":
    main()
