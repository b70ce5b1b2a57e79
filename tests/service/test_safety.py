"""What the service refuses, and what it leaves behind."""

import io
import signal
import socket
import sys
import threading
import time
from contextlib import ExitStack
from urllib.parse import quote, urlsplit

import httpx
import psutil
import pytest

from tests.conftest import environment_for
from tests.service.conftest import serving
from tests.store.queries import graphs
from ultralca import InputError
from ultralca.service.guard import Access
from ultralca.service.public_routes import CHUNK_BYTES, streamed
from ultralca.store.access.jobs import AbandonedError, Job, working_on

# The CLI, but for the library's `kinds`, which would take hours.
WITH_A_SLOW_QUERY = """
from ultralca.cli.main import main
from ultralca.store.asking import library
read = library.statement
slow = "// Slow.\\n// graph (graph): it\\n"
slow += "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b "
slow += "WITH a, b WHERE a + b < 0 RETURN count(*) AS never_ending"
library.statement = lambda name: slow if name == "queries/kinds" else read(name)
main()
"""
WITH_LITTLE_PATIENCE = """
from ultralca.cli.main import main
from ultralca.service import turns
turns.STALL_SECONDS = 1
main()
"""


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_data_needs_the_token(service, small):
    routes = ["/api/graphs", f"/api/graphs/{small}/export", "/page/state", "/page/start"]
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": service.token}):
        with service.client(headers=headers) as stranger:
            assert {stranger.get(route).status_code for route in routes} == {401}
            assert stranger.get(f"/api/graphs?token={service.token}").status_code == 401
            assert small not in stranger.get("/").text


def test_the_first_visit_moves_the_token_to_a_cookie(service):
    with service.client(headers={}) as visitor:
        assert "set-cookie" not in visitor.get("/?token=wrong").headers
        response = visitor.get(f"{service.address}&graph=g")
        assert response.headers["location"] == "./?graph=g"
        assert {"HttpOnly", "SameSite=strict"} <= set(response.headers["set-cookie"].split("; "))
        assert visitor.get("/api/graphs").status_code == 200


def test_it_listens_on_loopback_and_checks_the_host(service, client):
    sockets = psutil.Process(service.process.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    for host, status in {"localhost:9": 200, "other.test": 400, "127.0.0.1.test": 400}.items():
        assert client.get("/api/graphs", headers={"Host": host}).status_code == status


def test_names_of_a_service_that_is_open_to_others(monkeypatch):
    monkeypatch.setattr("socket.getfqdn", lambda: "Node7.cluster.test")
    assert Access("0.0.0.0", 1).is_called("node7.cluster.test:1")
    assert not Access("0.0.0.0", 1).is_called("node7.other.test:1")
    assert Access("127.0.0.1", 1, ["hub.test"]).is_called("Hub.test")
    assert Access("127.0.0.1", 1).cookie != Access("127.0.0.1", 1).cookie
    assert Access("0.0.0.0", 1).is_called("192.0.2.7:1")
    assert not Access("0.0.0.0", 1).is_called("other.test:1")
    assert not Access("127.0.0.1", 1).is_called("192.0.2.7:1")


def test_it_only_reads(client, pinned, small):
    statement = quote("MATCH (n) RETURN count(n)", safe="")
    assert client.get(f"/api/graphs/{small}/queries/{statement}").status_code == 404
    assert client.delete(f"/api/graphs/{small}").status_code == 405
    assert client.post("/api/graphs").status_code == 405


def test_oversized_requests(client, small):
    assert client.get("/api/graphs", params={"a": "a" * 20_000}).status_code == 414
    assert client.request("GET", "/api/graphs", content=b"a").status_code == 413
    assert client.get(f"/api/graphs/{small}/queries/largest?limit=100001").status_code == 400
    view = {"graph": small, "region": "chr6", "width": 10**6, "height": 600}
    assert client.get("/page/view", params=view).status_code == 422


def test_an_answer_has_a_most_of_rows(pinned):
    with working_on(Job(3)):
        assert len(pinned.query("UNWIND range(1, 3) AS n RETURN n").rows) == 3
        with pytest.raises(InputError, match="over 3 rows"):
            pinned.query("UNWIND range(1, 4) AS n RETURN n")


def test_the_password_stays_on_the_server(client, pinned_server, small):
    html = client.get("/page/site", params={"graph": small, "site": ">1>4"}).json()["html"]
    assert pinned_server.status().browser_url.split("/")[2].split(":")[0] in html
    assert pinned_server.password() not in html


def test_a_closed_connection_stops_its_query(pinned, pinned_server, small):
    def running():
        statements = pinned.query("SHOW TRANSACTIONS YIELD currentQuery").rows
        return any("never_ending" in statement for (statement,) in statements)

    program = [sys.executable, "-c", WITH_A_SLOW_QUERY]
    with serving(environment_for(pinned_server), program=program) as service:
        port = urlsplit(service.origin).port
        with socket.create_connection(("127.0.0.1", port)) as connection:
            head = f"GET /api/graphs/{quote(small)}/queries/kinds HTTP/1.1\r\nHost: localhost\r\n"
            connection.sendall(f"{head}Authorization: Bearer {service.token}\r\n\r\n".encode())
            eventually(running)
        eventually(lambda: not running())
        service.process.send_signal(signal.SIGINT)
        said = service.process.communicate()[1]
    assert service.process.returncode == 0
    assert f"ssh -N -L {port}:127.0.0.1:{port}" in said
    assert "Traceback" not in said


def test_stalled_downloads_lose_their_turns(pinned, pinned_server, small, file):
    pinned.run(file(f"S\t1\t{'ACGT' * 8 * CHUNK_BYTES}\n", ".gfa"), name="stalling")
    program = [sys.executable, "-c", WITH_LITTLE_PATIENCE]
    with serving(environment_for(pinned_server), program=program) as service, ExitStack() as stack:
        client = stack.enter_context(service.client())
        address = "/api/graphs/stalling/export?format=gfa"
        stalled = [stack.enter_context(client.stream("GET", address)) for _ in range(3)]
        assert client.get(f"/api/graphs/{small}/export").status_code == 200
        with pytest.raises(httpx.RemoteProtocolError):  # so no cut file looks whole
            stalled[0].read()
    pinned.drop("stalling")


def test_a_writer_stops_when_its_reader_goes():
    stopped = threading.Event()

    def write_for_ever(out):
        try:
            while True:
                out.write(bytes(CHUNK_BYTES))
        except AbandonedError:
            stopped.set()
            raise

    with working_on(job := Job(1)):
        assert len(next(streamed(write_for_ever))) == CHUNK_BYTES
    job.abandoned.set()
    assert stopped.wait(60)


def test_a_graph_that_is_replaced_meanwhile(client, pinned, file):
    def vcf():
        pinned.results("swapped").write(out := io.BytesIO(), "vcf")
        return out.getvalue()

    pinned.run(file(graphs.SMALL, ".gfa"), name="swapped", reference="ref")
    old, answers = vcf(), []
    replacing = threading.Thread(
        target=pinned.run,
        args=[file(graphs.OTHER, ".gfa")],
        kwargs={"name": "swapped", "reference": "ref", "replace": True},
    )
    replacing.start()
    while replacing.is_alive():
        answers.append(client.get("/api/graphs/swapped/export?format=vcf"))
    whole = {old, vcf()}
    assert len(whole) == 2 and answers
    for answer in answers:
        if answer.status_code == 200:
            assert answer.content in whole
        else:
            assert answer.status_code in (404, 409) and "swapped" in answer.json()["detail"]


def test_a_port_in_use(cli, service):
    said = cli("serve", "--port", urlsplit(service.origin).port, status=1).stderr
    assert "choose another --port" in said
