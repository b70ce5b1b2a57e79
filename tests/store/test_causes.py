"""A failure is put down to its own cause, and not to a server that cannot be reached."""

import logging
import shutil
import subprocess

import pytest

from tests.servers import connect, throwaway_server
from tests.store.test_failures import refusal
from tests.store.tools import value
from ultralca.errors import DatabaseError, InputError


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    """A server that requires TLS, and its self-signed certificate, which is for 127.0.0.1."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")
    folder = tmp_path_factory.mktemp("certificates")
    request = "req -x509 -newkey rsa:2048 -nodes -keyout private.key -out public.crt -subj /CN=test"
    command = ["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    settings = (
        "server.bolt.tls_level=REQUIRED\ndbms.ssl.policy.bolt.enabled=true\n"
        f"dbms.ssl.policy.bolt.base_directory={folder}\ndbms.ssl.policy.bolt.client_auth=NONE"
    )
    with throwaway_server(settings=settings) as server:
        yield server, folder / "public.crt"


def address(server, scheme):
    return server.status().bolt_uri.replace("bolt", scheme)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_server_that_requires_tls(cli, tls, scheme, monkeypatch):
    server, certificate = tls

    def listing(uri, status):
        return cli("list", "--uri", uri, server=server, status=status)

    plain, checked, unchecked = (address(server, scheme + end) for end in ("", "+s", "+ssc"))
    assert f"requires TLS, write {checked}" in refusal(listing(plain, 1))
    assert "is not accepted (self" in refusal(listing(checked, 1))
    listing(unchecked, 0)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    listing(checked, 0)
    assert "Hostname mismatch" in refusal(listing(checked.replace("127.0.0.1", "localhost"), 1))


@pytest.mark.parametrize("scheme", ["bolt+s", "bolt+ssc", "neo4j+s"])
def test_tls_to_a_plain_server(cli, pinned_server, scheme):
    message = refusal(cli("list", "--uri", address(pinned_server, scheme), status=1))
    assert "does not answer in TLS" in message
    assert f"write {address(pinned_server, scheme.partition('+')[0])} " in message


def test_routing_to_the_http_port(cli, pinned_server):
    browser = pinned_server.status().browser_url.split("/")[2]
    assert "is an HTTP port" in refusal(cli("list", "--uri", f"neo4j://{browser}", status=1))


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("date('+999999-01-01')", "outside the years 1 to 9999"),
        ("[{at: localdatetime('-0005-01-01T00:00')}]", "outside the years 1 to 9999"),
        ("{at: [date('+10000-01-01')]}", "outside the years 1 to 9999"),
        ("reduce(a = [], x IN range(1, 1100) | [a])", "nested too deeply"),
    ],
)
def test_a_result_that_cannot_be_read(cli, server, database, name, expression, cause):
    cypher = f"CREATE (:Unread {{name: '{name}'}}) RETURN {expression}"
    message = refusal(cli("query", cypher, "--write", server=server, status=1))
    assert "The statement ran" in message
    assert cause in message
    removal = "MATCH (n:Unread {name: $name}) DELETE n"
    assert database.query(removal, {"name": name}, write=True).changes == {"nodes_deleted": 1}


@pytest.mark.parametrize(
    "expression",
    [
        "reduce(a = [], x IN range(1, 100000) | [a])",
        "reduce(a = {}, x IN range(1, CASE n WHEN 2500 THEN 100000 ELSE 1 END) | {a: a})",
        "+".join(["n"] * 20_000),
    ],
    ids=["result", "late row", "statement"],
)
def test_what_is_too_deep_for_neo4j_ends_in_a_sentence(database, name, expression):
    cypher = "CREATE (:Lost {name: $name}) WITH 1 AS one UNWIND range(1, 3000) AS n RETURN "
    with pytest.raises(DatabaseError, match=r"nested too deeply|stack"):
        database.query(cypher + expression, {"name": name}, write=True)
    assert value(database, "MATCH (n:Lost {name: $name}) RETURN count(n)", name=name) == 0


def test_a_statement_that_is_watched_leaves_nothing_to_interrupt(database, caplog):
    with caplog.at_level(logging.DEBUG, "neo4j.io"):
        assert value(database, "RETURN 7") == 7
    assert "C: PULL" in caplog.text
    assert "C: RESET" not in caplog.text


@pytest.mark.parametrize("depth", [501, 900, 50_000])
def test_a_parameter_that_is_nested_too_deeply(cli, pinned_server, depth):
    arguments = "query", "RETURN size($p)", "--param", "p=" + "[" * depth + "]" * depth
    assert "parameter p is nested" in refusal(cli(*arguments, server=pinned_server, status=1))


def test_the_deepest_parameter_and_an_endless_one(database):
    nest = []
    for _ in range(499):
        nest = [nest]
    assert value(database, "RETURN size($p)", p=nest) == 1
    nest += nest, nest
    with pytest.raises(InputError, match="nested over 500 deep"):
        database.query("RETURN 1", {"p": nest})


def test_ending_a_transaction_needs_write(cli, server, database, name):
    listing = "SHOW TRANSACTIONS YIELD transactionId AS id, metaData AS m WHERE m.name = $name "
    with connect(server) as driver, driver.session() as session:
        transaction = session.begin_transaction(metadata={"name": name})
        transaction.run("RETURN 1").consume()
        id = value(database, listing + "RETURN id", name=name)
        for cypher in (
            f"TERMINATE TRANSACTIONS '{id}'",
            f"USE system terminate /* it's */ transaction // now\n '{id}'",
            f"\\u0054ERMINATE TRANSACTIONS '{id}'",
            listing + "TERMINATE TRANSACTIONS id YIELD message RETURN message",
            "CALL `dbms` . killConnection('bolt-0')",
        ):
            assert "add --write" in refusal(cli("query", cypher, server=server, status=1))
        assert transaction.run("RETURN 2").single()[0] == 2
        ended = cli("query", f"TERMINATE TRANSACTIONS '{id}'", "--write", server=server)
        assert "Transaction terminated" in ended.stdout
    harmless = "RETURN 'TERMINATE TRANSACTIONS' AS `terminate transactions` // dbms.killConnection"
    assert value(database, harmless) == "TERMINATE TRANSACTIONS"
