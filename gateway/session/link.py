"""What a connection needs of its socket. Tests and scenarios supply their own."""

from typing import Protocol


class Link(Protocol):
    def write(self, data: bytes) -> None: ...

    def unsent_bytes(self) -> int: ...

    def finish(self) -> None:
        """Send what was written, and then the end of the stream."""

    def abort(self) -> None: ...

    def set_reading(self, reading: bool) -> None: ...

    def wake_in(self, seconds: float) -> None:
        """Call Gateway.receive with no data, then or sooner."""
