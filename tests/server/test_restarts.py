"""Backup, restore and a lost race for a port. They share their starts, which are slow."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from tests.servers import connect, throwaway_server
from ultralca.errors import DatabaseError
from ultralca.server.home import Home


@pytest.fixture(scope="module")
def stopped():
    with throwaway_server() as server:
        with connect(server) as driver:
            driver.execute_query("CREATE (:Note {text: 'kept'})")
        assert server.stop()
        yield server


@pytest.fixture(scope="module")
def backup(stopped, tmp_path_factory):
    file = tmp_path_factory.mktemp("backups") / "lab's graphs #1.dump"
    stopped.backup(file)
    assert list(file.parent.iterdir()) == [file]
    return file


def stored_files(server):
    data = Home(server.home).data
    return {path: path.stat().st_mtime_ns for path in data.rglob("*") if path.is_file()}


def test_a_stopped_server_says_so(stopped):
    assert not stopped.stop()
    assert not stopped.status().running
    assert stopped.status().bolt_uri is None


def test_restore_does_not_overwrite_unasked(stopped, backup):
    with pytest.raises(DatabaseError, match="--replace"):
        stopped.restore(backup)


def test_half_a_backup_leaves_the_data_as_it_was(stopped, backup, tmp_path):
    content = backup.read_bytes()
    (tmp_path / "half").write_bytes(content[: len(content) // 2])
    before = stored_files(stopped)
    with pytest.raises(DatabaseError, match=r"could not restore .*name a whole file"):
        stopped.restore(tmp_path / "half", replace=True)
    assert stored_files(stopped) == before


def test_a_restored_server_has_the_data_and_survives_losing_its_port(stopped, backup):
    password = stopped.password()
    for store_file in (Home(stopped.home).data / "databases" / "neo4j").glob("neostore*"):
        store_file.unlink()
    stopped.restore(backup, replace=True)

    with ThreadPoolExecutor() as pool:
        starting = pool.submit(stopped.start)
        while not (launched := stopped.status()).running and not starting.done():
            time.sleep(0.05)
        with socket.create_server(("127.0.0.1", urlsplit(launched.bolt_uri).port)):
            status = starting.result()

    assert status.bolt_uri != launched.bolt_uri
    assert stopped.password() == password
    with connect(stopped) as driver:
        assert driver.execute_query("MATCH (n:Note) RETURN n.text").records[0][0] == "kept"
    assert stopped.stop()
