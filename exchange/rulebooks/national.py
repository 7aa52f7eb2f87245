"""NYSE National: Rule 7 by price, category and time, with no floor and no auctions."""

from dataclasses import replace
from typing import Final

from exchange import terms as t
from exchange.discretion import lend_d_orders
from exchange.rulebook import HOUR, IF_IMPROVED, Bar, Hours, Kind, Rulebook
from exchange.rulebooks import pillar_orders as orders
from exchange.rulebooks import pillar_policies as policies
from exchange.rulebooks.pillar_citations import SAYS
from exchange.rulebooks.pillar_orders import LOCAL
from exchange.rulebooks.pillar_pricing import AddLiquidity, HiddenAddLiquidity, HiddenPeg

AMENDMENTS: Final = ("reserve-alo",)
ALL_DAY: Final = t.EARLY | t.CORE | t.LATE
CLEAR: Final = "Rule 7.31(e)(2)(E): its limit is clear of the away quote and of displayed orders"
AT_AWAY: Final = "Rule 7.31(e)(2)(B)(ii): works at the away quote, and displays one MPV behind it"
ON_LOCK: Final = "Rule 7.31(e)(2)(B)(i): priced one MPV behind the displayed order it locks"
ISO_ON_LOCK: Final = "Rule 7.31(e)(3)(D)(ii): priced one MPV behind the displayed order it locks"

ALO: Final = Kind(
    "ALO Order",
    "Rule 7.31(e)(2): an Add Liquidity Only Order",
    t.ALO,
    LOCAL | t.RESERVE | t.CANCEL_IF_REPRICED,
    AddLiquidity(CLEAR, AT_AWAY, ON_LOCK, False),
    takes=IF_IMPROVED,
    took="Rule 7.31(e)(2)(A): its limit crosses a resting order, so it takes",
)
HIDDEN_ALO: Final = replace(
    ALO,
    name="Non-Displayed ALO Order",
    cites="Rule 7.31(e)(2): a non-displayed Add Liquidity Only Order",
    needs=t.ALO | t.HIDDEN,
    allows=LOCAL,
    pricing=HiddenAddLiquidity(CLEAR, "Rule 7.31(e)(2)(E)(ii): works at the away quote", ON_LOCK),
    hidden=True,
)
DAY_ISO_ALO: Final = Kind(
    "Day ISO ALO",
    "Rule 7.31(e)(3)(D): a Day ISO ALO",
    t.ISO | t.ALO,
    LOCAL | t.CANCEL_IF_REPRICED,
    AddLiquidity(CLEAR, AT_AWAY, ISO_ON_LOCK, False),
    takes=IF_IMPROVED,
    round_lot="Rule 7.31(e)(3)(D): a Day ISO ALO needs a displayed round lot",
    took="Rule 7.31(e)(3)(D)(i): its limit crosses a resting order, so it takes",
)
MARKET_PEG: Final = Kind(
    "Market Pegged Order",
    "Rule 7.31(h)(1): a Market Pegged Order",
    t.MARKET_PEG,
    LOCAL | t.HIDDEN | t.PEG_OFFSET,
    HiddenPeg("7.31(h)(1)", True),
    hidden=True,
    sessions=t.CORE,
)
BARS: Final = (Bar(0, t.AT_OPEN | t.AT_CLOSE, SAYS.no_auctions), *orders.BARS)


def _with(kind: Kind, instructions: int) -> Kind:
    return replace(kind, allows=kind.allows | instructions)


def national(off: frozenset[str]) -> Rulebook:
    kinds = (
        orders.LIMIT,
        orders.MARKET,
        orders.INSIDE_LIMIT,
        orders.IOC,
        orders.ROUTABLE_IOC,
        _with(orders.NON_ROUTABLE, t.NON_DISPLAY_REMOVE),
        _with(orders.NON_DISPLAYED, t.NON_DISPLAY_REMOVE),
        _with(orders.MPL, t.NON_DISPLAY_REMOVE),
        orders.MPL_IOC,
        _with(orders.MPL_ALO, t.NON_DISPLAY_REMOVE),
        orders.IOC_ISO,
        orders.DAY_ISO,
        ALO,
        HIDDEN_ALO,
        DAY_ISO_ALO,
        orders.PRIMARY_PEG,
        MARKET_PEG,
    )
    return Rulebook(
        name="nyse-national",
        mic="XCIS",
        feed_market=10,
        lists_securities=False,
        has_floor=False,
        speaks_pillar=True,
        kinds=kinds,
        bars=(orders.NO_RESERVE_ALO, *BARS) if "reserve-alo" in off else BARS,
        says=SAYS,
        hours=Hours(entry=3 * HOUR, listed_sessions=ALL_DAY, utp_sessions=ALL_DAY),
        setter=None,
        max_quantity=5_000_000,
        admit=policies.admit,
        admit_to_trading=policies.admit_to_trading,
        on_halt=policies.on_halt,
        start_trading=policies.start_trading,
        lend=lend_d_orders,
        retimes_returned_odd_lots=True,
    )
