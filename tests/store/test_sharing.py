"""Several clients on one database."""

import logging
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import ultralca
from benchmarks.support import shapes
from tests.conftest import environment_for, open_database
from tests.namespaces import elsewhere
from tests.store.interruptions import NEW, OLD, Interruption, hooked_run, park_all
from tests.store.tools import edit, written
from ultralca.store.access import connection, writer


@pytest.fixture
def waiting_at(monkeypatch, name, tmp_path, small_batches):
    """Takes a command to a stage. Returns a function that lets it end, and gives its errors."""
    monkeypatch.setattr(connection.Transaction, "run", hooked_run)
    Interruption.all(name, tmp_path)
    resume, errors = threading.Event(), []

    def park(database, command, statement):
        interruption = Interruption(command, statement, 1, name, tmp_path)
        interruption.prepare(database)
        (thread,) = park_all(database, [interruption], resume, errors)
        return lambda: (resume.set(), thread.join(), errors)[-1]

    yield park
    resume.set()


def test_of_two_writers_on_one_name_one_wins_and_one_is_told(database, name, gfa, waiting_at):
    finish = waiting_at(database, "run", "ingest/segments")
    with pytest.raises(ultralca.GraphStateError, match=r"is being written by process \d+ on "):
        database.run(gfa(OLD), name=name, replace=True)
    assert database.run(gfa(OLD), name=f"{name} other").ultrabubbles == 4
    assert finish() == []
    assert database.verify(name, gfa(NEW)) == []


def test_a_silent_writer_loses_its_lock_and_writes_no_more(
    database, name, gfa, waiting_at, monkeypatch
):
    monkeypatch.setattr(writer, "SILENCE_SECONDS", 0.5)
    with monkeypatch.context() as frozen:
        frozen.setattr(writer, "_beat", lambda *arguments: None)
        finish = waiting_at(database, "classify", "export/paths")
    database.run(gfa(OLD), name=name, replace=True)
    (error,) = finish()
    assert isinstance(error, ultralca.GraphStateError)
    assert database.verify(name, gfa(OLD)) == []


def test_a_writer_that_lost_its_lock_cannot_commit(database, name, waiting_at):
    finish = waiting_at(database, "classify", "export/paths")
    edit(database, name, "MATCH (lock:UltraLCALock {name: $g}) DELETE lock")
    (error,) = finish()
    assert "took over the graph" in str(error)
    assert database.info(name).state == "loaded"


def test_a_reader_notices_a_writer_that_came_between(database, name, gfa, monkeypatch):
    database.run(gfa(NEW), name=name)
    read = connection.Connection.read

    def read_then_change(self, statement, /, **parameters):
        rows = read(self, statement, **parameters)
        if statement == "results/read_snarls":
            monkeypatch.undo()
            database.classify(name, reference="alt")
        return rows

    monkeypatch.setattr(connection.Connection, "read", read_then_change)
    with pytest.raises(ultralca.GraphStateError, match="changed while it was read"):
        written(database.results(name), "tsv")


def test_eight_readers_get_right_answers_while_two_graphs_load(server, database, name, gfa):
    source, big = gfa(OLD), gfa(shapes.ring(3000))
    database.run(source, name=name)
    expected, loaded = written(ultralca.find(source), "json"), threading.Event()

    def read():
        answers = []
        with open_database(server) as own:
            while not loaded.wait(0.1):
                answers.append(written(own.results(name), "json"))
        return answers

    with ThreadPoolExecutor(10) as pool:
        readers = [pool.submit(read) for _ in range(8)]
        try:
            loads = list(pool.map(lambda n: database.run(big, name=f"{name} {n}"), range(2)))
        finally:
            loaded.set()
    assert [graph.ultrabubbles for graph in loads] == [3000, 3000]
    for reader in readers:
        assert set(reader.result()) == {expected}


TAKE_LOCK = """
import os, sys
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import writing
connection = Connection(os.environ["NEO4J_URI"], "neo4j", os.environ["NEO4J_PASSWORD"], None)
with writing(connection, sys.argv[1]):
    os._exit(0)
"""


def take_lock(server, command):
    environment = os.environ | environment_for(server)
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


def test_a_container_with_our_host_name_leaves_a_live_lock_alone(
    server, database, name, gfa, waiting_at
):
    command = elsewhere(TAKE_LOCK, name)
    finish = waiting_at(database, "run", "ingest/segments")
    assert f"is being written by process {os.getpid()}" in take_lock(server, command).stderr
    assert finish() == []
    assert database.verify(name, gfa(NEW)) == []


def test_a_dead_writer_beside_us_is_not_waited_for(server, database, name, gfa, caplog):
    assert take_lock(server, [sys.executable, "-c", TAKE_LOCK, name]).returncode == 0
    with caplog.at_level(logging.INFO, "ultralca"):
        database.run(gfa(OLD), name=name)
    assert "is locked" not in caplog.text
