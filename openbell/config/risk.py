"""[[risk]]: the pre-trade risk controls of Rule 7.19. The API and scenarios take the same keys."""

import re
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from openbell.config.base import Amount, Mpid, Section, matching
from openbell.model.durations import MILLISECOND
from openbell.model.prices import DOLLAR, PENNY, format_price
from openbell.venue.risk import limits as risk

MOST_SYMBOLS_NAMED = 20_000
# Rule 7.31(a)(2)(B), for a quote of up to $25, up to $50, and above.
_EXCHANGE_DOLLARS = 15 * PENNY
_EXCHANGE_PERCENTS = (10, 5, 3)


def _read_dollars(value: object) -> int:
    """A sum may be far above any price."""
    text = format(Decimal(str(value)), "f") if isinstance(value, float) else str(value).strip()
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,6})?", text) or not Decimal(text):
        raise ValueError('should be dollars above 0 and below a trillion, such as "25000000"')
    return int(Decimal(text) * DOLLAR)


Dollars = Annotated[
    int,
    BeforeValidator(_read_dollars),
    PlainSerializer(format_price, return_type=str),
    WithJsonSchema({"type": ["string", "number"], "examples": ["25000000"]}),
]
Percent = Amount  # in millionths, as a price is
SubId = Annotated[str, matching(r"[!-~]{1,32}", "1 to 32 ASCII characters, without spaces")]
SymbolOrAll = Annotated[
    str, matching(r"\*|[A-Z][A-Za-z0-9. ]{0,9}(?<! )", "a symbol, or * for all of them")
]
Symbols = Annotated[tuple[SymbolOrAll, ...], Field(max_length=MOST_SYMBOLS_NAMED)]
BreachAction = Literal["notify", "block", "cancel_and_block"]
OrderKind = Literal["market", "market_on_auction", "early", "late", "ioc_iso", "day_iso"]
Multiplier = Annotated[int, Field(ge=1, le=100)]


class CountConfig(Section):
    count: Annotated[int, Field(ge=1, le=100_000)]
    window_ms: Annotated[int, Field(ge=1, le=3_600_000)]

    def limit(self) -> risk.CountLimit:
        return risk.CountLimit(self.count, self.window_ms * MILLISECOND)


class VolumeConfig(Section):
    percents: tuple[Percent, ...] = ()
    by_symbol: dict[str, Percent] = Field(default_factory=dict, max_length=MOST_SYMBOLS_NAMED)
    minimum: Annotated[int, Field(ge=0, lt=2**63)] = 0

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if len(self.percents) != 4 and (self.percents or not self.by_symbol):
            raise ValueError(
                "needs by_symbol, or four percents: for a volume of up to 10,000 shares, up to"
                " 100,000, up to 1,000,000, and above"
            )
        given = [*self.percents, *self.by_symbol.values()]
        if not all(0 < percent <= risk.HUNDRED_PERCENT for percent in given):
            raise ValueError("a percentage should be above 0 and at most 100")
        return self

    def limit(self) -> risk.VolumeLimit:
        return risk.VolumeLimit(self.percents, tuple(self.by_symbol.items()), self.minimum)


class PriceProtectionConfig(Section):
    dollars: tuple[Amount, ...]
    percents: tuple[Percent, ...]
    early_late_multiplier: Multiplier = 1
    closing_multiplier: Multiplier = 1

    @model_validator(mode="after")
    def _is_within_the_exchanges(self) -> Self:
        if len(self.dollars) != 3 or len(self.percents) != 3:
            raise ValueError(
                "needs three dollars and three percents: for a quote of up to $25, up to $50,"
                " and above"
            )
        for dollars, percent, most in zip(
            self.dollars, self.percents, _EXCHANGE_PERCENTS, strict=True
        ):
            if dollars > _EXCHANGE_DOLLARS or percent > most * DOLLAR:
                raise ValueError("may not exceed the exchange's own $0.15, and 10, 5 and 3 percent")
            if not dollars and not percent:
                raise ValueError(
                    "a range with 0 dollars and 0 percent would refuse every order that can trade"
                )
        return self

    def limit(self) -> risk.PriceProtection:
        return risk.PriceProtection(
            self.dollars, self.percents, self.early_late_multiplier, self.closing_multiplier
        )


class LimitsConfig(Section):
    """A control that is left out is off."""

    max_order_shares: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    max_order_value: Dollars | None = None
    gross_credit: Dollars | None = None
    open_credit: Dollars | None = None
    executed_credit: Dollars | None = None
    breach_action: BreachAction = "block"
    open_breach_action: BreachAction | None = None
    executed_breach_action: BreachAction | None = None
    clearing_approval: bool = False
    duplicates: CountConfig | None = None
    order_rate: CountConfig | None = None
    refuse: Annotated[tuple[OrderKind, ...], Field(max_length=6)] = ()
    restricted_symbols: Symbols = ()
    no_short_sales: Symbols = ()
    no_short_exempt: Symbols = ()
    require_locate: bool = False
    max_adv: VolumeConfig | None = None
    price_protection: PriceProtectionConfig | None = None

    @model_validator(mode="after")
    def _actions_have_limits(self) -> Self:
        for kind in ("open", "executed"):
            if getattr(self, f"{kind}_breach_action") and not getattr(self, f"{kind}_credit"):
                raise ValueError(f"{kind}_breach_action needs {kind}_credit")
        has_credit = self.gross_credit or self.open_credit or self.executed_credit
        if (self.breach_action != "block" or self.clearing_approval) and not has_credit:
            raise ValueError("breach_action and clearing_approval need a credit limit")
        return self

    def symbols_named(self) -> set[str]:
        named = {*self.restricted_symbols, *self.no_short_sales, *self.no_short_exempt}
        return named - {risk.EVERY_SYMBOL} | set(self.max_adv.by_symbol if self.max_adv else ())

    def limits(self) -> risk.Limits:
        usual = self.breach_action
        credit = [
            (risk.OPEN_AND_EXECUTED, self.gross_credit, usual),
            (risk.OPEN, self.open_credit, self.open_breach_action or usual),
            (risk.EXECUTED, self.executed_credit, self.executed_breach_action or usual),
        ]
        return risk.Limits(
            max_order_shares=self.max_order_shares or 0,
            max_order_value=self.max_order_value or 0,
            credit=tuple(risk.CreditLimit(kind, most, act) for kind, most, act in credit if most),
            clearing_approval=self.clearing_approval,
            duplicates=self.duplicates.limit() if self.duplicates else None,
            order_rate=self.order_rate.limit() if self.order_rate else None,
            refuse=self.refuse,
            restricted_symbols=self.restricted_symbols,
            no_short_sales=self.no_short_sales,
            no_short_exempt=self.no_short_exempt,
            require_locate=self.require_locate,
            adv=self.max_adv.limit() if self.max_adv else None,
            price_protection=self.price_protection.limit() if self.price_protection else None,
        )


class RiskConfig(LimitsConfig):
    mpid: Mpid
    sub_id: SubId | None = None

    def entity_limits(self) -> risk.EntityLimits:
        return risk.EntityLimits(self.mpid, self.sub_id or "", self.limits())


def keys_of_limits(limits: risk.Limits) -> dict[str, object]:
    """The keys that would set these limits, as JSON has them."""
    keys: dict[str, object] = {
        "max_order_shares": limits.max_order_shares,
        "max_order_value": limits.max_order_value and format_price(limits.max_order_value),
    }
    for credit in limits.credit:
        both = credit.counts == risk.OPEN_AND_EXECUTED
        keys["gross_credit" if both else f"{credit.counts}_credit"] = format_price(credit.dollars)
        keys["breach_action" if both else f"{credit.counts}_breach_action"] = credit.action
    for name, counted in (("duplicates", limits.duplicates), ("order_rate", limits.order_rate)):
        if counted is not None:
            keys[name] = {"count": counted.count, "window_ms": counted.window_ns // MILLISECOND}
    for name in ("refuse", "restricted_symbols", "no_short_sales", "no_short_exempt"):
        keys[name] = list(getattr(limits, name))
    keys |= {"clearing_approval": limits.clearing_approval, "require_locate": limits.require_locate}
    if (volume := limits.adv) is not None:
        keys["max_adv"] = {
            "percents": [*map(format_price, volume.by_range)],
            "by_symbol": {symbol: format_price(percent) for symbol, percent in volume.by_symbol},
            "minimum": volume.minimum,
        }
    if (price := limits.price_protection) is not None:
        keys["price_protection"] = {
            "dollars": [*map(format_price, price.dollars)],
            "percents": [*map(format_price, price.percents)],
            "early_late_multiplier": price.early_late_multiplier,
            "closing_multiplier": price.closing_multiplier,
        }
    return {key: value for key, value in keys.items() if value}
