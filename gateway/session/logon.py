"""Who may log on, and the record of those who could not."""

import re
from collections import deque
from hmac import compare_digest
from itertools import product
from string import ascii_uppercase
from typing import Final

import structlog

from gateway.dialects.catalog import VERSIONS
from gateway.dialects.common.decoding import SELF_TRADE_MODES
from gateway.session.connection import ENDED_BY_VENUE, Connection
from gateway.session.message_log import IN, OUT
from gateway.session.sequence import Sequencer, clock_problem
from gateway.session.session import Context, Session
from gateway.session.settings import SessionSettings
from gateway.session.views import RefusedLogon
from gateway.wire import dictionary as d
from gateway.wire.message import Message, whole_number
from gateway.wire.validation import Problem
from openbell.model.framing import frame, printable

RECENT_REFUSALS: Final = 200
_BAD_CREDENTIALS: Final = 5  # Pillar's SessionStatus
_COMP_ID: Final = re.compile(r"(?!@)[!-~]{1,64}")  # the venue's own sessions start with @
_OPTIONS: Final = re.compile(r"[012][01][TNOCD]")


class Turned(Exception):
    """A Logon is refused. With a `problem`, the dialect answers with a Reject."""

    def __init__(
        self, reason: str, status: int = ENDED_BY_VENUE, problem: Problem | None = None
    ) -> None:
        super().__init__(reason)
        self.status = status
        self.problem = problem


class Doorman:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.sessions = {s.comp_id: Session(s, context, True) for s in context.settings.sessions}
        self.refusals: deque[RefusedLogon] = deque(maxlen=RECENT_REFUSALS)
        self.refusal_count = 0
        self._mpids = {session.owner.mpid for session in self.sessions.values()}

    def add_stranger(self, comp_id: str, mpid: str, version: str) -> Session:
        settings = SessionSettings(comp_id, mpid, fix_version=version)
        return self._register(Session(settings, self._context, False))

    def _register(self, session: Session) -> Session:
        self.sessions[session.comp_id] = session
        self._mpids.add(session.owner.mpid)
        for hook in self._context.dynamic_session_hooks:
            hook(session)
        return session

    def admit(self, connection: Connection, message: Message) -> None:
        comp_id = message.fields.get(49, "")
        session = self.sessions.get(comp_id)
        if message.type != "A":
            self.turn_away(connection, comp_id, "the first message must be a Logon (35=A)")
            return
        if session is not None and session.connection is not None:
            # A Logout here would carry a number that belongs to the other connection.
            self.turn_away(connection, comp_id, f"already logged on from {session.connection.peer}")
            return
        try:
            if connection.unwelcome:
                raise Turned(connection.unwelcome)
            if session is None:
                self._welcome(connection, self._stranger(comp_id, message), message, True)
            else:
                session.record(IN, message.raw)
                self._welcome(connection, session, message, False)
        except Turned as turned:
            self._say_why(connection, session, message, turned)
            self.turn_away(connection, comp_id, str(turned))

    def turn_away(self, connection: Connection, comp_id: str, reason: str) -> None:
        self.refusal_count += 1
        name = printable(comp_id, 64)
        self.refusals.append(RefusedLogon(self._context.wall.now_ns, connection.peer, name, reason))
        structlog.get_logger().warning(
            "FIX logon refused", session=name, peer=connection.peer, reason=reason
        )
        if comp_id in self.sessions:
            self.sessions[comp_id].note(f"refused a logon from {connection.peer}: {reason}")
        connection.close(reason)

    def _say_why(
        self, connection: Connection, session: Session | None, message: Message, turned: Turned
    ) -> None:
        """A known session's Logout takes its next number, since the client will count it."""
        fields, version = message.fields, message.values[0]
        if session is None or version != session.version:
            if version in VERSIONS and fields.get(49):
                connection.write(
                    frame(
                        version,
                        f"35=5\x0134=1\x0149={fields.get(56) or self._context.settings.comp_id}\x01"
                        f"52={self._context.wall.stamp}\x0156={fields[49]}\x0158={turned}\x01",
                    )
                )
            return
        if turned.problem is not None and session.dialect.rules.rejects_low_numbers:
            session.connection = connection
            connection.session = session
            session.reject(message, turned.problem)
            session.connection = connection.session = None
            return
        raw = session.encode("5", session.next_out, session.logout_body(str(turned), turned.status))
        session.set_numbers(None, session.next_out + 1)
        session.record(OUT, raw)
        connection.write(raw)

    def _stranger(self, comp_id: str, message: Message) -> Session:
        settings, version = self._context.settings, message.values[0]
        if not _COMP_ID.fullmatch(comp_id):
            raise Turned("SenderCompID (49) must be 1 to 64 ASCII characters, no space or first @")
        if not settings.accept_unknown:
            raise Turned(f"no session is configured for SenderCompID {comp_id}")
        if version not in VERSIONS:
            raise Turned(f"BeginString (8) must be {' or '.join(VERSIONS)}")
        if len(self.sessions) - len(settings.sessions) >= settings.max_unknown_sessions:
            raise Turned(
                f"the limit of {settings.max_unknown_sessions} unknown sessions is reached"
            )
        names = ("".join(name) for name in product("ZY", *[ascii_uppercase] * 3))
        mpid = next(name for name in names if name not in self._mpids)
        return Session(SessionSettings(comp_id, mpid, fix_version=version), self._context, False)

    def _welcome(
        self, connection: Connection, session: Session, message: Message, first: bool
    ) -> None:
        fields = message.fields
        reset = fields.get(141) == "Y" or session.settings.reset_on_logon
        if reset and not session.configured and message.values[0] in VERSIONS:
            session.speak(message.values[0])
        self._check(session, message)
        wanted = whole_number(fields.get(789, ""))
        if not (first or reset):
            self._check_numbers(session, message.seq, wanted)
        if first:
            self._register(session).record(IN, message.raw)
            session.set_numbers(message.seq, 1 if reset else max(wanted, 1))
        elif reset:
            session.set_numbers(1, 1)
        sequencer = Sequencer(connection, session)
        connection.attach(session, sequencer, int(fields[108]))
        in_step = message.seq == session.next_in
        if in_step:
            session.set_numbers(message.seq + 1, None)
        sent = session.next_out
        session.send(
            "A", f"98=0\x01108={connection.heartbeat_s}\x01{_agree(session, fields)}", "", False
        )
        structlog.get_logger().info("FIX logon", session=session.comp_id, peer=connection.peer)
        if 0 < wanted < sent:
            sequencer.resend(wanted, sent)
        if not in_step:
            sequencer.await_gap(message.seq, b"")

    def _check(self, session: Session, message: Message) -> None:
        fields, rules, settings = message.fields, session.dialect.rules, self._context.settings
        if message.values[0] != session.version:
            raise Turned(f"BeginString (8) must be {session.version} for this session")
        self._check_lockout(session)
        targets = [settings.mic, settings.comp_id] if rules.answers_to_mic else [settings.comp_id]
        if fields.get(56) not in targets:
            raise Turned(f"TargetCompID (56) must be {targets[0]}")
        session.venue_id = fields[56]
        message.drop(session.ignored_tags)
        if (problem := session.dialect.validator.problem(message)) is not None:
            raise Turned(problem.text, problem=problem)
        if (problem := clock_problem(session, fields[52])) is not None:
            raise Turned(problem.text)
        if not _has_credentials(session, fields):
            raise Turned("wrong Username (553) or Password (554)", _BAD_CREDENTIALS)
        if message.seq < 1:
            raise Turned("MsgSeqNum (34) must be at least 1")
        if fields[98] != "0":
            raise Turned("EncryptMethod (98) must be 0")
        if int(fields[108]) not in rules.heartbeat_s:
            least, most = rules.heartbeat_s[0], rules.heartbeat_s[-1]
            raise Turned(f"HeartBtInt (108) must be from {least} to {most}")
        if fields.get(141) == "Y" and not rules.resets_on_request:
            raise Turned("ResetSeqNumFlag (141) must be N")
        has_options = rules.logon_options and (95 in fields or 96 in fields)
        if has_options and not _OPTIONS.fullmatch(fields.get(96, "")):
            raise Turned("RawData (96) must be three options: 0, 1 or 2; 0 or 1; T, N, O, C or D")
        try:
            session.store.settle()
        except OSError as error:
            raise Turned(f"the venue cannot store messages: {error.strerror}") from None

    def _check_lockout(self, session: Session) -> None:
        most = session.dialect.rules.lockout_after
        if self._context.wall.steady_ns < session.locked_until_ns:
            raise Turned("locked out: try again in a minute")
        session.logon_attempts += 1
        if most and session.logon_attempts >= most:
            session.lock_out()
            raise Turned(f"locked out after {most} logon attempts")

    def _check_numbers(self, session: Session, seq: int, wanted: int) -> None:
        if seq < session.next_in:
            text = f"MsgSeqNum too low, expecting {session.next_in} but received {seq}"
            raise Turned(text, problem=Problem(d.BAD_VALUE, 34, text))
        if wanted > session.next_out:
            raise Turned(f"NextExpectedMsgSeqNum (789) is {wanted}, after {session.next_out - 1}")


def _has_credentials(session: Session, fields: dict[int, str]) -> bool:
    password = session.settings.password
    if session.dialect.rules.logon_options:
        if fields[553] != session.comp_id:
            return False
        given = fields[554]
    else:
        given = fields.get(554) or fields.get(96, "")
    return password is None or compare_digest(given.encode("latin-1"), password.encode())


def _agree(session: Session, fields: dict[int, str]) -> str:
    """Take on the Logon's options, and give the fields of the reply that confirm them."""
    configured = session.settings.cancel_on_disconnect
    if not session.dialect.rules.logon_options:
        session.cancel_level = 2 if configured else 0
        reset = "141=Y\x01" if fields.get(141) == "Y" else ""
        return reset + (f"789={session.next_in}\x01" if 789 in fields else "")
    level, refills, mode = tuple(fields.get(96, "00T"))
    session.cancel_level = max(int(level), int(configured))
    session.reports_refills = refills == "1"
    session.self_trade = SELF_TRADE_MODES[mode]
    return (
        f"95=3\x0196={session.cancel_level}{refills}{mode}\x01553={session.comp_id}\x01"
        f"789={session.next_in}\x011409=0\x01"
    )
