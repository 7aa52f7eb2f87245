"""What the procedures of 2015 keep for one book. Prices are signed, and dicts are by side."""

from typing import cast

from exchange.book.book import Book
from exchange.book.dependents import PriceIndex
from exchange.book.discretion import DiscretionIndex
from exchange.book.order import Order
from exchange.book.signed import NONE
from openbell.model.terms import BUY, SELL


class FloorState:
    def __init__(self) -> None:
        self.stops = {BUY: PriceIndex(), SELL: PriceIndex()}  # by the negative of the stop price
        self.schedule = {BUY: DiscretionIndex(), SELL: DiscretionIndex()}  # the DMM's CCS
        self.bbo = {BUY: NONE, SELL: NONE}  # when the orders there were last looked at
        # These last only while one command is applied.
        self.triggered: dict[Order, None] = {}  # MPL Orders and d-Quotes that have been set off
        self.elected: list[Order] = []  # stops that have yet to arrive as Market Orders
        self.highest_sale = NONE  # signed as a buy
        self.lowest_sale = NONE  # and as a sell
        self.restarting = False  # orders are returning to the book together


def state_of(book: Book) -> FloorState:
    return cast(FloorState, book.rule_state)
