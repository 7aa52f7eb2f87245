"""A gap in a client's sequence numbers, and the messages that wait behind it."""

from typing import Final

from openbell.model.durations import SECOND

ASK_AGAIN_NS: Final = 5 * SECOND  # for a gap that has not narrowed


class Gap:
    def __init__(self) -> None:
        self.queue: dict[int, bytes] = {}  # by MsgSeqNum; empty for a message already acted on
        self.queued_bytes = 0
        self.end = 0  # the number that showed the gap, once a ResendRequest has asked for it
        self._asked_from = 0  # the first number missing when it was asked for, or last narrowed
        self._asked_ns = 0  # and when that was

    def add(self, seq: int, raw: bytes) -> None:
        self.queue[seq] = raw
        self.queued_bytes += len(raw)

    def take(self, seq: int) -> bytes:
        raw = self.queue.pop(seq, b"")
        self.queued_bytes -= len(raw)
        return raw

    def is_time_to_ask(self, expected: int, received: int, now_ns: int) -> bool:
        """Whether to send a ResendRequest now. One is enough while the gap is being filled."""
        if expected < self.end:
            if expected != self._asked_from:
                self._asked_from, self._asked_ns = expected, now_ns
            if now_ns - self._asked_ns < ASK_AGAIN_NS:
                return False
        self.end, self._asked_from, self._asked_ns = received, expected, now_ns
        return True

    def clear(self) -> None:
        self.queue.clear()
        self.queued_bytes = self.end = 0
