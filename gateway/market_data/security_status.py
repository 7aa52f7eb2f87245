"""Security Status Requests (35=e): a symbol's state, bands and short sale test, and each change."""

from typing import Final

from exchange import commands as c
from exchange.views import MarketView
from gateway.acceptor import Gateway
from gateway.dialects.common.symbols import find_symbol
from gateway.market_data.queries import Query, Subscriptions, asks_for_stock, checked
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.timestamps import in_millis
from openbell.model.prices import format_price
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import SESSIONS, TRADING_SESSION_IDS
from openbell.venue.batches import BatchProcessor

MOST_SUBSCRIPTIONS: Final = 20_000  # of one session: one for each symbol that can be listed

# SecurityTradingStatus.
_HALT: Final = "2"
_RESUME: Final = "3"
_READY: Final = "17"
_NOT_AVAILABLE: Final = "18"
_UNKNOWN: Final = "20"
_PRE_OPEN: Final = "21"
_STATUSES: Final = {"open": _READY, "halted": _HALT, "paused": _HALT, "pre_open": _PRE_OPEN}

# HaltReason has these in the feed's own letters. Its M is not the feed's, which is a LULD pause.
_HALT_REASONS: Final = (c.HALT_NEWS_OUT, c.HALT_NEWS_PENDING, c.HALT_IMBALANCE, c.HALT_EQUIPMENT)
_SESSION_IDS: Final = {
    phase: code
    for phase, session in SESSIONS.items()
    for code, sessions in TRADING_SESSION_IDS.items()
    if sessions == session
}


class _StatusQuery(Query):
    def __init__(self, session: Session, message: Message, symbol: str) -> None:
        super().__init__(session, message, Tag.SECURITY_STATUS_REQ_ID)
        self.symbol = symbol
        self.told: dict[int, str] = {}  # the status that was last sent


class SecurityStatus:
    def __init__(self, venue: BatchProcessor) -> None:
        self._venue = venue
        self._listings = venue.sequencer.listings
        self._subscriptions = Subscriptions[_StatusQuery](MOST_SUBSCRIPTIONS, lambda q: q.symbol)

    def attach(self, gateway: Gateway) -> None:
        gateway.register(MsgType.SECURITY_STATUS_REQUEST, checked(self._request))
        gateway.on_logout(self._subscriptions.forget)
        self._venue.sequencer.blotter.status_listeners.append(self._changed)

    def _request(self, session: Session, message: Message) -> None:
        query = _StatusQuery(session, message, find_symbol(message.fields, self._venue))
        if not self._subscriptions.admit(query):
            return
        if query.symbol in self._listings.by_symbol and asks_for_stock(query.fields, session.mic):
            self._subscriptions.keep(query)
            self._tell(query)
        else:
            self._send(query, {326: _UNKNOWN, 58: "this venue does not trade that security"})

    def _changed(self, symbol: str) -> None:
        for query in self._subscriptions.of(symbol):
            self._tell(query)

    def _tell(self, query: _StatusQuery) -> None:
        market = self._listings.market(query.symbol, query.session.home.key)
        before, query.told = query.told, _status(query, market)
        if query.told != before:
            fields = query.told | {325: "Y" if before else "N", 31: _price(market.last_sale)}
            if before.get(326) == _HALT and fields[326] == _READY:
                fields[326] = _RESUME
            self._send(query, fields)

    def _send(self, query: _StatusQuery, fields: dict[int, str]) -> None:
        names = {tag: query.fields.get(tag, "") for tag in (Tag.SYMBOL, Tag.SYMBOL_SFX)}
        if not query.has(MsgType.SECURITY_STATUS, Tag.TEXT):
            names[Tag.SECURITY_DESC] = fields[Tag.TEXT]  # the only free text that FIX 4.2 has here
        query.answer(
            MsgType.SECURITY_STATUS, names | fields | {60: in_millis(self._venue.now_ns())}
        )


def _status(query: Query, market: MarketView) -> dict[int, str]:
    status = _STATUSES.get(market.state, _NOT_AVAILABLE)
    if status not in query.session.dialect.dictionary.field(326).values:
        status = _NOT_AVAILABLE
    halt = f" halt={c.HALT_NAMES.get(market.halt, market.halt)}" if market.halt else ""
    restricted = "Y" if market.short_sale_test else "N"
    return {
        336: _SESSION_IDS.get(market.phase, ""),
        326: status,
        327: market.halt if market.halt in _HALT_REASONS else "",
        332: _price(market.upper_band),
        333: _price(market.lower_band),
        58: f"state={market.state}{halt} short_sale_restriction={restricted}",
    }


def _price(price: int) -> str:
    return format_price(price) if price else ""
