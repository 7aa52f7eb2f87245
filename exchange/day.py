"""What holds for one symbol today. A time or price of 0 is none."""

from msgspec import Struct

from exchange.commands import CorporateAction, PlanAuction
from exchange.events import CLOSE, CLOSED, OPEN, Imbalance, Indicated
from openbell.model.durations import HOUR


class HaltedChild(Struct, frozen=True):
    quantity: int
    time: int
    feed_id: int


class HaltedReserveOrder(Struct, frozen=True):
    """A Reserve Order's children, oldest first, and its reserve's time, as a halt found them."""

    children: tuple[HaltedChild, ...]
    reserve_time: int


class Day(Struct):
    """A Struct, because it is compared with its last saved copy after every batch."""

    previous_close: int
    open_ns: int = 0
    close_ns: int = 0
    last_step: str = ""  # the name of the latest step of the timetable that has happened
    phase: str = CLOSED
    halt: str = ""
    halt_ends_ns: int = 0
    suspended: bool = False
    high_priced: bool = False  # it trades only in auctions
    closing_price: int = 0
    closing_bid: int = 0
    action: CorporateAction | None = None
    short_sale_days: int = 0  # today included
    frozen: bool = False
    imbalance_side: int = 0  # of the Regulatory Closing Imbalance
    imbalance: Imbalance | None = None  # the last one published
    imbalance_due_ns: int = 0
    lower_band: int = 0
    upper_band: int = 0
    bands_fixed: bool = False  # by SetBands
    band_reference: int = 0
    band_reference_ns: int = 0
    band_review_ns: int = 0
    recent_sales: tuple[tuple[int, int, int], ...] = ()  # bucket, sum of prices, count
    limit_state_ns: int = 0  # when the limit state becomes a pause
    limit_state_price: int = 0
    halted_reserve_orders: tuple[HaltedReserveOrder, ...] = ()  # until trading resumes
    indication: Indicated | None = None  # the latest, until the next halt or day
    indication_due_ns: int = 0
    plans: tuple[PlanAuction, ...] = ()  # of today's auctions, in the replay of a real day
    awaits_close: bool = False  # trading has ended, and the closing auction is late
    planned_auction_ns: int = 0  # when the latest of those auctions ran

    def planned(self, auction: str) -> PlanAuction | None:
        return next((each for each in self.plans if each.auction == auction), None)

    def allows_auction(self, auction: str, time_ns: int) -> bool:
        """An open may be late until an hour before the close, and a close by an hour."""
        if auction == OPEN:
            return self.open_ns <= time_ns < self.close_ns - HOUR
        return auction == CLOSE and 0 < self.close_ns <= time_ns < self.close_ns + HOUR
