"""Keeps a home to one machine or container at a time."""

import json
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass

from ultralca.errors import DatabaseError
from ultralca.machine import kernel_id, pid_space
from ultralca.server.home import Home, write_private
from ultralca.server.process import ServerProcess, is_in_use, shares_locks

# A process that was killed keeps its locks for a moment after it has left the process list.
_DYING_SECONDS = 2
_OTHER_HOME = "or set ULTRALCA_HOME to another folder"


@dataclass(frozen=True)
class Owner:
    """Where the home was last taken and not given back."""

    host: str
    kernel: str | None
    pid_space: str | None
    shares_locks: bool

    @classmethod
    def here(cls, home: Home) -> "Owner":
        return cls(socket.gethostname(), kernel_id(), pid_space(), shares_locks(home.root))

    @classmethod
    def recorded(cls, home: Home) -> "Owner | None":
        try:
            return cls(**json.loads(home.owner_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def is_here(self) -> bool:
        return self.pid_space is not None and self.pid_space == pid_space()

    def would_show_locks(self, home: Home) -> bool:
        same_kernel = self.kernel is not None and self.kernel == kernel_id()
        same_machine = same_kernel or self.host == socket.gethostname()
        return same_machine or (self.shares_locks and shares_locks(home.root))


@contextmanager
def owning(home: Home) -> Iterator[ServerProcess | None]:
    """Lock the home, and give its server if that runs. A refusal writes nothing."""
    if refusal := use_elsewhere(home):
        raise DatabaseError(refusal)
    with home.locked():
        process = ServerProcess.find(home)
        if process is None and (refusal := _refusal(home, Owner.recorded(home))):
            raise DatabaseError(refusal)
        if process is None or not home.owner_file.exists():
            _record_owner(home)
        try:
            yield process
        finally:
            if ServerProcess.find(home) is None:
                home.owner_file.unlink(missing_ok=True)


def use_elsewhere(home: Home) -> str | None:
    """Returns who else has the home and what to do about it, if anyone has."""
    owner = Owner.recorded(home)
    if (owner and owner.is_here()) or ServerProcess.find(home):
        return None
    return _refusal(home, owner)


def _record_owner(home: Home) -> None:
    try:
        write_private(home.owner_file, json.dumps(asdict(Owner.here(home))) + "\n")
    except OSError:
        if ServerProcess.find(home) is None:  # a full disk must not keep a server from stopping
            raise


def _refusal(home: Home, owner: Owner | None) -> str | None:
    other = None if owner is None or owner.is_here() else owner
    if is_in_use(home) if other else _stays_in_use(home):
        return (
            f"{home.root} is in use by a Neo4j {_place(other)}; run the command there, stop it "
            f"there with `ultralca server stop`, {_OTHER_HOME}."
        )
    if other and not other.would_show_locks(home):
        return (
            f"{home.root} was left in use on {other.host}, and its file system cannot show whether "
            f"it still is; run `ultralca server stop` there, delete {home.owner_file} if you are "
            f"sure that no Neo4j runs there, {_OTHER_HOME}."
        )
    return None


def _stays_in_use(home: Home) -> bool:
    deadline = time.monotonic() + _DYING_SECONDS
    while is_in_use(home) and ServerProcess.find(home) is None:
        if time.monotonic() > deadline:
            return True
        time.sleep(0.1)
    return False


def _place(owner: Owner | None) -> str:
    if owner is None:
        return "on another machine or in another container"
    if owner.host == socket.gethostname():
        return f"in another container or on another machine that is also named {owner.host}"
    return f"on {owner.host}"
