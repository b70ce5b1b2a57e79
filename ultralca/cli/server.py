"""The commands that manage the local Neo4j, and the compiled kernels."""

from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.cli.terminal import show, tell

Backup = Annotated[Path, typer.Argument(metavar="FILE")]


def compile_ahead() -> None:
    """Compile for this machine now, as for an image or a cluster's module."""
    from ultralca.api.files import compile_kernels

    tell(f"All {compile_kernels()} kernels are compiled.")


def install() -> None:
    """Fetch and check the jars, and print the folder that holds them."""
    show(str(ultralca.LocalServer().install()))


def start(
    heap: Annotated[str | None, typer.Option(metavar="SIZE", help="Such as 4g.")] = None,
    page_cache: Annotated[str | None, typer.Option(metavar="SIZE", help="Such as 8g.")] = None,
) -> None:
    """Start the server, fetching it first if need be."""
    _describe(ultralca.LocalServer().start(heap=heap, page_cache=page_cache))


def stop() -> None:
    """Stop the server. Its data stays."""
    tell("Stopped Neo4j." if ultralca.LocalServer().stop() else "Neo4j is not running.")


def status() -> None:
    """Say whether the server runs, and where."""
    _describe(ultralca.LocalServer().status())


def backup(file: Backup) -> None:
    """Write the stopped server's database to a file."""
    ultralca.LocalServer().backup(file)


def restore(
    file: Backup,
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite its database.")] = False,
) -> None:
    """Make a backup the stopped server's database."""
    ultralca.LocalServer().restore(file, replace=replace)


def _describe(server: "ultralca.ServerStatus") -> None:
    if server.running and server.pid is None:  # on another machine
        show(str(server))
        return
    state = f"running (process {server.pid})" if server.running else "stopped"
    facts = {
        "bolt": server.bolt_uri,
        "browser": server.browser_url,
        "user": server.user,
        "password in": server.password_file if server.password_file.exists() else None,
        "home": server.home,
        "settings": server.settings_file,
        "log": server.log_file,
    }
    show(f"Neo4j {server.version} is {state}.")
    show("\n".join(f"{label:<12} {value}" for label, value in facts.items() if value))


COMMANDS = (install, start, stop, status, backup, restore)
