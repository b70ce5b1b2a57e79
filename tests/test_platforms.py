"""UltraLCA needs Python and nothing else, and says where it cannot be installed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import start
from tests.conftest import environment_for
from tests.data import CASES

# What every wheel may count on, and even the slimmest image of Python has.
BASIC = {"libstdc++", "libgcc_s", "libz", "libm", "libdl", "librt", "libpthread", "libutil"}

LIBRARIES_LOADED = """
import contextlib, importlib, json, sys
def loaded():
    return {line.split(None, 5)[-1].strip() for line in open("/proc/self/maps") if ".so" in line}
for module in "bz2 ctypes decimal hashlib lzma pyexpat sqlite3 ssl uuid zlib".split():
    with contextlib.suppress(ImportError):
        importlib.import_module(module)
of_python = loaded()
from typer.testing import CliRunner
from ultralca.cli.main import app_for
for words in json.loads(sys.argv[1]):
    result = CliRunner().invoke(app_for(words), words)
    assert result.exit_code == 0, result.output
print(json.dumps(sorted(loaded() - of_python)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_commands_load_no_library_of_the_system(pinned_server, tmp_path):
    commands = [
        ["run", str(CASES / "nested.gfa"), "--name", "bare"],
        ["show", "bare", ">a>g", "-o", str(tmp_path / "bubble.svg")],
        ["report", "bare", "-o", str(tmp_path / "report.html")],
        ["export", "bare", "--format", "tsv", "-o", str(tmp_path / "bubbles.tsv.gz")],
        ["drop", "bare", "--yes"],
    ]
    output = subprocess.check_output(
        [sys.executable, "-c", LIBRARIES_LOADED, json.dumps(commands)],
        env=os.environ | environment_for(pinned_server),
    )
    files = list(map(Path, json.loads(output)))
    assert any("llvmlite" in file.name for file in files)
    outside = (f for f in files if not {"site-packages", "lib-dynload"} & {*f.parts})
    assert {file.name.partition(".so")[0] for file in outside} <= BASIC


@pytest.mark.parametrize(
    ("platform", "cause"),
    [
        (("Darwin", "x86_64", ("", "")), "no wheels for an Intel Mac"),
        (("Linux", "x86_64", ("glibc", "2.17")), "no wheels for glibc 2.17"),
        (("Linux", "x86_64", ("", "")), "no wheels for Linux without glibc"),
        (("Linux", "ppc64le", ("glibc", "2.34")), "no wheels for Linux on ppc64le"),
        (("Linux", "aarch64", ("glibc", "2.28")), "check the network"),
        (("Darwin", "arm64", ("", "")), "check the network"),
        (("Windows", "AMD64", ("", "")), "check the network"),
    ],
)
def test_a_failed_install_is_explained(platform, cause):
    assert cause in start.why_pip_failed(*platform)
