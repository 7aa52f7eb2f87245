"""Every failure is a status with one `detail` string that names the cause."""

import json
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.responses import Response

from exchange.commands import Refused
from openbell.venue.errors import NotFound, Unavailable

STATUSES: dict[type[Exception], int] = {NotFound: 404, Refused: 409, Unavailable: 503}
MOST_PROBLEMS = 10


def handle_errors(app: FastAPI) -> None:
    for kind, status in STATUSES.items():
        app.add_exception_handler(kind, _answering(status))
    app.add_exception_handler(RequestValidationError, _invalid)


def _failure(status: int, detail: str) -> Response:
    return Response(json.dumps({"detail": detail}), status, media_type="application/json")


def _answering(status: int) -> Callable[[Request, Exception], Awaitable[Response]]:
    async def answer(_request: Request, error: Exception) -> Response:
        return _failure(status, str(error))

    return answer


async def _invalid(_request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    return _failure(422, "; ".join(map(_describe, error.errors()[:MOST_PROBLEMS])))


def _describe(problem: Mapping[str, Any]) -> str:
    if problem["type"] == "json_invalid":
        return f"the body is not JSON: {problem['ctx']['error']} at character {problem['loc'][-1]}"
    key = ".".join(map(str, problem["loc"][1:]))
    if not key and problem["type"] != "value_error":
        return "the body should be a JSON object"
    text = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if problem["type"] == "missing":
        text = "is required"
    return f"{key}: {text}" if key else text
