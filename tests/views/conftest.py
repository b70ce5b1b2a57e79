import shutil
from urllib.parse import urlsplit

import pytest

from tests.conftest import open_database
from tests.views import graphs

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def _loader(database, folder):
    def load(name, source, **options):
        """Stores GFA text or a file once, and returns the graph's name."""
        name = f"pictures {name}"
        if name not in {graph.name for graph in database.graphs()}:
            if isinstance(source, str):
                (folder / "graph.gfa").write_text(source, encoding="utf-8")
                source = folder / "graph.gfa"
            database.run(source, name=name, **options)
        return name

    return load


@pytest.fixture
def load(database, tmp_path):
    return _loader(database, tmp_path)


@pytest.fixture
def nested(load):
    return load("nested", graphs.NESTED)


@pytest.fixture(scope="session")
def pinned(pinned_server):
    """For tests whose statements other tests run on both servers."""
    with open_database(pinned_server) as database:
        yield database


@pytest.fixture
def load_pinned(pinned, tmp_path):
    return _loader(pinned, tmp_path)


@pytest.fixture(scope="module")
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens a file, and fails the test if it asks for anything else or runs into an error."""
    page, faults = chromium.new_page(), []

    def route(route):
        if urlsplit(route.request.url).scheme == "file":
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    page.route("**/*", route)
    page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))

    def visit(path):
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert not faults
