"""Installed copies run the main job from another folder."""

import os
import subprocess
import sys

import pytest

from tests.conftest import environment_for
from tests.data import CASES, ROOT


def run(*command, **options):
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return tmp_path_factory.mktemp("installed")


def install_and_run(requirement, place, server):
    site, cache = place / "site", place / "cache"
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--no-compile"
    run("-m", "pip", "install", *offline, "--upgrade", "--target", site, requirement)
    for source in site.rglob("*.py"):
        os.utime(source, (1e9, 1e9))  # so that the second copy can use the first one's kernels
        # Stands in for a read-only folder, which would not stop root.
        (source.parent / "__pycache__").touch()
    changes = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(cache), **environment_for(server)}
    options = {"cwd": place, "env": {**os.environ, **changes}}
    options["env"].pop("NUMBA_CACHE_DIR", None)
    where = "import ultralca.store.access.statements as s; print(s.CYPHER)"
    assert run("-c", where, **options).strip() == str(site / "ultralca" / "cypher")
    program = site / "bin" / "ultralca"
    summary = run(
        program, "run", CASES / "nested.gfa", "--name", "installed", "--replace", **options
    )
    assert "2 ultrabubbles" in summary
    assert ">a>g" in run(program, "query", "largest", "--param", "graph=installed", **options)
    return site, cache


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache by XDG_CACHE_HOME")
def test_the_wheel_with_a_read_only_package_folder(place, pinned_server):
    run("-m", "build", "--wheel", "--no-isolation", "--outdir", place, ROOT)
    site, cache = install_and_run(next(place.glob("*.whl")), place, pinned_server)
    assert list(cache.rglob("lca.*.nbi"))
    for folder, copy in (
        (ROOT / "ultralca", site / "ultralca"),
        (ROOT / "cypher", site / "ultralca/cypher"),
    ):
        files = (f for f in folder.rglob("*") if f.is_file() and "__pycache__" not in f.parts)
        assert [file for file in files if not (copy / file.relative_to(folder)).exists()] == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_an_install_from_a_git_url(place, pinned_server):
    install_and_run(f"git+{ROOT.as_uri()}", place, pinned_server)
