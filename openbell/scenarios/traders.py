"""A scenario's participants: straight into the venue, or over a FIX session with no socket."""

from itertools import count

from gateway.session.connection import Connection
from openbell.client._message import Message
from openbell.client._session import Session, timestamp
from openbell.client._tags import cancel_tags, order_tags
from openbell.facade import Venue
from openbell.model.terms import FLOOR_BROKER, Owner, Terms
from openbell.scenarios.model import Participant
from openbell.scenarios.phrases import client_terms
from openbell.venue.inputs import BACKGROUND, INTERNAL
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest
from openbell.venue.risk.order_checks import locate_echo

HEARTBEAT_S = 30


class Trader:
    """Each request returns its ClOrdID."""

    def __init__(self, venue: Venue, name: str, participant: Participant) -> None:
        self.session = INTERNAL + name
        if self.session == BACKGROUND:  # whose orders the venue forgets when they end
            self.session += " participant"
        self._venue = venue
        self._participant = participant
        self._home = venue.at(participant.venue or venue.rulebook.mic)
        self._echo = locate_echo(participant.locate_broker)
        self._ids = (f"C{number}" for number in count(1))
        self.refusals: dict[str, str] = {}  # by ClOrdID

    def enter(self, symbol: str, terms: Terms, mic: str = "") -> str:
        own, cl_ord_id = self._participant, next(self._ids)
        owner = Owner(
            own.mpid or "", own.role, own.retail_attested, own.desk, "", own.client_id or ""
        )
        order = OrderRecord(self.session, cl_ord_id, symbol, owner, terms, self._echo)
        order.venue = (self._venue.at(mic) if mic else self._home).key
        self._venue.execute(order)
        return cl_ord_id

    def change(self, order: OrderRecord, terms: Terms | None, legitimate_error: bool) -> str:
        """Without `terms`, a cancel."""
        named = self.session, next(self._ids), order.cl_ord_id, order.symbol
        refusal = self._venue.change(
            CancelRequest(*named, order.reported_terms.side, legitimate_error=legitimate_error)
            if terms is None
            else ReplaceRequest(*named, terms, self._echo, legitimate_error=legitimate_error)
        )
        if refusal:
            self.refusals[named[1]] = refusal
        return named[1]


class Pipe:
    """Takes the place of a socket. Nothing moves until the trader pumps it."""

    def __init__(self) -> None:
        self.to_venue = bytearray()
        self.to_client = bytearray()
        self.ended = False
        self.wants_waking = False

    def write(self, data: bytes) -> None:
        if not self.ended:
            self.to_client += data

    def unsent_bytes(self) -> int:
        return 0

    def finish(self) -> None:
        self.ended = True

    def abort(self) -> None:
        self.ended = True

    def set_reading(self, reading: bool) -> None:
        """The gateway buffers what it is not ready for."""

    def wake_in(self, seconds: float) -> None:
        self.wants_waking = True


class FixTrader(Trader):
    """It answers TestRequests and recovers gaps, as a correct client would."""

    def __init__(self, venue: Venue, name: str, participant: Participant) -> None:
        super().__init__(venue, name, participant)
        self.session = name
        self.log: list[Message] = []
        self.unread: list[Message] = []
        self._pillar = participant.fix == "pillar"
        home = venue.gateway.sessions[name].home
        target = home.mic if self._pillar else home.comp_id
        self._fix = Session(participant.fix_version, name, target, lambda _: None, self._record)
        self._by_number: dict[str, str] = {}
        self._pipe = Pipe()
        self._connection: Connection | None = None

    @property
    def logged_on(self) -> bool:
        return self._connection is not None and self._fix.logged_on

    def log_on(self) -> None:
        if self._connection is not None:
            raise ValueError(f"{self.session} is logged on already")
        self._pipe = Pipe()
        self._fix.attach(self._pipe.to_venue.extend)
        self._connection = self._venue.gateway.connect(self._pipe, "scenario")
        credentials = {553: self.session, 554: "none"} if self._pillar else {}
        self._fix.send("A", {98: 0, 108: HEARTBEAT_S} | credentials)
        self.pump()

    def hang_up(self) -> None:
        connection, self._connection = self._connection, None
        self._pipe.ended = True
        if connection is not None:
            self._venue.gateway.disconnect(connection)

    def enter(self, symbol: str, terms: Terms, mic: str = "") -> str:
        tags = order_tags(client_terms(terms, symbol), self._pillar)
        if mic not in ("", self._home.rulebook.mic):
            if self._pillar:
                raise ValueError(f"{self.session} is a pillar session, which has one venue")
            tags[100] = mic
        return self._request("D", tags)

    def change(self, order: OrderRecord, terms: Terms | None, legitimate_error: bool) -> str:
        spell = cancel_tags if terms is None else order_tags
        tags = spell(client_terms(terms or order.reported_terms, order.symbol), self._pillar)
        tags |= {41: order.cl_ord_id, 22008: "Y" if legitimate_error else None}
        return self._request("F" if terms is None else "G", tags)

    def pump(self) -> bool:
        """Carry bytes both ways until neither side has more to say. True if any moved."""
        pipe, moved = self._pipe, False
        while self._connection is not None:
            if pipe.to_client:
                data, moved = bytes(pipe.to_client), True
                pipe.to_client.clear()
                self._receive(data)
            elif pipe.ended:
                self.hang_up()
            elif pipe.to_venue or pipe.wants_waking:
                data, pipe.wants_waking = bytes(pipe.to_venue), False
                pipe.to_venue.clear()
                self._venue.gateway.receive(self._connection, data)
                if not (data or pipe.to_client):
                    break  # it waits for time to pass
                moved = True
            else:
                break
        return moved

    def _receive(self, data: bytes) -> None:
        try:
            self._fix.receive(data)
        except ConnectionError:  # such as a low sequence number; deliver the client's Logout
            assert self._connection is not None
            self._venue.gateway.receive(self._connection, bytes(self._pipe.to_venue))
            self.hang_up()

    def _request(self, msg_type: str, tags: dict[int, object]) -> str:
        if not self.logged_on:
            raise ValueError(f"{self.session} is not logged on")
        own, cl_ord_id = self._participant, next(self._ids)
        if msg_type != "F" and str(tags[54]) in ("5", "6"):
            tags[5700] = own.locate_broker or None
        tags[116] = own.desk or None
        if self._pillar:
            tags |= {115: own.mpid}
            if own.role == FLOOR_BROKER:
                tags[116] = own.desk or "1"
                tags |= {} if msg_type == "F" else {9448: "1", 9451: cl_ord_id}
        sent = self._fix.send(msg_type, {11: cl_ord_id, 60: timestamp()} | tags)
        self._by_number[sent[34]] = cl_ord_id
        self.pump()
        return cl_ord_id

    def _record(self, message: Message) -> None:
        self.log.append(message)
        if not message.outgoing and message.type != "0":
            self.unread.append(message)
            if message.type in ("3", "9", "j"):
                cl_ord_id = message.get(11) or self._by_number.get(message.get(45, ""), "")
                self.refusals[cl_ord_id] = message.get(58) or f"35={message.type}"
