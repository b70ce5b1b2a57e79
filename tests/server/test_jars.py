import socket
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tests.server.mirror import serving, tampered
from tests.servers import LTS, require_jars
from ultralca.errors import DatabaseError
from ultralca.server.distribution import PINNED
from ultralca.server.jars import JarCache, default_cache
from ultralca.server.local import LocalServer

SOURCE = JarCache(default_cache(), PINNED).folder
JARS = [jar for jar in PINNED.jars() if jar.artifact.startswith("netty-transport-native")]
VICTIM = JARS[0].filename
EVERY_ATTEMPT = 10


@pytest.fixture
def mirror(monkeypatch):
    require_jars()
    with serving(SOURCE, JARS) as mirror:
        monkeypatch.setenv("ULTRALCA_MAVEN_URL", mirror.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield mirror


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A server whose distribution is a few of the real jars, with an empty cache."""
    pins = [line for line in PINNED.pin_file.read_text().splitlines() if "transport-native" in line]
    (tmp_path / "pins").write_text("\n".join(pins))
    monkeypatch.setenv("ULTRALCA_CACHE", str(tmp_path / "cache"))
    return LocalServer(tmp_path / "home", _distribution=replace(PINNED, pin_file=tmp_path / "pins"))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "cache" / SOURCE.name


def assert_complete(folder):
    for jar in JARS:
        assert (folder / jar.filename).read_bytes() == (SOURCE / jar.filename).read_bytes()
    assert not (folder / "partial").exists()


def test_install_fetches_jars_and_makes_no_home(mirror, server, folder):
    assert not server.installed()
    assert server.install() == folder.parent
    assert server.installed()
    assert_complete(folder)
    assert not server.home.exists()


def test_installs_at_once_fetch_each_jar_once(mirror, server):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: server.install(), range(3)))
    assert sorted(mirror.requested) == sorted(jar.filename for jar in JARS)


def test_a_prepared_cache_is_only_read(mirror, server, folder):
    server.install()
    (folder / "download.lock").unlink(missing_ok=True)
    mirror.requested.clear()
    before = {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())}
    server.install()
    assert {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())} == before
    assert mirror.requested == []


@pytest.mark.parametrize("fault", ["cut", "tampered", "missing"])
def test_a_download_that_fails_once_is_repeated(mirror, server, folder, fault):
    mirror.faults[VICTIM] = [fault]
    server.install()
    assert mirror.requested.count(VICTIM) == 2
    assert_complete(folder)


@pytest.mark.parametrize(
    ("fault", "cause"), [("cut", "connection"), ("tampered", "SHA-256"), ("missing", "404")]
)
def test_a_download_that_keeps_failing_is_never_installed(mirror, server, folder, fault, cause):
    mirror.faults[VICTIM] = [fault] * EVERY_ATTEMPT
    with pytest.raises(DatabaseError, match=f"{VICTIM}.*{cause}.*ULTRALCA_MAVEN_URL"):
        server.install()
    assert not list(folder.rglob(VICTIM))
    assert not server.installed()


@pytest.mark.parametrize("damage", [tampered, lambda content: content[:100]])
def test_a_damaged_jar_in_the_cache_is_fetched_again(mirror, server, folder, damage):
    server.install()
    (folder / VICTIM).write_bytes(damage((folder / VICTIM).read_bytes()))
    mirror.requested.clear()
    server.install()
    assert mirror.requested == [VICTIM]
    assert_complete(folder)


def test_a_start_never_runs_a_tampered_jar(mirror, server, folder):
    server.install()
    (folder / VICTIM).write_bytes(tampered((folder / VICTIM).read_bytes()))
    mirror.faults[VICTIM] = ["tampered"] * EVERY_ATTEMPT
    with pytest.raises(DatabaseError, match="SHA-256"):
        server.start()


def test_no_network_is_explained_without_the_mirrors_password(server, monkeypatch):
    secret = "open-sesame"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setenv("ULTRALCA_MAVEN_URL", f"http://me:{secret}@{address}/maven")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(DatabaseError, match=f"from {address} .*check the network") as caught:
            server.start()
    assert secret not in "".join(traceback.format_exception(caught.value))


def test_a_cache_that_cannot_be_used_is_explained(mirror, server, folder):
    folder.parent.write_text("a file in the way")
    with pytest.raises(DatabaseError, match="set ULTRALCA_CACHE to another folder"):
        server.install()


@pytest.mark.parametrize("distribution", [PINNED, LTS], ids=["pinned", "lts"])
def test_the_pins_have_the_native_jars_of_other_platforms(distribution):
    jars = distribution.jars()
    platforms = {"linux-x86_64", "linux-aarch_64", "osx-x86_64", "osx-aarch_64"}
    assert {jar.classifier for jar in jars} >= platforms
    assert len({jar.filename for jar in jars}) == len(jars)
