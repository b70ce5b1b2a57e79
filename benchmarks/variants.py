"""`find --decompose` and the catalogue beside the site VCF: on a chromosome whose loci
all differ, on real graphs, on tangles, and with thousands of alleles at one place.
"""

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

_TANGLES = [("bacteria", 5_000_000), ("array", 10_000), ("insertions", 8000), ("vntr", 8000)]
_SITES = "--format vcf"
_EXACT = f"{_SITES} --decompose"
_OUTPUTS = _SITES, _EXACT, f"{_EXACT} --merge-similar", "--format repeats"


def main() -> None:
    parser = inputs.parser(__doc__, runs=3)
    parser.add_argument("--bases", type=int, default=40_000_000, help="of the chromosome")
    options = parser.parse_args()
    graphs = [inputs.chromosome(options.work, options.bases, 465)]
    graphs += [inputs.SHARED / "vg-vcf" / f"{name}.gfa.gz" for name in ("finch", "yeast")]
    for shape, size in _TANGLES:
        write = sys.executable, "-m", "benchmarks.support.tangles", shape, size
        graphs.append(inputs.made(options.work / f"{shape}-{size}.gfa", *write))
    output = options.work / "variants.out"
    print_machine()
    for graph in graphs:
        find: Command = [*ULTRALCA, "find", graph, "--threads", 2, "-o", output]
        commands = {words: [*find, *words.split()] for words in _OUTPUTS}
        timings = side_by_side(commands, options.runs)
        print_table(
            [graph.name, "seconds", "÷ sites", "peak MB"],
            (
                [words, t.seconds, t.seconds / timings[_SITES].seconds, f"{t.megabytes:,.0f}"]
                for words, t in timings.items()
            ),
        )
        print_stages(timings)
    output.unlink()


if __name__ == "__main__":
    main()
