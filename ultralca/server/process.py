"""Launches, recognises and ends the server's process."""

import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from ultralca.errors import DatabaseError
from ultralca.progress import log, waiting_for
from ultralca.server.files import write_private
from ultralca.server.home import Home
from ultralca.server.java import java_environment
from ultralca.server.liveness import server_lock

# A clean stop writes the whole page cache to disk.
_STOP_SECONDS = 300
_KILL_SECONDS = 30

if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _CREATION_FLAGS = 0


class ServerProcess:
    """A process of this user's that is known to be the server of one home."""

    def __init__(self, process: psutil.Process) -> None:
        # psutil compares the creation time before each signal, so a reused pid gets none.
        self._process = process
        self.pid: int = process.pid

    @classmethod
    def launch(cls, home: Home, command: Sequence[str]) -> "ServerProcess":
        """Start a server that shares no terminal, signal or pipe with the caller."""
        home.pid_file.unlink(missing_ok=True)
        with home.log_file.open("wb") as output, server_lock(home) as lock:
            child = subprocess.Popen(
                command,
                cwd=home.neo4j,
                env=java_environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=lock,
                start_new_session=True,
                creationflags=_CREATION_FLAGS,
            )
        server = cls(psutil.Process(child.pid))
        threading.Thread(target=child.wait, name="neo4j reaper", daemon=True).start()
        return server

    @classmethod
    def recorded(cls, home: Home) -> "ServerProcess | None":
        """The server that finished starting, if the pid file still names it."""
        with suppress(OSError, ValueError, OverflowError, psutil.Error):
            process = psutil.Process(int(home.pid_file.read_text(encoding="ascii")))
            if _serves(process, home):
                return cls(process)
        return None

    @classmethod
    def find(cls, home: Home) -> "ServerProcess | None":
        """The server, also when it is still starting or its pid file is lost."""
        servers = (cls(process) for process in psutil.process_iter() if _serves(process, home))
        return cls.recorded(home) or next(servers, None)

    def record(self, home: Home) -> None:
        write_private(home.pid_file, f"{self.pid}\n")

    def is_alive(self) -> bool:
        try:
            # A JVM shows as a zombie while its last threads still hold the store's lock.
            return bool(self._process.is_running()) and (
                self._process.status() != psutil.STATUS_ZOMBIE or self._process.num_threads() > 1
            )
        except psutil.NoSuchProcess:
            return False

    def listening_ports(self) -> set[int]:
        try:
            sockets = self._process.net_connections("tcp")
        except psutil.Error:
            return set()
        return {socket.laddr.port for socket in sockets if socket.status == psutil.CONN_LISTEN}

    def stop(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.terminate()
        if not self._ends_within(_STOP_SECONDS):
            log.warning("Neo4j did not stop and is being killed; it recovers at the next start.")
            self.kill()

    def kill(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.kill()
        if not self._ends_within(_KILL_SECONDS):
            raise DatabaseError(f"Neo4j (pid {self.pid}) cannot be ended; check its disk.")

    def _ends_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        with waiting_for(f"Neo4j (process {self.pid}) to write its data and end", after=5):
            while self.is_alive() and time.monotonic() < deadline:
                time.sleep(0.05)
        return not self.is_alive()


def _serves(process: psutil.Process, home: Home) -> bool:
    try:
        return bool(
            process.cmdline()[1:] == [f"@{home.java_arguments}"]
            and process.username() == psutil.Process().username()
            and _shares_loopback(process)
        )
    except psutil.Error:
        return False


def _shares_loopback(process: psutil.Process) -> bool:
    """A machine sees the processes of its containers, but cannot reach their ports."""
    try:
        return Path(f"/proc/{process.pid}/ns/net").samefile("/proc/self/ns/net")
    except OSError:
        return True
