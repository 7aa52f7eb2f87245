"""This venue, as the markets around it see it."""

from typing import Protocol

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.commands import AwayQuote, LastSale, PlanAuction, RouteReturn
from openbell.model.terms import Owner, Terms


class Venue(Protocol):
    """Each call is an ordinary input, and has taken effect when it returns."""

    def book(self, symbol: str) -> Book:
        """To be read, and never changed."""

    def other_books(self, symbol: str) -> list[Book]:
        """Those of the venues beside this one."""

    def reached_elsewhere(self, symbol: str, side: int, price: int) -> Book | None:
        """The other venue with the best user's protected order that this bid or offer reaches."""

    def quoted(self, symbol: str, mic: str) -> AwayQuote:
        """What is left of the quote that was set for another venue."""

    def set_quote(self, symbol: str, quote: AwayQuote) -> None:
        """Another venue's quote becomes orders in its book."""

    def report_sale(self, symbol: str, sale: LastSale) -> None:
        """Another venue's sale trades in its book, as far as it can."""

    def return_route(self, symbol: str, answer: RouteReturn) -> None: ...

    def plan_auction(self, symbol: str, plan: PlanAuction) -> None: ...

    def place(
        self, symbol: str, cl_ord_id: str, owner: Owner, terms: Terms, real_event: str = "",
        book: Book | None = None,
    ) -> Order:  # fmt: skip
        """`real_event` says what the order stands for, in a replay. `explain` repeats it.

        It goes to this venue, unless `book` is another's.
        """

    def reduce(self, order: Order, cl_ord_id: str, shares: int) -> None:
        """Take off this many shares. The order keeps its place, under a new ClOrdID."""

    def name_of(self, order: Order) -> str:
        """Its ClOrdID."""

    def cancel(self, order: Order) -> None: ...

    def open_orders(self) -> dict[str, list[Order]]:
        """Those that were placed here in this way, by symbol and oldest first."""
