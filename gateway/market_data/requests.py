"""Market Data Requests (35=V): snapshots and subscriptions, or a reject that says why."""

import re
from collections.abc import Mapping
from typing import Final

from gateway.acceptor import Gateway
from gateway.dialects.common.echo import reversed_route
from gateway.dialects.common.symbols import find_symbol
from gateway.dialects.standard.market_tables import ENTRY_TYPES
from gateway.market_data.queries import EQUITY, SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE, why_unsupported
from gateway.market_data.streams import ALL, MarketSource, Options, Stream
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.text import printable
from openbell.model.tags import MsgType, Tag
from openbell.tape.tape import Tape
from openbell.venue.ports import VenuePort

MOST_STREAMS: Final = 2000  # instruments, over all of a session's subscriptions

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


class MDReject(Exception):
    """The grounds for a Market Data Request Reject. `reason` is its MDReqRejReason."""

    def __init__(self, reason: str, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class MarketData:
    """Subscriptions last as long as their connection."""

    def __init__(self, venue: VenuePort, sources: Mapping[str, MarketSource], tape: Tape) -> None:
        self._venue = venue
        self._sources = sources  # by venue
        self._tape = tape
        self._subscriptions: dict[Session, dict[str, list[Stream]]] = {}

    def attach(self, gateway: Gateway) -> None:
        gateway.register(MsgType.MARKET_DATA_REQUEST, self._request)
        gateway.on_logout(self._forget)

    def _request(self, session: Session, message: Message) -> None:
        header = reversed_route(message.fields, session.dialect.reverse_route)
        request_id = message.fields[Tag.MD_REQ_ID]
        try:
            self._serve(session, message, request_id, header)
        except MDReject as reject:
            reason = f"281={reject.reason}\x01" if reject.reason else ""
            body = f"262={request_id}\x01{reason}58={printable(str(reject))}\x01"
            session.send(MsgType.MARKET_DATA_REJECT, body, header, keep=False)

    def _serve(self, session: Session, message: Message, request_id: str, header: str) -> None:
        own = self._subscriptions.setdefault(session, {})
        kind = message.fields[Tag.SUBSCRIPTION_REQUEST_TYPE]
        if kind == UNSUBSCRIBE:
            if request_id not in own:
                raise MDReject(OTHER, "no subscription has this MDReqID (262)")
            self._end(own.pop(request_id))
            return
        if kind not in (SNAPSHOT, SUBSCRIBE):
            raise MDReject(BAD_REQUEST_TYPE, "SubscriptionRequestType (263) must be 0, 1 or 2")
        if request_id in own:
            raise MDReject(DUPLICATE_ID, "a subscription has this MDReqID (262) already")
        if why := why_unsupported(session, message):
            raise MDReject(OTHER, why)
        options, instruments = _options(session, message, header), _instruments(message)
        held = sum(map(len, own.values())) if kind == SUBSCRIBE else 0
        if held + len(instruments) > MOST_STREAMS:
            raise MDReject(NO_BANDWIDTH, f"a session may follow {MOST_STREAMS} instruments")
        streams = [
            Stream(self._sources[session.home.key], self._tape, session, options, self._find(i), i)
            for i in instruments
        ]
        for stream in streams:
            stream.send_snapshot(self._venue.now_ns())
        if kind == SUBSCRIBE:
            own[request_id] = streams
            for stream in streams:
                stream.source.watch(stream.symbol, stream.update)

    def _find(self, names: dict[int, str]) -> str:
        symbol = find_symbol(names, self._venue)
        if not self._sources[""].has(symbol):
            raise MDReject(UNKNOWN_SYMBOL, f"unknown symbol {symbol}")
        if names.get(Tag.SECURITY_TYPE, "CS") != "CS":
            raise MDReject(UNKNOWN_SYMBOL, "SecurityType (167) must be CS")
        if names.get(Tag.PRODUCT, EQUITY) != EQUITY:
            raise MDReject(UNKNOWN_SYMBOL, f"Product (460) must be {EQUITY}")
        if not re.fullmatch(f"[A-Z0-9]{{4}}|{ALL}", names.get(Tag.SECURITY_EXCHANGE, ALL)):
            raise MDReject(
                UNKNOWN_SYMBOL, "SecurityExchange (207) must be a MIC, AWAY, PBBO or ALL"
            )
        return symbol

    def _end(self, streams: list[Stream]) -> None:
        for stream in streams:
            stream.source.unwatch(stream.symbol, stream.update)

    def _forget(self, session: Session) -> None:
        for streams in self._subscriptions.pop(session, {}).values():
            self._end(streams)


def _options(session: Session, message: Message, header: str) -> Options:
    fields = message.fields
    pairs = zip(message.tags, message.values, strict=True)
    types = frozenset(value for tag, value in pairs if tag == Tag.MD_ENTRY_TYPE)
    depth = int(fields.get(Tag.MARKET_DEPTH, -1))
    update_type = int(fields.get(Tag.MD_UPDATE_TYPE, 1))
    if depth < 0:
        raise MDReject(BAD_DEPTH, "MarketDepth (264) must be 0 for the whole book, or the levels")
    if update_type not in (0, 1):
        raise MDReject(BAD_UPDATE_TYPE, "MDUpdateType (265) must be 0 or 1")
    if fields.get(Tag.AGGREGATED_BOOK) == "N":
        raise MDReject(BAD_AGGREGATION, "the book is by price: the Integrated Feed has each order")
    served = ENTRY_TYPES[session.version]
    types = types.intersection(served)  # The others have no entries, as an empty book has none.
    if not types:
        raise MDReject(BAD_ENTRY_TYPE, f"MDEntryType (269) must include one of {', '.join(served)}")
    return Options(fields[Tag.MD_REQ_ID], types, depth, update_type == 1, header)


def _instruments(message: Message) -> list[dict[int, str]]:
    """The entries of the NoRelatedSym group, each of which starts with its symbol."""
    found: list[dict[int, str]] = []
    for tag, value in zip(message.tags, message.values, strict=True):
        if tag == Tag.SYMBOL:
            found.append({})
        if tag in (
            Tag.SYMBOL,
            Tag.SYMBOL_SFX,
            Tag.SECURITY_TYPE,
            Tag.SECURITY_EXCHANGE,
            Tag.PRODUCT,
        ):
            found[-1][tag] = value
    if not found:
        raise MDReject(UNKNOWN_SYMBOL, "NoRelatedSym (146) names no symbol")
    return list({frozenset(names.items()): names for names in found}.values())
