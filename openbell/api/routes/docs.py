"""The OpenAPI page. It is drawn from /openapi.json, and loads nothing from the internet."""

from pathlib import Path

from fastapi import APIRouter
from starlette.responses import Response

router = APIRouter(include_in_schema=False)
PUBLIC = ("/docs", "/docs.js", "/docs.css")

PAGE = Path(__file__).parents[1] / "page"
HEADERS = {"Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'"}


@router.get("/docs")
async def page() -> Response:
    return _file("docs.html", "text/html")


@router.get("/docs.js")
async def script() -> Response:
    return _file("docs.js", "text/javascript")


@router.get("/docs.css")
async def style() -> Response:
    return _file("docs.css", "text/css")


def _file(name: str, media_type: str) -> Response:
    return Response((PAGE / name).read_bytes(), media_type=media_type, headers=HEADERS)
