"""Faults of a FIX session: its reports come late, its numbers go wrong, or its line fails."""

from collections import deque
from typing import Final

from gateway.acceptor import Gateway
from gateway.session.saving import Outbound
from gateway.session.session import Session
from openbell.faults import kinds as k
from openbell.faults.kinds import Fault
from openbell.faults.registry import Faults
from openbell.model.durations import MILLISECOND, SECOND

MOST_HELD: Final = 100_000  # reports of one session; past this, the oldest goes out
_REPORTS: Final = frozenset("89r")
# Their first occasion is their own start, so that `after` is a number of messages and 0 is now.
_BETWEEN_MESSAGES: Final = (k.DISCONNECT, k.GO_SILENT, k.THROTTLE)


class SessionFaults:
    """Puts a saboteur on each session that a fault names, for as long as one does."""

    def __init__(self, faults: Faults, gateway: Gateway) -> None:
        self._faults = faults
        self._gateway = gateway
        self._saboteurs: dict[str, _Saboteur] = {}
        faults.listeners.append(self._review_all)
        faults.is_in_force = self._is_in_force
        gateway.on_dynamic_session(self._review)

    def _is_in_force(self, fault: Fault) -> bool:
        saboteur = self._saboteurs.get(fault.session)
        return saboteur is not None and saboteur.is_in_force(fault)

    def _review_all(self) -> None:
        named = [fault.session for fault in self._faults.of(*k.SESSION_KINDS)]
        for comp_id in dict.fromkeys([*self._saboteurs, *named]):
            if comp_id in self._gateway.sessions:
                self._review(self._gateway.sessions[comp_id])

    def _review(self, session: Session) -> None:
        comp_id = session.comp_id
        own = [fault for fault in self._faults.of(*k.SESSION_KINDS) if fault.session == comp_id]
        if own and comp_id not in self._saboteurs:
            self._saboteurs[comp_id] = _Saboteur(session, self._faults, self._gateway)
        saboteur = self._saboteurs.get(comp_id)
        if saboteur is not None:
            session.filter = saboteur.send if own else None
            saboteur.follow(own)
            if not own:
                del self._saboteurs[comp_id]


class _Saboteur:
    def __init__(self, session: Session, faults: Faults, gateway: Gateway) -> None:
        self._session = session
        self._faults = faults
        self._gateway = gateway
        self._own: list[Fault] = []
        # For each held report: when it is due, and the fault that delayed it. After a restart: now.
        self._delays = deque([(0, 0)] * len(session.holding.items))
        self._silent_until_ns: dict[int, int] = {}  # by fault

    def follow(self, own: list[Fault]) -> None:
        self._own = own
        self._start_new()
        self._set_line()
        self._release()

    def is_in_force(self, fault: Fault) -> bool:
        if fault not in self._own or not fault.struck:
            return False
        if fault.kind == k.DELAY_REPORTS:
            return any(fault_id == fault.fault_id for _, fault_id in self._delays)
        if fault.duration_ms:
            return self._now_ns() < self._silent_until_ns.get(fault.fault_id, 0)
        return k.KINDS[fault.kind].lasting

    def send(self, message: Outbound) -> None:
        if message.msg_type not in _REPORTS:
            self._emit(message)
            return
        self._strike(self._of(k.HOLD_REPORTS))
        delay, due = self._strike(self._of(k.DELAY_REPORTS)), (0, 0)
        if delay is not None:
            due = (self._now_ns() + delay.delay_ms * MILLISECOND, delay.fault_id)
            self._gateway.call_at(due[0], self._release)
        elif not self._delays and not self._struck(k.HOLD_REPORTS):
            self._emit(message)
            return
        self._session.holding.add(message)
        self._session.touch()
        self._delays.append(due)
        if len(self._delays) > MOST_HELD:
            self._release_oldest()

    def _release(self) -> None:
        """Reports keep their order, so one that is not delayed waits behind one that is."""
        if not self._session.holding.items:  # a reset drops them
            self._delays.clear()
        if self._struck(k.HOLD_REPORTS):
            return
        now_ns, in_force = self._now_ns(), {fault.fault_id for fault in self._own}
        while self._delays and (self._delays[0][0] <= now_ns or self._delays[0][1] not in in_force):
            self._release_oldest()

    def _release_oldest(self) -> None:
        self._delays.popleft()
        self._emit(self._session.holding.take())

    def _emit(self, message: Outbound) -> None:
        session, connection = self._session, self._session.connection
        if connection is None:
            session.emit(message.msg_type, message.body, message.header, message.keep)
            return
        if (skip := self._strike(self._of(k.SKIP_SEQUENCE))) is not None:
            session.set_numbers(None, session.next_out + skip.gap)
        session.emit(message.msg_type, message.body, message.header, message.keep)
        if (repeat := self._strike(self._of(k.REPEAT_SEQUENCE))) is not None:
            mark = f"43=Y\x01122={session.context.wall.stamp}\x01" if repeat.poss_dup else ""
            rest = mark + message.header + message.body
            connection.write(session.encode(message.msg_type, session.next_out - 1, rest))
        self._start_new()
        for kind in _BETWEEN_MESSAGES:
            self._take_effect(self._strike(self._of(kind)))

    def _start_new(self) -> None:
        """A disconnect starts only once there is a connection to cut."""
        for fault in self._own:
            waits = fault.kind == k.DISCONNECT and self._session.connection is None
            if fault.kind in _BETWEEN_MESSAGES and not fault.seen and not waits:
                self._take_effect(self._strike([fault]))

    def _take_effect(self, fault: Fault | None) -> None:
        if fault is None:
            return
        if fault.kind == k.DISCONNECT and self._session.connection is not None:
            self._session.connection.close(f"cut by fault {fault.fault_id}")
        if fault.duration_ms:
            until_ns = self._now_ns() + fault.duration_ms * MILLISECOND
            self._silent_until_ns[fault.fault_id] = until_ns
            self._gateway.call_at(until_ns, self._end_silence)
        self._set_line()

    def _end_silence(self) -> None:
        if self._own:  # or else another saboteur may have the session by now
            self._set_line()

    def _set_line(self) -> None:
        session = self._session
        session.silenced = any(self.is_in_force(fault) for fault in self._of(k.GO_SILENT))
        rates, rules = [f.per_second for f in self._struck(k.THROTTLE)], session.dialect.rules
        limit = (min(rates), SECOND) if rates else (rules.throttle_messages, rules.throttle_ns)
        if limit != (session.throttle_messages, session.throttle_ns):
            session.throttle_messages, session.throttle_ns = limit
            if session.connection is not None:
                session.connection.link.wake_in(0)

    def _of(self, kind: str) -> list[Fault]:
        return [fault for fault in self._own if fault.kind == kind]

    def _struck(self, kind: str) -> list[Fault]:
        return [fault for fault in self._of(kind) if fault.struck]

    def _strike(self, faults: list[Fault]) -> Fault | None:
        return self._faults.strike_among(faults, (self._session.comp_id,))

    def _now_ns(self) -> int:
        wall = self._gateway.wall
        wall.sample()
        return wall.steady_ns
