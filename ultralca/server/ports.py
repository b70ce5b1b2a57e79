"""Chooses the server's ports."""

import os
import socket
from contextlib import ExitStack
from typing import NamedTuple

from ultralca.errors import InputError
from ultralca.server.settings import LOOPBACK

ANY_PORT = 0


class Ports(NamedTuple):
    bolt: int
    http: int


ANY_PORTS = Ports(ANY_PORT, ANY_PORT)


def preferred_ports() -> Ports:
    return Ports(_port_from("ULTRALCA_BOLT_PORT", 7687), _port_from("ULTRALCA_HTTP_PORT", 7474))


def free_ports(preferred: Ports) -> Ports:
    """The preferred ports where they are free at this moment, and others where not."""
    with ExitStack() as held:
        probes = [held.enter_context(_listen(port)) for port in preferred]
        return Ports(*(probe.getsockname()[1] for probe in probes))


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, ANY_PORT))


def _port_from(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal() or int(text) >= 2**16:
        raise InputError(f"{variable} is {text!r}; set it to a port up to 65535, or 0 for any.")
    return int(text)
