"""How a failure reaches the client: a status, and the sentence that the CLI would print."""

import json

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.requests import Request
from starlette.responses import Response

from ultralca.errors import (
    DatabaseError,
    GraphStateError,
    InputError,
    UltraLCAError,
    UnknownGraphError,
)
from ultralca.service.wording import in_words_of_page

# The first that fits.
_STATUSES = (
    (UnknownGraphError, 404),
    (InputError, 400),
    (GraphStateError, 409),
    (DatabaseError, 503),
)


def refusal(status: int, sentence: str, **headers: str) -> Response:
    return Response(json.dumps({"detail": sentence}), status, headers, "application/json")


def explain_failures(app: FastAPI) -> None:
    app.add_exception_handler(UltraLCAError, _of_ours)
    app.add_exception_handler(RequestValidationError, _of_a_parameter)


async def _of_ours(request: Request, error: Exception) -> Response:
    status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 500)
    is_of_page = request.url.path.startswith("/page/")
    return refusal(status, in_words_of_page(str(error)) if is_of_page else str(error))


async def _of_a_parameter(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    fault = error.errors()[0]
    name = fault["loc"][min(1, len(fault["loc"]) - 1)]
    if fault["type"] == "extra_forbidden":
        return refusal(422, f"There is no parameter {name!r}; /openapi.json lists them.")
    return refusal(422, f"The parameter {name} is wrong: {fault['msg']}.")
