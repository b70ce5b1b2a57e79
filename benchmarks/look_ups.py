"""The library's look-ups, on bubbles spread over a tiled population."""

import statistics
import time
from typing import Any

from benchmarks.support.measure import print_table
from ultralca import Database, LocalServer

_PLACES = 12
_FIRST_NAME = 10_000_000  # of tile_population.py's segments


def print_look_ups(server: LocalServer, name: str) -> None:
    with Database(server.status().bolt_uri, password=server.password()) as database:
        count = database.info(name).segments
        seconds: dict[str, list[float]] = {}

        def ask(query: str, **parameters: Any) -> list[dict[str, Any]]:
            began = time.perf_counter()
            records = database.query(query, {"graph": name, **parameters}).records()
            seconds.setdefault(query, []).append(time.perf_counter() - began)
            return records

        for place in range(1, _PLACES + 1):
            for bubble in ask("holders", segment=str(_FIRST_NAME + count * place // (_PLACES + 1)))[
                :1
            ]:
                for query in ("alleles", "carriers", "ancestors", "children", "chain", "subgraph"):
                    ask(query, id=bubble["id"])
                start = bubble["ref_start"] or 1
                ask("in_region", contig="chrT", start=start, end=start + 1000)
    print_table(
        ["query", "first (ms)", "median (ms)", "slowest of the rest (ms)"],
        (
            [query, *(round(1000 * s) for s in (first, statistics.median(rest), max(rest)))]
            for query, (first, *rest) in seconds.items()
        ),
    )
