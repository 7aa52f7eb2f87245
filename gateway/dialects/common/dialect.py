"""What a dialect consists of."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from exchange.events import AnyOrderEvent
from gateway.dialects.common.decoding import OrderReader, Refusal
from gateway.wire.dictionary import Dictionary
from gateway.wire.message import Message
from gateway.wire.validation import Problem, Validator
from openbell.model.terms import Terms
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.ports import VenuePort
from openbell.venue.requests import CancelRequest, ReplaceRequest

if TYPE_CHECKING:
    from gateway.session.session import Session


class Writer(Protocol):
    """Writes a dialect's reports. `to` is the order's own session, or a drop copy."""

    def execution(
        self, to: Session, order: OrderRecord, event: AnyOrderEvent, exec_id: int, orig: str
    ) -> None: ...

    def bust_or_correction(
        self, to: Session, order: OrderRecord, correction: BustOrCorrection
    ) -> None: ...

    def cancel_reject(
        self,
        to: Session,
        request: CancelRequest | ReplaceRequest,
        order: OrderRecord | None,
        why: str,
        code: int,
        time_ns: int,
    ) -> None: ...


@dataclass(frozen=True, slots=True)
class SessionRules:
    heartbeat_s: range = range(86_401)  # 0: no heartbeats
    test_after: float = 1.2  # silent intervals before a TestRequest
    quit_after: float = 2.2  # and before a Logout
    resets_on_request: bool = True  # 141=Y
    queues_behind_gap: bool = True
    rejects_low_numbers: bool = False  # with a 35=3, where the standard sends a Logout
    resends_rejects: bool = True
    states_next_expected: bool = False  # tags 789 and 1409
    logon_options: bool = False  # tag 96 holds the session's options, and 553 its CompID
    answers_to_mic: bool = False
    restarts_daily: bool = False
    throttle_messages: int = 0  # 0: no throttle
    throttle_ns: int = 0
    lockout_after: int = 0  # logon attempts, or session rejects, in a day; 0: never
    lockout_ns: int = 0


PendingWriter = Callable[["Session", OrderRecord, CancelRequest | ReplaceRequest, str, int], None]


@dataclass(frozen=True, slots=True)
class Dialect:
    name: str
    dictionary: Dictionary
    validator: Validator
    rules: SessionRules
    reader: OrderReader
    writer: Writer
    reverse_route: Mapping[int, int]  # a header tag, and the one that answers it
    echoed: frozenset[int]  # the tags of a request that its reports need
    drops_resent_requests: bool = True  # 97=Y with a ClOrdID already seen
    reuses_ids: bool = False
    has_desks: bool = False  # tag 116 narrows self-trade prevention
    write_pending: PendingWriter | None = None
    # Rules that a dictionary cannot state: first those that earn a 35=3, then an order reject.
    check_form: Callable[[Session, Message], Problem | None] | None = None
    check_request: Callable[[Session, Message, Terms | None, VenuePort], Refusal | None] | None = (
        None
    )
