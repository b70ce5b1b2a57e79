"""A Maven mirror on loopback that serves real jars from the cache, with faults on request."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from ultralca.server.distribution import Jar


class Mirror(ThreadingHTTPServer):
    def __init__(self, folder: Path, jars: list[Jar]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/maven"
        self.files = {
            f"/maven/{jar.group.replace('.', '/')}/{jar.artifact}/{jar.version}/{jar.filename}": (
                folder / jar.filename
            )
            for jar in jars
        }
        self.requested: list[str] = []
        # For each file name, what goes wrong with its next requests.
        self.faults: dict[str, list[str]] = {}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        file = self.server.files[self.path]
        self.server.requested.append(file.name)
        faults = self.server.faults.get(file.name)
        fault = faults.pop() if faults else None
        if fault == "missing":
            self.send_error(404)
            return
        body = file.read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({None: body, "cut": body[:100], "tampered": tampered(body)}[fault])

    def log_message(self, *arguments) -> None:
        pass


def tampered(content: bytes) -> bytes:
    return content[:-1] + bytes([content[-1] ^ 1])


@contextmanager
def serving(folder: Path, jars: list[Jar]) -> Iterator[Mirror]:
    with Mirror(folder, jars) as mirror:
        threading.Thread(target=mirror.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield mirror
        finally:
            mirror.shutdown()
