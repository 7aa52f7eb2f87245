"""The Mid-Point Passive Liquidity Order: Rule 13(d)(1). It is priced as in `common/hidden.py`.

With a minimum triggering volume, (C), or as an MPL-ALO, (E), it rests until an aggressor sets it
off, and then trades with the resting interest too.
"""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation, Trade
from exchange.book.book import Book
from exchange.book.order import THE_DMM, Order, Slice
from exchange.book.rulebook import Restriction
from exchange.book.signed import NONE
from exchange.matching.allocate import plan
from exchange.matching.execute import commit
from exchange.rules.common.conditional import Conditional
from exchange.rules.common.hidden import Midpoint
from exchange.rules.common.self_trade import is_own
from exchange.rules.common.terms import require_round_lot
from exchange.rules.rule13 import COMMON, STP
from exchange.rules.rule13.ioc import REG_NMS_UNFILLED
from exchange.rules.rule13.state import state_of
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, SUB_PENNY
from openbell.model.reasons import Reason, reason

# fmt: off
ACCEPTED: Final = reason("rule13.mpl", "13(d)(1)", "a Mid-Point Passive Liquidity Order")
AT_MIDPOINT: Final = reason("rule13.mpl.at-midpoint", "13(d)(1)(A)",
    "works at the midpoint of the PBBO, and keeps its time of entry")
WAITS: Final = reason("rule13.mpl.waits", "13(d)(1)(A)",
    "waits for a midpoint within its limit that it may trade at", predicate=True)
TOOK: Final = reason("rule13.mpl.took", "13(d)(1)(A)", "traded at the midpoint of the PBBO")
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.MPL, t.AT_OPEN | t.AT_CLOSE, "rule13.mpl.no-auction", "13(d)(1)(A)",
        "an MPL Order joins no auction"),
    Restriction(t.MPL, t.MARKET | t.STOP | t.RESERVE, "rule13.mpl.hidden-limit", "13(d)(1)(A)",
        "an MPL is a hidden Limit Order"),
    Restriction(t.MPL, t.CCS, "rule13.mpl.not-ccs", "13(d)(1)(B)(i)",
        "CCS interest cannot be an MPL Order"),
    Restriction(t.MPL, t.DISCRETION, "rule13.mpl.not-d-quote", "13(d)(1)(B)(ii)",
        "a d-Quote cannot be an MPL Order"),
    Restriction(t.MPL, t.PRIMARY_PEG, "rule13.mpl.not-pegging", "13(d)(1)(B)(iii)",
        "pegging interest cannot be an MPL Order"),
    Restriction(t.MPL, t.GTC, "rule13.mpl.not-gtc", "13(d)(1)(B)(iv)",
        "a GTC order cannot be an MPL Order"),
    Restriction(t.TRIGGER_VOLUME, STP, "rule13.mtv.no-stp", "13(d)(1)(C)",
        "an MPL Order with an MTV takes no STP modifier"),
)
ALO_ACCEPTED: Final = reason("rule13.mpl-alo", "13(d)(1)(E)",
    "an MPL-ALO Order, which waits to be set off")
ALO_ODD_LOT: Final = reason("rule13.mpl-alo.odd-lot", "13(d)(1)(E)",
    "an MPL-ALO Order needs a round lot", codes.BAD_QUANTITY)
ALO_PROVIDED: Final = reason("rule13.mpl-alo.provided", "13(d)(1)(E)",
    "an MPL-ALO, once set off, provides to resting interest")
# fmt: on


class Mpl(Midpoint):
    """(A): it trades only at the midpoint, and not below $1.00 or at five decimals."""

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        allows |= COMMON | t.NO_ROUTE | t.HIDDEN | t.TRIGGER_VOLUME
        super().__init__(type_id, name, accepted, t.MPL | needs, allows)
        self.immediate = needs & t.IOC != 0
        self.keeps_time = self.trades_at_own_price = True
        self.why_priced = AT_MIDPOINT
        self.why_waiting = WAITS
        self.why_unfilled = REG_NMS_UNFILLED

    def marketable_limit(self, book: Book, order: Order) -> int:
        price = super().marketable_limit(book, order)
        return NONE if abs(price) < DOLLAR or price % SUB_PENNY else price

    def why_took(self, book: Book) -> Reason:
        return TOOK


class TriggeringVolume(Conditional):
    """(C): it trades only once the contra interest at the midpoint adds up to its MTV."""

    def __init__(self) -> None:
        super().__init__(t.TRIGGER_VOLUME)

    def accepts(
        self, book: Book, allocation: Allocation, limit: int, offers: list[DiscretionaryInterest]
    ) -> bool:
        volume = allocation.contra.shares_from(-limit) + sum([each.shares() for each in offers])
        return volume >= allocation.order.terms.trigger_volume

    def may_trade(self, book: Book, allocation: Allocation, part: Slice) -> bool:
        if part.order in state_of(book).triggered:
            return True
        return _contra_volume(allocation, part.price) >= part.order.terms.trigger_volume

    def allocated(self, book: Book, order: Order) -> None:
        _set_off(book, order)


def _contra_volume(allocation: Allocation, price: int) -> int:
    """What the aggressor has left, and all else on its side that reaches `price`."""
    order = allocation.order
    unplaced = order.unplaced() - allocation.traded
    volume = max(0, unplaced) + order.side.shares_from(-price)
    from_slices = max(0, -unplaced)
    for own in reversed(order.slices()):
        taken = min(from_slices, own.quantity)
        from_slices -= taken
        volume -= taken if own.price + price >= 0 else 0
    if unplaced <= 0 and order.price + price < 0:  # A resting d-Quote reaches it by discretion.
        volume += min(order.discretionary_shares, order.unrouted() - allocation.traded)
    return volume


class MplAlo(Mpl):
    def __init__(self) -> None:
        super().__init__("mpl-alo-order", "MPL-ALO Order", ALO_ACCEPTED, t.ALO, 0)
        self.removes_liquidity = False

    def check_size(self, book: Book, order: Order) -> None:
        require_round_lot(book, order, ALO_ODD_LOT)

    def may_trade(self, book: Book, allocation: Allocation, part: Slice) -> bool:
        """(E): an arrival other than an ALO sets it off, as does a d-Quote from behind it."""
        order = allocation.order
        by_d_quote = order.discretionary_shares > 0 and order.side.best + part.price < 0
        return (allocation.aggressor.arriving or by_d_quote) and not order.instructions & t.ALO

    def provides_to(self, order: Order, resting: Order) -> bool:
        both_dmm = order.participant() == resting.participant() == THE_DMM  # Rule 104(b)(ii)
        return not (resting.instructions & t.ALO or both_dmm or is_own(order, resting))

    def allocated(self, book: Book, order: Order) -> None:
        _set_off(book, order)


ORDER_TYPES: Final = (
    Mpl("mpl-order", "MPL Order", ACCEPTED, 0, 0),
    Mpl("mpl-ioc-order", "MPL-IOC Order", ACCEPTED, t.IOC, t.MIN_SIZE | t.ISO),
    MplAlo(),
)


def _set_off(book: Book, order: Order) -> None:
    state_of(book).triggered[order] = None


def trade_once_set_off(book: Book, order: Order) -> None:
    allocation = plan(book, Aggressor(order, order.leaves, arriving=False), order.price, [])
    if not order.type.removes_liquidity:
        for step in allocation.steps:
            if isinstance(step, Trade):
                step.reason, step.resting_takes = ALO_PROVIDED, True
    commit(book, allocation)
