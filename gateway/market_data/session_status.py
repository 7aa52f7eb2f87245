"""Trading Session Status Requests (35=g): the Early, Core and Late sessions of the whole venue."""

from functools import cache
from typing import Final, NamedTuple

from gateway.acceptor import Gateway
from gateway.market_data.queries import OTHER, BusinessReject, Query, Subscriptions, checked
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.timestamps import in_millis
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import TRADING_SESSION_IDS
from openbell.model.terms import CORE, EARLY, LATE
from openbell.venue.calendar import trading_day
from openbell.venue.sequencer import Sequencer

MOST_SUBSCRIPTIONS: Final = 100  # of one session

# TradSesStatus.
_HALTED: Final = "1"
_OPEN: Final = "2"
_CLOSED: Final = "3"
_PRE_OPEN: Final = "4"
_REJECTED: Final = "6"

_UNKNOWN_SESSION: Final = "1"  # a TradSesStatusRejReason
_IDS: Final = {sessions: code for code, sessions in TRADING_SESSION_IDS.items()}


class _Hours(NamedTuple):
    """A trading session's times. They are 0 on a day with none: a holiday, or an endless day."""

    entry_ns: int = 0
    open_ns: int = 0
    close_ns: int = 0


class _SessionQuery(Query):
    def __init__(self, session: Session, message: Message) -> None:
        super().__init__(session, message, Tag.TRAD_SES_REQ_ID)
        self.wanted = message.fields.get(Tag.TRADING_SESSION_ID, "")  # empty: the current one
        self.told: dict[int, str] = {}


class SessionStatus:
    """Each change of session changes some symbol's status, so those are the times to look."""

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._subscriptions = Subscriptions[_SessionQuery](MOST_SUBSCRIPTIONS)

    def attach(self, gateway: Gateway) -> None:
        gateway.register(MsgType.SESSION_STATUS_REQUEST, checked(self._request))
        gateway.on_logout(self._subscriptions.forget)
        self._sequencer.blotter.status_listeners.append(self._changed)

    def _request(self, session: Session, message: Message) -> None:
        query = _SessionQuery(session, message)
        if not self._subscriptions.admit(query):
            return
        offered = self._todays_sessions(session.home.key)
        if not query.wanted or query.wanted in offered:
            self._subscriptions.keep(query)
            self._tell(query, offered)
            return
        why = f"TradingSessionID (336) must be one of {', '.join(offered)}"
        if not query.has(MsgType.SESSION_STATUS, 567):
            raise BusinessReject(OTHER, why)
        fields = {336: query.wanted, 340: _REJECTED, 567: _UNKNOWN_SESSION, 58: why}
        query.answer(MsgType.SESSION_STATUS, fields)

    def _changed(self, symbol: str) -> None:
        if queries := self._subscriptions.of():
            offered = cache(self._todays_sessions)
            for query in queries:
                self._tell(query, offered(query.session.home.key))

    def _tell(self, query: _SessionQuery, offered: dict[str, _Hours]) -> None:
        now_ns = self._sequencer.now_ns
        to_come = [code for code, hours in offered.items() if now_ns < hours.close_ns]
        code = query.wanted or (to_come[0] if to_come else _IDS[CORE])
        hours = offered.get(code, _Hours())
        times = zip((341, 342, 344), hours, strict=True)
        status = {336: code, 340: self._status(hours)}
        status |= {tag: in_millis(time_ns) for tag, time_ns in times if time_ns}
        if query.told and query.told[336] != code and query.told[340] != _CLOSED:
            query.answer(MsgType.SESSION_STATUS, query.told | {340: _CLOSED, 325: "Y"})
        if status != query.told:
            query.answer(MsgType.SESSION_STATUS, status | {325: "Y" if query.told else "N"})
            query.told = status

    def _status(self, hours: _Hours) -> str:
        sequencer = self._sequencer
        now_ns = sequencer.now_ns
        if not sequencer.setup.always_open:
            if not hours.entry_ns <= now_ns < hours.close_ns:
                return _CLOSED
            if now_ns < hours.open_ns:
                return _PRE_OPEN
        return _OPEN if sequencer.breakers.halt(now_ns) is None else _HALTED

    def _todays_sessions(self, venue: str) -> dict[str, _Hours]:
        """Those in which some symbol trades, in order, by TradingSessionID."""
        sequencer = self._sequencer
        if sequencer.setup.always_open:
            return {_IDS[CORE]: _Hours()}
        day, hours = trading_day(sequencer.now_ns), sequencer.rulebooks[venue].hours
        times = dict.fromkeys((EARLY, CORE, LATE), _Hours())
        if day is not None:
            entry_ns = day.open_ns - hours.entry
            times[EARLY] = _Hours(entry_ns, day.open_ns - hours.early, day.open_ns)
            times[CORE] = _Hours(entry_ns, day.open_ns, day.close_ns)
            times[LATE] = _Hours(entry_ns, day.close_ns, day.close_ns + hours.late)
        sessions = sequencer.listings.sessions.get(venue, 0) | CORE
        return {_IDS[session]: each for session, each in times.items() if session & sessions}
