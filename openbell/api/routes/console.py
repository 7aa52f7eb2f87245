"""The web console's files. They hold no data, so they need no token."""

import base64
import hashlib
import re
from functools import cache
from pathlib import Path

from fastapi import APIRouter, HTTPException
from starlette.responses import Response

router = APIRouter(include_in_schema=False)

FOLDER = Path(__file__).parents[2] / "console"
# Named here, because the system's own table of types is wrong on some Windows machines.
MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}


@router.get("/")
async def console_page() -> Response:
    return _answer(FOLDER / "index.html")


@router.get("/console/{name:path}")
async def console_file(name: str) -> Response:
    if name not in _files():
        raise HTTPException(404, "the console has no such file")
    return _answer(_files()[name])


def _answer(path: Path) -> Response:
    return Response(path.read_bytes(), media_type=MEDIA_TYPES[path.suffix], headers=_headers())


@cache
def _files() -> dict[str, Path]:
    """A request picks from this list, and never makes a path of its own."""
    found = (path for path in FOLDER.rglob("*") if path.suffix in MEDIA_TYPES)
    return {path.relative_to(FOLDER).as_posix(): path for path in found}


@cache
def _headers() -> dict[str, str]:
    """The policy admits the console's own files and the page's import map, and nothing else."""
    page = (FOLDER / "index.html").read_text(encoding="utf-8")
    (import_map,) = re.findall(r'<script type="importmap">(.*?)</script>', page, re.DOTALL)
    digest = base64.b64encode(hashlib.sha256(import_map.encode()).digest()).decode()
    return {
        "Content-Security-Policy": (
            f"default-src 'self'; script-src 'self' 'sha256-{digest}'; object-src 'none'; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        ),
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",
    }
