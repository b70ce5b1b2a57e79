"""The `ultralca` command: its subcommands, and how a failure reaches the user."""

import errno
import functools
import gc
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer

from ultralca.cli import asking, exporting, files, graphs, server, viewing
from ultralca.cli.help import EXAMPLES, FIRST_STEPS, CommandsByPurpose, as_epilog
from ultralca.cli.terminal import report_to_terminal, tell
from ultralca.errors import UltraLCAError
from ultralca.machine import return_large_arrays, reuse_freed_memory
from ultralca.version import __version__

_CLOSED_PIPE = 141  # what a shell reports of a tool that SIGPIPE ended

_MANAGING = "Manage what is stored"

# Under the headings of --help.
_COMMANDS: dict[str, dict[str, Any]] = {
    "Work on a file, with no database": {
        "find": exporting.find,
        "paths": files.paths,
    },
    "Store a graph in Neo4j": {
        "run": graphs.run,
        "annotate": graphs.annotate,
        "load": graphs.load,
        "classify": graphs.classify,
    },
    "Ask about a stored graph": {
        "query": asking.query,
        "show": viewing.show_snarl,
        "locate": asking.locate,
        "lift": asking.lift,
    },
    "Browse and share it": {
        "serve": viewing.serve,
        "export": exporting.export,
        "report": viewing.report,
        "browse": viewing.browse,
    },
    _MANAGING: {
        "list": graphs.list_graphs,
        "info": graphs.info,
        "verify": graphs.verify,
        "drop": graphs.drop,
        "compile": server.compile_ahead,
    },
    "Study the paper's method": {
        "lca": asking.lca,
        "explain": asking.explain,
        "stats": files.stats,
        "convert": files.convert,
        "generate": files.generate,
    },
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ultralca {__version__}")
        raise typer.Exit


def _set_up(
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Only warnings and errors.")] = False,
    timings: Annotated[bool, typer.Option("--timings", help="Print each stage's time.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find the ultrabubbles of a pangenome graph, and explore them in Neo4j."""
    report_to_terminal(timings=timings, quiet=quiet)


def _explaining_failures(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def explained(**arguments: Any) -> None:
        try:
            command(**arguments)
            sys.stdout.flush()
        except UltraLCAError as error:
            _fail(str(error))
        except KeyboardInterrupt:
            _fail("Interrupted; run the same command again to finish.", 128 + signal.SIGINT)
        except MemoryError:
            _fail(
                "Out of memory; plan for 0.5 GB for each million segments, or split by chromosome."
            )
        except OSError as error:
            _fail_on_output(error)

    return explained


def _fail_on_output(error: OSError) -> NoReturn:
    # Else Python tries again, and complains, as it exits.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno == errno.EPIPE:
        raise typer.Exit(_CLOSED_PIPE)
    place = f" ({error.filename})" if error.filename else ""
    _fail(f"{error.strerror or error}{place}; free some space or check permissions, and try again.")


def _fail(message: str, status: int = 1) -> NoReturn:
    tell(f"error: {message}")
    raise typer.Exit(status)


def _subcommand(arguments: list[str]) -> str | None:
    words = [word for word in arguments if word not in ("-q", "--quiet", "--timings")]
    names = {name for commands in _COMMANDS.values() for name in commands}
    return words[0] if words and words[0] in names else None


def app_for(arguments: list[str]) -> typer.Typer:
    """Returns an app with only the subcommand that is asked for: setting all up takes time."""
    only = _subcommand(arguments)
    app = typer.Typer(
        cls=CommandsByPurpose,
        epilog=as_epilog(FIRST_STEPS),
        callback=_set_up,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # plain help is much quicker
        pretty_exceptions_enable=False,  # those tracebacks can show a password
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for heading, commands in _COMMANDS.items():
        for name, command in commands.items():
            if only in (None, name):
                add = app.command(
                    name, rich_help_panel=heading, epilog=as_epilog(EXAMPLES.get(name))
                )
                add(_explaining_failures(command))
    if only is None:
        app.add_typer(_server_commands(), name="server", rich_help_panel=_MANAGING)
    return app


def _server_commands() -> typer.Typer:
    group = typer.Typer(cls=CommandsByPurpose, help="Manage the local Neo4j.", no_args_is_help=True)
    for action in server.COMMANDS:
        group.command()(_explaining_failures(action))
    return group


def main() -> None:
    # No linear algebra is done, and starting OpenBLAS's threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # a batch for Neo4j is thousands of lists, none of them in a cycle
    if not any(word.startswith("--scheduler") for word in sys.argv):
        # No command needs it but for Dask, and Neo4j's driver would take 0.2 s to import it.
        sys.modules["pandas"] = None  # type: ignore[assignment]
    command = _subcommand(sys.argv[1:])
    if command == "find":
        reuse_freed_memory()
    elif command in ("run", "classify") and not any(w.startswith("--region") for w in sys.argv):
        return_large_arrays()  # Neo4j sets the pace, unless only a locus is stored
    try:
        app_for(sys.argv[1:])(prog_name="ultralca")
    finally:
        gc.freeze()  # else Python spends a third of a second on numba's objects as it exits
