"""Links that open Neo4j Browser with a command ready, and the library as its favourites."""

import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode, urlsplit

from ultralca.dataset.named import snarl_named
from ultralca.dataset.stored import open_stored
from ultralca.errors import InputError
from ultralca.formats.output import Destination, open_output
from ultralca.server.config import style_as_json
from ultralca.server.local import LocalServer
from ultralca.store.access.connection import Connection
from ultralca.store.access.statements import statement
from ultralca.store.asking import library
from ultralca.store.results import result_lookups

_BOLT_PORT = 7687
_BOLT_URI = re.compile(r"(bolt|neo4j)(\+s|\+ssc)?://[^@/?#\s]+")
_WEB_PORTS = {"http": 80, "https": 443}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
# The Browser cuts a link's command at & and #, and splits it at semicolons. After a backslash, u
# could start an escape, which Cypher expands before it looks for the end of a string.
_UNSAFE = re.compile(r"[^A-Za-z0-9 _.:<>-]|(?<=\\)[uU]")


@dataclass(frozen=True)
class BrowserPage:
    """An address that opens Neo4j Browser with a command ready, and how to log in."""

    url: str
    user: str
    password_file: Path | None  # None for the user's own server
    loopback_ports: list[int]  # what another machine must forward


def command(
    connect: Callable[[], Connection], name: str | None, bubble: str | None, style: bool
) -> str:
    """One command: in a script of several, the Browser draws nothing and skips `:style`."""
    if style and (name is not None or bubble is not None):
        raise InputError("The style has a page of its own; name no graph or bubble with it.")
    if name is None and bubble is not None:
        raise InputError("A bubble belongs to a graph; give the graph's name too.")
    if style:
        return ":style " + style_as_json().replace("#", "\\u0023")
    if name is None:
        return _filled_in(statement("queries/internal/graphs"), {})
    return _drawing(connect(), name, bubble)


def page(
    connection: Connection, user: str, address: str | None, command: str, uri: str | None = None
) -> BrowserPage:
    """`address` and `uri` are where the user's browser reaches Neo4j, if not as we do."""
    local = LocalServer().status()
    is_local = local.bolt_uri == connection.uri
    uri = uri or connection.uri
    address = address or (local.browser_url if is_local else None) or _usual_address(uri)
    http_port = _port_of(address)
    # Asked for by name, the default database can be reported missing although it is in use.
    database = {} if connection.database in (None, "neo4j") else {"db": connection.database}
    fields = {"dbms": uri, **database, "cmd": "edit", "arg": command}
    bolt = urlsplit(uri)
    ports = {http_port: urlsplit(address).hostname, bolt.port or _BOLT_PORT: bolt.hostname}
    return BrowserPage(
        f"{address}?{urlencode(fields, quote_via=quote)}",
        user,
        local.password_file if is_local else None,
        [port for port, host in ports.items() if host in _LOOPBACK],
    )


def check_addresses(address: str | None, uri: str | None) -> None:
    if address is not None:
        _port_of(address)
    if uri is not None:
        with suppress(ValueError):
            if _BOLT_URI.fullmatch(uri) and urlsplit(uri).port != 0:
                return
        raise InputError("Write Neo4j's address like bolt://host:7687, with no user.")


def write_favourites(output: Destination) -> None:
    """A zip file that the Browser turns into a folder of favourites when it is dropped there."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for query in library.cypher_queries():
            # The Browser names a favourite by its first line.
            archive.writestr(f"UltraLCA/{query.name}.cypher", f"// {query.name}\n{query.cypher}")
    with open_output(output) as out:
        out.write(packed.getvalue())


def _drawing(connection: Connection, name: str, bubble: str | None) -> str:
    with open_stored(connection, name) as dataset:
        if bubble is None:
            name = dataset.every_member()[0].name
            snarls = connection.read("queries/internal/showpiece", graph=name)
        else:
            member, bubble = snarl_named(dataset, bubble)
            name = member.name
            snarls = [result_lookups.find_snarl(connection, name, bubble)]
    query = library.get_query("subgraph" if snarls else "summary")
    chosen = {"id": snarls[0]["id"]} if snarls else {}
    return _filled_in(query.cypher, query.bind({"graph": name, **chosen}))


def _filled_in(cypher: str, arguments: library.Arguments) -> str:
    """A link cannot carry parameters, so their values become literals. We never run the result."""
    code = "\n".join(line for line in cypher.splitlines() if not line.lstrip().startswith("//"))
    return re.sub(r"\$(\w+)", lambda found: _literal(arguments[found[1]]), code)


def _literal(value: library.Value) -> str:
    if not isinstance(value, str):
        return str(value)
    return "'" + _UNSAFE.sub(lambda found: _escape(found[0]), value) + "'"


def _escape(character: str) -> str:
    if character in "\\'":
        return "\\" + character
    units = character.encode("utf-16-be").hex(" ", 2).split()
    return "".join(f"\\u{unit}" for unit in units)


def _usual_address(uri: str) -> str:
    bolt = urlsplit(uri)
    host = bolt.hostname or "localhost"
    host = f"[{host}]" if ":" in host else host
    if "+s" in bolt.scheme:
        return f"https://{host}:7473/browser/"
    return f"http://{host}:7474/browser/"


def _port_of(address: str) -> int:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme in _WEB_PORTS and parts.hostname and not re.search(r"[@?#\s]", address):
            return parts.port or _WEB_PORTS[parts.scheme]
    # Not quoted, as it may hold a password.
    raise InputError("Write the Browser's address like http://host:7474/browser/, with no user.")
