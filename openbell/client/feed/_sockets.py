"""The sockets that packets arrive on."""

import selectors
import socket
import struct
import sys
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address, ip_address

from openbell.client.feed._messages import split_stream

Address = tuple[str, int]

CONNECT_TIMEOUT_S = 5.0
DATAGRAMS_PER_READ = 1000


def listen_udp(address: Address, interface: str) -> socket.socket:
    """Bind a local address, or join a multicast group on that interface."""
    found = socket.getaddrinfo(*address, type=socket.SOCK_DGRAM)
    family, _, _, _, target = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    sock = socket.socket(family, socket.SOCK_DGRAM)
    try:
        with suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        if family == socket.AF_INET and (group := ip_address(target[0])).is_multicast:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            sock.bind(("", address[1]) if sys.platform == "win32" else target)
            membership = group.packed + _interface(interface)
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        else:
            sock.bind(target)
    except OSError:
        sock.close()
        raise
    sock.setblocking(False)
    return sock


def _interface(name: str) -> bytes:
    """What follows the group in an ip_mreq or, for a name, an ip_mreqn."""
    with suppress(ValueError):
        return IPv4Address(name).packed
    try:
        return struct.pack("@4xi", socket.if_nametoindex(name))
    except OSError:
        raise OSError(f"{name!r} is neither an interface's name nor an IPv4 address") from None


class Receiver:
    """Whole packets from any number of UDP sockets and named TCP connections."""

    def __init__(self, udp: Iterable[Address] = (), interface: str = "127.0.0.1") -> None:
        self._selector = selectors.DefaultSelector()
        self._connections: dict[str, tuple[socket.socket, bytearray]] = {}
        self.udp_addresses: list[Address] = []
        try:
            for address in udp:
                sock = listen_udp(address, interface)
                self._selector.register(sock, selectors.EVENT_READ, "udp")
                self.udp_addresses.append((address[0], sock.getsockname()[1]))
        except OSError:
            self.close()
            raise

    def connect(self, name: str, address: Address) -> None:
        self.disconnect(name)
        sock = socket.create_connection(address, CONNECT_TIMEOUT_S)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connections[name] = sock, bytearray()
        self._selector.register(sock, selectors.EVENT_READ, name)

    def connected(self, name: str) -> bool:
        return name in self._connections

    def disconnect(self, name: str) -> None:
        if name in self._connections:
            sock, _ = self._connections.pop(name)
            self._selector.unregister(sock)
            sock.close()

    def send(self, name: str, data: bytes) -> None:
        with suppress(OSError):  # The next read finds that the connection has gone.
            self._connections[name][0].sendall(data)

    def read(self, timeout_s: float) -> list[tuple[str, bytes]]:
        """Each packet with its source. A connection that has ended gives one empty packet."""
        packets: list[tuple[str, bytes]] = []
        for key, _ in self._selector.select(max(0.0, timeout_s)):
            assert isinstance(key.fileobj, socket.socket)
            if key.data == "udp":
                with suppress(BlockingIOError):
                    for _ in range(DATAGRAMS_PER_READ):
                        packets.append(("udp", key.fileobj.recv(1 << 16)))
            else:
                packets += [(key.data, packet) for packet in self._read_stream(key.data)]
        return packets

    def close(self) -> None:
        for key in list((self._selector.get_map() or {}).values()):
            assert isinstance(key.fileobj, socket.socket)
            key.fileobj.close()
        self._connections.clear()
        self._selector.close()

    def _read_stream(self, name: str) -> list[bytes]:
        sock, buffer = self._connections[name]
        try:
            data = sock.recv(1 << 18)
        except OSError:
            data = b""
        if not data:
            self.disconnect(name)
            return [b""]
        buffer += data
        return split_stream(buffer)
