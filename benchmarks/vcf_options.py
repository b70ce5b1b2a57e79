"""What each option of the VCF costs, beside the default VCF of the same graph."""

from pathlib import Path

from benchmarks.support import inputs
from benchmarks.support.measure import ULTRALCA, Command, print_machine, print_table, side_by_side

_DEFAULT = "--format vcf"
_OPTIONS = [
    _DEFAULT,
    "--format vcf --off-reference",
    "--format vcf --star-alleles",
    "--format vcf --ploidy 2",
    "--format vcf --homozygous",
    "--format vcf --max-missing 0.2",
    "--format vcf --merge-similar",
    "--format vcf --decompose",
    "--format pangenie",
]


def main() -> None:
    parser = inputs.parser(__doc__, segments=inputs.POPULATION_SEGMENTS)
    parser.add_argument("--haplotypes", type=int, default=91)
    options = parser.parse_args()
    graph = inputs.population(options.work, options.segments, options.haplotypes)
    outputs = {words: options.work / f"option{n}.vcf" for n, words in enumerate(_OPTIONS)}
    print_machine()
    commands = {words: _command(graph, words, output) for words, output in outputs.items()}
    timings = side_by_side(commands, options.runs)
    default = timings[_DEFAULT].seconds
    print_table(
        ["options", "seconds", "÷ default", "peak MB", "records"],
        (
            [words, t.seconds, t.seconds / default, f"{t.megabytes:,.0f}", _records(outputs[words])]
            for words, t in timings.items()
        ),
    )
    for output in options.work.glob("option*.vcf*"):
        output.unlink()


def _command(graph: Path, words: str, output: Path) -> Command:
    return [*ULTRALCA, "find", graph, "--threads", 2, *words.split(), "-o", output]


def _records(vcf: Path) -> str:
    with vcf.open("rb") as lines:
        return f"{sum(not line.startswith(b'#') for line in lines):,}"


if __name__ == "__main__":
    main()
