"""The parts of a closing auction's rules that have been amended, as one value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from exchange.auction.orders import Cutoffs
from exchange.auction.price import AuctionSide, match_price
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import Imbalance
from openbell.model.durations import MINUTE
from openbell.model.reasons import Reason

REGULATORY_LOTS: Final = 500
D_ORDERS_USE_DISCRETION: Final = 5 * MINUTE  # in the published figures, before the close


class Published:
    """The interest that an imbalance message is worked out from, and its reference price."""

    def __init__(
        self, reference: int, everything: tuple[AuctionSide, AuctionSide],
        closing_only: tuple[AuctionSide, AuctionSide],
    ) -> None:  # fmt: skip
        self.reference = reference
        self.buys, self.sells = everything
        self.closing_buys, self.closing_sells = closing_only


class Figures:
    """What an imbalance message says. Shares that are left over to sell are negative."""

    def __init__(
        self, paired: int, imbalance: int, unpaired: int = 0, book_clearing_price: int = 0,
        auction_clearing_price: int = 0,
    ) -> None:  # fmt: skip
        self.paired = paired
        self.imbalance = imbalance
        self.unpaired = unpaired
        self.book_clearing_price = book_clearing_price
        self.auction_clearing_price = auction_clearing_price


class ClosingInterest:
    """How the close treats an order that is eligible for it by its type."""

    def why_left_out(self, order: Order) -> Reason | None:
        """Why it takes no part and is cancelled, if so."""
        return None

    def is_published(self, order: Order) -> bool:
        return True

    def tier(self, order: Order, usual: int, reserve: bool) -> int:
        """Its rank at the closing price, or that of its reserve."""
        return usual


@dataclass(frozen=True)
class Closing:
    cutoffs: Cutoffs
    interest: ClosingInterest
    d_orders_count_ns: int  # from this long before the close, Closing D Orders are published
    total_imbalance: Callable[[Published], Figures]  # for each message after the freeze
    closing_imbalance: Callable[[Published], Figures]  # for the one that starts it
    is_significant: Callable[[Book, int, int], bool]  # by the imbalance's shares and price
    price_range: Callable[[Imbalance], tuple[int, int]] | None  # what the last message allows


def closing_as_filed(cutoffs: Cutoffs) -> Closing:
    return Closing(
        cutoffs, ClosingInterest(), D_ORDERS_USE_DISCRETION, _figures, _figures, _has_500_lots, None
    )


def closing_imbalance(buys: AuctionSide, sells: AuctionSide, price: int) -> Figures:
    """Orders at the reference price can offset an imbalance, but never make one."""
    bid = buys.shares_at(price)
    offered = sells.shares_at(-price)
    excess = max(0, buys.shares_at(price + 1) - offered) - max(0, sells.shares_at(1 - price) - bid)
    return Figures(min(bid, offered), excess)


def _figures(published: Published) -> Figures:
    buys, sells, price = published.buys, published.sells, published.reference
    closing_buys, closing_sells = published.closing_buys, published.closing_sells
    figures = closing_imbalance(closing_buys, closing_sells, price)
    figures.unpaired = buys.shares_at(price) - sells.shares_at(-price)
    figures.book_clearing_price = match_price(buys, sells, price)
    figures.auction_clearing_price = match_price(closing_buys, closing_sells, price)
    return figures


def _has_500_lots(book: Book, shares: int, price: int) -> bool:
    return shares >= REGULATORY_LOTS * book.lot
