"""Finds the reports of one order that its client has not been sent, and says why."""

import re
from collections.abc import Iterator
from typing import Final

from gateway.session.saving import Outbound
from gateway.session.session import Session

MOST_SEARCHED: Final = 20_000  # of the latest stored messages
MOST_FOUND: Final = 200
_SENT: Final = re.compile(rb"\S+ out .*?\x0134=(\d+)\x01")
_RESENT: Final = b"\x0143=Y\x01"


class WaitingReports:
    """Run through `steps`, and then read `found`: each report's cause and text, oldest first."""

    def __init__(self, session: Session, named: re.Pattern[bytes], log: bytes) -> None:
        self.found: list[tuple[str, str]] = []
        self._session, self._named, self._log = session, named, log

    def steps(self) -> Iterator[None]:
        session = self._session
        held, end = list(session.holding.items), session.next_out
        in_flight = list(session.in_flight.outbound) if session.in_flight else []
        if session.connection is None or session.silenced:
            cause = "offline" if session.connection is None else "silenced"
            seq = max(_last_sent(self._log) + 1, end - MOST_SEARCHED)
            while seq < end and (stored := session.store.read_from(seq)):
                for number, raw in stored:
                    if number < end:
                        self._offer(cause, raw)
                seq = stored[-1][0] + 1
                yield
        for cause, messages in (("held", held), ("in_flight", in_flight)):
            for message in messages:
                self._offer(cause, _unnumbered(message))
                yield

    def _offer(self, cause: str, raw: bytes) -> None:
        if len(self.found) < MOST_FOUND and self._named.search(raw):
            self.found.append((cause, raw.decode("latin-1")))


def _unnumbered(message: Outbound) -> bytes:
    return f"35={message.msg_type}\x01{message.header}{message.body}".encode("latin-1", "replace")


def _last_sent(log: bytes) -> int:
    """The log has only what crossed the wire. Without any of that, nothing is known to wait."""
    end = len(log)
    while end > 0:
        start = log.rfind(b"\n", 0, end) + 1
        found = _SENT.match(log, start, end)
        if found and _RESENT not in log[start:end]:
            return int(found[1])
        end = start - 1
    return 1 << 62
