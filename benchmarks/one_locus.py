"""`run --region` of 200 kb beside `find --format vcf` of the whole chromosome."""

import sys
from pathlib import Path

from benchmarks.support.inputs import POPULATION_SEGMENTS, parser, population
from benchmarks.support.measure import (
    ULTRALCA,
    measure,
    median,
    print_machine,
    print_stages,
    print_table,
)
from benchmarks.support.servers import new_server, timed
from ultralca import LocalServer

_BASES = 200_000
_PLACES = {"plain": 200_001, "around C4": 1_000_001}  # C4 has a repeat, which needs flanks


def check_records(server: LocalServer, graph: Path, region: str) -> int:
    """Exit unless the part has the records of the whole graph. Gives their number."""
    options = "--format", "vcf", "--region", region, "-o"
    files = server.home / "stored.vcf", server.home / "found.vcf"
    timed(server, "export", "locus", *options, files[0])
    measure([*ULTRALCA, "find", graph, *options, files[1]])
    stored, found = (file.read_bytes().partition(b"#CHROM")[2] for file in files)
    if stored != found:
        sys.exit(f"The part and the whole graph disagree on {region}.")
    return stored.count(b"\n") - 1


def main() -> None:
    options = parser(__doc__, runs=3, segments=POPULATION_SEGMENTS)
    options.add_argument("--haplotypes", type=int, default=91)
    given = options.parse_args()
    graph = population(given.work, given.segments, given.haplotypes)
    regions = {name: f"chrT:{first}-{first + _BASES - 1}" for name, first in _PLACES.items()}
    rounds, records = [], {}
    with new_server(given.work) as server:
        find = [*ULTRALCA, "find", graph, "--format", "vcf", "-o", server.home / "all.vcf"]
        for number in range(given.runs + 1):  # the first round fills the caches
            rounds.append({"find": measure(find)})
            for name, region in regions.items():
                rounds[-1][name] = timed(
                    server, "run", graph, "--name", "locus", "--region", region
                )
                if number == 0:
                    records[name] = check_records(server, graph, region)
                timed(server, "drop", "locus", "--yes")
    timings = {name: median([one[name] for one in rounds[1:]]) for name in rounds[0]}
    print_machine()
    print(f"tile_population.py {given.segments} {given.haplotypes}\n")
    whole = timings["find"].seconds
    print_table(
        ["work", "seconds", "ratio", "peak MB", "records checked"],
        [
            [name, t.seconds, t.seconds / whole, t.megabytes, records.get(name, "")]
            for name, t in timings.items()
        ],
    )
    print_stages(timings)


if __name__ == "__main__":
    main()
