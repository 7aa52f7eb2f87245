"""The built-in DMM, as an engine sees it. The venue fills this in."""

from exchange.book.order import Order
from openbell.model.terms import Terms


class Dmm:
    """Its answers are inputs, so whoever gives them must keep them for a replay."""

    def __init__(self) -> None:
        self.runs_auctions = False

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """The price at which it sells `shares`, or buys them if they are negative.

        The price for 0 shares is the fair price. An answer of 0 is no opinion.
        """
        return 0

    def new_order(self, symbol: str, auction: str, terms: Terms, now_ns: int) -> Order:
        """Give an ID and an owner to the shares that it supplies."""
        raise NotImplementedError
