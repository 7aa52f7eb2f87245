"""What a follower of the journal tells its observers: orders, fills, prints and quotes."""

from exchange.commands import AwayQuote
from exchange.events import Filled, OrderEvent, Printed, Routed
from openbell.analysis.market import Market
from openbell.journal.schema import Batch
from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.terms import Owner, Terms
from openbell.venue.entries import OrderEntered
from openbell.venue.requests import Change, MassCancelRequest


class Order:
    """An open order. Its totals count each fill as it finally stood."""

    def __init__(
        self, order_id: int, session: str, cl_ord_id: str, market: Market, owner: Owner,
        terms: Terms, echo: bytes, order_type: str, entered_ns: int, venue: str,
    ) -> None:  # fmt: skip
        self.id = order_id
        self.session = session
        self.cl_ord_id = cl_ord_id  # the latest accepted
        self.first_cl_ord_id = cl_ord_id
        self.market = market
        self.owner = owner
        self.terms = terms
        self.echo = echo
        self.order_type = order_type
        self.entered_ns = entered_ns
        self.venue = venue  # the MIC of the one that it was sent to
        self.arrival_bid: int = market.bids.best
        self.arrival_ask: int = market.asks.best
        self.status = "open"
        self.leaves: int = terms.quantity
        self.filled = 0
        self.notional = 0
        self.fees = 0
        self.undone = 0  # shares that busts and corrections took back
        self.routes: list[Route] | None = None  # those that are out


class Route:
    """`bid` and `ask` are the PBBO from just before the command that sent it."""

    def __init__(self, event: Routed, bid: int, ask: int) -> None:
        self.event = event
        self.left: int = event.quantity  # Another venue may fill it in parts.
        self.bid = bid
        self.ask = ask


class Fill:
    """A fill as it finally stood: with no shares, if it was busted. `event` has it as it was made.

    `bid` and `ask` are the PBBO just before the command that made it, or that routed its shares.
    """

    def __init__(
        self, event: Filled, market: str, quantity: int, price: int, status: str, fee: int | None,
        bid: int, ask: int,
    ) -> None:  # fmt: skip
        self.event = event
        self.market = market
        self.quantity = quantity
        self.price = price
        self.status = status  # good, busted or corrected
        self.fee = fee  # None: the venue had no table of fees
        self.bid = bid
        self.ask = ask


@mypyc_attr(allow_interpreted_subclasses=True)
class Observer:
    """Each is called once the follower's own state has the change, except where it says."""

    def batch_begins(self, batch: Batch) -> None:
        """Before its entries."""

    def batch_ends(self, batch: Batch) -> None:
        """After its entries."""

    def time_passes(self, to_ns: int) -> None:
        """Before the clock moves. Nothing else happens until `to_ns`."""

    def day_ends(self) -> None:
        """Before a midnight or a reset, and at the journal's end."""

    def entered(self, order: Order, entry: OrderEntered) -> None:
        """A new order, before anything has been decided about it."""

    def change_asked(self, request: Change, order: Order | None, refusal: Reason | None) -> None:
        """A cancel or replace: of an open order, or rejected before it reached an engine."""

    def mass_cancel_asked(self, request: MassCancelRequest) -> None:
        """Its cancels follow."""

    def stepped(self, order: Order, event: OrderEvent) -> None:
        """Any step of an order, a fill included."""

    def filled(self, order: Order, fill: Fill) -> None:
        """The market's volume already has every print of the same command."""

    def ended(self, order: Order, event: OrderEvent | None) -> None:
        """Without an event, it was still open at a reset or at the journal's end."""

    def matched(self, buy: Order, sell: Order, quantity: int, price: int) -> None:
        """Two of the orders that are followed have traded with each other."""

    def printed(self, market: Market, printed: Printed, busted: bool) -> None:
        """A print as the tape shows it. `busted` says whether it ever will be."""

    def corrected(self, order: Order, fill: Filled, quantity: int, price: int) -> None:
        """The moment of a correction or, with no shares, of a bust."""

    def away_quoted(self, market: Market, quote: AwayQuote) -> None:
        """An away market's quote has changed."""

    def quoted(self, market: Market, here: bool) -> None:
        """The PBBO may have changed and, with `here`, this venue's own quote has."""
