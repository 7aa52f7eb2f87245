"""A source of away quotes and trades that runs on the venue clock: live, random or replayed."""

from exchange.commands import AwayQuote, CorporateAction, LastSale, Security, StartDay
from marketdata.away.saving import SavedSource

Update = tuple[str, AwayQuote | LastSale]


class Source:
    """A source ignores whatever it is told unless it overrides that method."""

    def next_ns(self) -> int:
        """When `step` is due, or NEVER."""
        raise NotImplementedError

    def step(self, now_ns: int) -> list[Update]:
        """Returns the quotes and trades that the source leaves to the caller to publish."""
        raise NotImplementedError

    def add_symbol(self, security: Security, now_ns: int) -> None:
        raise NotImplementedError

    def start_day(self, day: StartDay, now_ns: int) -> None:
        pass

    def corporate_action(self, name: str, action: CorporateAction) -> None:
        pass

    def add_user_fill(self, name: str, shares: int, auction: bool, now_ns: int) -> None:
        """A user has bought so many shares here, or sold them if they are negative."""

    def review(self, name: str, time_ns: int) -> None:
        """The symbol's status or bands have changed, and the source may answer at this time."""

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """The price at which the DMM sells `shares` in this auction, or buys them if negative.

        It never falls as `shares` rises, and need not be on a tick. For 0 shares it is the fair
        price. An answer of 0 is no opinion. Asking has no effect.
        """
        return 0

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        """The time to skip to, if this move of the clock is too long to play out, or else 0."""
        return 0

    def skip_to(self, time_ns: int) -> None:
        """Make no updates before this time, and then quote as of it."""
        raise NotImplementedError

    def save(self, whole: bool) -> SavedSource:
        raise NotImplementedError

    def restore(self, saved: SavedSource, last: bool) -> None:
        """Take the next saved value. Ignore it if another kind of source saved it."""
        raise NotImplementedError
