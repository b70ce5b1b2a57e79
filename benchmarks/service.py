"""Times the page from request to drawn in Chromium, the service under ten clients, and genetics."""

import os
import random
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.annotations import write_genes, write_table
from benchmarks.genetics import print_genetics
from benchmarks.support.inputs import CHR22_SEGMENTS, parser, population
from benchmarks.support.measure import print_machine, print_table
from benchmarks.support.servers import new_server, timed
from ultralca import Database, LocalServer

NAME, CONTIG = "population", "chrT"
WIDTHS = (100, 1000, 10_000, 100_000, 250_000, 1_000_000, 10_000_000)
SCREEN = {"width": 1440, "height": 900}

# Changes the address as a gesture does, and waits until all that it asks for has been painted.
_DRAW = """async (changes) => {
  const { go } = await import("./static/address.js");
  const began = performance.now();
  await new Promise((done) => {
    const check = () => document.body.ariaBusy === "false" && done();
    go(changes);
    new MutationObserver(check).observe(document.body, { attributes: true });
  });
  const problem = document.getElementById("problem");
  if (!problem.hidden) {
    throw new Error(problem.innerText);
  }
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  return (performance.now() - began) / 1000;
}"""


class Service(NamedTuple):
    process: psutil.Process
    address: str
    length: int  # of the contig

    def region(self, dice: random.Random, width: int) -> str:
        width = min(width, self.length)
        first = dice.randint(1, self.length - width + 1)
        return f"{CONTIG}:{first}-{first + width - 1}"


def main() -> None:
    options = parser(__doc__, runs=7, segments=CHR22_SEGMENTS)
    options.add_argument("--haplotypes", type=int, default=465)
    options.add_argument("--clients", type=int, default=10)
    options.add_argument("--seconds", type=float, default=60, help="for which the clients ask")
    given = options.parse_args()
    print_machine()
    graph = population(given.work, given.segments, given.haplotypes)
    with new_server(given.work) as server:
        timed(server, "run", graph, "--name", NAME)
        length = annotate(server, given.work)
        print_genetics(server, NAME)
        with serving(server, length) as service:
            print_views(service, given.runs)
            print_load(service, given.clients, given.seconds)


def annotate(server: LocalServer, work: Path) -> int:
    """Returns the contig's length."""
    genes, table = work / "genes.gtf", work / "samples.tsv"
    with Database(server.status().bolt_uri, password=server.password()) as database:
        windows = database.query("density", {"graph": NAME, "window": 1000}).records()
        length = int(max(window["start"] for window in windows))
        write_genes(genes, CONTIG, length)
        write_table(table, [p["sample"] for p in database.paths(NAME) if p["role"] == "sample"])
        database.annotate(NAME, genes=genes, samples=table)
    return length


@contextmanager
def serving(server: LocalServer, length: int) -> Iterator[Service]:
    command = [sys.executable, "-m", "ultralca", "serve", "--port", "0", "--no-open"]
    settings = os.environ | {"ULTRALCA_HOME": str(server.home), "NEO4J_URI": ""}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=settings) as process:
        assert process.stdout is not None
        try:
            yield Service(psutil.Process(process.pid), process.stdout.readline().strip(), length)
        finally:
            process.terminate()


def print_views(service: Service, runs: int) -> None:
    dice = random.Random(1)
    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.set_viewport_size({"width": SCREEN["width"], "height": SCREEN["height"]})
        began = time.perf_counter()
        page.goto(f"{service.address}&graph={NAME}&by=population&region={CONTIG}:1-5000")
        page.wait_for_selector(".row", state="attached")
        print(f"The first view, with loading the page: {time.perf_counter() - began:.2f} s\n")
        for width in [*(width for width in WIDTHS if width < service.length), service.length]:
            # The whole contig too is asked for anew each time, in a window that is a base shorter.
            regions = [service.region(dice, width - run) for run in range(runs)]
            seconds = [
                (
                    page.evaluate(_DRAW, {"region": region, "table": None}),
                    page.evaluate(_DRAW, {"table": 1}),
                    page.evaluate(_DRAW, {"order": ("frequency", "genes")[run % 2]}),
                )
                for run, region in enumerate(regions)
            ]
            columns = zip(*seconds, strict=True)
            rows.append(
                [f"{width:,}", *(f(own) for own in columns for f in (statistics.median, max))]
            )
        browser.close()
    parts = "picture", "opening the table", "sorting it"
    print_table(["view (bp)", *(own for part in parts for own in (f"{part} (s)", "slowest"))], rows)


def print_load(service: Service, clients: int, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    sizes = []
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            sizes.append(service.process.memory_info().rss)

    def ask(seed: int) -> list[tuple[float, bool]]:
        answers = []
        with httpx.Client(timeout=120, trust_env=False) as client:
            client.get(service.address)
            for route, parameters in _requests(service, random.Random(seed)):
                began = time.monotonic()
                if began > deadline:
                    break
                response = client.get(service.address.partition("/?")[0] + route, params=parameters)
                answers.append((time.monotonic() - began, response.is_success))
        return answers

    threading.Thread(target=watch, daemon=True).start()
    with ThreadPoolExecutor(clients) as pool:
        answers = [answer for own in pool.map(ask, range(clients)) for answer in own]
    done.set()
    waits = [wait for wait, _ in answers]
    failed = sum(not succeeded for _, succeeded in answers)
    percentile = statistics.quantiles(waits, n=20)[-1]
    print_table(
        ["clients", "requests", "failed", "median (s)", "95th percentile (s)", "service (MB)"],
        [[clients, len(waits), failed, statistics.median(waits), percentile, max(sizes) // 10**6]],
    )


def _requests(service: Service, dice: random.Random) -> Iterator[tuple[str, dict[str, Any]]]:
    """With no pause: views of every width, and then a search, a query and an export."""
    widths = [*WIDTHS, service.length]
    while True:
        for width in dice.sample(widths, len(widths)):
            view = {"graph": NAME, "region": service.region(dice, width), "by": "population"}
            yield "/page/view", view | SCREEN
        gene = f"G{dice.randrange(1000)}"
        yield "/page/suggest", {"graph": NAME, "text": gene}
        yield f"/api/graphs/{NAME}/queries/gene_copies", {"gene": gene}
        yield f"/api/graphs/{NAME}/export", {"format": "vcf", "region": service.region(dice, 10**4)}


if __name__ == "__main__":
    main()
