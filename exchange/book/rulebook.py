"""A rulebook is a value: numbers, tables of order types and restrictions, and its policies."""

from dataclasses import dataclass, field
from typing import Final

from exchange.book.order import Order
from exchange.book.order_type import Modifier, OrderType
from exchange.book.policies import Auctions, Procedures, SelfTradePrevention
from exchange.book.step_reasons import MarketReasons, StepReasons
from exchange.commands import Security
from openbell.model import values
from openbell.model.codes import NOT_OFFERED
from openbell.model.durations import HOUR, MINUTE
from openbell.model.prices import HALF_PENNY, PENNY
from openbell.model.reasons import Reject, reason
from openbell.model.terms import FIELDS, INSTRUCTIONS, ROLES

MOST_CLASSIFIED: Final = 4096  # combinations of instructions remembered for each role

UNOFFERED: Final = reason("not-offered", "", "the {0} rulebook does not offer {1}", NOT_OFFERED)
UNCOMBINED: Final = reason("not-combined", "{0}", "{1} cannot be combined with {2}", NOT_OFFERED)


class Restriction:
    """Rejects an order from one of these roles that has all of `given` and any of `any_of`."""

    def __init__(
        self, given: int, any_of: int, reason_id: str, paragraph: str, wording: str,
        roles: tuple[str, ...] = ROLES, unless: int = 0,
    ) -> None:  # fmt: skip
        self.given = given
        self.any_of = any_of
        self.reason = reason(reason_id, paragraph, wording, NOT_OFFERED)
        self.roles = roles
        self.unless = unless  # any of these lifts it

    def applies(self, instructions: int, role: str) -> bool:
        has_all = instructions & (self.given | self.unless) == self.given
        return has_all and instructions & self.any_of != 0 and role in self.roles


@dataclass(frozen=True)
class Hours:
    """Trading sessions, and times in nanoseconds from the open or the close."""

    listed_sessions: int
    utp_sessions: int
    entry: int  # before the open
    early: int = 150 * MINUTE  # before the open
    late: int = 4 * HOUR  # after the close
    wide_bands_after_open: int = 0  # for how long the price bands start doubled
    widens_every_tier: bool = False  # before the close; otherwise all but the widest bands double


@dataclass(frozen=True)
class Rulebook:
    """`name` is a label: no code may compare it. Of the tables, the first match counts."""

    name: str
    mic: str
    feed_market: int
    lists_securities: bool
    has_floor: bool  # participants share on parity, and a session's role matters
    speaks_pillar: bool
    max_quantity: int
    setter_percent: int  # of each execution at the BBO
    hours: Hours
    order_types: tuple[OrderType, ...]
    modifiers: tuple[Modifier, ...]
    restrictions: tuple[Restriction, ...]
    self_trade: SelfTradePrevention
    auctions: Auctions
    procedures: Procedures
    reasons: StepReasons
    market_reasons: MarketReasons
    dmm_by_default: bool = False  # the built-in DMM runs the auctions, unless the venue says not
    also_allows: dict[str, int] = field(default_factory=dict)  # more instructions, by type ID
    round_lots: tuple[tuple[int, int], ...] = ()  # each with the price above which it holds, rising
    half_penny_spread: int = 0  # the widest average spread that earns that tick; 0: none does
    classified: dict[str, dict[int, OrderType]] = field(default_factory=dict, repr=False)

    def round_lot_at(self, price: int) -> int:
        return min([100] + [lot for lot, above in self.round_lots if price > above])

    def finest_mpv(self) -> int:
        return HALF_PENNY if self.half_penny_spread else PENNY

    def listed(self, security: Security) -> Security:
        """With the round lot and the tick that it has here, whatever it had on another rulebook."""
        lot, widest = security.round_lot, self.half_penny_spread
        if security.lot_by_price:
            lot = self.round_lot_at(security.previous_close)
        half_penny = widest > 0 and security.average_spread <= widest
        if lot == security.round_lot and half_penny == security.half_penny:
            return security
        return values.replace(security, round_lot=lot, half_penny=half_penny)

    def order_type_for(self, instructions: int, role: str) -> OrderType:
        """The order type that these instructions name. Raises Reject if there is none."""
        known = self.classified.get(role)
        if known is None or len(known) >= MOST_CLASSIFIED:
            known = self.classified[role] = {}
        found = known.get(instructions)
        if found is None:
            found = known[instructions] = self._find(instructions, role)
        return found

    def order_type(self, type_id: str) -> OrderType:
        for each in self.order_types:
            if each.id == type_id:
                return each
        raise ValueError(f"the {self.name} rulebook has no order type {type_id!r}")

    def attach_modifiers(self, order: Order) -> None:
        order.modifiers = ()
        order.replenishment = None
        order.intermarket_sweep = False
        if order.instructions:
            for modifier in self.modifiers:
                if modifier.instructions & order.instructions:
                    order.modifiers += (modifier,)
                    modifier.attach(order)

    def _may_have(self, order_type: OrderType) -> int:
        return order_type.needs | order_type.allows | self.also_allows.get(order_type.id, 0)

    def _find(self, instructions: int, role: str) -> OrderType:
        for restriction in self.restrictions:
            if restriction.applies(instructions, role):
                raise Reject(restriction.reason)
        offered = 0
        nearest = self.order_types[0]
        for each in self.order_types:
            offered |= self._may_have(each)
            if instructions & each.needs != each.needs:
                continue
            if not instructions & ~self._may_have(each):
                return each
            if each.needs.bit_count() > nearest.needs.bit_count():
                nearest = each
        if instructions & ~offered:
            raise Reject(UNOFFERED.given(self.name, _names(instructions & ~offered)))
        extra = _names(instructions & ~self._may_have(nearest))
        raise Reject(UNCOMBINED.given(nearest.accepted.paragraph, nearest.name, extra))


def _names(instructions: int) -> str:
    names = [name for name, bit in (INSTRUCTIONS | FIELDS).items() if instructions & bit]
    return ", ".join(names) or "this instruction"
