"""The routes that scripts may rely on. OpenAPI describes them."""

import json
from typing import Annotated, Any, BinaryIO

from fastapi import APIRouter, Depends, Query, Request
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, create_model
from starlette.responses import Response, StreamingResponse

import ultralca
from ultralca.api.options import ExportOptions, all_queries, export_flags, get_query
from ultralca.errors import InputError
from ultralca.service.failures import refusal
from ultralca.service.streaming import streamed
from ultralca.service.turns import MOST_ROWS


class Failure(BaseModel):
    detail: str


class _Naming(BaseModel):
    """`--path-map` names a file, and so is not here."""

    model_config = ConfigDict(extra="forbid")

    reference: list[str] | None = None
    reference_prefix: list[str] | None = None
    all_paths: bool = False


def _export_parameters() -> type[_Naming]:
    flags: dict[str, Any] = {flag.name: (flag.type, flag.default) for flag in export_flags()}
    return create_model("ExportParameters", __base__=_Naming, **flags)


_ExportParameters = _export_parameters()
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
        """The graphs, and then the genomes. A genome has `members`, and a member its `genome`."""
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
    def export(name: str, given: Annotated[_ExportParameters, Query()]) -> Response:  # type: ignore[valid-type]
        """What `ultralca export` writes, byte for byte. Each flag is a parameter, with `_` for `-`.

        A failure after the first megabyte breaks the connection off, so no cut file looks whole.
        """
        values: dict[str, Any] = dict(given)
        options = ExportOptions.from_flags(values)
        results = database.results(name, **{key: values[key] for key in _Naming.model_fields})

        def write(out: BinaryIO) -> None:
            options.write(results, out)

        media_type = "application/json" if options.format == "json" else "text/plain"
        return StreamingResponse(streamed(write), media_type=media_type)

    return router


def _queries_described() -> str:
    lines = [f"- `{query.name}` ({query.signature}): {query.purpose}" for query in all_queries()]
    opening = "What `ultralca query --format json` prints. Each takes its own parameters:"
    return "\n".join([opening, "", *lines])
