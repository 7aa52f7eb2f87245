"""Market Data Requests (35=V): snapshots and subscriptions, or a reject that says why."""

import re
from collections.abc import Iterator
from typing import Final

from gateway.acceptor import Gateway
from gateway.dialects.common.echo import reversed_route
from gateway.dialects.common.symbols import find_symbol
from gateway.market_data.streams import ALL, BID, OFFER, TRADE, MarketSource, Stream, Wish
from gateway.session.session import Session
from gateway.wire.dictionary import Members
from gateway.wire.message import Message
from openbell.model.framing import printable
from openbell.venue.ports import VenuePort

MOST_STREAMS: Final = 2000  # instruments, over all of a session's subscriptions

SNAPSHOT: Final = "0"
SUBSCRIBE: Final = "1"
UNSUBSCRIBE: Final = "2"

# MDReqRejReason, tag 281.
UNKNOWN_SYMBOL: Final = "0"
DUPLICATE_ID: Final = "1"
NO_BANDWIDTH: Final = "2"
BAD_REQUEST_TYPE: Final = "4"
BAD_DEPTH: Final = "5"
BAD_UPDATE_TYPE: Final = "6"
BAD_AGGREGATION: Final = "7"
BAD_ENTRY_TYPE: Final = "8"
OTHER: Final = ""


class Refusal(Exception):
    def __init__(self, reason: str, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class MarketData:
    """Subscriptions last as long as their connection."""

    def __init__(self, venue: VenuePort, source: MarketSource) -> None:
        self._venue = venue
        self._source = source
        self._subscriptions: dict[Session, dict[str, list[Stream]]] = {}

    def attach(self, gateway: Gateway) -> None:
        gateway.register("V", self._request)
        gateway.on_logout(self._forget)

    def _request(self, session: Session, message: Message) -> None:
        header = reversed_route(message.fields, session.dialect.reverse_route)
        request_id = message.fields[262]
        try:
            self._serve(session, message, request_id, header)
        except Refusal as refusal:
            reason = f"281={refusal.reason}\x01" if refusal.reason else ""
            body = f"262={request_id}\x01{reason}58={printable(str(refusal))}\x01"
            session.send("Y", body, header, keep=False)

    def _serve(self, session: Session, message: Message, request_id: str, header: str) -> None:
        own, kind = self._subscriptions.setdefault(session, {}), message.fields[263]
        if kind == UNSUBSCRIBE:
            if request_id not in own:
                raise Refusal(OTHER, "no subscription has this MDReqID (262)")
            self._end(own.pop(request_id))
            return
        if kind not in (SNAPSHOT, SUBSCRIBE):
            raise Refusal(BAD_REQUEST_TYPE, "SubscriptionRequestType (263) must be 0, 1 or 2")
        if request_id in own:
            raise Refusal(DUPLICATE_ID, "a subscription has this MDReqID (262) already")
        dictionary = session.dialect.dictionary
        for tag in _unsupported(dictionary.inbound["V"].members):
            if tag in message.fields:
                raise Refusal(OTHER, f"{dictionary.field(tag)} is not supported")
        wish, instruments = _wish(message, header), _instruments(message)
        held = sum(map(len, own.values())) if kind == SUBSCRIBE else 0
        if held + len(instruments) > MOST_STREAMS:
            raise Refusal(NO_BANDWIDTH, f"a session may follow {MOST_STREAMS} instruments")
        streams = [Stream(self._source, session, wish, self._find(i), i) for i in instruments]
        for stream in streams:
            stream.send_snapshot(self._venue.now_ns())
        if kind == SUBSCRIBE:
            own[request_id] = streams
            for stream in streams:
                self._source.watch(stream.symbol, stream.update)

    def _find(self, names: dict[int, str]) -> str:
        symbol = find_symbol(names, self._venue)
        if not self._source.has(symbol):
            raise Refusal(UNKNOWN_SYMBOL, f"unknown symbol {symbol}")
        if names.get(167, "CS") != "CS":
            raise Refusal(UNKNOWN_SYMBOL, "SecurityType (167) must be CS")
        if not re.fullmatch(f"[A-Z0-9]{{4}}|{ALL}", names.get(207, ALL)):
            raise Refusal(UNKNOWN_SYMBOL, "SecurityExchange (207) must be a MIC, AWAY, PBBO or ALL")
        return symbol

    def _end(self, streams: list[Stream]) -> None:
        for stream in streams:
            self._source.unwatch(stream.symbol, stream.update)

    def _forget(self, session: Session) -> None:
        for streams in self._subscriptions.pop(session, {}).values():
            self._end(streams)


def _unsupported(members: Members) -> Iterator[int]:
    for member in members.values():
        if not member.supported:
            yield member.tag
        yield from _unsupported(member.group or {})


def _wish(message: Message, header: str) -> Wish:
    fields = message.fields
    types = frozenset(v for tag, v in zip(message.tags, message.values, strict=True) if tag == 269)
    depth, update_type = int(fields.get(264, -1)), int(fields.get(265, 1))
    if depth < 0:
        raise Refusal(BAD_DEPTH, "MarketDepth (264) must be 0 for the whole book, or the levels")
    if update_type not in (0, 1):
        raise Refusal(BAD_UPDATE_TYPE, "MDUpdateType (265) must be 0 or 1")
    if fields.get(266) == "N":
        raise Refusal(BAD_AGGREGATION, "the book is by price: the Integrated Feed has each order")
    if not types or not types <= {BID, OFFER, TRADE}:
        raise Refusal(BAD_ENTRY_TYPE, "MDEntryType (269) must be 0 bid, 1 offer or 2 trade")
    return Wish(fields[262], types, depth, update_type == 1, header)


def _instruments(message: Message) -> list[dict[int, str]]:
    """The entries of the NoRelatedSym group, each of which starts with its symbol."""
    found: list[dict[int, str]] = []
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag == 55:
            found.append({})
        if tag in (55, 65, 167, 207):
            found[-1][tag] = value
    if not found:
        raise Refusal(UNKNOWN_SYMBOL, "NoRelatedSym (146) names no symbol")
    return list({frozenset(names.items()): names for names in found}.values())
