"""A source of away quotes and trades that runs on the venue clock: live, random or replayed."""

from typing import Protocol

from exchange.commands import AwayQuote, CorporateAction, LastSale, Security, StartDay
from marketdata.away.saving import SavedSource

Update = tuple[str, AwayQuote | LastSale]


class Source(Protocol):
    def next_ns(self) -> int:
        """When `step` is due, or NEVER."""

    def step(self, now_ns: int) -> list[Update]:
        """Returns the quotes and trades that the source leaves to the caller to publish."""

    def add_symbol(self, security: Security, now_ns: int) -> None: ...

    def start_day(self, day: StartDay, now_ns: int) -> None: ...

    def corporate_action(self, name: str, action: CorporateAction) -> None: ...

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """The price at which the DMM sells `shares` in this auction, or buys them if negative.

        It never falls as `shares` rises, and need not be on a tick. For 0 shares it is the fair
        price. An answer of 0 is no opinion. Asking has no effect.
        """

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        """The time to skip to, if this move of the clock is too long to play out, or else 0."""

    def skip_to(self, time_ns: int) -> None:
        """Make no updates before this time, and then quote as of it."""

    def save(self, whole: bool) -> SavedSource: ...

    def restore(self, saved: SavedSource, last: bool) -> None:
        """Take the next saved value. Ignore it if another kind of source saved it."""
