"""Carries routed shares from an engine to the away markets, and their answers back."""

from collections import deque

from exchange.commands import RouteReturn
from exchange.events import Routed
from marketdata.away.markets import AwayMarkets


class Router:
    """Routes wait here until their command has ended, so the queue is empty between inputs."""

    def __init__(self, away: AwayMarkets) -> None:
        self.waiting = 0
        self._away = away
        self._queue: deque[tuple[str, Routed]] = deque()

    def add(self, symbol: str, route: Routed) -> None:
        self._queue.append((symbol, route))
        self.waiting += 1

    def send_next(self, now_ns: int) -> RouteReturn | None:
        """The oldest route's answer. None if it takes time: the away markets then give it later."""
        symbol, route = self._queue.popleft()
        self.waiting -= 1
        return self._away.route(symbol, route, now_ns)
