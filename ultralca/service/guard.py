"""Who may ask, and what: every request passes here first."""

import hashlib
import ipaddress
import secrets
import socket
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ultralca.service.failures import refusal

LONGEST_ADDRESS = 16_000  # bytes: room for the names of some hundreds of samples

_ICON = "/static/icon.svg"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    host: str  # on which the service listens
    port: int
    other_names: Sequence[str] = ()  # by which a proxy in front of it is called
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)

    @property
    def cookie(self) -> str:
        """Browsers share cookies between ports, and a port's number may be another machine's."""
        return f"ultralca-{hashlib.sha256(self.token.encode()).hexdigest()[:8]}"

    def accepts(self, token: str | None) -> bool:
        return secrets.compare_digest((token or "").encode(errors="replace"), self.token.encode())

    def is_called(self, host_header: str) -> bool:
        """A foreign name is a page that pointed its own name at us. Any port will do, as a tunnel
        or a container may change it."""
        name = host_name(host_header)
        if is_loopback(name) or name in (self.host.lower(), *self.other_names):
            return True
        if is_loopback(self.host):
            return False
        return _is_number(name) or name in _own_names()


def host_name(text: str) -> str:
    """Returns a host without its port, in lower case, or nothing if it is malformed."""
    try:
        return urlsplit(f"//{text}").hostname or ""
    except ValueError:
        return ""


@cache
def _own_names() -> set[str]:
    names = {socket.gethostname().lower(), socket.getfqdn().lower()}
    return names | {name.partition(".")[0] for name in names}


def is_loopback(host: str) -> bool:
    return host == "localhost" or (_is_number(host) and ipaddress.ip_address(host).is_loopback)


def _is_number(host: str) -> bool:
    with suppress(ValueError):
        ipaddress.ip_address(host)
        return True
    return False


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
                if scope["path"] == _ICON:  # which a browser asks for at each change of the address
                    MutableHeaders(scope=message)["Cache-Control"] = "max-age=86400"
            await send(message)

        request = Request(scope)
        answer = self._refusal(request) or self._first_visit(request) or self._app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        scope, headers = request.scope, request.headers
        if not self._access.is_called(headers.get("host", "")):
            return refusal(
                400,
                "This service does not go by that name; use the printed address, or start it with "
                "--allow-host and the name of your hub or proxy.",
            )
        if len(scope["raw_path"]) + len(scope["query_string"]) > LONGEST_ADDRESS:
            return refusal(414, f"The address has over {LONGEST_ADDRESS:,} bytes; shorten it.")
        if request.method != "GET":
            return refusal(405, "This service only reads; use GET.", Allow="GET")
        if headers.get("content-length", "0") != "0" or "transfer-encoding" in headers:
            return refusal(413, "A request takes no body; put its parameters in the address.")
        if _gives_no_data(scope["path"]) or self._has_token(request):
            return None
        return refusal(
            401,
            "This needs the token that `ultralca serve` printed; open that address once, or send "
            "the header `Authorization: Bearer TOKEN`.",
            **{"WWW-Authenticate": "Bearer"},
        )

    def _has_token(self, request: Request) -> bool:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self._access.accepts(token.strip())
        return self._access.accepts(request.cookies.get(self._access.cookie))

    def _first_visit(self, request: Request) -> Response | None:
        """Moves the token from the address into a cookie, so that a copied address has none."""
        if request.scope["path"] != "/" or "token" not in request.query_params:
            return None
        others = [pair for pair in request.query_params.multi_items() if pair[0] != "token"]
        if not (is_right := self._access.accepts(request.query_params["token"])):
            others.append(("refused", "token"))
        # Relative, and a cookie with no path, as a proxy may serve us under a prefix.
        response = RedirectResponse(f"./?{urlencode(others)}" if others else "./", 303)
        if is_right:
            name, token = self._access.cookie, self._access.token
            response.set_cookie(name, token, path=None, httponly=True, samesite="strict")
        return response


def _gives_no_data(path: str) -> bool:
    return path in ("/", "/openapi.json") or path.startswith("/static/")
