"""One worker's servers: one for each distinct configuration."""

from pathlib import Path
from typing import Any

from openbell.client import ClientError
from openbell.testing._process import StartFailed
from openbell.testing._settings import Settings
from openbell.testing._venue import Venue


class Pool:
    def __init__(self, root: Path, most: int) -> None:
        self._root = root
        self._most = most
        self._venues: dict[tuple[str, ...], Venue] = {}  # the least recently used first
        self._failures: dict[tuple[str, ...], str] = {}

    def take(self, settings: dict[str, Any]) -> Venue:
        """A venue as at its start. One that an earlier test broke or stopped is replaced."""
        given = dict(settings)
        config = given.pop("config", None)
        config = self._root / config if config else None
        key = Settings(config, given).arguments
        if key in self._failures:
            raise StartFailed(self._failures[key])
        venue = self._venues.pop(key, None)
        if venue is not None:
            try:
                venue.reset()
            except (ClientError, TimeoutError):
                venue.close()
                venue = None
        if venue is None:
            if len(self._venues) >= self._most:
                self._venues.pop(next(iter(self._venues))).close()
            try:
                venue = Venue(config, cwd=self._root, **given)
            except StartFailed as failure:
                self._failures[key] = str(failure)
                raise
        self._venues[key] = venue
        return venue

    def close(self) -> None:
        while self._venues:
            self._venues.popitem()[1].close()
