"""Records packets in a pcap file, as UDP over IPv4 over Ethernet with nanosecond times."""

import struct
from ipaddress import IPv4Address
from pathlib import Path
from typing import BinaryIO, Final

import structlog

from marketdata.feed.settings import Address

FILE_HEADER: Final = struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, 1)
RECORD: Final = struct.Struct("<IIII")
IP_AND_UDP: Final = struct.Struct("!BBHHHBBH4s4sHHHH")
PACKET_TIME: Final = struct.Struct("<8xII")  # seconds and nanoseconds
LOOPBACK: Final = IPv4Address("127.0.0.1")
FRAME_OVERHEAD: Final = 14 + IP_AND_UDP.size

log = structlog.get_logger()


class Framer:
    """Wraps packets as datagrams to one address. A name or an IPv6 address shows as loopback."""

    def __init__(self, address: Address, time: struct.Struct = PACKET_TIME) -> None:
        self._time = time
        try:
            ip = IPv4Address(address[0])
        except ValueError:
            ip = LOOPBACK
        mac = (0x01005E000000 | int(ip) & 0x7FFFFF) if ip.is_multicast else 0
        self._ethernet = mac.to_bytes(6, "big") + bytes(6) + b"\x08\x00"
        self._ip, self._port = ip.packed, address[1]
        # The sum of the IP header's 16-bit words, all but the length.
        self._sum = (
            0x4500 + 0x4000 + 0x4011 + sum(struct.unpack("!4H", LOOPBACK.packed + ip.packed))
        )

    def record(self, packet: bytes) -> bytes:
        second, ns = self._time.unpack_from(packet)
        size = len(packet)
        checksum = -(self._sum + size + 28) % 0xFFFF
        headers = IP_AND_UDP.pack(
            0x45, 0, size + 28, 0, 0x4000, 64, 17, checksum, LOOPBACK.packed, self._ip,
            self._port, self._port, size + 8, 0,
        )  # fmt: skip
        size += FRAME_OVERHEAD
        return RECORD.pack(second, ns, size, size) + self._ethernet + headers + packet


class Recorder:
    """Adds to an earlier recording, and stops at `max_bytes` or when a write fails."""

    def __init__(self, path: str, max_bytes: int, key: str = "feed.pcap") -> None:
        self._key = key
        self._path = Path(path)
        self._max_bytes = max_bytes
        self._file: BinaryIO | None = None
        self._pending: list[bytes] = []
        self._size = 0
        self._stopped = False

    def open(self) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("a+b")
            self._size = _whole_records(self._file)
            self._file.truncate(self._size)
        except (OSError, ValueError) as error:
            self.close()
            cause = error.strerror if isinstance(error, OSError) and error.strerror else error
            raise OSError(f"{self._key}: cannot record to {self._path}: {cause}") from None
        if not self._size:
            self._pending.insert(0, FILE_HEADER)
        self.flush()

    def add(self, framer: Framer, packets: list[bytes]) -> None:
        if not self._stopped:
            self._pending += map(framer.record, packets)

    def flush(self) -> None:
        if self._file is None or not self._pending:
            return
        data = b"".join(self._pending)
        self._pending.clear()
        self._size += len(data)
        try:
            if self._size > self._max_bytes:
                raise OSError(f"the file has reached its limit of {self._max_bytes} bytes")
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            log.warning("feed recording stopped", file=str(self._path), cause=str(error))
            self.close()

    def close(self) -> None:
        file, self._file, self._stopped = self._file, None, True
        self._pending.clear()
        if file is not None:
            try:
                file.close()
            except OSError as error:
                log.warning("feed recording is incomplete", file=str(self._path), cause=str(error))


def _whole_records(file: BinaryIO) -> int:
    """The length of the file, less any record that a crash cut short."""
    size = file.seek(0, 2)
    file.seek(0)
    if not size:
        return 0
    if file.read(len(FILE_HEADER)) != FILE_HEADER:
        raise ValueError("it exists, and is not a recording of this feed")
    end = len(FILE_HEADER)
    while len(header := file.read(RECORD.size)) == RECORD.size:
        if file.seek(RECORD.unpack(header)[2], 1) > size:
            break
        end = file.tell()
    return end
