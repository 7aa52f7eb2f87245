"""The part of a journal that a report is about."""

from dataclasses import dataclass

from openbell.analysis.follower import Follower


@dataclass(frozen=True)
class Selection:
    """0 and an empty text select all."""

    run: int = 0
    day: str = ""
    session: str = ""
    symbol: str = ""

    def has(self, follower: Follower, session: str, symbol: str) -> bool:
        """What concerns no symbol, such as a gap in a session's numbers, belongs to them all."""
        return (
            self.run in (0, follower.run)
            and self.day in ("", follower.day)
            and self.session in ("", session)
            and (not symbol or self.symbol in ("", symbol))
        )
