"""Which Neo4j to run: its pinned jars, its main class and the settings only it knows."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ultralca.server import settings


@dataclass(frozen=True)
class Jar:
    """One Maven artifact and the checksum it must have."""

    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    def matches(self, file: Path) -> bool:
        try:
            with file.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


@dataclass(frozen=True)
class Distribution:
    """A release of Neo4j Community. Its `settings` always hold, like `settings.FIXED`."""

    version: str
    main_class: str
    pin_file: Path
    settings: Mapping[str, str]
    jvm_flags: tuple[str, ...] = ()

    def jars(self) -> list[Jar]:
        lines = self.pin_file.read_text(encoding="utf-8").splitlines()
        pins = (line.split() for line in lines if not line.startswith("#"))
        return [Jar(sha256, *coordinate.split(":")) for sha256, coordinate in pins]


PINNED = Distribution(
    version="2026.08.1",
    main_class="org.neo4j.server.Neo4jCommunity",
    pin_file=Path(__file__).with_name("neo4j.jars"),
    settings=settings.FIXED_IN_PINNED_RELEASE,
)
