"""One FIX connection that counts its replies, reading only a field or two of each.

`openbell.client` parses every report, and would be slower than the venue that it measured.
"""

import socket
import time
from dataclasses import dataclass
from typing import Final

from openbell.errors import UserError
from openbell.model.framing import Framer, Garbled, Oversized, frame
from openbell.model.tags import MsgType, Tag

SILENCE_S: Final = 60
_LONGEST_MESSAGE: Final = 1 << 16
_FAILURES: Final = (MsgType.REJECT, MsgType.LOGOUT, MsgType.BUSINESS_REJECT)


@dataclass(frozen=True)
class Login:
    comp_id: str
    target: str
    version: str
    password: str | None = None


@dataclass
class Tally:
    """Each request earns one of the first four."""

    acks: int = 0
    cancels: int = 0
    rejects: int = 0
    refused_cancels: int = 0
    fills: int = 0
    unsolicited_cancels: int = 0
    first_reject: str | None = None

    @property
    def answered(self) -> int:
        return self.acks + self.cancels + self.rejects + self.refused_cancels


def timestamp() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Link:
    def __init__(self, address: tuple[str, int], login: Login) -> None:
        self.login = login
        self.tally = Tally()
        self.next_number = 1
        self.arrived = 0.0  # when the last bytes did, by perf_counter
        self._where = "{}:{}".format(*address)
        self._framer = Framer(_LONGEST_MESSAGE)
        self._awaited = ""  # a MsgType
        self._doing = "could not log on"
        try:
            self.socket = socket.create_connection(address, SILENCE_S)
        except OSError as error:
            raise self.failure(error) from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def log_on(self) -> None:
        """Without heartbeats, which would take numbers that encoded requests already have."""
        password = f"554={self.login.password}" if self.login.password else ""
        self._ask("A", "98=0|108=0|141=Y|", "A", password)
        self._doing = "lost its session"

    def await_replies(self) -> None:
        """Returns once every report that is owed has been read."""
        self._ask("1", "112=done|", "0")

    def cancel_all(self) -> None:
        if self.login.version == "FIX.4.2":
            self._tell("F", f"11=all-{time.time_ns():x}|37=2|60={timestamp()}|")
        else:
            self._tell("q", f"11=all-{time.time_ns():x}|530=7|60={timestamp()}|")
        self.await_replies()

    def log_out(self) -> None:
        self._ask("5", "", "5")

    def encode(self, number: int, msg_type: str, fields: str, now: str, last: str = "") -> bytes:
        """`last` is one more field, which may itself hold a |."""
        login = self.login
        header = f"35={msg_type}\x0149={login.comp_id}\x0156={login.target}\x0134={number}\x01"
        body = header + f"52={now}|{fields}".replace("|", "\x01") + (last and f"{last}\x01")
        return frame(login.version, body)

    def send(self, data: bytes, messages: int) -> None:
        self.next_number += messages
        try:
            self.socket.sendall(data)
        except OSError as error:
            raise self.failure(error) from None

    def read(self) -> None:
        try:
            chunk = self.socket.recv(1 << 16)
        except OSError as error:
            raise self.failure(error) from None
        self.arrived = time.perf_counter()
        if not chunk:
            hint = "; is the session logged on already?" if self._awaited == "A" else ""
            raise self.failure(f"the venue hung up{hint}")
        self._framer.feed(chunk)
        try:
            while message := self._framer.take():
                self._count(message)
        except (Garbled, Oversized):
            raise self.failure("what listens there does not speak FIX") from None

    def failure(self, why: object) -> UserError:
        if isinstance(why, ConnectionRefusedError):
            why = "nothing listens there. Start `openbell serve`, or give --fix"
        elif isinstance(why, TimeoutError):
            why = f"no answer within {SILENCE_S} s"
        return UserError(f"{self.login.comp_id} {self._doing} at {self._where}: {why}")

    def _tell(self, msg_type: str, fields: str, last: str = "") -> None:
        self.send(self.encode(self.next_number, msg_type, fields, timestamp(), last), 1)

    def _ask(self, msg_type: str, fields: str, answer: str, last: str = "") -> None:
        self._awaited = answer
        self._tell(msg_type, fields, last)
        while self._awaited:
            self.read()

    def _count(self, message: bytes) -> None:
        tally, exec_type = self.tally, message.partition(b"\x01150=")[2][:1]
        if exec_type == b"0":
            tally.acks += 1
        elif exec_type == b"4":
            if b"\x0141=" in message or b"\x0158=" not in message:
                tally.cancels += 1
            else:
                tally.unsolicited_cancels += 1
        elif exec_type in (b"1", b"2", b"F"):
            tally.fills += 1
        elif exec_type == b"8":
            tally.rejects += 1
            tally.first_reject = tally.first_reject or _field(message, Tag.TEXT) or None
        elif (msg_type := _field(message, Tag.MSG_TYPE)) == self._awaited:
            self._awaited = ""
        elif msg_type == MsgType.CANCEL_REJECT:
            tally.refused_cancels += 1
        elif msg_type in _FAILURES:
            raise self.failure(_field(message, Tag.TEXT) or f"the venue sent 35={msg_type}")


def _field(message: bytes, tag: int) -> str:
    value = message.partition(b"\x01%d=" % tag)[2].partition(b"\x01")[0]
    return value.decode("latin-1")
