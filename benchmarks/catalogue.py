"""The catalogue and `--format repeats` beside `--decompose`: with hundreds of haplotypes, and with
thousands of alleles at one place.
"""

import sys

from benchmarks.support import inputs
from benchmarks.support.measure import ULTRALCA, print_machine, print_table, side_by_side

_EXACT = "--format vcf --decompose"
_OPTIONS = _EXACT, f"{_EXACT} --merge-similar", "--format repeats"
_PLACES = [(shape, size) for shape in ("insertions", "vntr") for size in (1000, 2000, 8000)]


def main() -> None:
    parser = inputs.parser(__doc__, runs=3)
    parser.set_defaults(segments=2_200_000)
    options = parser.parse_args()
    graphs = [inputs.population(options.work, options.segments, 465)]
    for shape, size in _PLACES:
        write = sys.executable, "-m", "benchmarks.support.tangles", shape, size
        graphs.append(inputs.made(options.work / f"{shape}-{size}.gfa", *write))
    output = options.work / "catalogue.vcf"
    print_machine()
    for graph in graphs:
        find = [*ULTRALCA, "find", graph, "--threads", 2, "-o", output]
        timings = side_by_side({words: [*find, *words.split()] for words in _OPTIONS}, options.runs)
        print_table(
            [graph.name, "seconds", "÷ --decompose", "peak MB"],
            (
                [words, t.seconds, t.seconds / timings[_EXACT].seconds, f"{t.megabytes:,.0f}"]
                for words, t in timings.items()
            ),
        )
    output.unlink()


if __name__ == "__main__":
    main()
