"""Sends a log's requests through the FIX gateway, each when the venue clock reaches its time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from exchange.commands import Refused
from gateway.session.connection import Connection
from gateway.wire.timestamps import WallClock, in_millis
from openbell.client._message import LARGEST_BODY, encode, receive
from openbell.config import Config
from openbell.config.fix import SessionConfig
from openbell.errors import UserError
from openbell.facade import Venue
from openbell.importing.store import LOGON, LOGOUT, REPORTS, Client, Message, Store
from openbell.model.durations import MINUTE
from openbell.model.framing import Framer
from openbell.model.times import to_ns
from openbell.scenarios.driver import ManualClock, running_venue
from openbell.scenarios.traders import HEARTBEAT_S, Pipe
from openbell.venue.inputs import MoveClock

# The logged session's own tags. All others are sent as they were.
_OF_THE_SESSION: Final = frozenset((8, 9, 34, 35, 43, 49, 52, 56, 97, 122, 369))
_MOST_AWAITED: Final = 100_000  # requests that a Reject may still name by their numbers
_THROTTLE_STEP_NS: Final = 10_000_000


@dataclass
class Played:
    requests: int = 0
    of_earlier_orders: int = 0  # cancels and replaces of orders that the log does not start
    locked_out: int = 0  # requests that could not be sent, as the venue refused a Logon


async def play(
    config: Config, store: Store, clients: list[Client], tell: Callable[[int, int], None] | None
) -> Played:
    assert config.clock.start is not None
    clock, played, start_ns = ManualClock(), Played(), to_ns(config.clock.start)
    clock.now_ns = start_ns  # The sessions' wall clock is the log's too, for Pillar's throttle.
    async with running_venue(config, WallClock(clock.read, clock.read)) as venue:
        settings = {each.comp_id: each for each in config.sessions}
        sessions = {
            each.comp_id: _Session(venue, settings[each.comp_id], config.venue.comp_id, store)
            for each in clients
        }

        def move(to_ns: int) -> None:
            while venue.now_ns < to_ns:
                waits = any(each.is_throttled for each in sessions.values())
                step_ns = _THROTTLE_STEP_NS if waits else 10 * MINUTE
                clock.now_ns = min(to_ns, venue.now_ns + step_ns)
                venue.execute(MoveClock(clock.now_ns))
                for each in sessions.values():
                    each.pump()
                if tell is not None:
                    tell(venue.now_ns - start_ns, store.last_ns - start_ns)

        try:
            for message in store.sent(clients):
                move(message.time_ns)
                _play(sessions[message.session], message, store, played)
                for each in sessions.values():
                    each.pump()
            move(store.last_ns + 2000 * max(settings[name].latency_us for name in sessions))
        except Refused as error:
            raise UserError(f"the log cannot be played: {error}") from None
    return played


def _play(session: "_Session", message: Message, store: Store, played: Played) -> None:
    fields = message.fields
    if fields[35] == LOGON:
        session.log_on(fields.get(96))
    elif fields[35] == LOGOUT:
        session.log_out()
    elif not (chain := store.add_request(message)):
        played.of_earlier_orders += 1
    elif session.request(message, chain):
        played.requests += 1
    else:
        played.locked_out += 1


class _Session:
    """It numbers the messages afresh, so the logged session's gaps and resends play no part."""

    def __init__(self, venue: Venue, settings: SessionConfig, target: str, store: Store) -> None:
        self._venue, self._settings, self._target, self._store = venue, settings, target, store
        self._pipe, self._framer = Pipe(), Framer(LARGEST_BODY)
        self._connection: Connection | None = None
        self._number = 0  # of the last message sent
        self._next_in = 0
        self._sent_while_away = 0  # the first number that the venue used with nobody logged on
        self._chains: dict[str, int] = {}  # by MsgSeqNum
        self._options: str | None = None

    @property
    def is_throttled(self) -> bool:
        return self._connection is not None and self._pipe.wants_waking

    def log_on(self, options: str | None) -> None:
        """A Logon with no Logout before it follows a lost connection."""
        self._hang_up()
        name, self._options = self._settings.comp_id, options
        view = self._venue.gateway.session_view(name)
        self._number, self._chains = view.next_inbound - 1, {}
        self._pipe, self._framer = Pipe(), Framer(LARGEST_BODY)
        self._connection = self._venue.gateway.connect(self._pipe, "log")
        pairs = [(98, "0"), (108, str(HEARTBEAT_S))]
        if self._settings.dialect == "pillar":
            pairs += [(95, "3"), (96, options)] if options and len(options) == 3 else []
            pairs += [(553, name), (554, "none")]
        self._send(LOGON, pairs)
        if self._sent_while_away:
            self._send("2", [(7, str(self._sent_while_away)), (16, "0")])

    def log_out(self) -> None:
        if self._connection is not None:
            self._send(LOGOUT, [])
            self._hang_up()

    def request(self, message: Message, chain: int) -> bool:
        if self._connection is None:
            self.log_on(self._options)
        if self._connection is None:
            return False
        self._chains[str(self._number + 1)] = chain
        if len(self._chains) > _MOST_AWAITED:
            del self._chains[next(iter(self._chains))]
        pairs = [pair for pair in message.pairs if pair[0] not in _OF_THE_SESSION]
        self._send(message.fields[35], pairs)
        return True

    def pump(self) -> None:
        pipe = self._pipe
        if self._connection is not None and (pipe.to_venue or pipe.wants_waking):
            data, pipe.wants_waking = bytes(pipe.to_venue), False
            pipe.to_venue.clear()
            self._venue.gateway.receive(self._connection, data)
        while pipe.to_client:
            data = bytes(pipe.to_client)
            pipe.to_client.clear()
            for got in receive(self._framer, data):
                self._take(Message(self._settings.comp_id, self._venue.now_ns, "", [*got.pairs]))
            if self._connection is not None and pipe.wants_waking and not pipe.ended:
                pipe.wants_waking = False  # A long resend goes out in parts.
                self._venue.gateway.receive(self._connection, b"")
        if pipe.ended:
            self._hang_up()

    def _take(self, message: Message) -> None:
        fields = message.fields
        number = int(fields[34])
        if fields[35] == LOGON:
            missed = 0 < self._next_in < number
            self._sent_while_away = self._next_in if missed else 0
        self._pipe.ended |= fields[35] == LOGOUT
        if fields.get(43) != "Y":
            self._next_in = number + 1
        if fields[35] in REPORTS:
            self._store.add_report(message, True, self._chains.get(fields.get(45, ""), 0))

    def _send(self, kind: str, pairs: list[tuple[int, str]]) -> None:
        self._number += 1
        header = [
            (34, str(self._number)), (49, self._settings.comp_id),
            (52, in_millis(self._venue.now_ns)), (56, self._target),
        ]  # fmt: skip
        self._pipe.to_venue += encode(self._settings.fix_version, kind, header + pairs)
        self.pump()

    def _hang_up(self) -> None:
        connection, self._connection = self._connection, None
        self._pipe.ended = True
        if connection is not None:
            self._venue.gateway.disconnect(connection)
