"""What the clients raise, besides ValueError for a bad argument and TimeoutError."""


class ClientError(Exception):
    """The base of the errors here."""


class Disconnected(ClientError, ConnectionError):
    """The venue cannot be reached, or the connection has ended."""


class LogonRefused(Disconnected):
    """The venue answered a Logon with a Logout or a Reject, or by hanging up."""


class ControlError(ClientError):
    """The control API refused a call. `detail` names the cause."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail)
        self.status = status
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.detail} (HTTP {self.status})"
