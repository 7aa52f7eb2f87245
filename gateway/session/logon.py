"""Logon: who may log on, with which numbers and options, and why others are refused."""

import re
from hmac import compare_digest
from itertools import product
from string import ascii_uppercase
from typing import Final

import structlog

from gateway.dialects.catalog import VERSIONS
from gateway.session.connection import ENDED_BY_VENUE, Connection
from gateway.session.incidents import SEQUENCE
from gateway.session.message_log import IN, OUT
from gateway.session.sequence import SessionProtocol, check_sending_time, too_high
from gateway.session.session import Context, Session
from gateway.session.settings import SessionSettings
from gateway.wire import dictionary as d
from gateway.wire.message import Message
from gateway.wire.text import printable
from gateway.wire.validation import SessionReject, shown_type
from openbell.model.framing import frame, whole_number
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import SELF_TRADE_MODES

_BAD_CREDENTIALS: Final = 5  # Pillar's SessionStatus
_COMP_ID: Final = re.compile(r"(?!@)[!-~]{1,64}")  # the venue's own sessions start with @
_VERSION: Final = re.compile(r"FIX\.4\.[0-4]|FIXT\.1\.1")  # all can read the venue's Logout
_OPTIONS: Final = re.compile(r"[012][01][TNOCD]")


class Refused(Exception):
    """A Logon is refused. With a `reject`, Pillar answers with that in place of a Logout."""

    def __init__(
        self, reason: str, status: int = ENDED_BY_VENUE, reject: SessionReject | None = None
    ) -> None:
        super().__init__(reason)
        self.status = status
        self.reject = reject


class LogonHandler:
    """Makes the sessions, and takes the first message of each connection."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.sessions = context.sessions
        for settings in context.settings.sessions:
            self.sessions[settings.comp_id] = Session(settings, context, True)
        self._mpids = {mpid for session in self.sessions.values() for mpid in session.owners}

    def add_dynamic_session(
        self, comp_id: str, mpid: str, version: str, venue: str = ""
    ) -> Session:
        settings = SessionSettings(comp_id, mpid, fix_version=version, venue=venue)
        return self._register(Session(settings, self._context, False))

    def _register(self, session: Session) -> Session:
        self.sessions[session.comp_id] = session
        self._mpids.add(session.owner.mpid)
        for hook in self._context.dynamic_session_hooks:
            hook(session)
        return session

    def admit(self, connection: Connection, message: Message) -> None:
        comp_id = message.fields.get(Tag.SENDER_COMP_ID, "")
        session = self.sessions.get(comp_id)
        if message.type != MsgType.LOGON:
            why = f"the first message must be a Logon (35=A), not 35={shown_type(message)}"
            connection.refuse_logon(comp_id, why)
            return
        if session is not None and session.connection is not None:
            # A Logout here would carry a number that belongs to the other connection.
            connection.refuse_logon(comp_id, f"already logged on from {session.connection.peer}")
            return
        try:
            if connection.logon_refusal:
                raise Refused(connection.logon_refusal)
            if session is None:
                self._log_on(connection, self._new_dynamic_session(comp_id, message), message, True)
            else:
                session.record(IN, message.raw)
                self._log_on(connection, session, message, False)
        except Refused as refusal:
            self._send_refusal(connection, session, message, refusal)
            connection.refuse_logon(comp_id, str(refusal))

    def _send_refusal(
        self, connection: Connection, session: Session | None, message: Message, refusal: Refused
    ) -> None:
        """A known session's Logout takes its next number, since the client will count it."""
        fields, version = message.fields, message.version
        if session is None or version != session.version:
            if _VERSION.fullmatch(version) and (client := fields.get(Tag.SENDER_COMP_ID)):
                venue = fields.get(Tag.TARGET_COMP_ID) or self._context.settings.venues[0].comp_id
                header = f"49={venue}\x0152={self._context.wall.stamp}\x0156={client}\x01"
                connection.write(frame(version, f"35=5\x0134=1\x01{header}58={refusal}\x01"))
            return
        if refusal.reject is not None and session.dialect.rules.rejects_low_numbers:
            # The session has the connection only for as long as it takes to send the Reject.
            session.connection = connection
            connection.session = session
            session.reject(message, refusal.reject)
            session.connection = connection.session = None
            return
        body = session.logout_body(str(refusal), refusal.status)
        raw = session.encode(MsgType.LOGOUT, session.next_out, body)
        session.set_numbers(None, session.next_out + 1)
        session.record(OUT, raw)
        connection.write(raw)

    def _new_dynamic_session(self, comp_id: str, message: Message) -> Session:
        settings, version = self._context.settings, message.version
        if version not in VERSIONS:
            raise Refused(f"BeginString (8) must be {' or '.join(VERSIONS)}, not {version}")
        if not comp_id:
            raise Refused("SenderCompID (49) is missing")
        if not _COMP_ID.fullmatch(comp_id):
            raise Refused("SenderCompID (49) must be 1 to 64 ASCII characters, no space or first @")
        if not settings.accept_unknown:
            swapped = any(comp_id == venue.comp_id for venue in settings.venues)
            hint = ", which is the venue's own: 49 and 56 may be swapped" if swapped else ""
            raise Refused(f"no session is configured for SenderCompID {comp_id}{hint}")
        if len(self.sessions) - len(settings.sessions) >= settings.max_unknown_sessions:
            raise Refused(
                f"the limit of {settings.max_unknown_sessions} unknown sessions is reached"
            )
        names = ("".join(name) for name in product("ZY", *[ascii_uppercase] * 3))
        mpid = next(name for name in names if name not in self._mpids)
        target = message.fields.get(Tag.TARGET_COMP_ID)
        mic = next((venue.mic for venue in settings.venues if venue.comp_id == target), "")
        chosen = SessionSettings(comp_id, mpid, fix_version=version, venue=mic)
        return Session(chosen, self._context, False)

    def _log_on(
        self, connection: Connection, session: Session, message: Message, first: bool
    ) -> None:
        """Logs the session on, or raises Refused. `first`: it is a new dynamic session."""
        fields = message.fields
        reset = fields.get(Tag.RESET_SEQ_NUM_FLAG) == "Y" or session.settings.reset_on_logon
        version = session.version
        if reset and not session.configured and message.version in VERSIONS:
            session.set_version(message.version)
        try:
            self._check(session, message)
        except Refused:
            session.set_version(version)  # its stored messages are still in that version
            raise
        wanted = whole_number(fields.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM, ""))
        if not (first or reset):
            try:
                self._check_numbers(session, message.seq, wanted)
            except Refused as refusal:
                session.add_incident(SEQUENCE, f"A Logon was refused: {refusal}", message.raw)
                raise
        if first:
            self._register(session).record(IN, message.raw)
            session.set_numbers(message.seq, 1 if reset else max(wanted, 1))
        elif reset:
            session.set_numbers(1, 1)
        protocol = SessionProtocol(connection, session)
        connection.attach(session, protocol.receive, int(fields[Tag.HEART_BT_INT]))
        in_step = message.seq == session.next_in
        if in_step:
            session.set_numbers(message.seq + 1, None)
        sent = session.next_out
        body = f"98=0\x01108={connection.heartbeat_s}\x01{_accept_options(session, fields)}"
        session.send(MsgType.LOGON, body, keep=False)
        structlog.get_logger().info("FIX logon", session=session.comp_id, peer=connection.peer)
        if 0 < wanted < sent:
            protocol.resend(wanted, sent)
        if not in_step:
            # If the venue cut the last connection or was restarted, it may have lost them itself.
            if session.next_in == 1 or (session.last_disconnect or "").startswith("the client"):
                session.add_incident(SEQUENCE, too_high(session, message), message.raw)
            protocol.await_gap(message.seq, b"")

    def _check(self, session: Session, message: Message) -> None:
        fields, rules, home = message.fields, session.dialect.rules, session.home
        if message.version != session.version:
            raise Refused(
                f"BeginString (8) must be {session.version} for this session, not {message.version}"
            )
        self._check_lockout(session)
        targets = [home.mic, home.comp_id] if rules.answers_to_mic else [home.comp_id]
        if fields.get(Tag.TARGET_COMP_ID) not in targets:
            given = printable(fields.get(Tag.TARGET_COMP_ID, ""), 20)
            raise Refused(f"TargetCompID (56) must be {targets[0]}, not {given or 'missing'}")
        session.venue_id = fields[Tag.TARGET_COMP_ID]
        message.drop(session.ignored_tags)
        if (reject := session.dialect.validator.check(message)) is not None:
            raise Refused(reject.text, reject=reject)
        if (reject := check_sending_time(session, fields[Tag.SENDING_TIME])) is not None:
            raise Refused(reject.text)
        if not _has_credentials(session, fields):
            raise Refused("wrong Username (553) or Password (554)", _BAD_CREDENTIALS)
        if message.seq < 1:
            raise Refused("MsgSeqNum (34) must be at least 1")
        if fields[Tag.ENCRYPT_METHOD] != "0":
            raise Refused("EncryptMethod (98) must be 0")
        least, most = rules.least_heartbeat_s, rules.most_heartbeat_s
        if not least <= int(fields[Tag.HEART_BT_INT]) <= most:
            raise Refused(f"HeartBtInt (108) must be from {least} to {most}")
        if fields.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            if not rules.resets_on_request:
                raise Refused("ResetSeqNumFlag (141) must be N")
            if message.seq != 1:
                raise Refused(f"with 141=Y, MsgSeqNum (34) must be 1, not {message.seq}")
        has_options = Tag.RAW_DATA_LENGTH in fields or Tag.RAW_DATA in fields
        options = fields.get(Tag.RAW_DATA, "")
        if rules.logon_options and has_options and not _OPTIONS.fullmatch(options):
            raise Refused("RawData (96) must be three options: 0, 1 or 2; 0 or 1; T, N, O, C or D")
        try:
            session.store.end_batch()
        except OSError as error:
            raise Refused(f"the venue cannot store messages: {error.strerror}") from None

    def _check_lockout(self, session: Session) -> None:
        most = session.dialect.rules.lockout_after
        if self._context.wall.steady_ns < session.locked_until_ns:
            raise Refused("locked out: try again in a minute")
        session.logon_attempts += 1
        if most and session.logon_attempts >= most:
            session.lock_out()
            raise Refused(f"locked out after {most} logon attempts")

    def _check_numbers(self, session: Session, seq: int, wanted: int) -> None:
        if seq < session.next_in:
            text = f"MsgSeqNum too low, expecting {session.next_in} but received {seq}"
            raise Refused(text, reject=SessionReject(d.BAD_VALUE, Tag.MSG_SEQ_NUM, text))
        if wanted > session.next_out:
            raise Refused(
                f"NextExpectedMsgSeqNum (789) too high, expecting at most {session.next_out}"
                f" but received {wanted}"
            )


def _has_credentials(session: Session, fields: dict[int, str]) -> bool:
    password = session.settings.password
    if session.dialect.rules.logon_options:
        if fields[Tag.USERNAME] != session.comp_id:
            return False
        given = fields[Tag.PASSWORD]
    else:
        given = fields.get(Tag.PASSWORD) or fields.get(Tag.RAW_DATA, "")
    return password is None or compare_digest(given.encode("latin-1"), password.encode())


def _accept_options(session: Session, fields: dict[int, str]) -> str:
    """Take on the Logon's options, and give the fields of the reply that confirm them."""
    configured = session.settings.cancel_on_disconnect
    if not session.dialect.rules.logon_options:
        session.cancel_level = 2 if configured else 0
        reset = "141=Y\x01" if fields.get(Tag.RESET_SEQ_NUM_FLAG) == "Y" else ""
        states_next = Tag.NEXT_EXPECTED_MSG_SEQ_NUM in fields
        return reset + (f"789={session.next_in}\x01" if states_next else "")
    level, replenishments, mode = tuple(fields.get(Tag.RAW_DATA, "00T"))
    session.cancel_level = max(int(level), int(configured))
    session.reports_replenishments = replenishments == "1"
    session.self_trade = SELF_TRADE_MODES[mode]
    return (
        f"95=3\x0196={session.cancel_level}{replenishments}{mode}\x01553={session.comp_id}\x01"
        f"789={session.next_in}\x011409=0\x01"
    )
