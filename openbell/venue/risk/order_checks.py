"""The controls that judge one order by itself."""

from typing import Final

from exchange.engine import Engine
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, format_price
from openbell.model.reasons import Reason
from openbell.model.terms import Terms
from openbell.venue.risk import reasons as why
from openbell.venue.risk.limits import EVERY_SYMBOL, HUNDRED_PERCENT, Limits, PriceProtection

AUCTION_ONLY: Final = t.AT_OPEN | t.AT_CLOSE
VOLUME_RANGES: Final = (10_000, 100_000, 1_000_000)  # the top of each but the last
PRICE_RANGES: Final = (25 * DOLLAR, 50 * DOLLAR)
KINDS: Final = {
    "market": "Market Orders",
    "market_on_auction": "MOO and MOC Orders",
    "early": "orders for the Early Trading Session",
    "late": "orders for the Late Trading Session",
    "ioc_iso": "IOC ISOs",
    "day_iso": "Day ISOs",
}
_LOCATE_BROKER: Final = b"\x015700="


def locate_echo(broker: str) -> bytes:
    """For a request that does not come by FIX: the echo that names its LocateBroker."""
    return f"5700={broker}\x01".encode() if broker else b""


def market_price(engine: Engine, side: int) -> int:
    """What a share of an order with no price counts for. The rule's own way was not found."""
    market = engine.market()
    quote = market.pbbo.ask if side == t.BUY else market.pbbo.bid
    return quote or market.last_sale or market.previous_close


class OrderChecks:
    def __init__(self, name: str, limits: Limits) -> None:
        self._name = name
        self._limits = limits
        self._restricted = frozenset(limits.restricted_symbols)
        self._no_short_sales = frozenset(limits.no_short_sales)
        self._no_short_exempt = frozenset(limits.no_short_exempt)
        self._percents: dict[str, int] = {} if limits.adv is None else dict(limits.adv.by_symbol)

    def check(
        self, symbol: str, terms: Terms, echo: bytes, price: int, engine: Engine, adv: int
    ) -> Reason | None:
        """`price` is what a share counts for, and `adv` is 0 if the symbol has none."""
        name, limits, value = self._name, self._limits, terms.quantity * price
        if _names(self._restricted, symbol):
            return why.RESTRICTED.given(name, symbol)
        for kind in limits.refuse:
            if _is_of_kind(kind, terms, engine):
                return why.REFUSED_KIND.given(name, KINDS[kind])
        if 0 < limits.max_order_shares < terms.quantity:
            return why.TOO_MANY_SHARES.given(name, f"{limits.max_order_shares:,}")
        if 0 < limits.max_order_value < value:
            most = format_price(limits.max_order_value)
            return why.TOO_MUCH_VALUE.given(name, most, format_price(value))
        cause = self._check_short_sale(symbol, terms.instructions, echo)
        if cause is None:
            cause = self._check_volume(symbol, terms.quantity, adv)
        if cause is None and limits.price_protection is not None:
            cause = self._check_price(limits.price_protection, terms, engine)
        return cause

    def _check_short_sale(self, symbol: str, instructions: int, echo: bytes) -> Reason | None:
        if not instructions & t.ANY_SHORT:
            return None
        exempt = instructions & t.SHORT == 0
        if _names(self._no_short_exempt if exempt else self._no_short_sales, symbol):
            return why.NO_SHORT_SALE.given(
                self._name, "short exempt" if exempt else "short", symbol
            )
        if self._limits.require_locate and _LOCATE_BROKER not in b"\x01" + echo:
            return why.NO_LOCATE.given(self._name)
        return None

    def _check_volume(self, symbol: str, shares: int, adv: int) -> Reason | None:
        limit = self._limits.adv
        if limit is None or adv < limit.minimum:
            return None
        percent = self._percents.get(symbol, 0)
        if not percent and limit.by_range:
            percent = limit.by_range[_range_of(adv, VOLUME_RANGES)]
        if not percent or shares * HUNDRED_PERCENT <= adv * percent:
            return None
        if not adv:
            return why.NO_VOLUME.given(self._name, symbol)
        shown = format_price(percent).rstrip("0").rstrip(".")
        return why.OVER_VOLUME.given(self._name, shown, f"{adv:,}")

    def _check_price(self, limit: PriceProtection, terms: Terms, engine: Engine) -> Reason | None:
        """As the exchange's own protection in 7.31(a)(2)(B), but with the firm's amounts."""
        market = engine.market()
        crossed = market.pbbo.bid > market.pbbo.ask > 0
        quotes = market.bbo if crossed else market.pbbo
        quote = quotes.ask if terms.side == t.BUY else quotes.bid
        if not quote or not terms.limit:
            return None
        at = _range_of(quote, PRICE_RANGES)
        margin = max(limit.dollars[at], quote * limit.percents[at] // HUNDRED_PERCENT)
        if terms.instructions & t.AT_CLOSE:
            margin *= limit.closing_multiplier
        elif engine.book.status.session & (t.EARLY | t.LATE):
            margin *= limit.early_late_multiplier
        if (terms.limit - quote) * terms.side < margin:
            return None
        return why.TOO_FAR_THROUGH.given(self._name, format_price(margin), format_price(quote))


def _names(symbols: frozenset[str], symbol: str) -> bool:
    return symbol in symbols or EVERY_SYMBOL in symbols


def _range_of(value: int, tops: tuple[int, ...]) -> int:
    return len([top for top in tops if value > top])


def _is_of_kind(kind: str, terms: Terms, engine: Engine) -> bool:
    instructions = terms.instructions
    if kind == "market" or kind == "market_on_auction":
        on_auction = instructions & AUCTION_ONLY != 0
        return instructions & t.MARKET != 0 and on_auction == (kind == "market_on_auction")
    if kind == "ioc_iso" or kind == "day_iso":
        return instructions & t.ISO != 0 and (instructions & t.IOC != 0) == (kind == "ioc_iso")
    return _sessions(terms, engine) & (t.EARLY if kind == "early" else t.LATE) != 0


def _sessions(terms: Terms, engine: Engine) -> int:
    """An order that names no trading session is for each one in which it could still trade."""
    status = engine.book.status
    if terms.sessions:
        return terms.sessions
    if terms.instructions & (t.MARKET | AUCTION_ONLY):
        return t.CORE
    return status.session if terms.instructions & t.IOC else status.sessions_left
