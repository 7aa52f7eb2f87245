"""[background]."""

from typing import Annotated

from pydantic import Field

from marketdata.participants.settings import BackgroundSettings
from openbell.config.base import Section, Symbol

_USUAL = BackgroundSettings()


class BackgroundConfig(Section):
    """Counts and rates are for each symbol."""

    market_maker: bool = False
    maker_levels: Annotated[int, Field(ge=1, le=20)] = _USUAL.maker_levels
    maker_lots: Annotated[int, Field(ge=1, le=1_000)] = _USUAL.maker_lots
    depth_orders: Annotated[int, Field(ge=0, le=1_000)] = 0
    depth_orders_per_s: Annotated[float, Field(ge=0.001, le=10_000)] = _USUAL.depth_orders_per_s
    takes_per_s: Annotated[float, Field(ge=0, le=10_000)] = 0
    auction_orders: Annotated[int, Field(ge=0, le=100_000)] = 0
    symbols: tuple[Symbol, ...] = ()  # none: all

    def settings(self, has_auctions: bool, live: bool = False) -> BackgroundSettings:
        values = self.model_dump(
            exclude={"symbols"} if has_auctions else {"symbols", "auction_orders"}
        )
        if live:  # Its own traders make the market.
            values["market_maker"] = False
        return BackgroundSettings(**values, symbols=frozenset(self.symbols) or None)
