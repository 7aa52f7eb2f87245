"""The session layer of a logged-on connection: sequence numbers, gaps and session messages."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from gateway.session.outbox import MOST_RESENDS, Resend
from gateway.session.session import Session
from gateway.wire import dictionary as d
from gateway.wire.message import Message
from gateway.wire.timestamps import read_timestamp
from gateway.wire.validation import Problem
from openbell.model.durations import SECOND

if TYPE_CHECKING:
    from gateway.session.connection import Connection

MOST_QUEUED_BYTES: Final = 8 << 20
ASK_AGAIN_NS: Final = 5 * SECOND  # for a gap that has not narrowed
_UNSUPPORTED_TYPE: Final = 3  # a BusinessRejectReason
_SESSION_TYPES: Final = frozenset("012345Aj")


def clock_problem(session: Session, sending_time: str) -> Problem | None:
    """A SendingTime that is missing or malformed is the dictionary's business."""
    context = session.context
    most_s = context.settings.max_clock_skew_s
    sent_ns = read_timestamp(sending_time) if most_s else None
    if sent_ns is None or abs(sent_ns - context.wall.now_ns) <= most_s * SECOND:
        return None
    detail = f"it is over {most_s:g} s from {context.wall.stamp} UTC"
    return Problem(d.SENDING_TIME_PROBLEM, 52, detail)


class Sequencer:
    def __init__(self, connection: Connection, session: Session) -> None:
        self._connection = connection
        self._session = session
        self._rules = session.dialect.rules
        self._queue: dict[int, bytes] = {}  # behind a gap; empty for one already acted on
        self._queued_bytes = 0
        self._gap_end = 0  # the number that showed the gap which has been asked for
        self._asked_from = 0
        self._asked_ns = 0
        self._good_time = ""  # a SendingTime that was near enough at _good_time_ns
        self._good_time_ns = 0

    def receive(self, message: Message) -> None:
        session, fields, seq = self._session, message.fields, message.seq
        if self._connection.leaving:
            self._while_leaving(message)
        elif message.values[0] != session.version:
            self._connection.log_out(f"Incorrect BeginString: this session is {session.version}")
        elif seq < 0:
            self._connection.log_out("MsgSeqNum (34) is missing, or is not a number")
        elif (problem := self._envelope_problem(fields)) is not None:
            self._reject_and_leave(message, problem)
        elif message.type == "4" and fields.get(123) != "Y":
            if self._is_valid(message):
                self._move_to(message, session.next_in)
        elif message.type == "A" and seq == 1 and fields.get(141) == "Y":
            self._start_again(message)
        elif seq == session.next_in:
            self._process(message)
        elif seq > session.next_in:
            self._too_high(message)
        else:
            self._too_low(message)
        if self._queue:
            self._drain()
        if 0 < self._rules.lockout_after <= session.rejects_today:
            session.lock_out()
            self._connection.log_out(f"locked out after {self._rules.lockout_after} rejects")

    def _while_leaving(self, message: Message) -> None:
        """Anything but the Logout stays uncounted, so the next Logon finds the gap."""
        if message.type == "5":
            if message.seq == self._session.next_in:
                self._count()
            self._connection.close("the venue logged it out")

    def _envelope_problem(self, fields: dict[int, str]) -> Problem | None:
        session = self._session
        sender, target = fields.get(49), fields.get(56)
        if sender and sender != session.comp_id:
            return Problem(d.COMP_ID_PROBLEM, 49, f"SenderCompID must be {session.comp_id}")
        if target and target != session.venue_id:
            return Problem(d.COMP_ID_PROBLEM, 56, f"TargetCompID must be {session.venue_id}")
        sending_time, now_ns = fields.get(52, ""), session.context.wall.now_ns
        if sending_time == self._good_time and now_ns == self._good_time_ns:
            return None
        problem = clock_problem(session, sending_time)
        if problem is None:
            self._good_time, self._good_time_ns = sending_time, now_ns
        return problem

    def _reject_and_leave(self, message: Message, problem: Problem) -> None:
        if message.seq == self._session.next_in:
            self._count()
        self._session.reject(message, problem)
        self._connection.log_out(problem.text)

    def _count(self) -> None:
        session = self._session
        session.next_in += 1
        if not session.changed:
            session.touch()

    def _is_valid(self, message: Message) -> bool:
        session = self._session
        if session.ignored_tags:
            message.drop(session.ignored_tags)
        problem = session.dialect.validator.problem(message)
        if problem is not None:
            session.reject(message, problem)
        return problem is None

    def _process(self, message: Message) -> None:
        session = self._session
        self._count()
        if not self._is_valid(message):
            return
        if message.fields.get(43) == "Y" and not self._is_sound_duplicate(message):
            return
        if message.type in _SESSION_TYPES:
            self._session_message(message)
            return
        handler = session.context.handlers.get(message.type)
        if handler is None or message.type not in session.dialect.dictionary.inbound:
            session.reject_business(message, _UNSUPPORTED_TYPE, "Unsupported Message Type")
        else:
            handler(session, message)

    def _is_sound_duplicate(self, message: Message) -> bool:
        """A possible duplicate says when it was first sent, and that is not after now."""
        if message.type == "4":
            return True
        if 122 not in message.fields:
            self._session.reject(message, Problem(d.TAG_MISSING, 122, "OrigSendingTime (122)"))
            return False
        first, again = (read_timestamp(message.fields.get(tag, "")) for tag in (122, 52))
        if first is not None and again is not None and first > again:
            problem = Problem(d.SENDING_TIME_PROBLEM, 122, "OrigSendingTime is after SendingTime")
            self._session.reject(message, problem)
            self._connection.log_out(problem.text)
            return False
        return True

    def _session_message(self, message: Message) -> None:
        session, kind = self._session, message.type
        if kind == "1":
            session.send("0", f"112={message.fields[112]}\x01", keep=False)
        elif kind == "2":
            self._serve(message)
        elif kind == "4":
            self._move_to(message, message.seq + 1)
        elif kind == "5":
            self._answer_logout()
        elif kind == "A":
            session.reject(message, Problem(d.OTHER, None, "this session is already logged on"))

    def _answer_logout(self) -> None:
        self._session.send("5", self._session.logout_body("", 0), keep=False)
        self._connection.close("the client logged out")

    def _start_again(self, message: Message) -> None:
        """A Logon with 141=Y resets both numbers without a disconnect."""
        session = self._session
        if not self._rules.resets_on_request:
            self._too_low(message)
        elif self._is_valid(message):
            session.set_numbers(2, 1)
            body = f"98=0\x01108={self._connection.heartbeat_s}\x01141=Y\x01"
            session.send("A", body, keep=False)

    def _move_to(self, message: Message, least: int) -> None:
        new = int(message.fields[36])
        if new < least:
            detail = f"NewSeqNo (36) must be at least {least}"
            self._session.reject(message, Problem(d.BAD_VALUE, 36, detail))
            return
        self._session.next_in = new
        self._session.touch()
        queue = self._queue
        # Whichever is shorter, so that a gap filled one number at a time stays linear.
        for seq in range(least, new) if new - least < len(queue) else list(queue):
            if seq < new and seq in queue:
                skipped = queue.pop(seq)
                self._queued_bytes -= len(skipped)
                if skipped:
                    self._session.note(f"dropped queued message {seq}: a SequenceReset passed it")

    def _serve(self, message: Message) -> None:
        first, last = int(message.fields[7]), int(message.fields[16])
        sent = self._session.next_out - 1
        if not 1 <= first <= sent:
            detail = f"BeginSeqNo (7) must be from 1 to {sent}"
            self._session.reject(message, Problem(d.BAD_VALUE, 7, detail))
        elif 0 < last < first:
            detail = "EndSeqNo (16) must be 0, or at least BeginSeqNo"
            self._session.reject(message, Problem(d.BAD_VALUE, 16, detail))
        else:
            self.resend(first, min(last or sent, sent))

    def resend(self, first: int, last: int) -> None:
        outbox = self._connection.outbox
        if outbox.resends >= MOST_RESENDS:
            self._connection.drop(f"over {MOST_RESENDS} ResendRequests were waiting")
        else:
            outbox.add_resend(Resend(self._session, first, last))

    def _too_low(self, message: Message) -> None:
        session, strict = self._session, self._rules.rejects_low_numbers
        text = f"MsgSeqNum too low, expecting {session.next_in} but received {message.seq}"
        if message.fields.get(43) == "Y":
            if not strict:
                self._is_sound_duplicate(message)
        elif strict:
            session.reject(message, Problem(d.BAD_VALUE, 34, text))
            self._connection.close(text)
        elif message.type == "2":  # served all the same, so that two sides in recovery get on
            if self._is_valid(message):
                self._serve(message)
        else:
            self._connection.log_out(text)

    def _too_high(self, message: Message) -> None:
        if message.type == "5":  # the gap will show again at the next Logon
            self._answer_logout()
            return
        raw = message.raw
        if message.type == "2":
            raw = b""
            if message.seq not in self._queue and self._is_valid(message):
                self._serve(message)
        if not self._connection.closed:
            self.await_gap(message.seq, raw)

    def await_gap(self, seq: int, raw: bytes) -> None:
        """Ask for all before `seq`. `raw` waits its turn, if the dialect has a queue."""
        if self._rules.queues_behind_gap and seq not in self._queue:
            most = self._session.context.settings.max_queued_messages
            if len(self._queue) >= most or self._queued_bytes > MOST_QUEUED_BYTES:
                self._connection.log_out(
                    f"too much is queued behind the gap at {self._session.next_in}: the limits"
                    f" are {most} messages and {MOST_QUEUED_BYTES} bytes"
                )
                return
            self._queue[seq] = raw
            self._queued_bytes += len(raw)
        self._ask(seq)

    def _ask(self, seq: int) -> None:
        session, now = self._session, self._session.context.wall.steady_ns
        if session.next_in < self._gap_end:
            if session.next_in != self._asked_from:
                self._asked_from, self._asked_ns = session.next_in, now
            if now - self._asked_ns < ASK_AGAIN_NS:
                return
        self._gap_end, self._asked_from, self._asked_ns = seq, session.next_in, now
        session.send("2", f"7={session.next_in}\x0116=0\x01", keep=False)

    def _drain(self) -> None:
        session, queue = self._session, self._queue
        self._queued_bytes -= len(queue.pop(session.next_in - 1, b""))
        while session.next_in in queue and not self._connection.closed:
            raw = queue.pop(session.next_in)
            self._queued_bytes -= len(raw)
            if raw:
                self._process(Message(raw))
            else:
                self._count()
        if queue and session.next_in >= self._gap_end and not self._connection.closed:
            self._ask(max(queue))

    def forget_gap(self) -> None:
        self._queue.clear()
        self._queued_bytes = self._gap_end = 0
