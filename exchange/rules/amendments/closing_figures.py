"""Rule 7.35(a)(4): the figures that are published before the close, as NYSE's feed defines them."""

from typing import Final

from exchange.auction.closing import Figures, Published, closing_imbalance
from exchange.auction.orders import is_closing_d_order
from exchange.auction.price import AuctionSide, clearing_price, eligible, shortfall
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import NYSES_OWN, Amendment, with_closing


def with_offsets(buys: AuctionSide, sells: AuctionSide, price: int) -> Figures:
    """Closing IO Orders pair off against an imbalance, and never make one."""
    bid = sum([each.shares for each in eligible(buys, sells, price)])
    offered = sum([each.shares for each in eligible(sells, buys, -price)])
    imbalance = shortfall(buys, sells, price) - shortfall(sells, buys, -price)
    return Figures(min(bid, offered), imbalance, bid - offered)


def _total_imbalance(published: Published) -> Figures:
    buys, sells, price = published.closing_buys, published.closing_sells, published.reference
    figures = with_offsets(buys, sells, price)
    figures.book_clearing_price = clearing_price(published.buys, published.sells, price)
    figures.auction_clearing_price = clearing_price(_without_d(buys), _without_d(sells), price)
    return figures


def _closing_imbalance(published: Published) -> Figures:
    return closing_imbalance(published.closing_buys, published.closing_sells, published.reference)


def _without_d(side: AuctionSide) -> AuctionSide:
    interest = side.ranked + side.offsets
    return AuctionSide([each for each in interest if not is_closing_d_order(each.order)])


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_closing(
        rulebook, total_imbalance=_total_imbalance, closing_imbalance=_closing_imbalance
    )


AMENDMENT: Final = Amendment(
    name="closing-io-in-figures",
    date="2019-03-08",
    paragraph="7.35(a)(4)",
    change="The imbalance figures count Closing IO and Closing D Orders, and have clearing prices",
    source="The Order Imbalances feed specification 2.2a, whose date this is",
    weight=NYSES_OWN,
    amend=_amend,
)
