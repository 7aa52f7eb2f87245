"""Pushes the answers of GET routes over a WebSocket, whenever they differ from the last sent.

A path is read again at intervals, so any number of changes between two readings make one update,
nothing queues for a slow reader, and the order path does no work for a watcher.
"""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated
from urllib.parse import unquote

import msgspec
import structlog
from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from starlette.types import Message

from openbell.api.deps import ConfigDep, VenueDep
from openbell.api.pacing import Pacer
from openbell.config import Config
from openbell.facade import Venue
from openbell.model.times import to_datetime

router = APIRouter()

WATCHABLE = (
    "venue",
    "clock",
    "symbols",
    "orders",
    "trades",
    "sessions",
    "refused-logons",
    "faults",
    "firms",
    "inspection",
)
MOST_WATCHERS = 64
MOST_PATHS = 32
TICK_S = 0.05
LONGEST_SILENCE_S = 1.0
POLICY_VIOLATION = 1008
TRY_AGAIN_LATER = 1013

Target = Annotated[str, msgspec.Meta(pattern=r"\A/[!-~]*\Z", max_length=2048)]


class Subscription(msgspec.Struct, forbid_unknown_fields=True):
    """Takes the place of the one before."""

    paths: Annotated[list[Target], msgspec.Meta(max_length=MOST_PATHS)]


class Answer(msgspec.Struct):
    status: int
    body: msgspec.Raw


@dataclass
class Reading:
    due_s: float = 0.0
    cost_s: float = 0.0
    answer: Answer | None = None


class Watcher:
    def __init__(self, socket: WebSocket, venue: Venue, config: Config, pacer: Pacer) -> None:
        self._socket, self._pacer = socket, pacer
        self._readings: dict[str, Reading] = {}
        self._resets = venue.processor.resets
        self._headers = [(b"host", b"localhost")]
        if token := config.control.token:  # the guard has seen it in the socket's own request
            self._headers.append((b"authorization", f"Bearer {token.get_secret_value()}".encode()))

    @property
    def _venue(self) -> Venue:
        """Under `openbell inspect`, each moment has its own."""
        venue: Venue = self._socket.app.state.venue
        return venue

    def subscribe(self, paths: list[str]) -> None:
        """Every path is answered afresh, but one that was watched already keeps its turn."""
        before = self._readings
        self._readings = {path: replace(before.get(path, Reading()), answer=None) for path in paths}
        self._pacer.paths += len(self._readings) - len(before)

    async def listen(self) -> None:
        while (message := await self._socket.receive())["type"] == "websocket.receive":
            text = message.get("text") or message.get("bytes") or b""
            self.subscribe(msgspec.json.decode(text, type=Subscription).paths)

    async def push(self) -> None:
        sent_s = 0.0
        while True:
            self._pacer.notice(self._venue.counters()["requests"], time.monotonic())
            if self._resets != self._venue.processor.resets:
                self._resets = self._venue.processor.resets
                self._readings = {path: Reading() for path in self._readings}
            news = await self._read_due()
            if self._resets != self._venue.processor.resets:
                continue  # a frame never mixes answers from before and after a reset
            if news or time.monotonic() - sent_s >= LONGEST_SILENCE_S:
                now = to_datetime(self._venue.processor.read_clock())
                frame = {"time": now, "resets": self._resets, "answers": news}
                await self._socket.send_text(msgspec.json.encode(frame).decode())
                sent_s = time.monotonic()
            await asyncio.sleep(TICK_S)

    async def _read_due(self) -> dict[str, Answer]:
        news = {}
        for path, reading in list(self._readings.items()):
            if reading.due_s <= (now_s := time.monotonic()):
                began_s = time.thread_time()
                answer = await self._get(path)
                # Use the lesser of the last two costs, so one garbage collection is no stall.
                before_s, reading.cost_s = reading.cost_s, time.thread_time() - began_s
                reading.due_s = now_s + self._pacer.pause_s(min(before_s, reading.cost_s), now_s)
                if answer != reading.answer:
                    reading.answer = news[path] = answer
                await asyncio.sleep(0)  # orders wait for one reading at most
        return news

    async def _get(self, target: str) -> Answer:
        """Call the whole app, so that the answer is exactly the one that HTTP would give."""
        raw_path, _, query = target.partition("?")
        path = unquote(raw_path)
        if path.split("/")[1] not in WATCHABLE:
            return _failure(404, f"a watched path starts with one of /{', /'.join(WATCHABLE)}")
        scope = {
            "type": "http",
            "method": "GET",
            "scheme": "http",
            "path": path,
            "raw_path": raw_path.encode(),
            "query_string": query.encode(),
            "headers": self._headers,
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request"}

        async def send(message: Message) -> None:
            sent.append(message)

        try:
            await self._socket.app(scope, receive, send)
        except Exception:  # The other paths go on.
            structlog.get_logger().exception("a watched path failed", path=target)
            return _failure(500, "a fault in openbell: see its log")
        start, *parts = sent
        if (b"content-type", b"application/json") not in start["headers"]:
            return _failure(404, "this path has no JSON answer")
        return Answer(start["status"], msgspec.Raw(b"".join(part["body"] for part in parts)))


def _failure(status: int, detail: str) -> Answer:
    return Answer(status, msgspec.Raw(msgspec.json.encode({"detail": detail})))


@router.websocket("/watch")
async def watch(socket: WebSocket, venue: VenueDep, config: ConfigDep) -> None:
    await socket.accept()
    pacer: Pacer = socket.app.state.pacer
    if pacer.watchers >= MOST_WATCHERS:
        return await socket.close(TRY_AGAIN_LATER, f"there are {MOST_WATCHERS} watchers already")
    watcher = Watcher(socket, venue, config, pacer)
    pacer.watchers += 1
    tasks = [asyncio.create_task(watcher.listen()), asyncio.create_task(watcher.push())]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        pacer.watchers -= 1
        watcher.subscribe([])
        await asyncio.gather(*tasks, return_exceptions=True)
    with suppress(WebSocketDisconnect, RuntimeError):  # the reader has gone
        try:
            done.pop().result()
        except (msgspec.DecodeError, UnicodeError) as error:
            reason = f'send {{"paths": ["/symbols"]}}: {error}'.encode(errors="replace")
            await socket.close(POLICY_VIOLATION, reason[:120].decode(errors="ignore"))
