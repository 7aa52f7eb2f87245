"""[fees]: the user's own table. NYSE's price list is not built in."""

from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema

from openbell.config.base import Section
from openbell.model.prices import DOLLAR, parse_price
from openbell.venue.fees import FeeTable, Rates, format_fee


def _read_rate(value: object) -> int:
    text = format(Decimal(str(value)), "f") if isinstance(value, float) else str(value).strip()
    try:
        size = parse_price(text.removeprefix("-"))
    except ValueError:
        raise ValueError('should be a rate of up to six decimals, such as "-0.0012"') from None
    if size > 100 * DOLLAR:
        raise ValueError("should be from -100 to 100")
    return -size if text.startswith("-") else size


Rate = Annotated[
    int,
    BeforeValidator(_read_rate),
    PlainSerializer(format_fee, return_type=str),
    WithJsonSchema({"type": ["string", "number"], "examples": ["-0.0012"]}),
]


class RatesConfig(Section):
    add: Rate = 0
    remove: Rate = 0
    add_hidden: Rate | None = None
    remove_hidden: Rate | None = None
    auction: Rate = 0
    opening: Rate | None = None
    closing: Rate | None = None
    routed: Rate | None = None

    def rates(self) -> Rates:
        return Rates(
            add=self.add,
            add_hidden=_or(self.add_hidden, self.add),
            remove=self.remove,
            remove_hidden=_or(self.remove_hidden, self.remove),
            opening=_or(self.opening, self.auction),
            closing=_or(self.closing, self.auction),
            routed=_or(self.routed, self.remove),
        )


class FeesConfig(RatesConfig):
    """Dollars a share. A rebate is negative."""

    percent_under_1: RatesConfig | None = None

    def table(self) -> FeeTable:
        percents = self.percent_under_1
        return FeeTable(self.rates(), None if percents is None else percents.rates())


def _or(rate: int | None, usual: int) -> int:
    return usual if rate is None else rate
