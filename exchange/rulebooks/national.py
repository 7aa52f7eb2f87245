"""NYSE National: Rule 7 by price, category and time, with no floor and no auctions."""

from dataclasses import replace
from typing import Final

from exchange.discretion import lend_d_orders
from exchange.rulebook import IF_IMPROVED, Bar, Hours, Kind, Rulebook
from exchange.rulebooks import pillar_orders as orders
from exchange.rulebooks import pillar_policies as policies
from exchange.rulebooks.pillar_citations import SAYS
from exchange.rulebooks.pillar_orders import LOCAL
from exchange.rulebooks.pillar_pricing import AddLiquidity, AloReasons, HiddenPeg
from exchange.rulebooks.pillar_transition import start_trading
from openbell.model import terms as t
from openbell.model.durations import HOUR

AMENDMENTS: Final = ("reserve-alo",)
ALL_DAY: Final = t.EARLY | t.CORE | t.LATE
REASONS: Final = AloReasons(
    at_away="Rule 7.31(e)(2)(B)(ii): works at the away quote, and may not display there",
    at_away_after_taking="Rule 7.31(e)(2)(B)(ii): the rest works at the away quote",
    locks_displayed="Rule 7.31(e)(2)(B)(i): priced one MPV behind the displayed order it locks",
    locks_hidden="Rule 7.31(e)(2)(C): rests at its limit against a non-displayed order",
    follows_away="Rule 7.31(e)(2)(E)(i): follows the away quote, and may not display there",
    comes_to_lock="Rule 7.31(e)(2)(E)(i): priced one MPV behind the displayed order it locks",
    stands="Rule 7.31(e)(2)(E)(ii): the away quote reached its display price, so it works there",
    clear="Rule 7.31(e)(2)(E)(ii): its limit is clear of the away quote and displayed orders",
)
HIDDEN_REASONS: Final = replace(
    REASONS,
    stands="Rule 7.31(e)(2)(E)(ii): a non-displayed ALO falls back to the away quote",
)

ALO: Final = Kind(
    "ALO Order",
    "Rule 7.31(e)(2): an Add Liquidity Only Order",
    t.ALO,
    LOCAL | t.RESERVE | t.CANCEL_IF_REPRICED,
    AddLiquidity(REASONS, False),
    takes=IF_IMPROVED,
    took="Rule 7.31(e)(2)(A): its limit crosses a resting order, so it takes",
)
HIDDEN_ALO: Final = replace(
    ALO,
    name="Non-Displayed ALO Order",
    cites="Rule 7.31(e)(2): a non-displayed Add Liquidity Only Order",
    needs=t.ALO | t.HIDDEN,
    allows=LOCAL | t.CANCEL_IF_REPRICED,
    pricing=AddLiquidity(HIDDEN_REASONS, False, hidden=True),
    hidden=True,
)
DAY_ISO_ALO: Final = Kind(
    "Day ISO ALO",
    "Rule 7.31(e)(3)(D): a Day ISO ALO",
    t.ISO | t.ALO,
    LOCAL | t.CANCEL_IF_REPRICED,
    AddLiquidity(orders.day_iso_alo_reasons(REASONS), False),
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
        start_trading=start_trading,
        lend=lend_d_orders,
        retimes_returned_odd_lots=True,
    )
