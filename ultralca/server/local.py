"""The Neo4j that UltraLCA runs for a user who has none."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ultralca.errors import DatabaseError
from ultralca.progress import log, stage
from ultralca.server import startup
from ultralca.server.admin import Admin, read_password
from ultralca.server.config import Config, configured_ports
from ultralca.server.distribution import PINNED, Distribution
from ultralca.server.home import Home, default_home, reporting_os_errors
from ultralca.server.jars import JarCache, default_cache
from ultralca.server.ownership import owning, use_elsewhere
from ultralca.server.process import ServerProcess, java_command
from ultralca.server.settings import ANY_PORTS, LOOPBACK, Ports, preferred_ports

USER = "neo4j"


@dataclass(frozen=True)
class ServerStatus:
    """Where a server is. `pid` and the addresses are None unless it runs on this machine."""

    running: bool
    home: Path
    pid: int | None
    bolt_uri: str | None
    browser_url: str | None
    password_file: Path
    settings_file: Path
    log_file: Path
    version: str
    user: str = USER


@dataclass(frozen=True)
class _StatusElsewhere(ServerStatus):
    """As text, it says which machine has the home and what to do."""

    explanation: str = ""

    def __str__(self) -> str:
        return self.explanation


def has_moved(bolt_uri: str) -> bool:
    """Returns whether the default home's server was last started on another port than this."""
    with suppress(OSError, KeyError):
        return bolt_uri != f"bolt://{LOOPBACK}:{configured_ports(Home(default_home())).bolt}"
    return False


class LocalServer:
    """The server of one home folder. Any number of processes may share it.

    `home` and `cache` default to the environment's, then the platform's. The other arguments are
    private, for tests and benchmarks.
    """

    def __init__(
        self,
        home: Path | None = None,
        *,
        cache: Path | None = None,
        _distribution: Distribution = PINNED,
        _ports: Ports | None = None,
    ) -> None:
        self._home = Home(home or default_home())
        self._distribution = _distribution
        self._jars = JarCache(cache or default_cache(), _distribution)
        self._ports = _ports

    @property
    def home(self) -> Path:
        return self._home.root

    def installed(self) -> bool:
        """Returns whether every jar is in the cache.

        `install` and `start` also check their contents.
        """
        return self._jars.is_filled()

    def install(self) -> Path:
        """Fetch and verify the jars. Returns the folder that ULTRALCA_CACHE can point at."""
        self._jars.fill()
        return self._jars.root

    def start(self, *, heap: str | None = None, page_cache: str | None = None) -> ServerStatus:
        """Return once the server answers. It keeps running after this process ends."""
        process = ServerProcess.recorded(self._home)
        if process is None or self._ports_of(process) == ANY_PORTS:
            with owning(self._home) as process:
                if process is None or not startup.becomes_ready(self._home, process):
                    return self._launch(heap, page_cache)
        if heap or page_cache:
            log.warning("Neo4j is already running; stop it first to change its memory.")
        return self._describe(process)

    def stop(self) -> bool:
        """Stop the server, and say whether it was running."""
        if not self._home.neo4j.is_dir():
            return False
        with owning(self._home) as process:
            self._home.pid_file.unlink(missing_ok=True)
            if process is not None:
                process.stop()
        return process is not None

    def status(self) -> ServerStatus:
        status = self._describe(ServerProcess.find(self._home))
        if not status.running and (elsewhere := use_elsewhere(self._home)):
            return _StatusElsewhere(**vars(replace(status, running=True)), explanation=elsewhere)
        return status

    def password(self) -> str:
        """Returns the password of the user `neo4j`, which exists from the first start."""
        return read_password(self._home)

    def backup(self, file: Path) -> None:
        """Write the whole database of a stopped server to `file`."""
        with self._stopped() as admin, stage("Backing up"):
            admin.dump(Path(file).absolute())

    def restore(self, file: Path, *, replace: bool = False) -> None:
        """Make a backup the database of a stopped server. The password stays as it is."""
        with self._stopped() as admin, stage("Restoring"):
            admin.load(Path(file), replace=replace)

    def admin(self, *arguments: str) -> str:
        """Run neo4j-admin on a stopped server and return its output. Paths must be absolute."""
        with self._stopped() as admin:
            return admin.run("run neo4j-admin", arguments)

    def _launch(self, heap: str | None, page_cache: str | None) -> ServerStatus:
        home = self._home
        config = Config(home, self._distribution, heap, page_cache)
        preferred = self._ports or preferred_ports()
        admin = self._prepare(config)
        arguments = [
            *self._distribution.jvm_flags,
            self._distribution.main_class,
            f"--home-dir={home.neo4j}",
            f"--config-dir={home.conf}",
            "--console-mode",  # Else the reason for a failed start is not in its output.
        ]
        with stage("Starting Neo4j"):
            admin.ensure_password()
            command = java_command(home.java_arguments, admin.class_path, admin.heap, arguments)
            status = self._describe(startup.launch(home, config, command, preferred))
        log.info(
            "Started Neo4j at %s and left it running; stop it with `ultralca server stop`.",
            status.bolt_uri,
        )
        return status

    def _prepare(self, config: Config) -> Admin:
        self.install()
        config.write(ANY_PORTS)
        return Admin(self._home, self._jars.class_path(), config.memory.heap)

    @contextmanager
    def _stopped(self) -> Iterator[Admin]:
        with owning(self._home) as process:
            if process is not None:
                raise DatabaseError("Neo4j is running; stop it first with `ultralca server stop`.")
            yield self._prepare(Config(self._home, self._distribution))

    def _ports_of(self, process: ServerProcess | None) -> Ports | None:
        with reporting_os_errors(self.home, "ULTRALCA_HOME"):
            return configured_ports(self._home) if process else None

    def _describe(self, process: ServerProcess | None) -> ServerStatus:
        ports = self._ports_of(process)
        return ServerStatus(
            running=process is not None,
            home=self.home,
            pid=process.pid if process else None,
            bolt_uri=f"bolt://{LOOPBACK}:{ports.bolt}" if ports else None,
            browser_url=f"http://{LOOPBACK}:{ports.http}/browser/" if ports else None,
            password_file=self._home.password_file,
            settings_file=self._home.settings_file,
            log_file=self._home.log_file,
            version=self._distribution.version,
        )
