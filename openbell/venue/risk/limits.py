"""What a firm has set. Dollars and percentages are in millionths, and 0 or empty is no limit.

The numbers in comments are the controls' own, in section 8.11 of NYSE's binary gateway
specification 5.17.
"""

from dataclasses import dataclass
from typing import Final

# What a gross credit limit counts.
EXECUTED: Final = "executed"  # 3
OPEN: Final = "open"  # 4
OPEN_AND_EXECUTED: Final = "open_and_executed"  # 5

# Breach actions.
NOTIFY: Final = "notify"
BLOCK: Final = "block"
CANCEL_AND_BLOCK: Final = "cancel_and_block"

# Whose approval ends a credit block.
ENTERING_FIRM: Final = "entering"
CLEARING_FIRM: Final = "clearing"

EVERY_SYMBOL: Final = "*"
HUNDRED_PERCENT: Final = 100_000_000


@dataclass(frozen=True)
class CreditLimit:
    counts: str
    dollars: int
    action: str


@dataclass(frozen=True)
class CountLimit:
    """At most `count` within any `window_ns` of the venue clock."""

    count: int
    window_ns: int


@dataclass(frozen=True)
class VolumeLimit:
    """22: the largest order, as a percentage of its symbol's average daily volume."""

    by_range: tuple[int, ...]  # one for each range of volume, or none
    by_symbol: tuple[tuple[str, int], ...]
    minimum: int  # a symbol with less volume is not checked


@dataclass(frozen=True)
class PriceProtection:
    """23 to 25. `dollars` and `percents` have an entry for each range of price."""

    dollars: tuple[int, ...]
    percents: tuple[int, ...]
    early_late_multiplier: int
    closing_multiplier: int


@dataclass(frozen=True)
class Limits:
    max_order_shares: int = 0  # 1
    max_order_value: int = 0  # 2
    credit: tuple[CreditLimit, ...] = ()
    clearing_approval: bool = False  # a credit block needs the clearing firm's approval too
    duplicates: CountLimit | None = None  # 6
    order_rate: CountLimit | None = None  # 29
    refuse: tuple[str, ...] = ()  # 13, 14, 17, 18, 30 and 31, by the names in order_checks
    restricted_symbols: tuple[str, ...] = ()  # 19
    no_short_sales: tuple[str, ...] = ()  # 20
    no_short_exempt: tuple[str, ...] = ()  # 21
    require_locate: bool = False  # 28
    adv: VolumeLimit | None = None
    price_protection: PriceProtection | None = None


@dataclass(frozen=True)
class EntityLimits:
    mpid: str
    sub_id: str  # empty for the whole MPID
    limits: Limits
