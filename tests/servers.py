"""Real Neo4j servers for tests. `python -m tests.servers` fetches their jars, and compiles."""

import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import neo4j
import pytest

from ultralca.arrays.ahead import compile_all
from ultralca.errors import UltraLCAError
from ultralca.server.distribution import PINNED, Distribution
from ultralca.server.local import LocalServer
from ultralca.server.settings import ANY_PORTS

LTS = Distribution(
    version="5.26.30",
    main_class="org.neo4j.server.CommunityEntryPoint",
    pin_file=Path(__file__).parent / "server" / "neo4j-lts.jars",
    settings={
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
        "browser.post_connect_cmd": "",  # like a user's own server, it has none of our style
    },
)

# A test server's life is too short to pay for the optimising compiler, or for checking its classes.
_QUICK = (
    "-XX:TieredStopAtLevel=1",
    "-XX:ReservedCodeCacheSize=256m",  # the flag above would cut it to 48 MB
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
)


def require_jars(distribution: Distribution = PINNED) -> None:
    """Fail rather than download: tests talk only to loopback."""
    if not LocalServer(_distribution=distribution).installed():
        pytest.fail(
            f"The jars of Neo4j {distribution.version} are not in the cache; run the tests with "
            "`python3 start.py test`, or fetch the jars with `python -m tests.servers`.",
            pytrace=False,
        )


@contextmanager
def throwaway_server(
    distribution: Distribution = PINNED,
    *,
    start: bool = True,
    heap: str = "768m",
    page_cache: str = "128m",
    settings: str = "",
) -> Iterator[LocalServer]:
    """A small server on free ports, in a home that is deleted afterwards.

    The sizes and the extra `settings` go in its settings file, so they hold after a restart.
    """
    require_jars(distribution)
    with tempfile.TemporaryDirectory(prefix="ultralca test ") as home:
        quick = replace(distribution, jvm_flags=_QUICK)
        server = LocalServer(Path(home), _distribution=quick, _ports=ANY_PORTS)
        server.status().settings_file.write_text(
            f"server.memory.heap.max_size={heap}\n"
            "dbms.cypher.min_replan_interval=1h\n"
            f"server.memory.pagecache.size={page_cache}\n{settings}\n"
        )
        try:
            if start:
                server.start()
            yield server
        finally:
            server.stop()


def connect(server: LocalServer) -> neo4j.Driver:
    """A driver that is logged in to a running server."""
    status = server.status()
    return neo4j.GraphDatabase.driver(status.bolt_uri, auth=(status.user, server.password()))


@pytest.fixture(scope="session")
def pinned_server() -> Iterator[LocalServer]:
    with throwaway_server(PINNED) as server:
        yield server


@pytest.fixture(scope="session")
def lts_server() -> Iterator[LocalServer]:
    with throwaway_server(LTS) as server:
        yield server


def fetch_jars() -> None:
    for distribution in (PINNED, LTS):
        server = LocalServer(_distribution=distribution)
        if not server.installed():
            print(f"Downloading Neo4j {distribution.version} for the tests.", file=sys.stderr)
        server.install()


if __name__ == "__main__":
    try:
        with ThreadPoolExecutor() as pool:
            compiling = pool.submit(compile_all)  # else each worker compiles the same kernels
            fetch_jars()
            compiling.result()
    except UltraLCAError as error:
        sys.exit(str(error))
