"""The session layer of a logged-on connection: sequence numbers, gaps and session messages."""

from typing import Final

from gateway.session.connection import Connection
from gateway.session.incidents import SEQUENCE
from gateway.session.outbox import MOST_RESENDS, Resend
from gateway.session.session import Session
from gateway.wire import dictionary as d
from gateway.wire.message import Message
from gateway.wire.timestamps import read_timestamp
from gateway.wire.validation import SessionReject
from openbell.model.durations import SECOND
from openbell.model.tags import ADMIN_TYPES, MsgType, Tag

MOST_QUEUED_BYTES: Final = 8 << 20
_UNSUPPORTED_TYPE: Final = 3  # a BusinessRejectReason
_SESSION_TYPES: Final = {*ADMIN_TYPES, MsgType.BUSINESS_REJECT}


def check_sending_time(session: Session, sending_time: str) -> SessionReject | None:
    """Rejects a SendingTime that is too far from now. The validator rejects a malformed one."""
    context = session.context
    most_s = context.settings.max_clock_skew_s
    sent_ns = read_timestamp(sending_time) if most_s else None
    if sent_ns is None or abs(sent_ns - context.wall.now_ns) <= most_s * SECOND:
        return None
    detail = f"it is over {most_s:g} s from {context.wall.stamp} UTC"
    return SessionReject(d.SENDING_TIME_PROBLEM, Tag.SENDING_TIME, detail)


def too_high(session: Session, message: Message) -> str:
    return f"MsgSeqNum too high, expecting {session.next_in} but received {message.seq}"


class SessionProtocol:
    """Puts a client's messages in order, and hands each application message to its handler."""

    def __init__(self, connection: Connection, session: Session) -> None:
        self._connection = connection
        self._session = session
        self._rules = session.dialect.rules
        self._gap = connection.gap
        self._good_time = ""  # a SendingTime that was near enough at _good_time_ns
        self._good_time_ns = 0

    def receive(self, connection: Connection, message: Message) -> None:
        session, kind, seq = self._session, message.type, message.seq
        if connection.logging_out:
            self._while_logging_out(message)
        elif message.version != session.version:
            connection.log_out(f"Incorrect BeginString: this session is {session.version}")
        elif seq < 0:
            connection.log_out("MsgSeqNum (34) is missing, or is not a number")
        elif (reject := self._check_header(message)) is not None:
            if seq == session.next_in:
                self._count()
            session.reject(message, reject)
            connection.log_out(reject.text)
        elif kind == MsgType.SEQUENCE_RESET and message.get(Tag.GAP_FILL_FLAG) != "Y":
            if self._is_valid(message):
                self._sequence_reset(message, session.next_in)
        elif kind == MsgType.LOGON and seq == 1 and message.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            self._reset_numbers(message)
        elif seq == session.next_in:
            self._process(message)
        elif seq > session.next_in:
            self._too_high(message)
        else:
            self._too_low(message)
        if self._gap.queue:
            self._drain()
        if 0 < self._rules.lockout_after <= session.rejects_today:
            session.lock_out()
            connection.log_out(f"locked out after {self._rules.lockout_after} rejects")

    def _while_logging_out(self, message: Message) -> None:
        """Anything but the Logout stays uncounted, so the next Logon finds the gap."""
        if message.type == MsgType.LOGOUT:
            if message.seq == self._session.next_in:
                self._count()
            self._connection.close("the venue logged it out")

    def _check_header(self, message: Message) -> SessionReject | None:
        session = self._session
        sender, target = message.get(Tag.SENDER_COMP_ID), message.get(Tag.TARGET_COMP_ID)
        if sender and sender != session.comp_id:
            detail = f"SenderCompID must be {session.comp_id}"
            return SessionReject(d.COMP_ID_PROBLEM, Tag.SENDER_COMP_ID, detail)
        if target and target != session.venue_id:
            detail = f"TargetCompID must be {session.venue_id}"
            return SessionReject(d.COMP_ID_PROBLEM, Tag.TARGET_COMP_ID, detail)
        sending_time, now_ns = message.get(Tag.SENDING_TIME), session.wall.now_ns
        if sending_time == self._good_time and now_ns == self._good_time_ns:
            return None
        reject = check_sending_time(session, sending_time)
        if reject is None:
            self._good_time, self._good_time_ns = sending_time, now_ns
        return reject

    def _count(self) -> None:
        self._session.next_in += 1
        self._session.touch()

    def _is_valid(self, message: Message) -> bool:
        session = self._session
        if session.ignored_tags:
            message.drop(session.ignored_tags)
        reject = session.dialect.validator.check(message)
        if reject is not None:
            session.reject(message, reject)
        return reject is None

    def _process(self, message: Message) -> None:
        session = self._session
        self._count()
        if not self._is_valid(message):
            return
        is_duplicate = message.get(Tag.POSS_DUP_FLAG) == "Y"
        if is_duplicate and not self._is_valid_duplicate(message):
            return
        defer = session.context.defer
        if defer is not None and defer(session, message):
            return
        if message.type in _SESSION_TYPES:
            self._session_message(message)
            return
        handler = session.context.handlers.get(message.type)
        if handler is None or message.type not in session.dialect.validator.inbound_types:
            session.reject_business(message, _UNSUPPORTED_TYPE, "Unsupported Message Type")
        else:
            handler(session, message)

    def _is_valid_duplicate(self, message: Message) -> bool:
        """A possible duplicate says when it was first sent, and that is not after now."""
        if message.type == MsgType.SEQUENCE_RESET or not self._rules.checks_orig_sending_time:
            return True
        fields, tag = message.fields, Tag.ORIG_SENDING_TIME
        if tag not in fields:
            self._reject(message, d.TAG_MISSING, tag, "OrigSendingTime (122)")
            return False
        first, again = read_timestamp(fields[tag]), read_timestamp(fields.get(Tag.SENDING_TIME, ""))
        if first is not None and again is not None and first > again:
            detail = "OrigSendingTime is after SendingTime"
            self._connection.log_out(self._reject(message, d.SENDING_TIME_PROBLEM, tag, detail))
            return False
        return True

    def _reject(self, message: Message, reason: int, tag: int | None, detail: str) -> str:
        """Sends a Reject, and returns its text."""
        reject = SessionReject(reason, tag, detail)
        self._session.reject(message, reject)
        return reject.text

    def _session_message(self, message: Message) -> None:
        session, kind = self._session, message.type
        if kind == MsgType.TEST_REQUEST:
            test_id = message.fields[Tag.TEST_REQ_ID]
            session.send(MsgType.HEARTBEAT, f"112={test_id}\x01", keep=False)
        elif kind == MsgType.HEARTBEAT and session.context.on_heartbeat is not None:
            session.context.on_heartbeat(session, message.fields.get(Tag.TEST_REQ_ID, ""))
        elif kind == MsgType.RESEND_REQUEST:
            self._answer_resend_request(message)
        elif kind == MsgType.SEQUENCE_RESET:
            self._sequence_reset(message, message.seq + 1)
        elif kind == MsgType.LOGOUT:
            self._answer_logout()
        elif kind == MsgType.LOGON:
            self._reject(message, d.OTHER, None, "this session is already logged on")

    def _answer_logout(self) -> None:
        self._session.send_logout("", 0)
        self._connection.close("the client logged out")

    def _reset_numbers(self, message: Message) -> None:
        """A Logon with 141=Y resets both numbers without a disconnect."""
        session = self._session
        if not self._rules.resets_on_request:
            self._too_low(message)
        elif self._is_valid(message):
            session.set_numbers(2, 1)
            body = f"98=0\x01108={self._connection.heartbeat_s}\x01141=Y\x01"
            session.send(MsgType.LOGON, body, keep=False)

    def _sequence_reset(self, message: Message, least: int) -> None:
        new = int(message.fields[Tag.NEW_SEQ_NO])
        if new < least:
            detail = f"NewSeqNo (36) must be at least {least}"
            self._session.add_incident(SEQUENCE, f"A SequenceReset's {detail}", message.raw)
            self._reject(message, d.BAD_VALUE, Tag.NEW_SEQ_NO, detail)
            return
        self._session.next_in = new
        self._session.recoveries += 1
        self._session.touch()
        queue = self._gap.queue
        # Walk whichever is shorter, or a gap filled one number at a time would take quadratic time.
        for seq in range(least, new) if new - least < len(queue) else list(queue):
            if seq < new and self._gap.take(seq):
                self._session.note(f"dropped queued message {seq}: a SequenceReset passed it")

    def _answer_resend_request(self, message: Message) -> None:
        first, last = int(message.fields[Tag.BEGIN_SEQ_NO]), int(message.fields[Tag.END_SEQ_NO])
        sent = self._session.next_out - 1
        if not 1 <= first <= sent:
            detail = f"BeginSeqNo (7) must be from 1 to {sent}"
            self._reject(message, d.BAD_VALUE, Tag.BEGIN_SEQ_NO, detail)
        elif 0 < last < first:
            detail = "EndSeqNo (16) must be 0, or at least BeginSeqNo"
            self._reject(message, d.BAD_VALUE, Tag.END_SEQ_NO, detail)
        else:
            self.resend(first, min(last or sent, sent))

    def resend(self, first: int, last: int) -> None:
        outbox = self._connection.outbox
        self._session.recoveries += 1
        if outbox.resends >= MOST_RESENDS:
            self._connection.drop(f"over {MOST_RESENDS} ResendRequests were waiting")
        else:
            outbox.add_resend(Resend(self._session, first, last))

    def _too_low(self, message: Message) -> None:
        session = self._session
        text = f"MsgSeqNum too low, expecting {session.next_in} but received {message.seq}"
        if message.get(Tag.POSS_DUP_FLAG) == "Y":
            self._is_valid_duplicate(message)
            return
        session.add_incident(SEQUENCE, text, message.raw)
        if self._rules.rejects_low_numbers:
            self._reject(message, d.BAD_VALUE, Tag.MSG_SEQ_NUM, text)
            self._connection.close(text)
        elif message.type == MsgType.RESEND_REQUEST:  # so that neither side waits for ever
            if self._is_valid(message):
                self._answer_resend_request(message)
        else:
            self._connection.log_out(text)

    def _too_high(self, message: Message) -> None:
        if self._session.next_in >= self._gap.end:  # or else the gap is known, and being filled
            self._session.add_incident(SEQUENCE, too_high(self._session, message), message.raw)
        # Pillar drops a Logout like any other message (7.1).
        if message.type == MsgType.LOGOUT and self._rules.queues_behind_gap:
            self._answer_logout()  # the gap will show again at the next Logon
            return
        raw = message.raw
        if message.type == MsgType.RESEND_REQUEST:
            raw = b""
            if message.seq not in self._gap.queue and self._is_valid(message):
                self._answer_resend_request(message)
        if not self._connection.closed:
            self.await_gap(message.seq, raw)

    def await_gap(self, seq: int, raw: bytes) -> None:
        """Ask for all before `seq`. Queue `raw` until then, if the dialect queues."""
        if self._rules.queues_behind_gap and seq not in self._gap.queue:
            most = self._session.context.settings.max_queued_messages
            if len(self._gap.queue) >= most or self._gap.queued_bytes > MOST_QUEUED_BYTES:
                self._connection.log_out(
                    f"too much is queued behind the gap at {self._session.next_in}: the limits"
                    f" are {most} messages and {MOST_QUEUED_BYTES} bytes"
                )
                return
            self._gap.add(seq, raw)
        self._request_resend(seq)

    def _request_resend(self, seq: int) -> None:
        session = self._session
        if self._gap.is_time_to_ask(session.next_in, seq, session.wall.steady_ns):
            session.send(MsgType.RESEND_REQUEST, f"7={session.next_in}\x0116=0\x01", keep=False)

    def _drain(self) -> None:
        """Handles the queued messages whose turn has come, and asks for any further gap."""
        session, queue = self._session, self._gap.queue
        self._gap.take(session.next_in - 1)
        while session.next_in in queue and not self._connection.closed:
            raw = self._gap.take(session.next_in)
            if raw:
                self._process(Message(raw))
            else:
                self._count()
        if queue and session.next_in >= self._gap.end and not self._connection.closed:
            self._request_resend(max(queue))
