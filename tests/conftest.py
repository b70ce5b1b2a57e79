import functools
import logging
import os
import signal
import sys

import pytest
from typer.testing import CliRunner

import ultralca
from tests.data import GRAPHS, PUBLIC
from tests.servers import lts_server, pinned_server  # noqa: F401
from ultralca import progress
from ultralca.cli.main import app_for

ULTRALCA = [sys.executable, "-m", "ultralca"]


@pytest.fixture(autouse=True, scope="session")
def own_settings(tmp_path_factory):
    """No test may reach the user's own server or data."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.delenv("ULTRALCA_COMMAND", raising=False)
        patch.setenv("ULTRALCA_HOME", str(tmp_path_factory.mktemp("unused home")))
        yield


@pytest.fixture(autouse=True, scope="session")
def stop_servers_on_sigterm():
    """The servers are detached, so only the fixtures' teardown ends them."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With several workers, only one starts each server, and a file's tests stay together."""
    for item in items:
        group = getattr(getattr(item, "callspec", None), "params", {}).get("server")
        for version in ("lts", "pinned"):
            if f"{version}_server" in item.fixturenames:
                group = group or version
        item.add_marker(pytest.mark.xdist_group(group or item.path.stem))


def open_database(server, **options):
    return ultralca.Database(server.status().bolt_uri, password=server.password(), **options)


def environment_for(server):
    """What a command needs to use this server as its user's own."""
    return {"NEO4J_URI": server.status().bolt_uri, "NEO4J_PASSWORD": server.password()}


@pytest.fixture(scope="session", params=["pinned", "lts"])
def server(request):
    """Each supported Neo4j in turn. Tests share it, so each uses graph names of its own."""
    return request.getfixturevalue(f"{request.param}_server")


@pytest.fixture(scope="session")
def database(server):
    with open_database(server) as database:
        yield database


@pytest.fixture(scope="session")
def stored_public(pinned_server):  # noqa: F811
    """Gives the name of a real graph, which is stored when first asked for. C4 is annotated."""

    @functools.cache
    def store(graph):
        (file, reference), name = GRAPHS[graph], f"public {graph}"
        with open_database(pinned_server) as database:
            database.run(file, name=name, reference=reference)
            if graph == "C4":
                files = PUBLIC.parent / "annotations"
                genes, table = files / "chr6.C4.bed", files / "hprc-year1-samples.txt"
                database.annotate(name, genes=genes, samples=table)
        return name

    return store


@pytest.fixture
def cli():
    """Runs a command in this process, and checks its exit status."""

    def run(*arguments, status=0, server=None, input=None):
        environment = environment_for(server) if server else None
        words = list(map(str, arguments))
        try:
            result = CliRunner().invoke(
                app_for(words), words, input, environment, catch_exceptions=False
            )
        finally:
            progress.log.handlers.clear()
            progress.log.setLevel(logging.NOTSET)
        assert result.exit_code == status, result.stderr
        return result

    return run
