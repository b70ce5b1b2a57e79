"""Writes neo4j.conf from our settings and the user's."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

from ultralca.errors import DatabaseError
from ultralca.progress import log
from ultralca.server import settings
from ultralca.server.distribution import Distribution
from ultralca.server.home import Home, write_private
from ultralca.server.settings import Memory, Ports, machine_memory

_HEAP = "server.memory.heap.max_size"
_PAGE_CACHE = "server.memory.pagecache.size"
_BOLT_ADDRESS = "server.bolt.listen_address"
_HTTP_ADDRESS = "server.http.listen_address"
_SETTING = re.compile(r"([A-Za-z0-9_.-]+)\s*=\s*(.*)")

_TEMPLATE = f"""\
# Your own Neo4j settings, one name=value a line. They apply from the next start.
# Addresses, authentication, telemetry and the data folder cannot be changed here.
#{_HEAP}=4g
#{_PAGE_CACHE}=4g
#db.transaction.timeout=10m
"""

STYLE_SHEET = Path(__file__).with_name("ultralca.grass")


class Config:
    """The settings for one start of the server, or one run of neo4j-admin."""

    def __init__(
        self,
        home: Home,
        distribution: Distribution,
        heap: str | None = None,
        page_cache: str | None = None,
    ) -> None:
        self._home = home
        self._fixed = {**settings.FIXED, **distribution.settings}
        self._own = _allowed(_read_own_settings(home), self._fixed)
        self.memory = Memory.choose(
            heap or os.environ.get("ULTRALCA_HEAP") or self._own.get(_HEAP),
            page_cache or os.environ.get("ULTRALCA_PAGE_CACHE") or self._own.get(_PAGE_CACHE),
            machine_memory(),
        )

    def write(self, ports: Ports) -> None:
        chosen = {
            _HEAP: f"{self.memory.heap}m",
            _PAGE_CACHE: f"{self.memory.page_cache}m",
            _BOLT_ADDRESS: f"{settings.LOOPBACK}:{ports.bolt}",
            _HTTP_ADDRESS: f"{settings.LOOPBACK}:{ports.http}",
            "server.bolt.advertised_address": f"{settings.LOOPBACK}:{ports.bolt}",
            "server.http.advertised_address": f"{settings.LOOPBACK}:{ports.http}",
        }
        style = {"browser.post_connect_cmd": f"style {style_as_json()}"}
        merged = {**settings.TUNING, **style, **self._own, **self._fixed, **chosen}
        # A bare backslash at the end of a value would swallow the next setting.
        lines = "".join(f"{name}={value}\n" for name, value in merged.items()).replace("\\", "\\\\")
        header = f"# Written at each start. Put your own in {self._home.settings_file.name}.\n"
        write_private(self._home.config_file, header + lines)


def configured_ports(home: Home) -> Ports:
    """Returns the ports that the latest start was given."""
    text = home.config_file.read_text(encoding="utf-8")
    written = dict(line.split("=", 1) for line in text.splitlines() if "=" in line)
    return Ports(*(int(written[name].split(":")[1]) for name in (_BOLT_ADDRESS, _HTTP_ADDRESS)))


def correct_ports(home: Home, ports: Ports) -> None:
    """Make the file say where the running server listens."""
    text = home.config_file.read_text(encoding="utf-8")
    for connector, port in ports._asdict().items():
        address = rf"(?m)^(server\.{connector}\.\w+_address=.*:)\d+$"
        text = re.sub(address, rf"\g<1>{port}", text)
    write_private(home.config_file, text)


def _read_own_settings(home: Home) -> dict[str, str]:
    if not home.settings_file.exists():
        write_private(home.settings_file, _TEMPLATE)
    text = home.settings_file.read_text(encoding="utf-8-sig", errors="replace")
    own = {}
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if match := _SETTING.fullmatch(line):
            own[match[1]] = match[2]
        elif line and not line.startswith("#"):
            raise DatabaseError(
                f"Line {number} of {home.settings_file} is not a setting; write it as name=value."
            )
    return own


def _allowed(own: Mapping[str, str], fixed: Mapping[str, str]) -> dict[str, str]:
    allowed = {}
    for name, value in own.items():
        if name in fixed or any(word in name for word in settings.RESERVED_WORDS):
            log.warning("Ignoring the setting %s, which the local server keeps fixed.", name)
        else:
            allowed[name] = value
    return allowed


def style_as_json() -> str:
    """The Browser's `:style` takes this too, and it fits on one line."""
    blocks = re.findall(r"(\S+) \{\n(.*?)\n\}", STYLE_SHEET.read_text(encoding="utf-8"), re.S)
    rules = {name: dict(re.findall(r'(\S+): "?(.*?)"?;', body)) for name, body in blocks}
    return json.dumps(rules, separators=(",", ":"))
