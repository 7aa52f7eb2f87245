"""JSON over kept-alive HTTP connections, safe to share between threads."""

import json
import selectors
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any
from urllib.parse import urlencode, urlsplit

from openbell.client._errors import ControlError, Disconnected


class _Response(HTTPResponse):
    def begin(self) -> None:
        """Fail at once on a feed's port, whose heartbeats would keep a timeout from firing."""
        if not b"HTTP/".startswith(self.fp.peek(5)[:5]):
            raise HTTPException("what listens there does not speak HTTP")
        super().begin()


class Http:
    def __init__(self, url: str, token: str | None) -> None:
        parts = urlsplit(url if "//" in url else f"http://{url}")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(f"{url!r} is not a URL such as http://127.0.0.1:8080")
        if token and not (token.isascii() and token.isprintable()):
            raise ValueError("a token is printable ASCII")
        self.url = parts.geturl().rstrip("/")
        self.host = parts.hostname
        self._kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._port = parts.port or self._kind.default_port
        self._prefix = parts.path.rstrip("/")
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._idle: list[HTTPConnection] = []

    def call(
        self, method: str, path: str, body: Any, query: Mapping[str, object], timeout_s: float
    ) -> Any:
        given = urlencode({key: value for key, value in query.items() if value is not None})
        target = self._prefix + path + (f"?{given}" if given else "")
        data = None if body is None else json.dumps(body, default=_plain).encode()
        link = self._take(timeout_s)
        try:
            link.request(method, target, data, self._headers)
            if method != "GET":
                self._outwait_move(link, timeout_s)
            response = link.getresponse()
            text = response.read().decode(errors="replace")
        except (OSError, HTTPException) as error:
            link.close()
            if isinstance(error, TimeoutError):
                raise TimeoutError(f"{self.url} did not answer within {timeout_s:g} s") from None
            why = "nothing listens there" if isinstance(error, ConnectionRefusedError) else error
            raise Disconnected(f"cannot reach the control API at {self.url}: {why}") from None
        self._idle.append(link)
        is_json = response.headers.get_content_type() == "application/json"
        answer = json.loads(text) if is_json and text else text
        if response.status >= 300:
            detail = answer.get("detail", text) if isinstance(answer, dict) else text[:200]
            raise ControlError(response.status, str(detail))
        return answer

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _outwait_move(self, link: HTTPConnection, timeout_s: float) -> None:
        """A change is answered only once the clock stands, so time spent moving is no timeout."""
        was_moving = False
        while not _is_readable(link, timeout_s):
            moving = self._is_moving(timeout_s)
            if not (moving or was_moving or _is_readable(link, 0)):
                raise TimeoutError
            was_moving = moving

    def _is_moving(self, timeout_s: float) -> bool:
        try:
            clock = self.call("GET", "/clock", None, {}, timeout_s)
        except ControlError:
            return False
        return isinstance(clock, dict) and bool(clock.get("moving_to"))

    def _take(self, timeout_s: float) -> HTTPConnection:
        """A retried call might act twice, so a connection that has closed is found before use."""
        try:
            link = self._idle.pop()
        except IndexError:
            link = self._kind(self.host, self._port)
            link.response_class = _Response
        link.timeout = timeout_s
        if link.sock is not None:
            link.sock.settimeout(timeout_s)
            if _is_readable(link, 0):
                link.close()
        return link


def _is_readable(link: HTTPConnection, within_s: float) -> bool:
    with selectors.DefaultSelector() as selector:
        selector.register(link.sock, selectors.EVENT_READ)
        return bool(selector.select(within_s))


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date | time):
        return value.isoformat()
    raise TypeError(f"{value!r} cannot be sent as JSON")
