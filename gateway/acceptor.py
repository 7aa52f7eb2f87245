"""The gateway as a whole: what the venue wires, saves and asks."""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from heapq import heappop, heappush
from pathlib import Path
from typing import Final

import structlog

from gateway.orders.handlers import OrderEntry
from gateway.orders.mass_cancel import SPARED_ON_DISCONNECT, MassCancels
from gateway.orders.reporting import Reporter
from gateway.session.connection import Connection
from gateway.session.incidents import LOGOUT
from gateway.session.link import Link
from gateway.session.logon import LogonHandler
from gateway.session.saving import GatewayChanges, GatewaySnapshot, SessionState
from gateway.session.session import Context, Handler, Session, Tap
from gateway.session.settings import Settings
from gateway.session.store import SUFFIX, ReadSent
from gateway.session.views import RefusedLogon, SessionView
from gateway.sockets import Socket
from gateway.timing.latency import Latency
from gateway.timing.lockstep import Lockstep
from gateway.wire.timestamps import WallClock
from openbell.listening import Listener
from openbell.model.durations import MILLISECOND, SECOND
from openbell.venue.ports import VenuePort
from openbell.venue.requests import MassCancelRequest

TICK_NS: Final = 100 * MILLISECOND
# A longer read is several batches. The first replies leave sooner, and a batch's objects stay in
# the processor's cache until it ends.
BATCH_BYTES: Final = 16_384
LOGOUT_WAIT_S: Final = 0.3
MOST_OVER_LIMIT: Final = 16  # connections over the limit that stay open, to be told so at Logon
# With many sessions, a dynamic one that has disconnected keeps fewer logged messages in memory.
_MANY_SESSIONS: Final = 100
_FEWER_MESSAGES: Final = 20


class Gateway:
    """`connect`, `receive`, `disconnect` and `tick` make their own batches. All else that
    changes something is called inside the venue's batch, and takes effect at `flush`."""

    def __init__(
        self,
        settings: Settings,
        venue: VenuePort,
        folder: Path,
        wall: WallClock | None = None,
        read_sent: ReadSent | None = None,
    ) -> None:
        self.venues = settings.venues
        self._context = context = Context(settings, folder, wall or WallClock(), read_sent)
        self.wall = context.wall
        self._venue = venue
        self._logons = LogonHandler(context)
        self.sessions = self._logons.sessions
        self.reporter = Reporter(venue, self.sessions)
        self._mass_cancels = MassCancels(venue)
        context.handlers.update(OrderEntry(venue, self.reporter, self._mass_cancels).handlers())
        self.latency = Latency(context, venue, self._mass_cancels)
        self.lockstep = Lockstep(context, venue, self.latency)
        self._connections: dict[Connection, None] = {}  # a set that keeps its order
        self._logout_hooks: list[Callable[[Session], None]] = []
        self._listener: Listener | None = None
        self._ticker: asyncio.TimerHandle | None = None
        self._tick_ns = 0  # when the ticker next runs
        self._alarms: list[tuple[int, int, Callable[[], None]]] = []  # a heap
        self._alarms_set = 0
        self._stopping = False
        self._aborted = False
        self._log_failed = False
        self.writes_logs = True  # not while the disk is nearly full
        self.closed_because = ""  # while it is set, sessions are logged out and logons refused

    # Hooks for market data, faults and certification.

    def register(self, msg_type: str, handler: Handler) -> None:
        """Serve a message type, in the dialects whose tables define it."""
        self._context.handlers[msg_type] = handler

    def tap(self, tap: Tap) -> None:
        """See each session's raw messages as they cross the wire, and the notes of its log."""
        self._context.taps.append(tap)

    def on_logout(self, hook: Callable[[Session], None]) -> None:
        """Called inside a batch, once a session's connection has ended for any reason."""
        self._logout_hooks.append(hook)

    def on_dynamic_session(self, hook: Callable[[Session], None]) -> None:
        """Called with each session that no configuration names, before it sends anything."""
        self._context.dynamic_session_hooks.append(hook)

    def call_at(self, steady_ns: int, act: Callable[[], None]) -> None:
        """Call `act` inside a batch, once the wall's steady clock has reached this time."""
        self._alarms_set += 1
        heappush(self._alarms, (steady_ns, self._alarms_set, act))
        if self._ticker is not None and steady_ns < self._tick_ns:
            self._set_ticker()

    # Sockets.

    async def listen(self) -> int:
        settings = self._context.settings
        self._listener = listener = Listener("fix", lambda: Socket(self), self._turn_away)
        port = listener.open(settings.host, settings.port)
        for session in self.sessions.values():
            self._store_sent(session)
        in_use = {session.store.path() for session in self.sessions.values()}
        for path in set(self._context.folder.glob(f"session-*{SUFFIX}")) - in_use:
            with suppress(OSError):
                path.unlink()
        self._on_timer()
        return port

    def _turn_away(self, peer: str, why: str) -> bytes:
        self._context.refused_logons.add(RefusedLogon(self.wall.read_time(), peer, "", why))
        return b""

    def _on_timer(self) -> None:
        try:
            self.tick()
        finally:
            self._set_ticker()

    def _set_ticker(self) -> None:
        if self._ticker is not None:
            self._ticker.cancel()
        if not self._stopping:
            now_ns, wait_ns = self.wall.read_steady(), TICK_NS
            if self._alarms:
                wait_ns = max(MILLISECOND, min(wait_ns, self._alarms[0][0] - now_ns))
            self._tick_ns = now_ns + wait_ns
            self._ticker = asyncio.get_running_loop().call_later(wait_ns / SECOND, self._on_timer)

    async def shutdown(self) -> None:
        """Log every client out. Their orders stay, even with cancel on disconnect."""
        self._stop_listening()
        if self._connections and not self._aborted:
            self._begin()
            try:
                for connection in list(self._connections):
                    connection.start_logout("the venue is shutting down")
            finally:
                self._commit()
            for _ in range(int(LOGOUT_WAIT_S / 0.01)):
                if all(c.closed and not c.link.unsent_bytes() for c in self._connections):
                    break
                await asyncio.sleep(0.01)
        self.abort("the venue shut down")

    def abort(self, reason: str) -> None:
        """Cut every connection, and send nothing that has not been flushed."""
        self._stop_listening()
        self._aborted = True
        for connection in list(self._connections):
            connection.drop(reason)
            connection.link.abort()
        for session in self.sessions.values():
            self._write_log(session)

    def _stop_listening(self) -> None:
        self._stopping = True
        if self._listener is not None:
            self._listener.close()
        if self._ticker is not None:
            self._ticker.cancel()

    def connect(self, link: Link, peer: str) -> Connection:
        wall, most = self.wall, self._context.settings.max_connections
        if self.closed_because and not self._aborted:  # There may be room again by now.
            self._begin()
            self._commit()
        wall.resample()
        connection = Connection(self._context, self._logons.admit, link, peer)
        if sum(not each.logon_refusal for each in self._connections) >= most:
            connection.logon_refusal = f"the limit of {most} connections is reached"
        if self._stopping:
            connection.logon_refusal = "the venue is shutting down"
        if connection.logon_refusal and (
            self._stopping or len(self._connections) >= most + MOST_OVER_LIMIT
        ):
            connection.refuse_logon("", connection.logon_refusal)
            connection.drop("")
            link.abort()
        else:
            self._connections[connection] = None
        wall.fresh = False
        return connection

    def receive(self, connection: Connection, data: bytes) -> None:
        # With fsync each batch waits for the disk, so there the fewer the better.
        most = len(data) + 1 if self._context.settings.fsync else BATCH_BYTES
        for at in range(0, max(len(data), 1), most):
            if not self._aborted:
                self._begin()
                try:
                    connection.receive(data[at : at + most])
                finally:
                    self._commit()

    def disconnect(self, connection: Connection) -> None:
        self._connections.pop(connection, None)
        if self._aborted or (connection.closed and not self._context.disconnected):
            connection.drop("")
            return
        self._begin()
        try:
            connection.hang_up()
        finally:
            self._commit()

    def tick(self) -> None:
        """Heartbeats, timeouts and alarms, and the logs' writing. An idle tick starts no batch."""
        wall = self.wall
        wall.resample()
        dues = [connection.due_ns() for connection in self._connections]
        dues += [alarm[0] for alarm in self._alarms[:1]]
        is_due = any(due is not None and due <= wall.steady_ns for due in dues)
        if is_due or self._context.disconnected or self.closed_because:
            self._begin()
            try:
                while self._alarms and self._alarms[0][0] <= wall.steady_ns:
                    heappop(self._alarms)[2]()
                for connection in list(self._connections):
                    connection.tick()
            finally:
                self._commit()
        wall.fresh = False
        for connection in self._connections:
            if connection.session is not None:
                self._write_log(connection.session)

    def _begin(self) -> None:
        self.wall.resample()
        self._venue.begin()
        if self.closed_because:
            for connection in self._connections:
                connection.log_out(self.closed_because)
        if self._context.disconnected:
            self._handle_disconnects()

    def _commit(self) -> None:
        try:
            if self._context.disconnected:
                self._handle_disconnects()
            if self.lockstep.in_use and not self._stopping:
                self.lockstep.ask_again()
                self._venue.run_clock()  # in this batch, so that a step is one read and one write
        finally:
            self._venue.commit()

    def _handle_disconnects(self) -> None:
        """Runs cancel on disconnect and the logout hooks, which need a batch."""
        disconnected = self._context.disconnected
        while disconnected:
            session = disconnected.pop(0)
            if not self._stopping:
                self.latency.disconnected(session)
                spared = SPARED_ON_DISCONNECT.get(session.cancel_level, 0)
                session.add_incident(LOGOUT, session.last_disconnect or "", spared=spared)
            if session.in_flight is not None:
                session.in_flight.end_connection()
            for hook in self._logout_hooks:
                hook(session)
            self._write_log(session)
            if not session.configured and len(self.sessions) > _MANY_SESSIONS:
                session.log.shrink(_FEWER_MESSAGES)

    # Reports.

    def mass_cancel_began(self, request: MassCancelRequest) -> None:
        if request.session in self.sessions:
            self.sessions[request.session].mass_cancels += 1

    def mass_cancel_ended(self, request: MassCancelRequest, count: int) -> None:
        if request.session in self.sessions:
            self._mass_cancels.finish(self.sessions[request.session], request, count)

    def flush(self) -> None:
        context = self._context
        if context.unflushed:
            unflushed, context.unflushed = context.unflushed, []
            for connection in unflushed:
                connection.flush()
                session = connection.session
                if session is not None and session.log.is_full():
                    self._write_log(session)
        if context.changed:
            for session in context.changed:
                session.changed = False
                session.incidents = None
                session.holding.end_batch()
                if session.in_flight is not None:
                    session.in_flight.end_batch()
                self._store_sent(session)
                if session.connection is None:
                    self._write_log(session)
            context.changed.clear()
        context.wall.fresh = False

    def _store_sent(self, session: Session) -> None:
        try:
            session.store.end_batch()
        except OSError as error:
            # The messages stay in memory. Disconnect the client, so that they stop growing.
            if session.connection is not None:
                structlog.get_logger().error("cannot store FIX messages", reason=str(error))
                session.connection.close(f"the venue cannot store messages: {error.strerror}")

    def _write_log(self, session: Session) -> None:
        if session.log.unwritten():
            try:
                session.log.write(self.writes_logs)
            except OSError as error:
                if not self._log_failed:
                    self._log_failed = True
                    structlog.get_logger().warning("cannot write a FIX log", reason=str(error))

    # Control.

    def reset(self) -> None:
        """Sessions stay logged on and numbers go on. Earlier reports will be gap-filled."""
        for session in self.sessions.values():
            session.store.forget_from(1)
            session.holding.clear()
            session.clear_lockout()
            session.touch()
        self.latency.reset()

    def new_day(self) -> None:
        """Sessions of a dialect that starts afresh each day are logged out, and restart at 1."""
        for session in self.sessions.values():
            session.clear_lockout()
            if session.dialect.rules.restarts_daily:
                if session.connection is not None:
                    session.connection.log_out("the trading day has ended")
                session.set_numbers(1, 1)

    def set_sequence(self, comp_id: str, inbound: int | None, outbound: int | None) -> None:
        session = self.sessions[comp_id]
        if any(number is not None and not 0 < number < 10**18 for number in (inbound, outbound)):
            raise ValueError("a sequence number is at least 1, and has at most 18 digits")
        session.set_numbers(inbound, outbound)
        session.note(f"next numbers set to {session.next_in} in and {session.next_out} out")

    # State.

    def changes(self, batch: int = 0) -> GatewayChanges | None:
        """`batch` is the position at which the journal will keep them, or 0 if it will not."""
        changed = self._context.changed
        return GatewayChanges([session.changes(batch) for session in changed]) if changed else None

    def snapshot(self) -> GatewaySnapshot:
        if self._context.settings.fsync:
            for session in self.sessions.values():
                session.store.sync()
        states = [session.snapshot() for session in self.sessions.values()]
        return GatewaySnapshot(states, [])

    def restore(
        self, snapshot: GatewaySnapshot | None, changes: Iterable[tuple[int, GatewayChanges]]
    ) -> None:
        """Writes nothing. Raises StoreDamaged if a file that the snapshot lists is not whole."""
        if snapshot is not None:
            self._restore(snapshot.sessions, 0)
        for batch, change in changes:
            self._restore(change.sessions, batch)
        for session in self.sessions.values():
            session.store.verify()

    def _restore(self, states: list[SessionState], batch: int) -> None:
        for state in states:
            session = self.sessions.get(state.comp_id)
            if session is None and state.dynamic is not None:
                session = self._logons.add_dynamic_session(state.comp_id, *state.dynamic)
            if session is not None:  # or else the configuration no longer has it
                session.restore(state, batch)

    # Views.

    def sent(self, comp_id: str) -> Iterator[bytes]:
        """The messages that a session could be resent, as they were first sent."""
        store, seq = self.sessions[comp_id].store, 1
        while stored := store.read_from(seq):
            yield from (raw for _, raw in stored)
            seq = stored[-1][0] + 1

    def session_views(self) -> list[SessionView]:
        return [session.view(detailed=False) for session in self.sessions.values()]

    def session_view(self, comp_id: str) -> SessionView:
        return self.sessions[comp_id].view(detailed=True)

    def refused_logons(self) -> list[RefusedLogon]:
        return list(self._context.refused_logons.kept)

    def counters(self) -> dict[str, int]:
        sessions = self.sessions.values()
        return {
            "connections": len(self._connections),
            "sessions_logged_on": sum(session.connection is not None for session in sessions),
            "messages_in": sum(session.messages_in for session in sessions),
            "messages_out": sum(session.messages_out for session in sessions),
            "rejects": sum(session.reject_count for session in sessions),
            "garbled": self._context.garbled,
            "refused_logons": self._context.refused_logons.count,
            "slow_readers": self._context.slow_readers,
        }
