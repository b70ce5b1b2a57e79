"""The routes that scripts may rely on. OpenAPI describes them."""

import io
import json
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, cast

from fastapi import APIRouter, Depends, Query, Request
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, create_model
from starlette.responses import Response, StreamingResponse

import ultralca
from ultralca.api.options import ExportOptions, all_queries, export_flags, get_query
from ultralca.api.results import write_as
from ultralca.api.viewing.explorer import AbandonedError, check_wanted
from ultralca.errors import InputError
from ultralca.service.failures import refusal
from ultralca.service.turns import MOST_ROWS

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


CHUNK_BYTES = 1 << 20
_WAITING_CHUNKS = 4
_LOOK_AGAIN = 0.2  # seconds

_Piece = bytes | Exception | None  # None is the end


class Failure(BaseModel):
    detail: str


class _NamingParameters(BaseModel):
    """`--path-map` names a file, and so is not here; nor is any other such flag."""

    model_config = ConfigDict(extra="forbid")

    reference: list[str] | None = None
    reference_prefix: list[str] | None = None
    all_paths: bool = False


def _export_parameters() -> type[_NamingParameters]:
    taken = [flag for flag in export_flags() if not flag.option.is_file]
    flags: dict[str, Any] = {flag.name: (flag.type, flag.default) for flag in taken}
    return create_model("ExportParameters", __base__=_NamingParameters, **flags)


ExportParameters = _export_parameters()
_FAILURES: dict[int | str, dict[str, Any]] = {
    status: {"model": Failure, "description": meaning}
    for status, meaning in {
        400: "A parameter is wrong.",
        401: "The token is missing or wrong.",
        404: "There is no such graph or query.",
        409: "The graph is unfinished, or changed while it was read.",
        422: "A parameter is unknown, or of the wrong type.",
        503: "Neo4j does not answer.",
    }.items()
}


def public_routes(database: ultralca.Database) -> APIRouter:
    # The guard checks the token. This only tells OpenAPI of it.
    described_token = Depends(HTTPBearer(auto_error=False))
    router = APIRouter(prefix="/api", dependencies=[described_token], responses=_FAILURES)

    @router.get("/graphs")
    def graphs() -> list[ultralca.GraphInfo]:
        """Returns the graphs, and then the genomes.

        A genome has `members`, and a member its `genome`.
        """
        return [*database.graphs(), *database.genomes()]

    @router.get("/graphs/{name:path}/queries/{query}", description=_queries_described())
    def query(name: str, query: str, request: Request) -> Response:
        try:
            named = get_query(query)  # so that no Cypher gets through
        except InputError as error:
            return refusal(404, str(error))
        given = dict(request.query_params)
        if given.setdefault("graph", name) != name:
            raise InputError("The address names the graph; leave the parameter graph out.")
        if "limit" in request.query_params and int(named.bind(given)["limit"]) > MOST_ROWS:
            raise InputError(f"The limit may be {MOST_ROWS:,} at most; `ultralca query` has none.")
        rows = [json.dumps(record) for record in database.query(named.name, given).records()]
        text = "[\n" + ",\n".join(rows) + "\n]\n" if rows else "[]\n"
        return Response(text, media_type="application/json")

    @router.get("/graphs/{name:path}/export", response_class=StreamingResponse)
    def export(name: str, given: Annotated[ExportParameters, Query()]) -> Response:  # type: ignore[valid-type]
        """Returns what `ultralca export` writes, byte for byte.

        Each flag is a parameter, with `_` for `-`.

        A failure after the first megabyte breaks the connection off, so no cut file looks whole.
        """
        values: dict[str, Any] = dict(given)
        media_type = "application/json" if values["format"] == "json" else "text/plain"
        return StreamingResponse(
            streamed(export_writer(database, name, given)), media_type=media_type
        )

    return router


def export_writer(
    database: ultralca.Database, name: str, given: BaseModel
) -> Callable[[BinaryIO], None]:
    values: dict[str, Any] = dict(given)
    options = ExportOptions.from_flags(values)
    results = database.results(name, **{key: values[key] for key in _NamingParameters.model_fields})
    return partial(write_as, options, results)


def _queries_described() -> str:
    lines = [f"- `{query.name}` ({query.signature}): {query.purpose}" for query in all_queries()]
    opening = "What `ultralca query --format json` prints. Each takes its own parameters:"
    return "\n".join([opening, "", *lines])


class _Pipe(io.RawIOBase):
    """Writing blocks while the client is behind, and fails once it has gone."""

    def __init__(self) -> None:
        self._pieces: queue.Queue[_Piece] = queue.Queue(_WAITING_CHUNKS)
        self._held = bytearray()
        self._request = copy_context()  # a writer's own threads do not know of the request

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer") -> int:
        view = memoryview(data)
        self._held += view
        while len(self._held) >= CHUNK_BYTES:
            self._put(bytes(self._held[:CHUNK_BYTES]))
            del self._held[:CHUNK_BYTES]
        return view.nbytes

    def fill(self, write: Callable[[BinaryIO], None]) -> None:
        with suppress(AbandonedError):
            try:
                write(cast(BinaryIO, self))
            except Exception as error:  # noqa: BLE001 - the reader raises it
                self._put(error)
            else:
                self._put(bytes(self._held))
                self._put(None)

    def chunks(self) -> Iterator[bytes]:
        while (piece := self._take()) is not None:
            if isinstance(piece, Exception):
                raise piece
            yield piece

    def _put(self, piece: _Piece) -> None:
        while True:
            self._request.copy().run(check_wanted)
            with suppress(queue.Full):
                return self._pieces.put(piece, timeout=_LOOK_AGAIN)

    def _take(self) -> _Piece:
        while True:
            self._request.copy().run(check_wanted)
            with suppress(queue.Empty):
                return self._pieces.get(timeout=_LOOK_AGAIN)


def streamed(write: Callable[[BinaryIO], None]) -> Iterator[bytes]:
    """Waits for the first chunk, so that a failure before it can still be answered as one."""
    pipe = _Pipe()
    threading.Thread(target=copy_context().run, args=(pipe.fill, write), daemon=True).start()
    chunks = pipe.chunks()
    return chain([next(chunks)], chunks)
