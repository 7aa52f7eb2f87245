"""The few messages from which a reader that joins late learns the present state.

It is made of what was sent, so it is as far behind the market as the feed is.
"""

from typing import Final

from openbell.model import sip

_BODY: Final = sip.MESSAGE_HEADER_SIZE
_QUOTE_STATUS: Final = _BODY + 13
_TRADING_STATUS: Final = _BODY + 44
_TRADING_LULD: Final = _BODY + 49
_QUOTE_TOPICS: Final = {
    sip.QUOTE_BANDS: "bands",
    sip.QUOTE_BANDS_AGAIN: "bands",
    sip.QUOTE_INDICATION: "indication",
}


class Image:
    """The latest message on each topic of each symbol. Trades are not kept."""

    def __init__(self) -> None:
        self._latest: dict[tuple[bytes, str], tuple[int, bytes]] = {}
        self._count = 0

    def add(self, message: bytes) -> None:
        symbol = message[_BODY : _BODY + 11]
        self._count += 1
        for topic in _topics(message):
            self._latest[symbol, topic] = self._count, message

    def messages(self) -> list[bytes]:
        """In the order in which they were sent, so that a later one overrides an earlier."""
        return [message for _, message in sorted(set(self._latest.values()))]


def _topics(message: bytes) -> list[str]:
    kind = message[2:4].decode()
    if kind == sip.LONG_QUOTE.kind:
        status = chr(message[_QUOTE_STATUS])
        topic = chr(message[4]) if status == " " else _QUOTE_TOPICS.get(status, "halt")
        keeps_nbbo = message[sip.LONG_QUOTE.size - 1] == ord("A")
        return [topic] if keeps_nbbo else [topic, "nbbo"]
    if kind == sip.TRADING_STATUS.kind:
        status = chr(message[_TRADING_STATUS])
        if status == sip.LIMIT_UP_LIMIT_DOWN:
            return ["bands" if message[_TRADING_LULD] in b"AB" else "limit state"]
        return ["halt" if status in (sip.HALT, sip.RESUME) else status]
    return [kind] if kind in (sip.REFERENCE.kind, sip.BREAKER.kind) else []
