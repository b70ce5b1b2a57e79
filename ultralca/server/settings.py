"""The server's settings: the user's own, its memory and its ports."""

import os
import re
import socket
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from ultralca.errors import InputError

# Defaults that the user's settings file overrides. Dropping the relationship look-up index, turning
# off memory tracking and huge pages for the page cache make no bulk write faster.
TUNING = {
    # Community frees transaction logs only at a checkpoint, a whole file at a time, and has no
    # procedure that forces one. Small files and frequent checkpoints give the disk back soon.
    "db.checkpoint.interval.time": "30s",
    "db.tx_log.rotation.size": "32m",
    "db.tx_log.rotation.retention_policy": "keep_none",
    # Else an empty database takes hundreds of MB.
    "db.tx_log.preallocate": "false",
    # By default a small machine builds an index on one core.
    "internal.dbms.index_population.workers": "0",
    # Else LOAD CSV reads any file of the user's.
    "server.directories.import": "import",
}

# Heap and page cache each get this share of the machine's memory, within these bounds in MiB.
MEMORY_SHARE = 0.2
HEAP_BOUNDS = (512, 2304)
PAGE_CACHE_BOUNDS = (64, 2304)

JVM_FLAGS = (
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
    "--sun-misc-unsafe-memory-access=allow",
    "-XX:+UseParallelGC",
    # A bulk write makes objects that live for one transaction: let them die young, and keep them
    # small and on huge pages. The last flag exists only on Linux.
    "-XX:NewRatio=1",
    "-XX:+UseCompactObjectHeaders",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseTransparentHugePages",
    # Keeps the optimising compiler off the query planner, and so on the code that writes.
    "-XX:Tier4InvocationThreshold=30000",
    "-XX:Tier4MinInvocationThreshold=3000",
    "-XX:Tier4CompileThreshold=60000",
    "-Djava.awt.headless=true",
)

LOOPBACK = "127.0.0.1"

FIXED = {
    "server.default_listen_address": LOOPBACK,
    "server.default_advertised_address": LOOPBACK,
    "server.bolt.enabled": "true",
    "server.http.enabled": "true",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
}

FIXED_IN_PINNED_RELEASE = {
    "server.fleet_discovery.enabled": "false",
    "dbms.fleet_manager.enabled": "false",
    "server.http.x_forward.enabled": "false",
    # Else a stop takes 10 s.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s",
}

# Other settings that would open a door, or move the data from where backup and restore look.
RESERVED_WORDS = (
    "listen_address",
    "advertised_address",
    "dbms.connector",
    "unix_socket",
    "http_auth_allowlist",
    "jvm.additional",
    "default_database",
    "directories.data",
    "directories.transaction",
    "directories.auth",
    "directories.neo4j_home",
)

MIB = 2**20
_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?([mgt])(?:i?b)?", re.IGNORECASE)
_MIB_PER_UNIT = {"m": 1, "g": 2**10, "t": 2**20}

ANY_PORT = 0


@dataclass(frozen=True)
class Memory:
    """Sizes in MiB."""

    heap: int
    page_cache: int

    @classmethod
    def choose(cls, heap: str | None, page_cache: str | None, total: int) -> "Memory":
        """Take the sizes that are given, and fit the others to a machine of `total` MiB."""
        return cls(
            parse_size(heap, "heap") if heap else _share(total, *HEAP_BOUNDS),
            parse_size(page_cache, "page cache")
            if page_cache
            else _share(total, *PAGE_CACHE_BOUNDS),
        )


def parse_size(text: str, what: str) -> int:
    """Read a size such as `512m` or `2.5G` as MiB."""
    match = _SIZE.fullmatch(text.strip())
    size = int(float(match[1]) * _MIB_PER_UNIT[match[2].lower()]) if match else 0
    if not size:
        raise InputError(f"{text!r} is not a size for the {what}; write it like 512m or 4g.")
    return size


def machine_memory(root: Path = Path("/")) -> int:
    """Returns the MiB that this process may use: a container or a cluster job gets less than the
    RAM.
    """
    limits = [int(text) for text in map(_read, _cgroup_limit_files(root)) if text.isdigit()]
    return min([int(psutil.virtual_memory().total), *limits]) // MIB


def _share(total: int, least: int, most: int) -> int:
    return max(least, min(most, int(total * MEMORY_SHARE)))


def _cgroup_limit_files(root: Path) -> Iterator[Path]:
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group_name = line.split(":", 2)
        if not controllers:
            mount, name = "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        group = PurePosixPath(group_name.lstrip("/"))
        yield from (root / mount / level / name for level in (group, *group.parents))


def _read(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8").strip()
    except OSError:
        return ""


class Ports(NamedTuple):
    bolt: int
    http: int


ANY_PORTS = Ports(ANY_PORT, ANY_PORT)


def preferred_ports() -> Ports:
    return Ports(_port_from("ULTRALCA_BOLT_PORT", 7687), _port_from("ULTRALCA_HTTP_PORT", 7474))


def free_ports(preferred: Ports) -> Ports:
    """Returns the preferred ports where they are free at this moment, and others where not."""
    with ExitStack() as held:
        probes = [held.enter_context(_listen(port)) for port in preferred]
        return Ports(*(probe.getsockname()[1] for probe in probes))


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, ANY_PORT))


def _port_from(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal() or int(text) >= 2**16:
        raise InputError(f"{variable} is {text!r}; set it to a port up to 65535, or 0 for any.")
    return int(text)
