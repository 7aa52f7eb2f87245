"""The request server's rules for connections: Common Client 5.1.9 and 5.1.10.

There is no logon message, so we read a connection's first request as its login.
"""

import time
from typing import Final

from marketdata.feed.tcp import Connection

MOST_ATTEMPTS: Final = 100  # logins, or rejects, of one source ID in a day
MOST_SOURCES: Final = 10_000


class _Session:
    def __init__(self) -> None:
        self.connection: Connection | None = None
        self.logins = 0
        self.rejects = 0
        self.locked_until_s = 0.0


class Sessions:
    def __init__(self, lockout_s: float) -> None:
        self._lockout_s = lockout_s
        self._by_source: dict[bytes, _Session] = {}

    def new_day(self) -> None:
        for source, session in list(self._by_source.items()):
            session.logins = session.rejects = 0
            session.locked_until_s = 0.0
            if session.connection is None or not session.connection.connected:
                del self._by_source[source]

    def log_in(self, source: bytes, connection: Connection) -> bool:
        """The new connection takes the place of the ID's last one, unless the ID is locked out."""
        if source not in self._by_source and len(self._by_source) >= MOST_SOURCES:
            connection.drop(f"{MOST_SOURCES} other source IDs have been used today")
            return False
        session, now_s = self._by_source.setdefault(source, _Session()), time.monotonic()
        if max(session.logins, session.rejects) >= MOST_ATTEMPTS:
            session.logins = session.rejects = 0
            session.locked_until_s = now_s + self._lockout_s
        if now_s < session.locked_until_s:
            connection.drop(f"its source ID is locked out, after {MOST_ATTEMPTS} logins or rejects")
            return False
        if session.connection is not None:
            session.connection.drop("its source ID has connected again")
        session.connection = connection
        session.logins += 1
        return True

    def count_reject(self, source: bytes) -> None:
        if source in self._by_source:
            self._by_source[source].rejects += 1
