import subprocess
import sys

import psutil
import pytest

from ultralca.errors import DatabaseError, InputError
from ultralca.server.config import Config
from ultralca.server.distribution import PINNED
from ultralca.server.home import Home
from ultralca.server.settings import MIB, Memory, machine_memory, parse_size, preferred_ports

GIB = 1024


@pytest.mark.parametrize(("text", "size"), [("512m", 512), ("2.5G", 2560), ("4GiB", 4096)])
def test_sizes_are_read(text, size):
    assert parse_size(text, "heap") == size


@pytest.mark.parametrize("text", ["4", "lots", "-1g", "0m", "1g -Dx=y"])
def test_other_text_is_not_a_size(text):
    with pytest.raises(InputError, match="not a size for the heap"):
        parse_size(text, "heap")


@pytest.mark.parametrize("total", [2 * GIB, 8 * GIB, 24 * GIB, 1024 * GIB])
def test_default_memory_leaves_room_for_the_client(total):
    memory = Memory.choose(None, None, total)
    assert memory.heap >= 512
    assert memory.heap + memory.page_cache <= min(total / 2, 5 * GIB)


@pytest.mark.parametrize(
    ("membership", "mount", "name", "unlimited"),
    [
        ("0::/job/step", "sys/fs/cgroup", "memory.max", "max"),
        ("4:memory:/job/step", "sys/fs/cgroup/memory", "memory.limit_in_bytes", str(2**63)),
    ],
)
def test_the_limit_of_an_enclosing_cgroup_counts(tmp_path, membership, mount, name, unlimited):
    assert machine_memory(tmp_path) == psutil.virtual_memory().total // MIB
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"1:cpu:/\n{membership}\n")
    (tmp_path / mount / "job/step").mkdir(parents=True)
    (tmp_path / mount / "job/step" / name).write_text(unlimited)
    (tmp_path / mount / "job" / name).write_text(f"{700 * MIB}\n")
    assert machine_memory(tmp_path) == 700


def test_an_option_beats_the_environment_which_beats_the_file(tmp_path, monkeypatch):
    home = Home(tmp_path)
    home.settings_file.write_text("server.memory.heap.max_size=600m\n")
    assert Config(home, PINNED).memory.heap == 600
    monkeypatch.setenv("ULTRALCA_HEAP", "700m")
    assert Config(home, PINNED).memory.heap == 700
    assert Config(home, PINNED, heap="800m").memory.heap == 800


def test_a_line_that_is_no_setting_is_named(tmp_path):
    home = Home(tmp_path)
    home.settings_file.write_text("# fine\ndbms.security.auth_enabled: false\n")
    with pytest.raises(DatabaseError, match=r"Line 2 of .*settings\.conf"):
        Config(home, PINNED)


@pytest.mark.parametrize("text", ["bolt", "-1", "65536"])
def test_a_bad_port_is_refused(monkeypatch, text):
    monkeypatch.setenv("ULTRALCA_BOLT_PORT", text)
    with pytest.raises(InputError, match="ULTRALCA_BOLT_PORT"):
        preferred_ports()


def test_importing_the_server_loads_nothing_slow():
    code = "import sys, ultralca.server.local; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"filelock", "jgo", "neo4j", "numba", "numpy", "requests", "rich"}
