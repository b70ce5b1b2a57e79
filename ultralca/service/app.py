"""Puts the routes together, and listens."""

import logging
import mimetypes
import socket
from collections.abc import Callable, Sequence
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from starlette.responses import FileResponse
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

import ultralca
from ultralca import progress
from ultralca.api.viewing.explorer import Explorer, stoppable_stage
from ultralca.errors import InputError
from ultralca.service.failures import explain_failures
from ultralca.service.guard import Access, Guard, host_name
from ultralca.service.page_routes import Setting, page_routes
from ultralca.service.public_routes import public_routes
from ultralca.service.turns import MessagesToClient, Turns
from ultralca.version import __version__

_STATIC = Path(__file__).parent / "static"
_ALL_INTERFACES = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_LONGEST_HEAD = 1 << 17  # of a request; the guard refuses far less, and says why
_SECONDS_TO_FINISH = 2


def application(database: ultralca.Database, access: Access, setting: Setting) -> ASGIApp:
    # FastAPI's own documentation pages would fetch scripts from another host.
    app = FastAPI(title="UltraLCA", version=__version__, docs_url=None, redoc_url=None)
    explorer = Explorer(database)
    app.include_router(public_routes(database))
    app.include_router(page_routes(database, explorer, setting), include_in_schema=False)
    app.get("/", include_in_schema=False)(lambda: FileResponse(_STATIC / "index.html"))
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it as plain text
    app.mount("/static", StaticFiles(directory=_STATIC))
    explain_failures(app)
    app.add_middleware(Turns, stop=explorer.stop)
    return Guard(app, access)


class Service:
    """Has its port from the start, so that one in use is reported before any other work."""

    def __init__(
        self, host: str, port: int, other_names: Sequence[str], *, or_any_port: bool = False
    ) -> None:
        names = [host_name(name.rpartition("://")[2]) for name in other_names]
        if not all(names) or any("*" in name for name in names):
            raise InputError("--allow-host needs one name, such as hub.example.org.")
        try:
            self._socket = _listen(host, port)
        except InputError:
            if not or_any_port:
                raise
            self._socket = _listen(host, 0)
        self.access = Access(host, self._socket.getsockname()[1], names)

    @property
    def address(self) -> str:
        host = _ALL_INTERFACES.get(self.access.host, self.access.host)
        host = f"[{host}]" if ":" in host else host
        return f"http://{host}:{self.access.port}/?token={self.access.token}"

    def run(self, database: ultralca.Database, setting: Setting, ready: Callable[[], None]) -> None:
        """Serves until Ctrl-C or SIGTERM."""
        progress.watch(stoppable_stage)
        progress.log.addFilter(MessagesToClient())
        progress.log.setLevel(min(progress.log.level, logging.INFO))  # --quiet is for the terminal
        config = uvicorn.Config(
            application(database, self.access, setting),
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
            h11_max_incomplete_event_size=_LONGEST_HEAD,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        ready()
        uvicorn.Server(config).run([self._socket])


def _listen(host: str, port: int) -> socket.socket:
    if not host:
        raise InputError("--host needs an address, such as 127.0.0.1.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            f"Cannot listen on {host!r}, port {port}: {reason}; choose another --port or --host."
        ) from error
    # Else a small answer waits 40 ms for the acknowledgement of its headers.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening
