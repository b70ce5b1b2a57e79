"""`find --decompose` beside the site VCF: on a human-sized chromosome, real graphs and tangles."""

import sys

from benchmarks.support import inputs
from benchmarks.support.measure import (
    ULTRALCA,
    Command,
    print_machine,
    print_stages,
    print_table,
    side_by_side,
)

_TANGLES = [("bacteria", 500_000), ("bacteria", 5_000_000), ("array", 1000), ("array", 10_000)]


def main() -> None:
    parser = inputs.parser(__doc__, runs=3)
    parser.set_defaults(segments=inputs.POPULATION_SEGMENTS)
    options = parser.parse_args()
    graphs = [inputs.population(options.work, options.segments, 91)]
    graphs += [inputs.SHARED / "vg-vcf" / f"{name}.gfa.gz" for name in ("finch", "yeast")]
    for shape, size in _TANGLES:
        write = sys.executable, "-m", "benchmarks.support.tangles", shape, size
        graphs.append(inputs.made(options.work / f"{shape}-{size}.gfa", *write))
    output = options.work / "variants.out"
    print_machine()
    for graph in graphs:
        sites: Command = [*ULTRALCA, "find", graph, "--threads", 2, "--format", "vcf", "-o", output]
        timings = side_by_side({"sites": sites, "variants": [*sites, "--decompose"]}, options.runs)
        print_table(
            [graph.name, "seconds", "÷ sites", "peak MB"],
            (
                [name, t.seconds, t.seconds / timings["sites"].seconds, f"{t.megabytes:,.0f}"]
                for name, t in timings.items()
            ),
        )
        print_stages(timings)
    output.unlink()


if __name__ == "__main__":
    main()
