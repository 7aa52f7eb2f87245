"""One FIX connection that counts its replies without parsing them.

`openbell.client` parses every report, and would be slower than the venue that it measured.
"""

import re
import socket
import time
from dataclasses import dataclass
from typing import Final

from openbell.errors import UserError

SILENCE_S: Final = 60
_TRAILER: Final = b"\x0110="
_TRAILER_BYTES: Final = 8
_LONGEST_MESSAGE: Final = 1 << 16
_EXEC_TYPE: Final = re.compile(rb"\x01150=(.)")
_NOT_A_REPORT: Final = re.compile(rb"\x0135=[^8]")
_TEXT: Final = re.compile(rb"\x0158=")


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
        self._tail = b""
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

    def settle(self) -> None:
        """Returns once every report that is owed has been read."""
        self._ask("1", "112=settle|", "0")

    def cancel_all(self) -> None:
        if self.login.version == "FIX.4.2":
            self._tell("F", f"11=all-{time.time_ns():x}|37=2|60={timestamp()}|")
        else:
            self._tell("q", f"11=all-{time.time_ns():x}|530=7|60={timestamp()}|")
        self.settle()

    def log_out(self) -> None:
        self._ask("5", "", "5")

    def encode(self, number: int, msg_type: str, fields: str, now: str, last: str = "") -> bytes:
        """`last` is one more field, which may itself hold a |."""
        login = self.login
        header = f"35={msg_type}\x0149={login.comp_id}\x0156={login.target}\x0134={number}\x01"
        body = header + f"52={now}|{fields}".replace("|", "\x01") + (last and f"{last}\x01")
        raw = f"8={login.version}\x019={len(body)}\x01{body}".encode("ascii")
        return b"%b10=%03d\x01" % (raw, sum(raw) % 256)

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
        data = self._tail + chunk
        at = data.rfind(_TRAILER, 0, max(len(data) - 4, 0))
        cut = at + _TRAILER_BYTES if at >= 0 else 0
        if not b"8=FIX".startswith(data[:5]) or len(data) - cut > _LONGEST_MESSAGE:
            raise self.failure("what listens there does not speak FIX")
        self._tail = data[cut:]
        self._count(data[:cut])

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

    def _count(self, data: bytes) -> None:
        tally, kinds = self.tally, b"".join(_EXEC_TYPE.findall(data))
        tally.acks += kinds.count(b"0")
        tally.cancels += kinds.count(b"4")
        tally.rejects += kinds.count(b"8")
        tally.fills += kinds.count(b"1") + kinds.count(b"2") + kinds.count(b"F")
        for found in _TEXT.finditer(data):
            message = _message_at(data, found.start())
            if b"\x01150=4\x01" in message and b"\x0141=" not in message:
                tally.cancels -= 1
                tally.unsolicited_cancels += 1
            elif tally.first_reject is None and b"\x01150=8\x01" in message:
                tally.first_reject = _field(message, 58)
        for found in _NOT_A_REPORT.finditer(data):
            self._take(_message_at(data, found.start()))

    def _take(self, message: bytes) -> None:
        msg_type = _field(message, 35)
        if msg_type == self._awaited:
            self._awaited = ""
        elif msg_type == "9":
            self.tally.refused_cancels += 1
        elif msg_type in ("3", "5", "j"):
            raise self.failure(_field(message, 58) or f"the venue sent 35={msg_type}")


def _message_at(data: bytes, index: int) -> bytes:
    return data[max(data.rfind(_TRAILER, 0, index), 0) : data.find(_TRAILER, index) + 1]


def _field(message: bytes, tag: int) -> str:
    value = message.partition(b"\x01%d=" % tag)[2].partition(b"\x01")[0]
    return value.decode("latin-1")
