"""What a client asks for, in no protocol's spelling and before any rulebook has judged it.

Journals store the bits of `instructions` and `sessions`: add to them, and never renumber.
"""

from typing import Final

from openbell.model.compiling import mypyc_attr
from openbell.model.values import Value

BUY: Final = 1
SELL: Final = -1

# Instructions: the bits of Terms.instructions. With none, an order is a Day Limit Order.
MARKET: Final = 1 << 0
STOP: Final = 1 << 1
INSIDE_LIMIT: Final = 1 << 2
GTC: Final = 1 << 3
IOC: Final = 1 << 4
AT_OPEN: Final = 1 << 5  # LOO; with MARKET, MOO
AT_CLOSE: Final = 1 << 6  # LOC; with MARKET, MOC
OFFSET: Final = 1 << 7  # with AT_CLOSE: Closing IO, or Closing Offset
NO_ROUTE: Final = 1 << 8  # Non-Routable Limit, DNS, Regulation NMS IOC
ROUTE: Final = 1 << 9
ALO: Final = 1 << 10
ISO: Final = 1 << 11
HIDDEN: Final = 1 << 12
MPL: Final = 1 << 13
PRIMARY_PEG: Final = 1 << 14  # with HIDDEN: Non-Displayed Primary Pegged
MARKET_PEG: Final = 1 << 15
LAST_SALE_PEG: Final = 1 << 16
D_LIMIT: Final = 1 << 17
D_MIDPOINT: Final = 1 << 18
YIELDING: Final = 1 << 19  # in 2015, a g-Quote
NON_DISPLAY_REMOVE: Final = 1 << 20
CANCEL_IF_REPRICED: Final = 1 << 21
CANCEL_AT_BAND: Final = 1 << 22  # cancel rather than reprice to a price band
MIN_SIZE_EACH: Final = 1 << 23  # each contra order must meet min_size alone
STPN: Final = 1 << 24
STPO: Final = 1 << 25
STPD: Final = 1 << 26
STPC: Final = 1 << 27
SHORT: Final = 1 << 28
SHORT_EXEMPT: Final = 1 << 29
TICK_SENSITIVE: Final = 1 << 30  # Buy Minus or Sell Plus
DNI: Final = 1 << 31
DNR: Final = 1 << 32
RETAIL: Final = 1 << 33
PRINCIPAL: Final = 1 << 34  # capacity; agency and riskless principal leave it clear
EXCLUDE_FROM_DMM: Final = 1 << 35
COUNT_AWAY_VOLUME: Final = 1 << 36
DISCRETION_AT_OPEN: Final = 1 << 37  # a d-Quote's discretion applies in that auction only
DISCRETION_AT_CLOSE: Final = 1 << 38
CCS: Final = 1 << 39  # one line of the DMM's Capital Commitment Schedule
CCS_PARTIAL_FILL: Final = 1 << 40

# These follow from the fields of Terms. The engine sets them, and senders do not.
RESERVE: Final = 1 << 48
MIN_SIZE: Final = 1 << 49
TRIGGER_VOLUME: Final = 1 << 50
DISCRETION: Final = 1 << 51
DISCRETION_SIZE: Final = 1 << 52
MIN_CONTRA_SIZE: Final = 1 << 53
PEG_MIN_SIZE: Final = 1 << 54
PEG_OFFSET: Final = 1 << 55
AUCTION_PRICE: Final = 1 << 56
DERIVED: Final = ~(RESERVE - 1)

ANY_STP: Final = STPN | STPO | STPD | STPC
ANY_SHORT: Final = SHORT | SHORT_EXEMPT
ANY_PEG: Final = PRIMARY_PEG | MARKET_PEG | LAST_SALE_PEG
ANY_D_ORDER: Final = D_LIMIT | D_MIDPOINT

INSTRUCTIONS: Final = {
    "market": MARKET,
    "stop": STOP,
    "inside_limit": INSIDE_LIMIT,
    "gtc": GTC,
    "ioc": IOC,
    "at_open": AT_OPEN,
    "at_close": AT_CLOSE,
    "offset": OFFSET,
    "no_route": NO_ROUTE,
    "route": ROUTE,
    "alo": ALO,
    "iso": ISO,
    "hidden": HIDDEN,
    "mpl": MPL,
    "primary_peg": PRIMARY_PEG,
    "market_peg": MARKET_PEG,
    "last_sale_peg": LAST_SALE_PEG,
    "d_limit": D_LIMIT,
    "d_midpoint": D_MIDPOINT,
    "yielding": YIELDING,
    "non_display_remove": NON_DISPLAY_REMOVE,
    "cancel_if_repriced": CANCEL_IF_REPRICED,
    "cancel_at_band": CANCEL_AT_BAND,
    "min_size_each": MIN_SIZE_EACH,
    "stpn": STPN,
    "stpo": STPO,
    "stpd": STPD,
    "stpc": STPC,
    "short": SHORT,
    "short_exempt": SHORT_EXEMPT,
    "tick_sensitive": TICK_SENSITIVE,
    "dni": DNI,
    "dnr": DNR,
    "retail": RETAIL,
    "principal": PRINCIPAL,
    "exclude_from_dmm": EXCLUDE_FROM_DMM,
    "count_away_volume": COUNT_AWAY_VOLUME,
    "discretion_at_open": DISCRETION_AT_OPEN,
    "discretion_at_close": DISCRETION_AT_CLOSE,
    "ccs": CCS,
    "ccs_partial_fill": CCS_PARTIAL_FILL,
}

# The field of Terms that each derived instruction stands for.
FIELDS: Final = {
    "display": RESERVE,
    "min_size": MIN_SIZE,
    "trigger_volume": TRIGGER_VOLUME,
    "discretion": DISCRETION,
    "discretion_size": DISCRETION_SIZE,
    "min_contra_size": MIN_CONTRA_SIZE,
    "peg_min_size": PEG_MIN_SIZE,
    "peg_offset": PEG_OFFSET,
    "auction_price": AUCTION_PRICE,
}

# Trading sessions: the bits of Terms.sessions.
EARLY: Final = 1
CORE: Final = 2
LATE: Final = 4

MEMBER: Final = "member"
FLOOR_BROKER: Final = "floor_broker"
DMM: Final = "dmm"
ROLES: Final = (MEMBER, FLOOR_BROKER, DMM)


@mypyc_attr(acyclic=True)
class Terms(Value):
    """One order's terms. A field left at 0 was not given."""

    def __init__(
        self,
        side: int,
        quantity: int,
        limit: int = 0,
        instructions: int = 0,
        sessions: int = 0,
        display: int = 0,
        stop: int = 0,
        min_size: int = 0,
        trigger_volume: int = 0,
        discretion: int = 0,
        discretion_size: int = 0,
        min_contra_size: int = 0,
        peg_min_size: int = 0,
        peg_offset: int = 0,
        auction_price: int = 0,
    ) -> None:
        self.side = side
        self.quantity = quantity
        self.limit = limit
        self.instructions = instructions
        self.sessions = sessions  # 0: every session that the order type allows
        self.display = display  # shares that a Reserve Order shows
        self.stop = stop
        self.min_size = min_size  # minimum trade size
        self.trigger_volume = trigger_volume  # an MPL Order's MTV
        self.discretion = discretion  # a d-Quote's price range, as a positive amount
        self.discretion_size = discretion_size  # the shares that the range applies to
        self.min_contra_size = min_contra_size  # the least contra volume that the range is used for
        self.peg_min_size = peg_min_size  # the least same-side volume to peg to
        self.peg_offset = peg_offset  # how far a Market Pegged Order stays from the contra quote
        self.auction_price = auction_price  # the furthest price of an Opening or Closing D Order

    def all_instructions(self) -> int:
        """The sender's instructions, and those that the other fields stand for."""
        return (
            self.instructions & ~DERIVED
            | (RESERVE if self.display else 0)
            | (MIN_SIZE if self.min_size else 0)
            | (TRIGGER_VOLUME if self.trigger_volume else 0)
            | (DISCRETION if self.discretion else 0)
            | (DISCRETION_SIZE if self.discretion_size else 0)
            | (MIN_CONTRA_SIZE if self.min_contra_size else 0)
            | (PEG_MIN_SIZE if self.peg_min_size else 0)
            | (PEG_OFFSET if self.peg_offset else 0)
            | (AUCTION_PRICE if self.auction_price else 0)
        )


class Owner(Value):
    """Who stands behind an order, as far as the rules care."""

    def __init__(
        self, mpid: str, role: str = MEMBER, retail_attested: bool = False, sub_id: str = "",
        risk_sub_id: str = "", client_id: str = "",
    ) -> None:  # fmt: skip
        self.mpid = mpid
        self.role = role
        self.retail_attested = retail_attested
        self.sub_id = sub_id  # where two orders both have one, self-trade prevention compares them
        self.risk_sub_id = risk_sub_id  # in its place, one that only the risk controls see
        self.client_id = client_id  # registered for self-trade prevention across MPIDs
