"""One hard first start: two clients at once, the ports taken, and careless settings."""

import os
import socket
import stat
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from urllib.parse import urlsplit

import neo4j
import psutil
import pytest

from tests.servers import connect, throwaway_server
from ultralca.errors import DatabaseError
from ultralca.server.home import Home
from ultralca.server.local import LocalServer
from ultralca.server.settings import MIB

CLIENT = """
import logging
from ultralca.server.local import LocalServer
logging.basicConfig()
logging.getLogger("ultralca").setLevel(logging.DEBUG)
print(LocalServer().start().pid)
"""
# Each is harmless should the guard fail: the other address is loopback too.
SETTINGS = """
db.transaction.timeout=7m
server.bolt.listen_address=127.0.0.2:0
server.bolt.additional_listen_addresses=127.0.0.2:0
dbms.security.auth_enabled=false
dbms.security.http_auth_allowlist=/.*
"""


@dataclass
class FirstStart:
    server: LocalServer
    taken_port: int
    pids: list[int]
    messages: str
    command_lines: set[str]


@pytest.fixture(scope="module")
def first():
    with (
        throwaway_server(start=False, settings=SETTINGS) as server,
        socket.create_server(("127.0.0.1", 0)) as squatter,
    ):
        port = squatter.getsockname()[1]
        environment = os.environ | {
            "ULTRALCA_HOME": str(server.home),
            "ULTRALCA_BOLT_PORT": str(port),
            "ULTRALCA_HTTP_PORT": str(port),
            "NEO4J_PASSWORD": "of another server",
        }
        clients = [start_client(environment) for _ in range(2)]
        command_lines = watch_children(clients)
        # This would time out if the server held a pipe of its client's.
        pids, messages = zip(*(client.communicate(timeout=10) for client in clients), strict=True)
        assert [client.returncode for client in clients] == [0, 0], messages
        yield FirstStart(server, port, list(map(int, pids)), "".join(messages), command_lines)


def start_client(environment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return psutil.Popen([sys.executable, "-c", CLIENT], env=environment, text=True, **pipes)


def watch_children(clients):
    command_lines = set()
    while running := [client for client in clients if client.poll() is None]:
        for client in running:
            with suppress(psutil.Error):
                command_lines |= {" ".join(child.cmdline()) for child in client.children()}
        time.sleep(0.1)
    return command_lines


def http_status(server, method, path):
    connection = HTTPConnection(urlsplit(server.status().browser_url).netloc)
    try:
        connection.request(method, path)
        return connection.getresponse().status
    finally:
        connection.close()


def test_two_first_starts_make_one_server_that_outlives_them(first):
    assert first.pids == [first.server.status().pid] * 2
    assert first.messages.count("stop it with `ultralca server stop`") == 1
    assert first.server.start().pid == first.pids[0]


@pytest.mark.skipif(os.name == "nt", reason="POSIX sessions")
def test_the_clients_ctrl_c_cannot_reach_the_server(first):
    assert os.getsid(first.pids[0]) == first.pids[0]


def test_taken_ports_are_avoided_and_the_browser_is_served(first):
    status = first.server.status()
    assert first.taken_port not in {urlsplit(u).port for u in (status.bolt_uri, status.browser_url)}
    assert http_status(first.server, "GET", urlsplit(status.browser_url).path) == 200


def test_the_only_sockets_are_two_on_loopback(first):
    process = psutil.Process(first.pids[0])
    assert process.net_connections("udp") == []
    sockets = process.net_connections("tcp")
    assert sum(found.status == psutil.CONN_LISTEN for found in sockets) == 2
    for end in filter(None, (end for found in sockets for end in (found.laddr, found.raddr))):
        assert end.ip.removeprefix("::ffff:") == "127.0.0.1"


@pytest.mark.parametrize("auth", [None, ("neo4j", "neo4j")], ids=["none", "factory default"])
def test_bolt_refuses_a_client_without_the_password(first, auth):
    with (
        neo4j.GraphDatabase.driver(first.server.status().bolt_uri, auth=auth) as driver,
        pytest.raises(neo4j.exceptions.AuthError),
    ):
        driver.execute_query("RETURN 1")


def test_http_refuses_a_client_without_the_password(first):
    assert http_status(first.server, "POST", "/db/neo4j/query/v2") == 401


def test_own_settings_apply_and_telemetry_is_off(first):
    with connect(first.server) as driver:
        values = dict(map(tuple, driver.execute_query("SHOW SETTINGS YIELD name, value").records))
    assert values["db.transaction.timeout"] == "7m"
    assert values["dbms.usage_report.enabled"] == "false"
    assert values["client.allow_telemetry"] == "false"
    assert values["dbms.fleet_manager.enabled"] == "false"
    assert values["server.fleet_discovery.enabled"] == "false"
    assert "Ignoring the setting dbms.security.auth_enabled" in first.messages


def test_the_password_is_in_its_file_and_nowhere_else(first):
    password, status = first.server.password(), first.server.status()
    assert any("admin" in line for line in first.command_lines), "neo4j-admin went unseen"
    assert password not in f"{first.command_lines} {first.messages} {status}"
    files = [path for path in status.home.rglob("*") if path.is_file() and path.suffix != ".lock"]
    holders = [file for file in files if password.encode() in file.read_bytes()]
    assert holders == [status.password_file]
    assert "NEO4J_PASSWORD" not in psutil.Process(status.pid).environ()


@pytest.mark.skipif(os.name == "nt", reason="POSIX modes")
def test_the_password_and_the_data_are_private(first):
    home = Home(first.server.home)
    assert stat.S_IMODE(home.password_file.stat().st_mode) == 0o600
    assert stat.S_IMODE(home.neo4j.stat().st_mode) == 0o700


def test_a_lost_pid_file_does_not_make_a_second_server(first):
    Home(first.server.home).pid_file.unlink()
    assert first.server.status().pid == first.pids[0]
    assert first.server.start().pid == first.pids[0]


def test_a_pid_file_naming_another_homes_server_is_ignored(first, tmp_path):
    other = Home(tmp_path)
    with other.locked():
        other.pid_file.write_text(str(first.pids[0]))
    assert not LocalServer(tmp_path).stop()
    assert first.server.status().running


def test_backup_and_restore_refuse_a_running_server(first, tmp_path):
    for command in (first.server.backup, first.server.restore):
        with pytest.raises(DatabaseError, match="stop it first"):
            command(tmp_path / "backup")


def test_transaction_logs_are_given_back_soon(first):
    logs = Home(first.server.home).data / "transactions" / "neo4j"
    with connect(first.server) as driver:
        for _ in range(16):
            driver.execute_query("CREATE (:Ballast {bytes: $bytes})", bytes=os.urandom(8 * MIB))
    deadline = time.monotonic() + 90
    while bytes_in(logs) > 80 * MIB:
        assert time.monotonic() < deadline
        time.sleep(0.5)


def bytes_in(folder):
    total = 0
    for file in folder.iterdir():
        with suppress(FileNotFoundError):
            total += file.stat().st_size
    return total
