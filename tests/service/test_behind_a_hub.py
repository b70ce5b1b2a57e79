"""The page under a prefix of jupyter-server-proxy, as docs/service.md has it, and in Firefox."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import NoSuchElementException
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette
from playwright.sync_api import expect

from tests.conftest import environment_for
from tests.service.conftest import serving
from tests.service.test_safety import eventually
from tests.service.using import save, search, settle

HUB_TOKEN = "of-the-hub"


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield
        finally:
            process.terminate()


@pytest.fixture
def hub(tmp_path):
    folders = ("CONFIG", "DATA", "RUNTIME")
    settings = {f"JUPYTER_{folder}_DIR": str(tmp_path) for folder in folders}
    options = [
        "ip=127.0.0.1",
        "port=0",
        "base_url=/user/a/",
        "allow_root=1",
        "allow_remote_access=1",
    ]
    command = [sys.executable, "-m", "jupyter_server", *(f"--ServerApp.{own}" for own in options)]
    with running(command, env=os.environ | settings | {"JUPYTER_TOKEN": HUB_TOKEN}, cwd=tmp_path):
        eventually(lambda: any(tmp_path.glob("jpserver-*-open.html")))  # written after the JSON
        yield json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())["url"]


def test_under_a_prefix(tab, hub, pinned_server, small):
    browser = [
        "--browser-url",
        "https://neo.test/browser/",
        "--browser-bolt",
        "bolt+s://neo.test:9",
    ]
    with serving(environment_for(pinned_server), "--allow-host", "hub.test", *browser) as service:
        page = f"{hub}proxy/{urlsplit(service.origin).port}/"
        tab.goto(f"{hub}?token={HUB_TOKEN}")
        tab.faults.clear()  # of Jupyter's own page
        tab.goto(f"{page}?token={service.token}&graph={small}")
        settle(tab)
        search(tab, ">1>4")
        assert tab.url.startswith(page) and "token" not in tab.url
        expect(tab.locator(".row")).to_have_count(7)
        tab.locator(".bubble img").evaluate("image => image.decode()")
        assert b"\t>1>4\t" in save(tab, "VCF")[0]
        link = tab.locator("#browser a").get_attribute("href")
        assert link.startswith("https://neo.test/browser/?")
        assert dict(parse_qsl(urlsplit(link).query))["dbms"] == "bolt+s://neo.test:9"
        expect(tab.locator("#browser")).to_contain_text("log in as neo4j")

        cookies = {own["name"]: own["value"] for own in tab.context.cookies(page)}
        ours = {name: value for name, value in cookies.items() if name.startswith("ultralca")}
        for host, own, status in (
            ("hub.test", ours, 200),
            ("hub.test", {}, 401),
            ("x.test", ours, 400),
        ):
            headers = {"Host": host, "Authorization": f"token {HUB_TOKEN}"}
            with httpx.Client(headers=headers, cookies=own, trust_env=False) as client:
                assert client.get(f"{page}api/graphs").status_code == status


@pytest.mark.parametrize(
    "option", ["--allow-host=*", "--allow-host=", "--browser-url=neo", "--browser-bolt=http://a"]
)
def test_a_wrong_address_is_refused_at_once(cli, option):
    assert "like" in (said := cli("serve", option, status=1).stderr) or "such as" in said


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    # With no names it reaches nothing but the loopback address that it is given.
    preferences = {"marionette.port": "0", "network.dns.disabled": "true"}
    (tmp_path / "user.js").write_text(
        "".join(f'user_pref("{k}", {v});\n' for k, v in preferences.items())
    )
    port_file = tmp_path / "MarionetteActivePort"
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", tmp_path]
    with running(command, env=os.environ | {"HOME": str(tmp_path)}):
        eventually(lambda: port_file.exists() and port_file.read_text())
        driver = Marionette("127.0.0.1", port=int(port_file.read_text()))
        driver.start_session()
        driver.set_window_rect(width=1280, height=800)
        yield driver
        driver.delete_session()


def test_the_main_steps_in_firefox(firefox, service, small):
    def found(selector):
        def settled(_):
            return firefox.find_element(By.CSS_SELECTOR, f"[aria-busy=false] {selector}")

        return Wait(firefox, timeout=45, ignored_exceptions=NoSuchElementException).until(settled)

    firefox.navigate(f"{service.address}&graph={small}&by=place&table=1")
    assert found("h1").text == small
    found("#growth img")
    found("#text").send_keys("A#1#a1:11", Keys.ENTER)
    assert "The reference lacks" in found("#notes .notice").text
    assert len(firefox.find_elements(By.CSS_SELECTOR, ".row")) == 7
    found(".marker.pin")
    found(".variant.substitution text").click()
    assert found("#variant h2").text == "SNP, A → C"
    assert found("#variant [data-group=north] .share").text == "2 of 2 (100 %)"
    assert found("#variants .open code").text == "ref#0#chr6-11-SNP-1"
    found("#close-panel").click()
    found("#whole").click()
    found(".marks [data-id] text").click()
    assert found("#variant h2").text.startswith(("Deletion", "Insertion"))
