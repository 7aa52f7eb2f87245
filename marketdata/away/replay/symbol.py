"""One symbol's real day: its book, its auctions, and the users' share of its volume."""

from typing import Final

import structlog

from exchange.commands import PlanAuction
from exchange.events import CLOSE, OPEN
from marketdata.away.replay.resting import RestingBook
from marketdata.away.saving import SavedRealSymbol
from marketdata.away.venue import Venue
from marketdata.quotes.events import CLOSING, OPENING, Event

WARNING_PERCENT: Final = 3  # of the real volume so far
WARNING_LOTS: Final = 10  # Fewer shares say nothing, however early they trade.


class RealSymbol:
    def __init__(self, venue: Venue, name: str, market: str, prints: list[Event]) -> None:
        self.name = name
        self.book = RestingBook(venue, name, market)
        self.volume = 0  # of the real trades so far
        self.user_shares = 0
        self.review_ns = 0
        self._warned = False
        self._venue = venue
        self._prints = prints

    def real_auction(self, auction: str, shift_ns: int) -> Event | None:
        """Today's opening or closing print, if the file has it."""
        book = self._venue.book(self.name)
        flag = OPENING if auction == OPEN else CLOSING if auction == CLOSE else 0
        for each in self._prints:
            if each[6] & flag and book.day.allows_auction(auction, each[0] + shift_ns):
                return each
        return None

    def review(self, shift_ns: int, now_ns: int) -> None:
        """Its status has changed, and the venue may have ended its orders or begun a day."""
        self.review_ns = 0
        book = self._venue.book(self.name)
        for auction, due_ns in ((OPEN, book.day.open_ns), (CLOSE, book.day.close_ns)):
            found = self.real_auction(auction, shift_ns)
            waits = now_ns < due_ns and book.status.listed and book.dmm.runs_auctions
            if found is not None and waits and book.day.planned(auction) is None:
                plan = PlanAuction(auction, found[0] + shift_ns, found[8])
                self._venue.plan_auction(self.name, plan)
        self.book.update_all()

    def add_user_fill(self, shares: int) -> None:
        self.user_shares += shares
        if self._warned or self.user_shares < WARNING_LOTS * self._venue.book(self.name).lot:
            return
        if self.volume and self.user_shares * 100 > self.volume * WARNING_PERCENT:
            self._warned = True
            structlog.get_logger().warning(
                f"users' participation is above {WARNING_PERCENT}% of the real volume. History "
                "does not react to them, so their fills are likely too good",
                symbol=self.name, user_shares=self.user_shares, real_shares=self.volume,
            )  # fmt: skip

    def save(self) -> SavedRealSymbol:
        book = self.book
        return SavedRealSymbol(
            self.name, book.placed, list(book.taken.items()), self.review_ns, self.user_shares,
            self._warned,
        )  # fmt: skip

    def restore(self, saved: SavedRealSymbol) -> None:
        self.book.placed = saved.placed
        self.book.taken = {pair[0]: pair[1] for pair in saved.taken}
        self.review_ns, self.user_shares = saved.review_ns, saved.user_shares
        self._warned = saved.warned
