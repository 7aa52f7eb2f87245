"""Talking to the client under test: prompts go out, and its messages are waited for."""

import asyncio
import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from gateway.session.session import Session
from gateway.wire.message import Message
from openbell.certify.launch import ClientProcess
from openbell.certify.verdict import Evidence, Failed
from openbell.certify.wire import Wire
from openbell.facade import Venue
from openbell.model.tags import ADMIN_TYPES

T = TypeVar("T")


class Dialogue:
    def __init__(
        self, venue: Venue, session: Session, wire: Wire, show: Callable[[str], None]
    ) -> None:
        self.venue, self.session, self.wire = venue, session, wire
        self.process: ClientProcess | None = None
        self.settings: dict[str, object] = {}  # all that the client needs to log on
        self.step = ""
        self.timeout_s = self.logon_timeout_s = 0.0
        self._show = show
        self._tokens = (f"CERTIFY-{number}" for number in itertools.count(1))
        self._requests_taken = 0

    @property
    def logged_on(self) -> bool:
        return self.session.connection is not None

    @property
    def client_has_exited(self) -> bool:
        """A command may start the client and return, so an open connection means it is running."""
        ended = self.process is not None and self.process.exit_status is not None
        return ended and not self.wire.lines

    def start_step(self, step: str, evidence: list[Evidence]) -> None:
        self.step, self._requests_taken = step, 0
        self.wire.start_step(evidence)

    def prompt(self, do: str, say: str, **details: Any) -> None:
        self.wire.evidence.append(Evidence("prompt", say))
        self._show(say)
        self.tell(do, say, **details)

    def tell(self, do: str, say: str, **details: Any) -> None:
        if self.process is not None:
            self.process.tell({"do": do, "step": self.step, "say": say, **details})

    def mark(self) -> int:
        return len(self.wire.messages)

    def inbound(self, types: str, since: int = 0) -> Iterator[Message]:
        """The client's messages of these types."""
        return self._recorded(True, types, since)

    def outbound(self, types: str, since: int = 0) -> Iterator[Message]:
        return self._recorded(False, types, since)

    def send(self, msg_type: str, body: str = "") -> None:
        with self.venue.batch():
            self.session.send(msg_type, body, keep=False)

    def send_test_request(self) -> str:
        token = next(self._tokens)
        self.send("1", f"112={token}\x01")
        return token

    async def until(
        self,
        found: Callable[[], T | None],
        what: str,
        timeout_s: float | None = None,
        connected: bool = True,
    ) -> T:
        """Wait for `found`. Fails early if the client exits or, with `connected`, disconnects."""
        limit_s = self.timeout_s if timeout_s is None else timeout_s
        try:
            async with asyncio.timeout(limit_s):
                while True:
                    self.check_conduct()
                    if result := found():
                        return result
                    self._check_present(what, connected)
                    self.wire.changed.clear()
                    await self.wire.changed.wait()
        except TimeoutError:
            raise Failed(f"timed out after {limit_s:g} s, waiting for {what}") from None

    async def catch_up(self) -> None:
        """Return once the client has read all that was sent, as its Heartbeat then shows."""
        began, tokens = self.mark(), set[str]()

        def answered() -> bool:
            return any(m.fields.get(112) in tokens for m in self.inbound("0", began))

        def answered_or_passed_over() -> bool:
            """A gap fill, either way, may take the place of the TestRequest or its answer."""
            return answered() or any(self.inbound("24", asked))

        while not answered():
            asked = self.mark()
            tokens.add(self.send_test_request())
            await self.until(answered_or_passed_over, "a Heartbeat (35=0) with the TestReqID (112)")

    async def next_request(self, what: str) -> Message:
        message = await self.until(lambda: next(self._new_requests(), None), what)
        self._requests_taken += 1
        return message

    def check_nothing_unasked(self) -> None:
        for message in self._new_requests():
            name = self.wire.type_name(message)
            raise Failed(f"nothing asked for the client's {name}, MsgSeqNum {message.seq}")

    def check_conduct(self) -> None:
        """Check for what fails any step: a garbled message, or a Reject from either side."""
        if self.wire.faults:
            raise Failed(self.wire.faults[0])
        for inbound, message in self.wire.messages:
            if message.type in ("3", "j") and message.fields.get(43) != "Y":
                who = "the client rejected the venue's" if inbound else "the venue rejected"
                fields = message.fields
                why = fields.get(58) or f"reason {fields.get(373) or fields.get(380)}"
                raise Failed(f"{who} message {fields.get(45)}: {why}")

    def _check_present(self, what: str, connected: bool) -> None:
        if connected and not self.logged_on:
            raise Failed(f"the session ended ({self.session.last_disconnect}) before {what}")
        if self.process is not None and self.client_has_exited:
            raise Failed(f"the client exited with status {self.process.exit_status} before {what}")

    def _new_requests(self) -> Iterator[Message]:
        requests = (
            message
            for inbound, message in self.wire.messages
            if inbound and message.type not in ADMIN_TYPES and message.fields.get(43) != "Y"
        )
        return itertools.islice(requests, self._requests_taken, None)

    def _recorded(self, inbound: bool, types: str, since: int) -> Iterator[Message]:
        for recorded in self.wire.messages[since:]:
            if recorded.inbound == inbound and recorded.message.type in tuple(types):
                yield recorded.message
