"""A rulebook is a value: numbers, a table of order types, and a few small policies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final

from openbell.model.codes import Barred
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.terms import CORE, EARLY, FIELDS, INSTRUCTIONS, LATE, ROLES

if TYPE_CHECKING:
    from exchange.book import Book
    from exchange.discretion import Loan
    from exchange.order import Order
    from exchange.pricing import Pricing


# Kind.takes: when an order removes liquidity.
ALWAYS: Final = 0
IF_IMPROVED: Final = 1
NEVER: Final = 2

# The bits of Kind.auctions.
OPENINGS: Final = 1  # reopenings too
THE_CLOSE: Final = 2

MAX_RESOLVED: Final = 4096  # combinations remembered per role


@dataclass(frozen=True)
class Kind:
    """An order type: the instructions that name it, those it may carry, and its traits."""

    name: str
    cites: str  # "Rule <paragraph>: <what it is>", said when such an order is accepted
    needs: int
    allows: int
    pricing: Pricing
    routes: bool = False
    takes: int = ALWAYS
    hidden: bool = False
    immediate: str = ""  # why what is left after arrival is cancelled, if it is
    auctions: int = OPENINGS | THE_CLOSE
    sessions: int = EARLY | CORE | LATE
    round_lot: str = ""  # why an odd lot is rejected, if it is
    took: str = ""  # why it traded as the aggressor, if not for the usual reason

    def says(self, text: str) -> str:
        """`text`, under the paragraph that defines the order type."""
        return f"{self.cites.partition(': ')[0]}: {text}"


@dataclass(frozen=True)
class Bar:
    """Rejects an order, from one of these roles, that has all of `given` and any of `any_of`."""

    given: int
    any_of: int
    why: str
    roles: tuple[str, ...] = ROLES
    unless: int = 0  # any of these lifts it


@dataclass(frozen=True)
class Citations:
    """What a rulebook says for the steps that every rulebook has."""

    off_tick: str
    closed: str
    expired: str
    waits: str
    took: str
    by_time: str
    on_parity: str
    setter_share: str
    became_setter: str
    routed: str
    returned: str
    kept_time: str
    lost_time: str
    reserve_lots: str
    replenished: str
    reserve_routed: str
    reserve_returned: str
    reserve_waits: str
    reserve_reduced: str
    reserve_price: str
    stp_newest: str
    stp_oldest: str
    discretion: str
    opening_fill: str
    closing_fill: str
    no_auctions: str
    no_imbalance: str
    enlarges_imbalance: str
    errors_only: str
    cancel_cutoff: str
    halted: str
    halted_elsewhere: str
    replace_in_halt: str
    opened: str
    filled_away: str
    closing_d_cutoff: str
    # These are the paragraph alone.
    sessions: str
    halts: str
    bands: str
    pauses: str
    breakers: str
    short_sale_test: str
    permitted_price: str
    # These are empty where the rulebook has no such step.
    suspended: str = ""
    high_priced: str = ""
    ioc_after_open: str = ""
    ioc_after_halt: str = ""
    minimum_unmet: str = ""
    withheld: str = ""
    by_minimum_size: str = ""  # these two stand in for by_time
    after_yielding: str = ""


@dataclass(frozen=True)
class Hours:
    """The day's timetable, in nanoseconds before the open or before the close."""

    entry: int
    listed_sessions: int
    utp_sessions: int
    opening_imbalances: tuple[tuple[int, int], ...] = ()  # from when, and how often
    closing_imbalances: int = SECOND  # how often, from the freeze on
    freeze: int = 0
    cancel_cutoff: int = 0
    indicative_price: int = 0  # from when the opening imbalance has a price; 0: from the first
    early: int = 150 * MINUTE
    late: int = 4 * HOUR  # after the close


@dataclass(frozen=True)
class Setter:
    percent: int  # of each execution at the BBO
    may_join_nbbo: bool = False
    when_alone: bool = False  # earned by being alone at the BBO, not by setting it


@dataclass(frozen=True)
class Rulebook:
    """`name` is a label: no code may compare it."""

    name: str
    mic: str
    feed_market: int
    lists_securities: bool
    has_floor: bool  # participants share on parity, and a session's role matters
    speaks_pillar: bool
    kinds: tuple[Kind, ...]
    bars: tuple[Bar, ...]
    says: Citations
    hours: Hours
    setter: Setter | None
    max_quantity: int
    admit: Callable[[Book, Order], None]  # raises Barred for what the tables cannot say
    admit_to_trading: Callable[[Book, Order], None]  # the same, as the order starts to work
    on_halt: Callable[[Book], None]
    start_trading: Callable[[Book, list[Order], bool], None]  # True: after an auction or halt
    lend: Callable[[Book, Order, int], list[Loan]]
    rests_at_discretion: bool = False  # d-Quotes use their range against resting orders too
    stp_by_price: bool = False  # self-trade prevention looks at a whole price point
    tops_up_reserve: bool = False  # replenish below the display size, not below a round lot
    retimes_returned_odd_lots: bool = False
    adjusts_on_ex_date: bool = False
    high_price: int = 0  # the close from which a security trades only in auctions
    hidden_in_auctions: tuple[str, ...] = ()  # the roles whose undisplayed orders take part
    auction_collar_percent: int = 0  # 0: no collar
    reopening_collar_percent: int = 0
    offsets_trade_last: bool = False  # in the close, even behind interest that yields
    doubles_all_bands: bool = False  # at the open too, and at the close for every tier
    resolved: dict[str, dict[int, Kind]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def kind_for(self, instructions: int, role: str) -> Kind:
        """The order type that these instructions name. Raises Barred if there is none."""
        known = self.resolved.get(role)
        if known is None or len(known) >= MAX_RESOLVED:
            known = self.resolved[role] = {}
        kind = known.get(instructions)
        if kind is None:
            kind = known[instructions] = self._resolve(instructions, role)
        return kind

    def kind_named(self, name: str) -> Kind:
        for kind in self.kinds:
            if kind.name == name:
                return kind
        raise KeyError(name)

    def _resolve(self, instructions: int, role: str) -> Kind:
        for bar in self.bars:
            has_all = instructions & (bar.given | bar.unless) == bar.given
            if has_all and instructions & bar.any_of and role in bar.roles:
                raise Barred(bar.why)
        offered = 0
        nearest = self.kinds[0]
        for kind in self.kinds:
            offered |= kind.needs | kind.allows
            if instructions & kind.needs != kind.needs:
                continue
            if not instructions & ~(kind.needs | kind.allows):
                return kind
            if kind.needs.bit_count() > nearest.needs.bit_count():
                nearest = kind
        if instructions & ~offered:
            raise Barred(
                f"the {self.name} rulebook does not offer {spell(instructions & ~offered)}"
            )
        extra = spell(instructions & ~(nearest.needs | nearest.allows))
        raise Barred(nearest.says(f"{nearest.name} cannot be combined with {extra}"))


def spell(instructions: int) -> str:
    names = [name for name, bit in (INSTRUCTIONS | FIELDS).items() if instructions & bit]
    return ", ".join(names) or "this instruction"
