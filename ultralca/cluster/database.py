"""The database, as this process and as a worker of a cluster reach it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ultralca.errors import DatabaseError
from ultralca.machine import kernel_id
from ultralca.server.local import USER, LocalServer
from ultralca.store.access.connection import Connection


@dataclass(frozen=True)
class Address:
    """How a worker reaches the database. It finds the password by itself."""

    uri: str
    user: str
    database: str | None
    home: Path | None  # of the local server
    machine: str | None

    def connect(self) -> Connection:
        if self.home is None:
            password = os.environ.get("NEO4J_PASSWORD")
        elif self.machine == kernel_id():
            password = LocalServer(self.home).password()
        else:
            raise DatabaseError(
                "The local server cannot be reached from a worker on another machine; give --uri, "
                "and set NEO4J_PASSWORD for the workers."
            )
        return Connection(self.uri, self.user, password, self.database)


class Target(NamedTuple):
    connect: Callable[[], Connection]
    user: str | None  # None for the local server

    def address(self) -> Address:
        connection, home = self.connect(), None if self.user else LocalServer().home.absolute()
        return Address(connection.uri, self.user or USER, connection.database, home, kernel_id())
