"""The commands that show a graph: as a picture, a report, a page, or in Neo4j Browser."""

import os
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.api.options import PAGE, PICTURE, check_suffix
from ultralca.cli.options import Name, Uri
from ultralca.cli.terminal import program, show, tell
from ultralca.errors import InputError

_USUAL_PORT = 8642


def show_snarl(
    name: Name,
    id: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID]", help="A snarl, such as '>1>3' (in quotes), a variant or a repeat."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Draw it instead, as .svg, .png or .pdf."
        ),
    ] = None,
    gene: Annotated[
        str | None, typer.Option("--gene", metavar="NAME", help="Draw all haplotypes along a gene.")
    ] = None,
    region: Annotated[
        str | None,
        typer.Option("--region", metavar="CONTIG:START-END", help="Or along any such region."),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="COLUMN", help="Group them by a column of the sample table."),
    ] = None,
    samples: Annotated[
        list[str] | None,
        typer.Option("--samples", metavar="A,B", help="Rows only for these samples or haplotypes."),
    ] = None,
    sort_at: Annotated[
        str | None,
        typer.Option(
            "--sort-at", metavar="PLACE", help="Sort rows by their allele at a position or snarl."
        ),
    ] = None,
    uri: Uri = None,
) -> None:
    """Print a bubble's alleles and carriers, or draw it, a gene or a region."""
    if [id, gene, region].count(None) != 2:
        raise InputError("Give one of a snarl's id, --gene and --region.")
    for option, given in {"--by": by, "--samples": samples, "--sort-at": sort_at}.items():
        if id is not None and given is not None:
            raise InputError(f"{option} goes with --gene or --region.")
    check_suffix(output, PICTURE)
    with ultralca.Database(uri) as database:
        if output is None:
            if id is None:
                raise InputError("A gene or region is shown as a picture; add -o FILE.svg.")
            show(database.describe(name, id))
            return
        if id is None:
            database.draw_region(
                name,
                output,
                region=region,
                gene=gene,
                by=by,
                samples=samples or (),
                sort_at=sort_at,
            )
        else:
            database.draw(name, id, output)
    tell(f"Wrote {output}.")


def report(
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")] = Path("report.html"),
    uri: Uri = None,
) -> None:
    """Write one offline HTML page on a graph's variation."""
    check_suffix(output, PAGE)
    with ultralca.Database(uri) as database:
        database.report(name, output)
    tell(f"Wrote {output}.")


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
    """Returns whether there is a screen. Without one, `webbrowser` would start a text browser."""
    if any(os.environ.get(name) for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")):
        return True
    return sys.platform in ("darwin", "win32") and "SSH_CONNECTION" not in os.environ


def explain_forwarding(ports: list[int]) -> None:
    tell("Open the address above in a web browser.")
    if forwards := " ".join(f"-L {port}:127.0.0.1:{port}" for port in ports):
        tell(f"From another machine, first run there: ssh -N {forwards} {socket.gethostname()}")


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
    allow_host: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="The name of a hub or proxy in front."),
    ] = None,
    browser_url: Annotated[
        str | None,
        typer.Option("--browser-url", metavar="URL", help="Where users reach Neo4j Browser."),
    ] = None,
    browser_bolt: Annotated[
        str | None,
        typer.Option("--browser-bolt", metavar="URI", help="Where that reaches Neo4j."),
    ] = None,
    uri: Uri = None,
) -> None:
    """Explore the stored graphs in a web browser."""
    from ultralca.api.exploring.browsing import check_addresses
    from ultralca.api.viewing.explorer import DEMO, store_demo
    from ultralca.service.app import Service
    from ultralca.service.guard import is_loopback
    from ultralca.service.page_routes import Setting

    check_addresses(browser_url, browser_bolt)
    wanted = _USUAL_PORT if port is None else port
    service = Service(host, wanted, allow_host or (), or_any_port=port is None)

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
            service.run(database, Setting(program(), browser_url, browser_bolt), announce)
