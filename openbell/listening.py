"""Accepts TCP connections, and never lets them take the files that the journal needs.

A system gives each new file the lowest free descriptor. So if a connection that gets one of the
highest is closed at once, those stay free for the venue's own files, whichever listener is busy.
"""

import asyncio
import os
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import structlog

OWN_FILES: Final = 64  # descriptors that no connection may have
WANTED_FILES: Final = 10_240  # the most that macOS allows
_BACKLOG: Final = 2048
_ACCEPTS_AT_ONCE: Final = 64
_RETRY_S: Final = 0.05
_WARN_EVERY_S: Final = 10.0

# Takes the peer and the cause. Gives the bytes to send before the connection is closed.
Refusal = Callable[[str, str], bytes]

if sys.platform == "win32":  # where a socket is no file

    def file_limit() -> int:
        return sys.maxsize

    def raise_file_limit() -> None:
        pass

else:
    import resource

    def file_limit() -> int:
        """Read each time, since another process can change it."""
        soft, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        return sys.maxsize if soft == resource.RLIM_INFINITY else soft

    def raise_file_limit() -> None:
        """Shells start with 256 or 1,024, which is less than the listeners' limits add up to."""
        _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = WANTED_FILES if hard == resource.RLIM_INFINITY else hard
        if file_limit() < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class Listener:
    """It holds at most half the files, so that a leak on one port leaves room on the others."""

    def __init__(
        self, name: str, protocol: Callable[[], asyncio.Protocol], refusal: Refusal | None = None,
        most_connections: int = sys.maxsize,
    ) -> None:  # fmt: skip
        self._name, self._protocol, self._refusal = name, protocol, refusal
        self._most = most_connections
        self._tasks: list[asyncio.Task[None]] = []
        self._accepted: list[socket.socket] = []  # some may have closed since
        self._count_at = 0
        self._warn_at_s = 0.0

    def open(self, host: str, port: int, dual_stack: bool = False) -> int:
        """Returns the port. With `dual_stack`, the host `::` takes IPv4 too. Raises OSError."""
        # With the protocol named, as asyncio needs to turn Nagle's algorithm off.
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
        first, *others = sorted(dict.fromkeys(found), key=lambda each: each[0] != socket.AF_INET)
        bound = [_bind(first[0], first[4], dual_stack and not others)]
        port = int(bound[0].getsockname()[1])
        for family, _, _, _, address in others:  # such as ::1, for localhost
            with suppress(OSError):
                bound.append(_bind(family, (address[0], port, *address[2:]), False))
        for each in bound:
            self._start(each)
        return port

    def close(self) -> None:
        """Connections stay open. The port is free once `wait_closed` returns."""
        for task in self._tasks:
            task.cancel()

    async def wait_closed(self) -> None:
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _start(self, listening: socket.socket) -> None:
        task = asyncio.create_task(self._serve(listening))
        task.add_done_callback(lambda _: listening.close())
        self._tasks.append(task)

    async def _serve(self, listening: socket.socket) -> None:
        # The loop's own server accepts many connections before any of them can be refused.
        loop = asyncio.get_running_loop()
        while True:
            admitted: list[socket.socket] = []
            try:
                self._admit(*await loop.sock_accept(listening), admitted)
                for _ in range(_ACCEPTS_AT_ONCE):
                    self._admit(*listening.accept(), admitted)
            except (BlockingIOError, ConnectionError):
                pass
            except OSError as error:
                self._warn(error.strerror or str(error))
                await asyncio.sleep(_RETRY_S)
            await asyncio.gather(asyncio.sleep(0), *map(self._connect, admitted))

    def _admit(
        self, connection: socket.socket, address: tuple[str, int], admitted: list[socket.socket]
    ) -> None:
        connection.setblocking(False)
        why = self._obstacle(connection)
        if not why:
            self._accepted.append(connection)
            admitted.append(connection)
            return
        self._warn(why)
        with connection, suppress(OSError):
            if self._refusal is not None:
                connection.send(self._refusal(f"{address[0]}:{address[1]}", why))
            connection.recv(1 << 16)  # Closing with input unread would reset the connection.

    def _obstacle(self, connection: socket.socket) -> str:
        limit = file_limit()
        spare = limit - min(OWN_FILES, limit // 2)
        if len(self._accepted) >= min(self._most, spare // 2, self._count_at):
            self._accepted = [each for each in self._accepted if each.fileno() >= 0]
            self._count_at = 2 * len(self._accepted) + _ACCEPTS_AT_ONCE
        if len(self._accepted) >= self._most:
            return f"the limit of {self._most} connections is reached"
        if connection.fileno() >= spare or len(self._accepted) >= spare // 2:
            return f"too many connections for the venue's limit of {limit} open files (ulimit -n)"
        return ""

    async def _connect(self, connection: socket.socket) -> None:
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncio.get_running_loop().connect_accepted_socket(self._protocol, connection)
        except OSError:  # The client has gone already.
            connection.close()

    def _warn(self, why: str) -> None:
        if time.monotonic() >= self._warn_at_s:
            self._warn_at_s = time.monotonic() + _WARN_EVERY_S
            structlog.get_logger().warning("refusing connections", listener=self._name, cause=why)


def _bind(family: int, address: tuple[object, ...], dual_stack: bool) -> socket.socket:
    listening = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # on Windows this option lets two servers share a port
            listening.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if family == socket.AF_INET6:
            listening.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, not dual_stack)
        listening.bind(address)
        listening.listen(_BACKLOG)
        listening.setblocking(False)
    except OSError:
        listening.close()
        raise
    return listening
