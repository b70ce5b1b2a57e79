"""Takes the server from launched to answering."""

import socket
import time
from collections.abc import Sequence

from ultralca.server.config import Config, configured_ports
from ultralca.server.diagnosis import OUT_OF_HEAP, PORT_TAKEN, failure, last_complaint
from ultralca.server.home import Home
from ultralca.server.ports import ANY_PORTS, Ports, free_ports
from ultralca.server.process import ServerProcess
from ultralca.server.settings import LOOPBACK

# Recovery after a crash replays the transaction logs.
_START_SECONDS = 900
_PORT_RETRIES = 2


def launch(home: Home, config: Config, command: Sequence[str], preferred: Ports) -> ServerProcess:
    """Start the server. A port that is free now may be gone by the time Java binds it."""
    for wanted in (preferred, *[ANY_PORTS] * _PORT_RETRIES):
        config.write(free_ports(wanted))
        process = ServerProcess.launch(home, command)
        if becomes_ready(home, process):
            return process
        if not PORT_TAKEN.search(_output(home)):
            break
    output = _output(home)
    unknown = f"it ended with '{last_complaint(output)}'; read {home.log_file}"
    raise failure("start", output, home, unknown)


def becomes_ready(home: Home, process: ServerProcess) -> bool:
    """Wait until the server answers, and record it; or until it has ended."""
    ports = configured_ports(home)
    deadline = time.monotonic() + _START_SECONDS
    while process.is_alive():
        # The sockets must be its own: another Neo4j may have won the same ports.
        if set(ports) <= process.listening_ports() and _answers_http(ports.http):
            process.record(home)
            return True
        if OUT_OF_HEAP.search(_output(home)):
            process.kill()
        elif time.monotonic() > deadline:
            unknown = f"it is silent after {_START_SECONDS} s; read {home.log_file}, or wait"
            raise failure("start", _output(home), home, unknown)
        time.sleep(0.1)
    return False


def _answers_http(port: int) -> bool:
    """HTTP is the last part of Neo4j to start, after the databases and Bolt."""
    try:
        with socket.create_connection((LOOPBACK, port), timeout=5) as connection:
            connection.sendall(b"GET / HTTP/1.0\r\nAccept: application/json\r\n\r\n")
            return b" 200 " in connection.recv(64)
    except OSError:
        return False


def _output(home: Home) -> str:
    return home.log_file.read_text(encoding="utf-8", errors="replace")
