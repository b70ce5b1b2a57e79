import os
import re
import shutil
import signal
import subprocess
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.annotations.conftest import file, pinned, small_gfa, store  # noqa: F401
from tests.api.test_browser import CHROMIUM_FLAGS, PATIENCE_MS
from tests.conftest import ULTRALCA, environment_for


class Running(NamedTuple):
    process: subprocess.Popen
    address: str  # as printed
    origin: str
    token: str

    def client(self, **options):
        options.setdefault("headers", {"Authorization": f"Bearer {self.token}"})
        return httpx.Client(base_url=self.origin, timeout=120, trust_env=False, **options)


@contextmanager
def serving(settings, *arguments, program=ULTRALCA):
    screens = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
    environment = {key: value for key, value in os.environ.items() if key not in screens}
    with subprocess.Popen(
        [*program, "serve", "--port", "0", "--no-open", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=environment | {"SSH_CONNECTION": "a"} | settings,
    ) as process:
        try:
            line = process.stdout.readline()
            printed = re.fullmatch(r"(http://127\.0\.0\.1:\d+)/\?token=([\w-]{32})\n", line)
            assert printed, line or process.stderr.read()
            yield Running(process, line.strip(), *printed.groups())
        finally:
            process.send_signal(signal.SIGTERM)


@pytest.fixture(scope="session")
def service(pinned_server):
    with serving(environment_for(pinned_server)) as running:
        yield running


@pytest.fixture(scope="session")
def client(service):
    with service.client() as client:
        yield client


@pytest.fixture(scope="session")
def small(pinned, store):  # noqa: F811
    """The graph of tests/annotations/conftest.py."""
    return store(pinned)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        expect.set_options(timeout=PATIENCE_MS)
        yield browser
        browser.close()


@pytest.fixture
def tab(browser):
    """At a small laptop's size. Its `faults` must be empty when the test ends."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.faults = []

    def refuse(route):
        page.faults.append(f"a request to {route.request.url}")
        route.abort()

    context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", refuse)
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
    page.on("dialog", lambda dialog: page.faults.append(dialog.message))
    yield page
    context.close()
    assert page.faults == []


@pytest.fixture
def tab_with_failures(tab):
    """Chromium itself logs each request that fails."""
    yield tab
    tab.faults[:] = [fault for fault in tab.faults if "Failed to load resource" not in fault]


@pytest.fixture
def c4(stored_public):
    return stored_public("C4")
