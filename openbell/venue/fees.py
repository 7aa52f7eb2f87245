"""The fee of a fill, from a table that the user gives. A rebate is a negative fee."""

from dataclasses import dataclass
from typing import Final

from exchange import events as e
from openbell.model.prices import DOLLAR, format_price

_HUNDRED_PERCENT: Final = 100_000_000


@dataclass(frozen=True)
class Rates:
    """One for each way in which shares can trade."""

    add: int
    add_hidden: int
    remove: int
    remove_hidden: int  # by a non-displayed order
    opening: int
    closing: int
    routed: int

    def of(self, liquidity: int) -> int:
        if liquidity & e.ROUTED:
            return self.routed
        if liquidity & (e.OPENING | e.CLOSING):
            return self.opening if liquidity & e.OPENING else self.closing
        if liquidity & e.ADDED:
            return self.add_hidden if liquidity & e.UNDISPLAYED else self.add
        return self.remove_hidden if liquidity & e.UNDISPLAYED else self.remove


@dataclass(frozen=True)
class FeeTable:
    per_share: Rates  # in millionths of a dollar
    percent_under_1: Rates | None  # in millionths of a percent of the value, below $1.00


def fee_of(table: FeeTable, liquidity: int, quantity: int, price: int) -> int:
    """In millionths of a dollar, with a half rounded away from zero. `liquidity` is a fill's."""
    percents = table.percent_under_1
    if percents is None or price >= DOLLAR:
        return quantity * table.per_share.of(liquidity)
    exact = quantity * price * percents.of(liquidity)
    size = (abs(exact) + _HUNDRED_PERCENT // 2) // _HUNDRED_PERCENT
    return -size if exact < 0 else size


def format_fee(fee: int) -> str:
    return f"-{format_price(-fee)}" if fee < 0 else format_price(fee)
