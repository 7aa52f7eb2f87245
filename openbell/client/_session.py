"""The initiator's side of a FIX session: bytes in, bytes out, and no socket."""

from collections.abc import Callable
from datetime import UTC, datetime

from openbell.client._errors import Disconnected
from openbell.client._message import LARGEST_BODY, Fields, Message, as_pairs, encode, receive
from openbell.model.framing import Framer
from openbell.model.tags import ADMIN_TYPES

MOST_QUEUED = 100_000
BARRIER = "sync-"


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Session:
    """`deliver` gets each message once and in sequence; `record` all that crosses the wire."""

    def __init__(
        self,
        version: str,
        comp_id: str,
        target: str,
        deliver: Callable[[Message], None],
        record: Callable[[Message], None],
    ) -> None:
        self.version = version
        self.comp_id = comp_id
        self.target = target
        self.next_out = 1
        self.next_in = 1  # 0: take it from the venue's Logon
        self.restarts_daily = False  # the venue goes back to 1 unasked, and without a flag
        self.logged_on = False
        self.farewell: Message | None = None  # the Logout, or the Reject of a Logon
        self.barriers_sent = 0
        self.barriers_passed = 0
        self.lockstep = False  # a step's TestRequest waits for `answer_step`
        self.step = ""  # the TestReqID of the step that is owed its answer
        self._answered = ""  # that of the last step answered
        self._recovering = False  # since then, so that the venue may ask it again
        self._deliver = deliver
        self._record = record
        self._write: Callable[[bytes], None] = lambda data: None
        self._framer = Framer(LARGEST_BODY)
        self._sent: dict[int, Message] = {}
        self._queued: dict[int, Message] = {}
        self._leaving = False

    def attach(self, write: Callable[[bytes], None]) -> None:
        self._write = write
        self._framer = Framer(LARGEST_BODY)
        self._queued.clear()
        self.logged_on = self._leaving = False
        self.farewell = None
        self.barriers_passed = self.barriers_sent
        self._recovering = True

    def restart_numbers(self, next_out: int, next_in: int) -> None:
        self.next_out, self.next_in = next_out, next_in
        self._sent.clear()

    def send(self, msg_type: str, fields: Fields = ()) -> Message:
        """With tag 34 among the fields, the message goes out of sequence and uses no number."""
        pairs = as_pairs(fields)
        given = {tag for tag, _ in pairs}
        header = {34: str(self.next_out), 49: self.comp_id, 52: timestamp(), 56: self.target}
        pairs[:0] = [pair for pair in header.items() if pair[0] not in given]
        data = encode(self.version, msg_type, pairs)
        message = Message([(8, self.version), (35, msg_type), *pairs], outgoing=True)
        if 34 not in given:
            if msg_type not in ADMIN_TYPES:
                self._sent[self.next_out] = message
            self.next_out += 1
        self._leaving |= msg_type == "5"
        self._record(message)
        self._write(data)
        return message

    def raise_barrier(self) -> int:
        """The barrier is passed once `barriers_passed` has reached the number returned."""
        self.barriers_sent += 1
        self.send("1", {112: f"{BARRIER}{self.barriers_sent}"})
        return self.barriers_sent

    def answer_step(self) -> None:
        self._answered, self.step = self.step, ""
        self.send("0", {112: self._answered})

    def receive(self, data: bytes) -> None:
        for message in receive(self._framer, data):
            self._record(message)
            self._answer_at_once(message)
            if self.logged_on:
                self._put_in_sequence(message)

    def _answer_at_once(self, message: Message) -> None:
        """These do not wait behind a gap, or each side could be waiting for the other."""
        if message.type == "A":
            self.logged_on = True
            new_day = self.restarts_daily and int(message[34]) == 1
            if not self.next_in or message.get(141) == "Y" or new_day:
                # What was sent under the old numbers must not be resent as if it were lost.
                self.restart_numbers(self.next_out, int(message[34]))
        elif message.type == "5" or (message.type == "3" and not self.logged_on):
            if self.logged_on and not self._leaving:
                self.send("5")
            if self.logged_on and int(message[34]) == self.next_in:
                self.next_in += 1
            self.logged_on = False
            self.farewell = message
        elif message.type == "2":
            self._resend(int(message[7]), int(message[16]))

    def _put_in_sequence(self, message: Message) -> None:
        number = int(message[34])
        if message.type == "4" and message.get(123) != "Y":
            self.next_in = max(self.next_in, int(message[36]))
        elif number > self.next_in:
            if len(self._queued) >= MOST_QUEUED:
                raise Disconnected(f"{MOST_QUEUED} messages wait behind a gap at {self.next_in}")
            if not self._queued:
                self.send("2", {7: self.next_in, 16: 0})
            self._queued[number] = message
            return
        elif number == self.next_in:
            self._take(message)
        elif message.get(43) != "Y":
            why = f"MsgSeqNum too low, expecting {self.next_in} but received {number}"
            self.send("5", {58: why})
            raise Disconnected(why)
        self._drain()

    def _drain(self) -> None:
        if not self._queued:
            return
        while self.next_in in self._queued:
            self._take(self._queued.pop(self.next_in))
        if self.next_in > next(reversed(self._queued), 0):
            self._queued.clear()
            self._repeat_barrier()

    def _take(self, message: Message) -> None:
        self.next_in += 1
        if message.type == "4":
            self.next_in = max(self.next_in, int(message[36]))
        elif message.type == "1":
            self._take_test_request(message.get(112, ""))
        elif message.type == "0" and (token := message.get(112, "")).startswith(BARRIER):
            number = token.removeprefix(BARRIER)
            if number.isdecimal() and int(number) <= self.barriers_sent:
                self.barriers_passed = max(self.barriers_passed, int(number))
        elif message.type == "3" or message.type not in ADMIN_TYPES:
            self._deliver(message)

    def _take_test_request(self, test_id: str) -> None:
        is_repeat = self._recovering and test_id == self._answered
        if self.lockstep and test_id.isdecimal() and not is_repeat:
            self.step, self._recovering = test_id, False
        else:
            self.send("0", {112: test_id or None})

    def _resend(self, first: int, last: int) -> None:
        end = min(last + 1, self.next_out) if last else self.next_out
        for number in sorted(each for each in self._sent if first <= each < end):
            self._fill_gap(first, number)
            original = self._sent[number]
            body = [pair for pair in original.pairs if pair[0] not in (8, 35, 43, 52, 122)]
            self.send(original.type, [*body, (43, "Y"), (122, original[52])])
            first = number + 1
        self._fill_gap(first, end)
        self._repeat_barrier()

    def _fill_gap(self, first: int, end: int) -> None:
        if first < end:
            self.send("4", {34: first, 43: "Y", 122: timestamp(), 123: "Y", 36: end})

    def _repeat_barrier(self) -> None:
        """A gap fill, in either direction, may have passed over the TestRequest or its answer."""
        self._recovering = True
        if self.barriers_passed < self.barriers_sent:
            self.raise_barrier()
