"""An order's shares in an auction, and how they rank at its price."""

from typing import Final

from msgspec import Struct

from exchange.order import Order

# The order in which interest priced exactly at the auction price trades.
T_DISPLAYED: Final = 0  # on parity
T_HIDDEN: Final = 1  # on parity
T_LOC: Final = 2
T_TICK_MOC: Final = 3
T_TICK_LOC: Final = 4
T_G_QUOTE: Final = 5  # Rule 13(c)(1)(ii): an offset comes after all other interest
T_OFFSET: Final = 6
T_YIELDING: Final = 7


class Interest(Struct, gc=False):
    """Shares of one order in an auction, at a signed limit."""

    order: Order
    limit: int
    shares: int
    tier: int
