"""The command that serves the page."""

import os
import sys
import threading
import webbrowser
from contextlib import suppress
from typing import Annotated

import typer

import ultralca
from ultralca.cli.browsing import explain_forwarding, has_screen
from ultralca.cli.options import Uri
from ultralca.cli.terminal import program, show, tell

_USUAL_PORT = 8642


def serve(
    port: Annotated[
        int | None,
        typer.Option(
            "--port",
            min=0,
            max=65535,
            metavar="N",
            help=f"0 picks one. Default: {_USUAL_PORT} if it is free.",
        ),
    ] = None,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen.")
    ] = "127.0.0.1",
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print the address.")] = False,
    demo: Annotated[
        bool | None,
        typer.Option(
            "--demo/--no-demo",
            help="Store the demo graph first. Default: if the local server is empty.",
        ),
    ] = None,
    uri: Uri = None,
) -> None:
    """Explore the stored graphs in a web browser."""
    from ultralca.api.viewing.explorer import DEMO, store_demo
    from ultralca.service.app import Service
    from ultralca.service.guard import is_loopback

    service = Service(host, _USUAL_PORT if port is None else port, or_any_port=port is None)

    def announce() -> None:
        show(service.address)
        sys.stdout.flush()
        if not is_loopback(host):
            tell("warning: Other machines can reach the service, and the token travels as text.")
        if not has_screen():
            explain_forwarding([service.access.port] if is_loopback(host) else [])
        elif not no_open:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[service.address], daemon=True).start()
        tell("Ctrl-C stops the service.")

    with ultralca.Database(uri) as database:
        is_empty = not database.graphs()
        is_local = not (uri or os.environ.get("NEO4J_URI"))
        if demo or (demo is None and is_empty and is_local):
            tell(f"Storing the demo graph; `ultralca drop {DEMO}` removes it.")
            store_demo(database)
        with suppress(KeyboardInterrupt):
            service.run(database, program(), announce)
