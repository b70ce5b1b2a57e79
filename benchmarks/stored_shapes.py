"""The shapes that must stay linear, through Neo4j: run, export and drop, on one warm server."""

from benchmarks.support import inputs
from benchmarks.support.measure import Timing, median, print_machine, print_stages, print_table
from benchmarks.support.servers import check_answer, new_server, timed
from benchmarks.support.shapes import SHAPES

_COMMANDS = ("run", "export", "drop")


def main() -> None:
    parser = inputs.parser(__doc__, runs=1)
    parser.add_argument("--only", nargs="+", choices=SHAPES, default=SHAPES)
    options = parser.parse_args()
    warming = inputs.tiled(options.work, 100_000)
    print_machine()
    medians: dict[str, list[Timing]] = {}
    with new_server(options.work) as server:
        timed(server, "run", warming, "--name", "warm")
        timed(server, "drop", "warm", "--yes")
        for shape in options.only:
            for graph in inputs.shape_files(options.work, shape):
                rounds = [
                    (
                        timed(server, "run", graph, "--name", shape),
                        check_answer(server, shape, graph),
                        timed(server, "drop", shape, "--yes"),
                    )
                    for _ in range(options.runs)
                ]
                medians[graph.stem] = [median(timings) for timings in zip(*rounds, strict=True)]
    print_table(
        ["graph", *(f"{command} (s)" for command in _COMMANDS), "client MB"],
        (
            [graph, *(t.seconds for t in timings), f"{max(t.megabytes for t in timings):,.0f}"]
            for graph, timings in medians.items()
        ),
    )
    print_stages({graph: timings[0] for graph, timings in medians.items()})


if __name__ == "__main__":
    main()
