"""UDP destinations. A send never blocks and never raises, and names are looked up off the loop."""

import asyncio
import socket
import struct
import threading
from contextlib import suppress
from ipaddress import IPv4Address, ip_address
from typing import Final

import structlog

from marketdata.feed.settings import Address

MAX_HELD_PACKETS: Final = 4096  # for a destination whose name has not resolved yet
RETRY_S: Final = 1.0
RECHECK_S: Final = 5.0  # A restarted container comes back at another address.

log = structlog.get_logger()


def _is_literal(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _interface_option(interface: str) -> bytes:
    try:
        return IPv4Address(interface).packed
    except ValueError:
        return struct.pack("@8xi", socket.if_nametoindex(interface))  # an ip_mreqn


class Destination:
    def __init__(self, address: Address, interface: str, ttl: int) -> None:
        self.address = address
        self._interface = interface
        self._ttl = ttl
        self._socket: socket.socket | None = None
        self._target = address
        self._held: list[bytes] | None = []  # None once it has overflowed
        self._failing = False
        self._closed = threading.Event()

    def open(self) -> None:
        if _is_literal(self.address[0]):
            self._open_socket(self.address[0])
            return
        # A daemon thread, because a stalled lookup must not hold up the exit either.
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._follow_name, args=(loop,), daemon=True).start()

    def send(self, packets: list[bytes]) -> None:
        if self._socket is None:
            self._hold(packets)
            return
        for packet in packets:
            try:
                self._socket.sendto(packet, self._target)
            except OSError as error:
                self._warn_once(error)

    def close(self) -> None:
        self._closed.set()
        self._held = None
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def _hold(self, packets: list[bytes]) -> None:
        if self._held is not None:
            self._held += packets
            if len(self._held) > MAX_HELD_PACKETS:
                self._held = None

    def _warn_once(self, error: Exception) -> None:
        if not self._failing:
            self._failing = True
            host, port = self.address
            log.warning("feed destination not reached", to=f"{host}:{port}", cause=str(error))

    def _open_socket(self, ip: str) -> None:
        family = socket.AF_INET6 if ":" in ip else socket.AF_INET
        sock = socket.socket(family, socket.SOCK_DGRAM)
        try:
            sock.setblocking(False)
            with suppress(OSError):
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 << 20)
            if family == socket.AF_INET and IPv4Address(ip).is_multicast:
                self._set_multicast(sock)
        except OSError:
            sock.close()
            raise
        if self._socket is not None:
            self._socket.close()
        self._socket, self._target, self._failing = sock, (ip, self.address[1]), False
        held, self._held = self._held, None
        self.send(held or [])

    def _set_multicast(self, sock: socket.socket) -> None:
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, self._ttl)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)
        if self._interface:
            try:
                option = _interface_option(self._interface)
                sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, option)
            except OSError:
                raise OSError(
                    f"feed.interface: {self._interface!r} is neither the name nor the IPv4 "
                    "address of an interface of this machine"
                ) from None

    def _follow_name(self, loop: asyncio.AbstractEventLoop) -> None:
        while not self._closed.is_set():
            result: list[str] | Exception
            try:
                found = socket.getaddrinfo(*self.address, type=socket.SOCK_DGRAM)
                found.sort(key=lambda entry: entry[0] != socket.AF_INET)
                result = [str(entry[4][0]) for entry in found]
            except (OSError, UnicodeError) as error:
                result = error
            try:
                loop.call_soon_threadsafe(self._resolved, result)
            except RuntimeError:  # The loop has closed.
                return
            self._closed.wait(RETRY_S if isinstance(result, Exception) else RECHECK_S)

    def _resolved(self, result: list[str] | Exception) -> None:
        if self._closed.is_set():
            return
        if isinstance(result, Exception):
            self._warn_once(result)
        elif self._socket is None or self._target[0] not in result:
            try:
                self._open_socket(result[0])
            except OSError as error:
                self._warn_once(error)
