"""Takes the server from launched to answering."""

import re
import socket
import time
from collections.abc import Sequence
from contextlib import suppress

from ultralca.progress import waiting_for
from ultralca.server.config import Config, configured_ports, correct_ports
from ultralca.server.diagnosis import OUT_OF_HEAP, PORT_TAKEN, failure, last_complaint
from ultralca.server.home import Home
from ultralca.server.process import ServerProcess
from ultralca.server.settings import ANY_PORTS, LOOPBACK, Ports, free_ports

# Recovery after a crash replays the transaction logs.
_START_SECONDS = 900
_USUAL_START_SECONDS = 20
_PORT_RETRIES = 2
_BOLT_PORT = re.compile(rb'"bolt_direct"\s*:\s*"[^"]*:(\d+)"')


def launch(home: Home, config: Config, command: Sequence[str], preferred: Ports) -> ServerProcess:
    """Start the server. A port that is free now may be gone by the time Java binds it."""
    for wanted in (preferred, *[ANY_PORTS] * _PORT_RETRIES):
        config.write(free_ports(wanted))
        process = ServerProcess.launch(home, command)
        if becomes_ready(home, process, silence=_USUAL_START_SECONDS):
            return process
        if not PORT_TAKEN.search(_output(home)):
            break
    output = _output(home)
    unknown = f"it ended with '{last_complaint(output)}'; read {home.log_file}"
    raise failure("start", output, home, unknown)


def becomes_ready(home: Home, process: ServerProcess, *, silence: float = 2) -> bool:
    """Wait until the server answers, and record it; or until it has ended."""
    deadline = time.monotonic() + _START_SECONDS
    awaited = f"Neo4j (process {process.pid}) to answer; its log is {home.log_file}"
    with waiting_for(awaited, after=silence):
        while process.is_alive():
            if ports := _answering_ports(process):
                if ports != configured_ports(home):
                    correct_ports(home, ports)
                process.record(home)
                return True
            if OUT_OF_HEAP.search(_output(home)):
                process.kill()
            elif time.monotonic() > deadline:
                unknown = f"it is silent after {_START_SECONDS} s; read {home.log_file}, or wait"
                raise failure("start", _output(home), home, unknown)
            time.sleep(0.1)
    return False


def _answering_ports(process: ServerProcess) -> Ports | None:
    """Asked of the process: another may have won the configured ports, or rewritten them."""
    listening = process.listening_ports()
    if len(listening) < len(ANY_PORTS):
        return None
    for http in listening:
        if (bolt := _advertised_bolt_port(http)) and bolt in listening:
            return Ports(bolt, http)
    return None


def _advertised_bolt_port(http: int) -> int | None:
    """HTTP is the last part of Neo4j to start, after the databases and Bolt."""
    answer = b""
    with suppress(OSError), socket.create_connection((LOOPBACK, http), timeout=5) as connection:
        connection.sendall(b"GET / HTTP/1.0\r\nAccept: application/json\r\n\r\n")
        while b"}" not in answer and (more := connection.recv(4096)):
            answer += more
    found = _BOLT_PORT.search(answer)
    return int(found[1]) if found else None


def _output(home: Home) -> str:
    return home.log_file.read_text(encoding="utf-8", errors="replace")
