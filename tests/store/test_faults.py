"""Killed clients and servers, and batches that are tried again."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

import psutil
import pytest

import ultralca
from tests.conftest import environment_for, open_database
from tests.data import ROOT
from tests.servers import connect, throwaway_server
from tests.store.interruptions import NEW, OLD, Interruption, hooked_run, park_all
from tests.store.tools import census, value
from ultralca.store.access import connection, writer

pytestmark = pytest.mark.usefixtures("small_batches")


@pytest.fixture
def hooked(monkeypatch):
    monkeypatch.setattr(connection.Transaction, "run", hooked_run)


def prepared(database, prefix, folder):
    interruptions = Interruption.all(prefix, folder)
    for interruption in interruptions:
        interruption.prepare(database)
    return interruptions


def test_sigint_at_every_stage(pinned_server, name, tmp_path, hooked, request):
    # A shell's background job starts with this signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    with open_database(pinned_server, threads=1) as database:
        before = census(database)
        for interruption in prepared(database, name, tmp_path):
            with pytest.raises(KeyboardInterrupt):
                interruption.perform_until_stage(
                    database, lambda: signal.raise_signal(signal.SIGINT)
                )
            interruption.check_and_finish(database)
        assert census(database) == before


def test_sigkill_of_the_client_at_every_stage(pinned_server, pinned, name, tmp_path):
    before, interruptions = census(pinned), prepared(pinned, name, tmp_path)
    command = [sys.executable, "-m", "tests.store.interruptions", name, tmp_path]
    environment = os.environ | environment_for(pinned_server)
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE) as client:
        try:
            assert client.stdout.readline().strip() == b"parked"
        finally:
            client.kill()
    for interruption in interruptions:
        interruption.check_and_finish(pinned)
    assert census(pinned) == before


def test_sigkill_of_the_server_at_every_stage(name, tmp_path, hooked, monkeypatch):
    monkeypatch.setattr(connection, "_RETRY_SECONDS", 1)
    monkeypatch.setattr(writer, "SILENCE_SECONDS", 0)  # their holder, this process, lives on
    with throwaway_server() as server:
        with open_database(server, threads=1) as database:
            interruptions, resume, errors = (
                prepared(database, name, tmp_path),
                threading.Event(),
                [],
            )
            threads = park_all(database, interruptions, resume, errors)
            process = psutil.Process(server.status().pid)
            process.kill()
            process.wait()
            resume.set()
            for thread in threads:
                thread.join()
        assert len(errors) == len(interruptions)
        assert all("cannot be reached, or has stopped" in str(error) for error in errors)
        server.start()
        with open_database(server) as database:
            for interruption in interruptions:
                interruption.check_and_finish(database)
            assert census(database) == {}


@contextmanager
def losing_acknowledgements(server, lost):
    """A loopback relay that hangs up instead of passing on every second answer to a commit."""
    commit, commits = b"\x00\x02\xb0\x12\x00\x00", []

    def relay(source, target, doomed, upstream):
        with suppress(OSError):
            while (data := source.recv(1 << 16)) and (upstream or not doomed):
                if upstream and data.endswith(commit):
                    commits.append(data)
                    if len(commits) % 2:
                        doomed.append(data)
                        lost.append(data)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
        source.close()

    def serve():
        with suppress(OSError):
            while True:
                near, _ = listener.accept()
                far = socket.create_connection(
                    ("127.0.0.1", urlsplit(server.status().bolt_uri).port)
                )
                doomed = []
                for ends in ((near, far, doomed, True), (far, near, doomed, False)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=relay, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"bolt://127.0.0.1:{listener.getsockname()[1]}"


def test_a_lost_acknowledgement_writes_nothing_twice(server, database, name, gfa):
    lost, source, before = [], gfa(NEW), census(database)
    with (
        losing_acknowledgements(server, lost) as uri,
        ultralca.Database(uri, password=server.password(), threads=1) as flaky,
    ):
        flaky.run(gfa(OLD), name=name)
        flaky.run(source, name=name, replace=True)
    assert len(lost) > 50
    assert database.verify(name, source) == []
    through_faults = census(database)
    database.drop(name)
    assert census(database) == before
    database.run(source, name=name)
    assert census(database) == through_faults


def test_a_failed_transaction_spares_the_next_user_of_its_connection(server):
    status, others = server.status(), []
    own = connection.Connection(status.bolt_uri, status.user, server.password(), None)

    def fail(tx):
        try:
            tx.run("graphs/get")
        finally:  # as another thread might, just after the driver has freed the connection
            others.append(session.begin_transaction())
            others[0].run("CREATE (:Uncommitted)").consume()

    with closing(own), own.session(write=True) as session:
        with pytest.raises(ultralca.DatabaseError, match="parameter"):
            own.transact(fail, write=False)
        assert others[0].run("MATCH (n:Uncommitted) RETURN count(n)").single()[0] == 1


def test_a_deadlocked_batch_is_written_once(server, database, name, gfa):
    database.load(gfa(OLD), name=name)
    status, attempts = server.status(), []
    own = connection.Connection(status.bolt_uri, status.user, server.password(), None)
    with (
        connect(server) as driver,
        driver.session() as session,
        writer.writing(own, name) as batches,
    ):
        # Neo4j ends the transaction that holds fewer locks, so the rival takes many.
        rival = session.begin_transaction()
        rival.run(
            "MATCH (n) WHERE n.name = $g AND n:Graph OR n.graph = $g SET n.x = 1", g=name
        ).consume()

        def close_the_circle():
            rival.run(
                "MATCH (n:UltraLCALock {name: $g}) WHERE n.lane > 0 SET n.x = 1", g=name
            ).consume()
            rival.rollback()

        def work(transaction):
            attempts.append(threading.Thread(target=close_the_circle))
            if len(attempts) == 1:
                attempts[0].start()
            transaction.run("ingest/lines", graph=name, first=0, lines=["# once"])

        batches.transact(work)
        attempts[0].join()
    own.close()
    assert len(attempts) == 2
    assert value(database, "MATCH (:Graph {name: $g})-->(n:Lines) RETURN count(n)", g=name) == 1
