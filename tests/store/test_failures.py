"""Each way for a server to fail gives one sentence with the cause and the remedy."""

import socket
import sys

import psutil
import pytest

from benchmarks.support import shapes
from tests.data import CASES
from tests.servers import throwaway_server
from tests.store.tools import edit
from ultralca.store.access import connection
from ultralca.store.access.catalog import FORMAT_VERSION


def refusal(result):
    (line,) = [line for line in result.stderr.splitlines() if not line.startswith("Reference")]
    assert line.startswith("error: ")
    return line


def test_a_wrong_or_missing_password(cli, server, monkeypatch):
    uri = server.status().bolt_uri
    assert "check NEO4J_USERNAME and NEO4J_PASSWORD" in refusal(cli("list", "--uri", uri, status=1))
    monkeypatch.setenv("NEO4J_PASSWORD", "hunter2-hunter2")
    message = refusal(cli("list", "--uri", uri, status=1))
    assert "refused the user name or password" in message
    assert "hunter2" not in message


def test_wrong_addresses(cli, pinned_server, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        closed = f"127.0.0.1:{unused.getsockname()[1]}"
        browser = pinned_server.status().browser_url.split("/")[2]
        for uri, cause in {
            f"bolt://{closed}": "cannot be reached",
            f"neo4j://{closed}": "cannot be reached",
            f"http://{closed}": "like bolt://host:7687",
            f"bolt://{browser}": "is an HTTP port",
            "bolt://127.0.0.1:port": "malformed",
            f"bolt://neo4j:hunter2@{closed}": "must hold no user or password",
        }.items():
            message = refusal(cli("list", "--uri", uri, status=1))
            assert cause in message
            assert "hunter2" not in message
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    assert "check NEO4J_DATABASE" in refusal(cli("list", server=pinned_server, status=1))


def test_too_old_a_server(cli, lts_server, monkeypatch):
    monkeypatch.setattr(connection, "OLDEST_SERVER", (5, 27))
    assert "is Neo4j 5.26.30; UltraLCA needs" in refusal(cli("list", server=lts_server, status=1))


def test_a_newer_format_is_refused(cli, server, database, name):
    database.run(CASES / "snp.gfa", name=name)
    change, newer = "MATCH (g:UltraLCA {name: $g}) SET g.format_version = ", FORMAT_VERSION + 1
    edit(database, name, f"{change}{newer}")
    try:
        for command in (["list"], ["export", name], ["drop", name, "--yes"], ["classify", name]):
            assert f"format version {newer}" in refusal(cli(*command, server=server, status=1))
    finally:
        edit(database, name, f"{change}{FORMAT_VERSION}")


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_too_little_heap_and_a_disk_that_takes_no_more(cli, gfa, monkeypatch):
    monkeypatch.setattr(connection, "_RETRY_SECONDS", 1)
    with throwaway_server(settings="dbms.memory.transaction.total.max=12m") as server:
        large = gfa(f"S\t1\t{'ACGT' * 4_000_000}\n")
        assert "too little heap" in refusal(
            cli("run", large, "--name", "g", server=server, status=1)
        )
        cli("run", CASES / "snp.gfa", "--name", "g", server=server)
        process = psutil.Process(server.status().pid)
        process.rlimit(psutil.RLIMIT_FSIZE, (1 << 16, -1))
        assert "disk" in refusal(cli("run", gfa(shapes.ring(200)), server=server, status=1))
        process.kill()  # it could not finish a clean stop
