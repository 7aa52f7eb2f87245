"""The OpenAPI page. It is drawn from /openapi.json, and loads nothing from the internet."""

from pathlib import Path

from fastapi import APIRouter, Request
from starlette.responses import Response

from openbell.api.routes.console import MEDIA_TYPES

router = APIRouter(include_in_schema=False)

PAGE = Path(__file__).parents[1] / "page"
HEADERS = {"Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'"}


@router.get("/docs")
@router.get("/docs.js")
@router.get("/docs.css")
async def docs_file(request: Request) -> Response:
    suffix = Path(request.scope["path"]).suffix or ".html"
    content = (PAGE / f"docs{suffix}").read_bytes()
    return Response(content, media_type=MEDIA_TYPES[suffix], headers=HEADERS)
