"""What a dialect consists of."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from exchange.events import OrderEvent
from gateway.dialects.common.decoding import OrderDecoder
from gateway.dialects.common.venues import VenueSettings
from gateway.wire.dictionary import Dictionary
from gateway.wire.message import Message
from gateway.wire.timestamps import WallClock
from gateway.wire.validation import SessionReject, Validator
from openbell.model.reasons import Reason
from openbell.model.terms import Owner, Terms
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.ports import VenuePort
from openbell.venue.requests import Change


class Counterparty(ABC):
    """A session, as far as its dialect needs to know it."""

    def __init__(
        self, comp_id: str, owner: Owner, venues: tuple[VenueSettings, ...], home: VenueSettings,
        wall: WallClock,
    ) -> None:  # fmt: skip
        self.comp_id = comp_id
        self.owner = owner
        self.owners = {owner.mpid: owner}  # by each MPID that the session may act for
        self.venues = {venue.key: venue for venue in venues}  # all that the market has
        self.home = home  # the one that it logs on to
        self.mic = home.mic
        self.wall = wall
        self.reports_replenishments = False  # a Pillar Logon can ask for these
        self.states_liquidity = False  # adds to the standard dialect's fills
        self.throttled = False  # the message being handled had to wait for the throttle

    def owner_for(self, on_behalf_of: str) -> Owner:
        """Whom a request is for. Only a session with several MPIDs has a choice."""
        if len(self.owners) == 1:
            return self.owner
        return self.owners.get(on_behalf_of, self.owner)

    @abstractmethod
    def send(self, msg_type: str, body: str, header: str = "", keep: bool = True) -> None:
        """Each field of `body` and `header` ends in a separator. `keep`: store it for resending."""


class Writer(ABC):
    """Writes a dialect's reports. `to` is the order's own session, or a drop copy."""

    @abstractmethod
    def execution(
        self, to: Counterparty, order: OrderRecord, event: OrderEvent, exec_id: int, orig: str
    ) -> None:
        """Reports the event, if the dialect has a report for it."""

    def duplicate(
        self, to: Counterparty, order: OrderRecord, event: OrderEvent, exec_id: int,
        first: OrderRecord,
    ) -> None:  # fmt: skip
        """Reports the reject of an order whose ClOrdID belongs to the order `first`."""
        self.execution(to, order, event, exec_id, "")

    @abstractmethod
    def bust_or_correction(
        self, to: Counterparty, order: OrderRecord, correction: BustOrCorrection
    ) -> None: ...

    @abstractmethod
    def cancel_reject(
        self,
        to: Counterparty,
        request: Change,
        order: OrderRecord | None,
        reason: Reason,
        time_ns: int,
    ) -> None: ...


class Checks(ABC):
    """A dialect's rules for requests that a dictionary cannot state."""

    @abstractmethod
    def check_form(self, sender: Counterparty, message: Message) -> SessionReject | None:
        """The rules whose breach gets a Reject (35=3)."""

    @abstractmethod
    def check_request(
        self, sender: Counterparty, message: Message, terms: Terms | None, venue: VenuePort
    ) -> Reason | None:
        """The rules whose breach rejects the request. `terms` is None for a cancel."""


@dataclass(frozen=True)
class SessionRules:
    most_heartbeat_s: int = 86_400
    least_heartbeat_s: int = 0  # 0: a client may do without heartbeats
    test_after: float = 1.2  # heartbeat intervals of silence before a TestRequest
    quit_after: float = 2.2  # the same, before a Logout
    resets_on_request: bool = True  # a Logon may have ResetSeqNumFlag = Y
    queues_behind_gap: bool = True  # or else messages after a gap are dropped, and come again
    checks_orig_sending_time: bool = True  # a possible duplicate needs a plausible tag 122
    rejects_low_numbers: bool = False  # with a Reject, where standard FIX sends a Logout
    resends_rejects: bool = True
    states_next_expected: bool = False  # in tag 789, and the session's status in tag 1409
    logon_options: bool = False  # RawData holds the session's options, and Username its CompID
    answers_to_mic: bool = False  # TargetCompID may be the venue's MIC
    restarts_daily: bool = False
    throttle_messages: int = 0  # the most that are read in each `throttle_ns`; 0: no throttle
    throttle_ns: int = 0
    lockout_after: int = 0  # logon attempts, or session rejects, in a day; 0: never
    lockout_ns: int = 0


@dataclass(frozen=True)
class Dialect:
    name: str
    dictionary: Dictionary
    validator: Validator
    rules: SessionRules
    decoder: OrderDecoder
    writer: Writer
    reverse_route: Mapping[int, int]  # a header tag, and the one that answers it
    checks: Checks | None = None
    drops_resent_requests: bool = True  # those with PossResend = Y and a ClOrdID already seen
    reuses_ids: bool = False  # a ClOrdID is a duplicate only while its order is open
    has_sub_ids: bool = False  # OnBehalfOfSubID narrows self-trade prevention
    has_market_maker_ids: bool = False  # SenderSubID limits a bulk cancel to Q Orders
    cancels_at_zero: bool = False  # a replace to OrderQty = 0 is a cancel
