"""A gap in a client's sequence numbers, and the messages that wait behind it."""


class Gap:
    def __init__(self) -> None:
        self.queue: dict[int, bytes] = {}  # by MsgSeqNum; empty for a message already acted on
        self.queued_bytes = 0
        self.end = 0  # the number that showed the gap, once a ResendRequest has asked for it
        self.asked_from = 0  # the first number missing when it was asked for, or last narrowed
        self.asked_ns = 0  # and when that was

    def add(self, seq: int, raw: bytes) -> None:
        self.queue[seq] = raw
        self.queued_bytes += len(raw)

    def take(self, seq: int) -> bytes:
        raw = self.queue.pop(seq, b"")
        self.queued_bytes -= len(raw)
        return raw

    def clear(self) -> None:
        self.queue.clear()
        self.queued_bytes = self.end = 0
