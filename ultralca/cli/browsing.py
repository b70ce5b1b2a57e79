"""The command that opens Neo4j Browser."""

import os
import socket
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.cli.options import Uri
from ultralca.cli.terminal import program, show, tell


def browse(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A stored graph.")] = None,
    bubble: Annotated[
        str | None,
        typer.Option("--bubble", metavar="ID", help="Such as '>1>3'. Default: a small one."),
    ] = None,
    style: Annotated[
        bool, typer.Option("--style", help="With --uri: open the page that sets the colours.")
    ] = False,
    favourites: Annotated[
        Path | None,
        typer.Option(
            "--favourites", metavar="ZIP", help="Only write the library, to drop on the Browser."
        ),
    ] = None,
    only_print: Annotated[bool, typer.Option("--print", help="Only print the address.")] = False,
    address: Annotated[
        str | None,
        typer.Option(
            "--browser-url", metavar="URL", help="With --uri. Default: port 7474 of that host."
        ),
    ] = None,
    uri: Uri = None,
) -> None:
    """Open Neo4j Browser with a query ready that draws a bubble."""
    if favourites is not None:
        _write_favourites(favourites)
        return
    with ultralca.Database(uri) as database:
        page = database.browser_page(name, bubble=bubble, style=style, address=address)
    show(page.url)
    password = f"the password in {page.password_file}" if page.password_file else "its password"
    tell(f"Log in as {page.user} with {password}, then press the blue run button.")
    if not style and not page.password_file:  # the local server sets the style at login
        tell(f"For UltraLCA's colours, do that once with `{program()} browse --style`.")
    if only_print or not has_screen() or not webbrowser.open(page.url):
        explain_forwarding(page.loopback_ports)


def _write_favourites(file: Path) -> None:
    from ultralca.api.exploring.browsing import write_favourites

    write_favourites(file)
    tell(f"Wrote {file}; drop it on Neo4j Browser to have the library as favourites.")


def has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser, which cannot run the page."""
    if any(os.environ.get(name) for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")):
        return True
    return sys.platform in ("darwin", "win32") and "SSH_CONNECTION" not in os.environ


def explain_forwarding(ports: list[int]) -> None:
    tell("Open the address above in a web browser.")
    if forwards := " ".join(f"-L {port}:127.0.0.1:{port}" for port in ports):
        tell(f"From another machine, first run there: ssh -N {forwards} {socket.gethostname()}")
