"""One home that two machines or containers can see."""

import json
import logging
import os
import socket
import subprocess
import sys
from dataclasses import asdict, replace
from types import SimpleNamespace

import psutil
import pytest

from tests.namespaces import elsewhere
from tests.servers import connect, throwaway_server
from ultralca.errors import DatabaseError
from ultralca.server import startup
from ultralca.server.config import correct_ports
from ultralca.server.home import Home
from ultralca.server.local import LocalServer
from ultralca.server.ownership import Owner
from ultralca.server.process import ServerProcess, server_lock, shares_locks
from ultralca.server.settings import ANY_PORTS, Ports

COMMANDS = """
import json, sys
from typer.testing import CliRunner
from ultralca.cli.main import app_for
results = (CliRunner().invoke(app_for(words), words) for words in json.loads(sys.argv[1]))
print(json.dumps([[result.exit_code, result.output] for result in results]))
"""


@pytest.fixture(scope="module")
def running():
    with throwaway_server() as server:
        yield server


def run_elsewhere(server, *commands, host="node2"):
    command = elsewhere(COMMANDS, json.dumps(commands), host=host)
    environment = os.environ | {"ULTRALCA_HOME": str(server.home)}
    return json.loads(subprocess.check_output(command, env=environment, timeout=60))


def files_of(server):
    """Neo4j itself goes on writing its logs and data, but does not replace the folder."""
    home = Home(server.home)
    files = [*home.root.iterdir(), *home.neo4j.iterdir(), *home.conf.iterdir()]
    return {f: (f.stat().st_ino, f.is_file() and f.stat().st_mtime_ns) for f in files}


def assert_answers(server):
    server.start()
    with connect(server) as driver:
        driver.verify_connectivity()


def test_another_machine_is_told_who_has_the_home_and_writes_nothing(running, tmp_path):
    before, backup = files_of(running), str(tmp_path / "backup")
    status, *refused = run_elsewhere(
        running,
        ["server", "status"],
        ["list"],
        ["server", "start"],
        ["server", "stop"],
        ["server", "backup", backup],
        ["server", "restore", backup, "--replace"],
    )
    assert [code for code, _ in (status, *refused)] == [0, 1, 1, 1, 1, 1]
    for _, output in (status, *refused):
        (line,) = output.splitlines()
        assert f"in use by a Neo4j on {socket.gethostname()}; run the command there" in line
    assert files_of(running) == before
    assert_answers(running)


def test_a_container_with_the_same_host_name_is_refused(running):
    ((code, output),) = run_elsewhere(running, ["server", "stop"], host=None)
    assert (code, "in another container" in output) == (1, True)


def test_a_server_that_recorded_no_owner_is_kept_safe_too(running, tmp_path):
    """As the first release leaves it: only Neo4j's own lock shows it."""
    home = Home(running.home)
    home.owner_file.unlink()
    home.server_lock.unlink()
    before = files_of(running)
    ((code, output),) = run_elsewhere(running, ["server", "restore", str(tmp_path), "--replace"])
    assert (code, "in use by a Neo4j on another machine" in output) == (1, True)
    assert files_of(running) == before
    assert_answers(running)


@pytest.mark.parametrize("ports", [ANY_PORTS, Ports(1, 2)])
def test_ports_that_were_overwritten_are_found_again(running, ports):
    home, status = Home(running.home), running.status()
    correct_ports(home, ports)
    if ports != ANY_PORTS:
        home.pid_file.unlink()
    assert running.status() != status
    assert running.start() == status


def test_waiting_for_a_server_is_not_silent(running, caplog, monkeypatch):
    home, answering_ports = Home(running.home), startup._answering_ports
    monkeypatch.setattr(startup, "_START_SECONDS", 10)
    monkeypatch.setattr(startup, "_answering_ports", lambda p: caplog.text and answering_ports(p))
    with caplog.at_level(logging.INFO, "ultralca"):
        assert startup.becomes_ready(home, ServerProcess.find(home), silence=0.1)
    assert f"Waiting for Neo4j (process {running.status().pid}) to answer" in caplog.text


def left_by(tmp_path, **changes):
    home = Home(tmp_path)
    with home.locked():
        owner = replace(Owner.here(home), host="node2", pid_space="other", **changes)
        home.owner_file.write_text(json.dumps(asdict(owner)))
    return home


@pytest.mark.skipif(sys.platform == "win32", reason="a child inherits no lock")
def test_a_home_is_held_from_the_launch_until_the_process_dies(tmp_path):
    home = left_by(tmp_path)
    with server_lock(home) as lock:
        child = subprocess.Popen([sys.executable, "-c", "input()"], stdin=-1, pass_fds=lock)
    with child:
        with pytest.raises(DatabaseError, match="in use by a Neo4j on node2"):
            LocalServer(tmp_path).stop()
        child.kill()
    assert not LocalServer(tmp_path).stop()
    assert not home.owner_file.exists()


@pytest.mark.parametrize(
    ("kind", "options", "shared"),
    [
        ("nfs4", "rw,local_lock=none", True),
        ("lustre", "rw,flock", True),
        ("nfs", "rw,nolock", False),
        ("lustre", "rw,localflock", False),
        ("fuse.sshfs", "rw", False),
    ],
)
def test_a_dead_owner_is_replaced_only_where_locks_would_show_it(
    tmp_path, monkeypatch, kind, options, shared
):
    mounts = [
        SimpleNamespace(mountpoint=tmp_path.anchor, fstype="ext4", opts="rw"),
        SimpleNamespace(mountpoint=str(tmp_path), fstype=kind, opts=options),
    ]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    assert shares_locks(tmp_path.parent)
    home = left_by(tmp_path, kernel="other", shares_locks=True)
    if not shared:
        with pytest.raises(DatabaseError, match=r"left in use on node2.*delete .*owner\.json"):
            LocalServer(tmp_path).stop()
        home.owner_file.unlink()
    assert not LocalServer(tmp_path).stop()
