"""Who trades in the background. By default, nobody."""

from msgspec import Struct


class BackgroundSettings(Struct, frozen=True):
    """Counts and rates are for each symbol."""

    market_maker: bool = False
    maker_levels: int = 3
    maker_lots: int = 5
    depth_orders: int = 0  # resting at any time, over both sides
    depth_orders_per_s: float = 2.0
    takes_per_s: float = 0.0
    auction_orders: int = 0  # for each opening and closing auction
    symbols: frozenset[str] | None = None  # None: all
