"""`browse`, and its pages in a real Neo4j Browser."""

import json
import re
import shutil
import sys
from contextlib import suppress
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import open_database
from tests.servers import LTS
from tests.store.queries import graphs
from ultralca.store.asking import library

AWKWARD = "it's \"a\" `b` $id <script>alert(1)</script> \\ \\u0027 \\' ; & # + %26 // é😀"
SEGMENT = "a'\"`$graph&#;%\\u0027\\"
BUBBLE = f">{SEGMENT}>9"
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE_MS = 45_000


@pytest.fixture(scope="module")
def awkward(database, tmp_path_factory):
    """The small graph, under an awkward name and with one for segment 4."""
    text = re.sub(r"\b4\b", lambda _: SEGMENT, graphs.SMALL)
    return graphs.store(database, tmp_path_factory.mktemp("awkward"), AWKWARD, text)


def command_in(url):
    return parse_qs(urlsplit(url.strip()).query)["arg"][0]


def test_awkward_names_stay_text(cli, server, database, awkward):
    url = cli("browse", awkward, "--bubble", BUBBLE, "--print", server=server).stdout
    assert not set(url.strip()) & set("'\"`$<>\\ #")
    drawn = database.query(command_in(url))
    assert len(drawn.rows) == 18
    assert drawn == database.query("subgraph", {"graph": awkward, "id": BUBBLE})


def test_pages_that_name_no_bubble(database, awkward, tmp_path):
    def answer(name):
        return database.query(command_in(database.browser_page(name).url)).records()

    assert BUBBLE in {row["source"]["properties"].get("id") for row in answer(awkward)}
    assert awkward in {row["graph"] for row in answer(None)}
    lone = graphs.store(database, tmp_path, "browser lone", "S\t1\tA\nP\tref\t1+\t*\n")
    assert answer(lone)[0]["ultrabubbles"] == 0


def test_on_a_headless_machine(cli, server, awkward, monkeypatch):
    for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("SSH_CONNECTION", "127.0.0.1 1 127.0.0.1 22")
    monkeypatch.setenv("ULTRALCA_HOME", str(server.home))
    status, result = server.status(), cli("browse", awkward, server=server)
    assert result.stdout.startswith(f"{status.browser_url}?")
    assert str(status.password_file) in result.stderr
    assert server.password() not in result.stdout + result.stderr
    for address in (status.bolt_uri, status.browser_url):
        assert "-L {0}:127.0.0.1:{0}".format(urlsplit(address).port) in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in browser is a shell script")
def test_the_web_browser_opens_unless_told_not_to(cli, pinned_server, tmp_path, monkeypatch):
    opener, opened = tmp_path / "opener", tmp_path / "opened"
    opener.write_text(f"#!/bin/sh\necho \"$1\" > '{opened}'\n")
    opener.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(opener))
    arguments = ["browse", "--browser-url", pinned_server.status().browser_url]
    cli(*arguments, "--print", server=pinned_server)
    assert not opened.exists()
    assert cli(*arguments, server=pinned_server).stdout == opened.read_text()


def test_a_server_of_the_users_own(pinned_server):
    with open_database(pinned_server) as database:
        page = database.browser_page()
    assert page.url.startswith("http://127.0.0.1:7474/browser/?")
    assert parse_qs(urlsplit(page.url).query)["dbms"] == [pinned_server.status().bolt_uri]
    assert page.password_file is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "No graph is named"),
        ([AWKWARD, "--bubble", ">1>9"], "no snarl"),
        (["--bubble", ">5>8"], "graph's name"),
        ([AWKWARD, "--style"], "page of its own"),
        (["--browser-url", "http://me:secret@127.0.0.1/"], "with no user"),
    ],
)
def test_mistakes_are_named(cli, server, awkward, arguments, message):
    result = cli("browse", "--print", *arguments, server=server, status=1)
    assert message in result.stderr
    assert "secret" not in result.stderr


@pytest.fixture
def tab():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")

    def loopback_only(route):
        if urlsplit(route.request.url).hostname == "127.0.0.1":
            route.continue_()
        else:
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        context = browser.new_context(service_workers="block")
        context.route("**/*", loopback_only)
        context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        yield context.new_page()
        browser.close()


def log_in(tab, server):
    tab.get_by_test_id("username").fill(server.status().user)
    tab.get_by_test_id("password").fill(server.password())
    tab.get_by_test_id("connect").click()
    tab.get_by_text("You are connected as").first.wait_for()


def run_editor(tab, once_it_holds):
    expect(tab.get_by_test_id("activeEditor")).to_contain_text(once_it_holds)
    frames = tab.get_by_test_id("frame")
    before = frames.count()
    for _ in range(10):  # the Browser drops a click that comes while it fills the editor
        tab.get_by_test_id("editor-Run").click()
        with suppress(AssertionError):
            expect(frames).not_to_have_count(before, timeout=5000)
            return
    raise AssertionError("The Browser ran nothing.")


def drop_file(tab, path):
    files = tab.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [path.name, list(path.read_bytes())],
    )
    tab.get_by_test_id("main").dispatch_event("drop", {"dataTransfer": files})


@pytest.mark.flaky(reruns=2)  # the page has races of its own between typing and clicking
def test_the_browser_draws_a_bubble_in_our_style(tab, cli, server, awkward, tmp_path):
    def visit(*arguments):
        own = ["--print", "--browser-url", server.status().browser_url]
        tab.goto(cli("browse", *arguments, *own, server=server).stdout.strip())

    if server.status().version == LTS.version:
        visit("--style")
        log_in(tab, server)
        run_editor(tab, ":style")
        tab.get_by_text("shaft-width: 9px").wait_for()
        tab.wait_for_function("() => localStorage['neo4j.grass']?.includes('ULTRABUBBLE')")
        visit(awkward, "--bubble", BUBBLE)
        tab.get_by_text("You are connected as").first.wait_for()
    else:
        visit(awkward, "--bubble", BUBBLE)
        log_in(tab, server)
    run_editor(tab, "MATCH")
    expect(tab.locator("g.node")).to_have_count(14)
    for colour, count in {"#CDE8F8": 6, "#0072B2": 6, "#FFB000": 2}.items():
        expect(tab.locator(f"g.node circle[fill='{colour}']")).to_have_count(count)
    for colour, count in {"#000000": 6, "#8C8C8C": 7}.items():
        expect(tab.locator(f"g.relationship path[fill='{colour}']")).to_have_count(count)
    expect(tab.locator("g.node", has_text=">5>8")).to_have_count(1)

    cli("browse", "--favourites", tmp_path / "library.zip")
    drop_file(tab, tmp_path / "library.zip")
    tab.get_by_test_id("navigationFavorites").click()
    tab.get_by_text("UltraLCA", exact=True).click()
    for query in library.cypher_queries():
        expect(tab.get_by_text(query.name, exact=True)).to_be_visible()

    editor = tab.get_by_test_id("activeEditor").locator("textarea")
    editor.fill(":params " + json.dumps({"graph": awkward, "limit": 1}))
    run_editor(tab, ":params")
    tab.get_by_text("Successfully set your parameters").wait_for()
    tab.get_by_text("largest", exact=True).click()
    run_editor(tab, "MATCH")
    expect(tab.get_by_test_id("frame").first).to_contain_text('">11>13"')
