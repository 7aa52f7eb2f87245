"""What a request must pass before any route sees it: Host, Origin, token and size."""

import asyncio
import hmac
import ipaddress
import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import parse_qs, urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from openbell.config.control import ControlConfig

LARGEST_BODY = 1 << 20
BODY_TIMEOUT_S = 30


class Denied(Exception):
    def __init__(self, status: int, detail: str) -> None:
        self.status = status
        self.detail = detail


class Guard:
    def __init__(self, app: ASGIApp, control: ControlConfig, public: Iterable[str]) -> None:
        self.app = app
        self.token = control.token.get_secret_value().encode() if control.token else b""
        self.hosts = {name.lower() for name in ("localhost", control.host, *control.allowed_hosts)}
        self.public = frozenset(public)
        self.public_trees = tuple(path[:-1] for path in self.public if path.endswith("*"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            try:
                self._check_site(headers)
                self._check_token(scope, headers)
                if scope["type"] == "http":
                    body = await _read_body(headers, receive)
                    _check_keys(body)
                    receive = _replaying(body, receive)
                    _take_as_json(scope)
                    if scope["method"] == "HEAD":  # as health checks send; uvicorn drops the body
                        scope = {**scope, "method": "GET"}
            except Denied as denied:
                await _refuse(denied, scope, receive, send)
                return
        await self.app(scope, receive, send)

    def _check_site(self, headers: Headers) -> None:
        """The Host check stops DNS rebinding, and the Origin check another site's pages."""
        host = headers.get("host", "").lower()
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = host
        if name not in self.hosts and not _is_address(name):
            raise Denied(403, f"the host {name!r} is not in control.allowed_hosts")
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise Denied(403, f"requests from pages of another site ({origin}) are refused")

    def _check_token(self, scope: Scope, headers: Headers) -> None:
        path = scope["path"]
        if not self.token or path in self.public or path.startswith(self.public_trees):
            return
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            given = ""
        if not given and scope["type"] == "websocket":  # where a browser cannot set a header
            given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        if not given:
            raise Denied(401, "this venue needs its token: send Authorization: Bearer TOKEN")
        if not hmac.compare_digest(given.strip().encode(), self.token):
            raise Denied(401, "the token is not this venue's control.token")


def has_token(headers: Headers, control: ControlConfig) -> bool:
    """For a public call that tells more to a caller who may make the others."""
    if not control.token:
        return True
    scheme, _, given = headers.get("authorization", "").partition(" ")
    token = control.token.get_secret_value().encode()
    return scheme.lower() == "bearer" and hmac.compare_digest(given.strip().encode(), token)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


async def _read_body(headers: Headers, receive: Receive) -> bytes:
    too_large = Denied(413, f"the body is over the limit of {LARGEST_BODY} bytes")
    if int(headers.get("content-length", 0)) > LARGEST_BODY:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            while (message := await receive())["type"] == "http.request":
                body += message.get("body", b"")
                if len(body) > LARGEST_BODY:
                    raise too_large
                if not message.get("more_body"):
                    return bytes(body)
    except TimeoutError:
        raise Denied(408, f"the body did not arrive within {BODY_TIMEOUT_S} s") from None
    raise Denied(400, "the connection closed before the end of the body")


def _check_keys(body: bytes) -> None:
    """Refuse a repeated key, of which a JSON parser would silently keep the last."""

    def each_once(pairs: list[tuple[str, object]]) -> None:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise Denied(422, f"{key!a:.60}: is given more than once")

    if body:
        with suppress(ValueError, RecursionError):  # the route says what is wrong with the JSON
            json.loads(body, object_pairs_hook=each_once)


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay


def _take_as_json(scope: Scope) -> None:
    """`curl -d` labels its body a form. This is safe, as the Origin check stops real forms."""
    others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
    scope["headers"] = [*others, (b"content-type", b"application/json")]


async def _refuse(denied: Denied, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
        return
    headers = {"WWW-Authenticate": "Bearer"} if denied.status == 401 else None
    await JSONResponse({"detail": denied.detail}, denied.status, headers)(scope, receive, send)
