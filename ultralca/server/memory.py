"""How much memory the server gets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import psutil

from ultralca.errors import InputError
from ultralca.server import settings

MIB = 2**20
_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?([mgt])(?:i?b)?", re.IGNORECASE)
_MIB_PER_UNIT = {"m": 1, "g": 2**10, "t": 2**20}


@dataclass(frozen=True)
class Memory:
    """Sizes in MiB."""

    heap: int
    page_cache: int

    @classmethod
    def choose(cls, heap: str | None, page_cache: str | None, total: int) -> "Memory":
        """Take the sizes that are given, and fit the others to a machine of `total` MiB."""
        return cls(
            parse_size(heap, "heap") if heap else _share(total, *settings.HEAP_BOUNDS),
            parse_size(page_cache, "page cache")
            if page_cache
            else _share(total, *settings.PAGE_CACHE_BOUNDS),
        )


def parse_size(text: str, what: str) -> int:
    """Read a size such as `512m` or `2.5G` as MiB."""
    match = _SIZE.fullmatch(text.strip())
    size = int(float(match[1]) * _MIB_PER_UNIT[match[2].lower()]) if match else 0
    if not size:
        raise InputError(f"{text!r} is not a size for the {what}; write it like 512m or 4g.")
    return size


def machine_memory(root: Path = Path("/")) -> int:
    """The MiB that this process may use: a container or a cluster job gets less than the RAM."""
    limits = [int(text) for text in map(_read, _cgroup_limit_files(root)) if text.isdigit()]
    return min([int(psutil.virtual_memory().total), *limits]) // MIB


def _share(total: int, least: int, most: int) -> int:
    return max(least, min(most, int(total * settings.MEMORY_SHARE)))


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
