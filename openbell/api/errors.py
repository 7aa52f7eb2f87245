"""Every failure is a status with one `detail` string that names the cause."""

import json
from collections.abc import Awaitable, Callable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.routing import Match

from exchange.commands import Refused
from openbell.venue.errors import NotFound, Unavailable

STATUSES: dict[type[Exception], int] = {NotFound: 404, Refused: 409, Unavailable: 503}
MOST_PROBLEMS = 10
METHODS = ("DELETE", "GET", "PATCH", "POST", "PUT")


def handle_errors(app: FastAPI) -> None:
    for kind, status in STATUSES.items():
        app.add_exception_handler(kind, _answering(status))
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_exception_handler(404, _unrouted)
    app.add_exception_handler(405, _unrouted)


def _failure(status: int, detail: str) -> Response:
    return Response(json.dumps({"detail": detail}), status, media_type="application/json")


def _answering(status: int) -> Callable[[Request, Exception], Awaitable[Response]]:
    async def answer(_request: Request, error: Exception) -> Response:
        return _failure(status, str(error))

    return answer


async def _unrouted(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    status, path = error.status_code, request.scope["path"]
    if error.detail != HTTPStatus(status).phrase:  # a route's own words
        return _failure(status, error.detail)
    if status == 404:
        return _failure(404, f"there is no call {request.method} {path}; /docs lists them")
    allowed = [method for method in METHODS if _routed(request, method)]
    answer = _failure(405, f"{path} takes {' or '.join(allowed)}, not {request.method}")
    answer.headers["Allow"] = ", ".join(allowed)
    return answer


def _routed(request: Request, method: str) -> bool:
    scope = {"type": "http", "method": method, "path": request.scope["path"], "headers": []}
    return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)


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
    elif ", unable to" in text:
        text = f"{text.partition(', unable to')[0]}, not {problem['input']!a:.60}"
    return f"{key}: {text}" if key else text
