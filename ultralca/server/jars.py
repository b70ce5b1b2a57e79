"""The cache of Neo4j's jars."""

import os
from pathlib import Path

import platformdirs

from ultralca.progress import log
from ultralca.server.distribution import Distribution, Jar
from ultralca.server.home import exclusive, reporting_os_errors


def default_cache() -> Path:
    chosen = os.environ.get("ULTRALCA_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("ultralca", appauthor=False)


class JarCache:
    """The jars of one distribution, in a folder of their own under `root`."""

    def __init__(self, root: Path, distribution: Distribution) -> None:
        self.root = root.expanduser().resolve()
        self.folder = self.root / f"neo4j-{distribution.version}"
        self._distribution = distribution

    def class_path(self) -> list[Path]:
        """Returns only pinned jars, so that a stray file in the folder never runs."""
        return [self.folder / jar.filename for jar in self._distribution.jars()]

    def is_filled(self) -> bool:
        return all(file.is_file() for file in self.class_path())

    def fill(self) -> None:
        """Fetch the missing and the damaged jars. A sound cache is only read."""
        with reporting_os_errors(self.folder, "ULTRALCA_CACHE"):
            if not self._wanted():
                return
            self.folder.mkdir(parents=True, exist_ok=True)
            with exclusive(self.folder / "download.lock"):
                if wanted := self._wanted():
                    self._fetch(wanted)

    def _wanted(self) -> list[Jar]:
        jars = self._distribution.jars()
        return [jar for jar in jars if not jar.matches(self.folder / jar.filename)]

    def _fetch(self, wanted: list[Jar]) -> None:
        from ultralca.server.download import download  # jgo and requests are slow to import.

        for jar in wanted:
            if (self.folder / jar.filename).exists():
                log.warning("%s does not match its checksum; fetching it again.", jar.filename)
        download(wanted, self.folder, f"Downloading Neo4j {self._distribution.version}")
