"""Security Definition Requests (35=c) and Security List Requests (35=x)."""

from itertools import count
from typing import Final

from exchange.commands import Security
from gateway.acceptor import Gateway
from gateway.dialects.common.symbols import find_symbol
from gateway.market_data.queries import (
    FIELD_MISSING,
    NO_SYMBOL,
    BusinessReject,
    Query,
    Subscriptions,
    asks_for_stock,
    checked,
)
from gateway.session.session import Session
from gateway.wire.message import Message
from openbell.model.prices import format_price
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import TRADING_SESSION_IDS
from openbell.venue.batches import BatchProcessor

MOST_SUBSCRIPTIONS: Final = 100  # of one session
MOST_IN_A_LIST: Final = 100  # securities in one message

# SecurityRequestType, and SecurityResponseType.
_LIST_TYPES: Final = "2"
_LIST_SECURITIES: Final = "3"
_ACCEPTED: Final = "1"
_LIST_RESPONSES: Final = {_LIST_TYPES: "3", _LIST_SECURITIES: "4"}
_NO_MATCH: Final = "6"

# The tag that each SecurityListRequestType selects by, and SecurityRequestResult.
_SELECTORS: Final = {"0": Tag.SYMBOL, "2": Tag.PRODUCT, "3": Tag.TRADING_SESSION_ID}
_VALID: Final = "0"
_NONE_FOUND: Final = "2"

_NOT_TRADED: Final = "this venue trades no such security"


class _SecurityQuery(Query):
    def __init__(self, session: Session, message: Message, symbol: str) -> None:
        super().__init__(session, message, Tag.SECURITY_REQ_ID)
        self.type = message.type
        self.symbol = "" if symbol in NO_SYMBOL else symbol


class Securities:
    """A subscriber is also sent each matching symbol that is listed later."""

    def __init__(self, venue: BatchProcessor) -> None:
        self._venue = venue
        self._listings = venue.sequencer.listings
        self._subscriptions = Subscriptions[_SecurityQuery](MOST_SUBSCRIPTIONS)
        self._response_ids = count(1)

    def attach(self, gateway: Gateway) -> None:
        gateway.register(MsgType.SECURITY_DEFINITION_REQUEST, checked(self._request))
        gateway.register(MsgType.SECURITY_LIST_REQUEST, checked(self._request))
        gateway.on_logout(self._subscriptions.forget)
        self._venue.sequencer.listing_listeners.append(self._listed)

    def _request(self, session: Session, message: Message) -> None:
        query = _SecurityQuery(session, message, find_symbol(message.fields, self._venue))
        if not self._subscriptions.admit(query):
            return
        needed = _needed_tag(query)
        if needed and needed not in query.fields:
            field = session.dialect.dictionary.field(needed)
            raise BusinessReject(FIELD_MISSING, f"this type of request needs {field}")
        self._subscriptions.keep(query)
        securities = self._listings.securities.values()
        self._answer(query, [each for each in securities if self._matches(query, each)])

    def _listed(self, security: Security) -> None:
        for query in self._subscriptions.of():
            if self._matches(query, security):
                self._answer(query, [security])

    def _matches(self, query: _SecurityQuery, security: Security) -> bool:
        if query.symbol not in ("", security.symbol):
            return False
        if Tag.TRADING_SESSION_ID in query.fields:
            wanted = TRADING_SESSION_IDS.get(query.fields[Tag.TRADING_SESSION_ID], 0)
            if not wanted & self._listings.find(security.symbol, query.session.home.key).sessions:
                return False
        return asks_for_stock(query.fields, query.session.mic)

    def _answer(self, query: _SecurityQuery, found: list[Security]) -> None:
        if query.type == MsgType.SECURITY_LIST_REQUEST:
            self._send_list(query, found)
        else:
            self._send_definitions(query, found)

    def _send_list(self, query: _SecurityQuery, found: list[Security]) -> None:
        if not found:
            self._send(query, MsgType.SECURITY_LIST, {560: _NONE_FOUND, 393: 0, 893: "Y"})
        for start in range(0, len(found), MOST_IN_A_LIST):
            part = [self._definition(query, each) for each in found[start : start + MOST_IN_A_LIST]]
            group = "".join([f"{tag}={value}\x01" for each in part for tag, value in each.items()])
            last = "Y" if start + len(part) == len(found) else "N"
            fields = {560: _VALID, 393: len(found), 893: last, 146: len(part)}
            self._send(query, MsgType.SECURITY_LIST, fields, group)

    def _send_definitions(self, query: _SecurityQuery, found: list[Security]) -> None:
        kind, msg_type = query.fields[Tag.SECURITY_REQUEST_TYPE], MsgType.SECURITY_DEFINITION
        response = _LIST_RESPONSES.get(kind, _ACCEPTED)
        if response not in query.session.dialect.dictionary.field(323).values:
            response = _ACCEPTED
        if not found:
            names = {tag: query.fields.get(tag, "") for tag in (Tag.SYMBOL, Tag.SYMBOL_SFX)}
            self._send(query, msg_type, {323: _NO_MATCH, 393: 0, **names, 58: _NOT_TRADED})
        elif kind == _LIST_TYPES:
            self._send(query, msg_type, {323: response, 393: 1, 55: NO_SYMBOL[1], 167: "CS"})
        else:
            for security in found:
                definition = self._definition(query, security)
                self._send(query, msg_type, {323: response, 393: len(found), **definition})

    def _send(
        self, query: Query, msg_type: str, fields: dict[int, object], group: str = ""
    ) -> None:
        query.answer(msg_type, {322: next(self._response_ids), **fields}, group)

    def _definition(self, query: Query, security: Security) -> dict[int, object]:
        """In the order of a Security List's group. FIX 4.2 has no tag for the round lot."""
        close = format_price(self._venue.previous_close(security.symbol))
        return {
            55: security.symbol,
            167: "CS",
            207: query.session.mic,
            15: "USD",
            561: security.round_lot,
            58: f"previous_close={close} round_lot={security.round_lot}",
        }


def _needed_tag(query: _SecurityQuery) -> int:
    if query.type == MsgType.SECURITY_LIST_REQUEST:
        return _SELECTORS.get(query.fields[Tag.SECURITY_LIST_REQUEST_TYPE], 0)
    return 0 if query.fields[Tag.SECURITY_REQUEST_TYPE] in _LIST_RESPONSES else Tag.SYMBOL
