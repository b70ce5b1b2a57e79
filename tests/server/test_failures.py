"""Starts that must fail, and commands on a server that is not running."""

import subprocess
import sys

import pytest

from tests.servers import throwaway_server
from ultralca.errors import DatabaseError, InputError
from ultralca.server.diagnosis import failure
from ultralca.server.home import Home
from ultralca.server.local import LocalServer


@pytest.fixture
def server():
    with throwaway_server(start=False) as server:
        yield server


@pytest.mark.parametrize(
    ("sizes", "message"),
    [({"heap": "8m"}, "heap is too small.*--heap"), ({"page_cache": "90t"}, "less memory.*lower")],
)
def test_impossible_memory_is_explained(server, sizes, message):
    with pytest.raises(DatabaseError, match=message):
        server.start(**sizes)
    assert not server.status().running


def test_an_unknown_setting_is_named(server):
    server.status().settings_file.write_text("no.such.setting=1\n")
    with pytest.raises(DatabaseError, match=r"no\.such\.setting.*correct .*settings\.conf"):
        server.start()


def test_a_full_disk_is_explained(tmp_path):
    home = Home(tmp_path)
    output = "Caused by: java.io.IOException: No space left on device"
    with home.locked():
        assert "disk is full; free some space" in str(failure("start", output, home, "unknown"))


def test_a_home_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DatabaseError, match="set ULTRALCA_HOME to another folder"):
        LocalServer(tmp_path / "file" / "home").start()


def test_status_and_stop_make_no_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ULTRALCA_HOME", str(tmp_path / "home"))
    server = LocalServer()
    assert server.status().home == tmp_path / "home"
    assert not server.status().running
    assert not server.stop()
    assert not server.home.exists()


def test_a_stale_pid_file_gets_no_other_process_signalled(tmp_path):
    home = Home(tmp_path)
    echo = [sys.executable, "-c", "print(input())"]
    with subprocess.Popen(echo, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as bystander:
        with home.locked():
            home.pid_file.write_text(str(bystander.pid))
        assert not LocalServer(tmp_path).status().running
        assert not LocalServer(tmp_path).stop()
        assert bystander.communicate(b"alive\n")[0].strip() == b"alive"


@pytest.mark.parametrize("content", ["", "junk", "-1", "0", "9" * 30])
def test_a_garbled_pid_file_means_stopped(tmp_path, content):
    home = Home(tmp_path)
    with home.locked():
        home.pid_file.write_text(content)
    assert not LocalServer(tmp_path).status().running


def test_backup_needs_a_database_and_restore_a_file(server, tmp_path):
    with pytest.raises(DatabaseError, match="no database yet"):
        server.backup(tmp_path / "backup")
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        server.restore(tmp_path / "absent")
    assert not list(tmp_path.iterdir())


def test_a_restore_killed_between_its_renames_is_undone(tmp_path):
    home = Home(tmp_path)
    (home.replaced_data / "databases" / "neo4j").mkdir(parents=True)
    LocalServer(tmp_path).stop()
    assert home.has_database()


def test_a_file_that_is_no_backup_is_refused_with_the_reason(server, tmp_path):
    (tmp_path / "graph.gfa").write_text("S\t1\tACGT\n")
    with pytest.raises(DatabaseError, match="Not a valid Neo4j archive"):
        server.restore(tmp_path / "graph.gfa")
    assert not Home(server.home).has_database()
