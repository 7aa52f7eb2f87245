"""NYSE on Pillar: Rule 7, with setter priority and parity."""

from dataclasses import replace
from typing import Final

from exchange.discretion import lend_d_orders
from exchange.rulebook import IF_IMPROVED, Bar, Hours, Kind, Rulebook, Setter
from exchange.rulebooks import pillar_orders as orders
from exchange.rulebooks import pillar_policies as policies
from exchange.rulebooks.pillar_citations import SAYS
from exchange.rulebooks.pillar_orders import DESCRIBING, LOCAL, auction_only
from exchange.rulebooks.pillar_pricing import (
    AddLiquidity,
    AloReasons,
    Discretionary,
    HiddenPeg,
    LastSalePeg,
)
from exchange.rulebooks.pillar_transition import start_trading
from openbell.model import terms as t
from openbell.model.durations import HOUR, MINUTE, SECOND

AMENDMENTS: Final = (
    "alo-cancels-on-lock",
    "stp-decrement-and-both",
    "odd-lot-pegs",
    "setter-fills-first",
)
OFF_FLOOR: Final = (t.MEMBER, t.DMM)
D_MODIFIERS: Final = DESCRIBING & ~t.RETAIL | t.STPN | t.STPO | t.NO_ROUTE
NOT_WITH_D: Final = ~(
    t.ANY_D_ORDER | D_MODIFIERS | t.ROUTE | t.AT_OPEN | t.AT_CLOSE | t.AUCTION_PRICE
)

BARS: Final = (
    Bar(0, t.ANY_D_ORDER, "Rule 7.31(d)(4): only a Floor broker may enter a D Order", OFF_FLOOR),
    Bar(0, t.AUCTION_PRICE, "Rule 7.31(c): only a Floor broker may enter a D Order", OFF_FLOOR),
    Bar(0, t.PRIMARY_PEG, "Rule 7.31(h): only a Floor broker may enter a Pegged Order", OFF_FLOOR),
    Bar(0, t.YIELDING, "Rule 7.31(i)(5): only a Floor broker's order may yield", OFF_FLOOR),
    Bar(0, t.ISO, "Rule 7.31(e)(3): a Floor broker may not enter an ISO", (t.FLOOR_BROKER,)),
    Bar(t.IOC, t.ANY_D_ORDER, "Rule 7.31(d)(4): a D Order must be a Day order"),
    Bar(t.D_LIMIT, NOT_WITH_D, "Rule 7.31(d)(4)(F): a D Order takes no modifier but STPN or STPO"),
    Bar(
        t.D_MIDPOINT, NOT_WITH_D, "Rule 7.31(d)(4)(F): a D Order takes no modifier but STPN or STPO"
    ),
    orders.NO_RESERVE_ALO,
    *orders.BARS,
)
ONLY_STPN_AND_STPO: Final = Bar(
    0, t.STPD | t.STPC, "Rule 7.31(i)(2): self-trade prevention is STPN or STPO"
)
WITHHELD: Final = "Rule 7.31(i)(2)(E): withheld its discretion from the same firm's order"
EARLIER_WITHHELD: Final = "Rule 7.31(i)(2)(C): withheld its discretion from the same firm's order"

ALO_REASONS: Final = AloReasons(
    at_away="Rule 7.31(e)(2)(B)(i): works at the away quote, and displays one MPV behind it",
    at_away_after_taking="Rule 7.31(e)(2)(B)(ii): the rest works at the away quote",
    locks_displayed="Rule 7.31(e)(2)(B)(ii): ALO would lock a displayed order",
    locks_hidden="Rule 7.31(e)(2)(B)(iii): rests at its limit against a non-displayed order",
    follows_away="Rule 7.31(e)(2)(C)(i): follows the away quote, and displays one MPV behind it",
    comes_to_lock=(
        "Rule 7.31(e)(2)(C)(i): ALO would now lock a displayed order, which Rule 7.31(e)(2)(B)(ii) "
        "forbids"
    ),
    stands="Rule 7.31(e)(2)(C)(ii): the away quote reached its display price, so it works there",
    clear="Rule 7.31(e)(2)(C)(ii): its limit is clear of the away quote",
)
ISO_ALO_REASONS: Final = replace(
    ALO_REASONS,
    locks_displayed="Rule 7.31(e)(3)(D)(i): Day ISO ALO would lock a displayed order",
    locks_hidden="Rule 7.31(e)(3)(D)(ii): rests at its limit against a non-displayed order",
)
EARLIER_ALO_REASONS: Final = replace(
    ALO_REASONS,
    locks_displayed="Rule 7.31(e)(2)(B)(iii): priced one MPV behind the displayed order it locks",
    locks_hidden="Rule 7.31(e)(2)(B)(iv): rests at its limit against a non-displayed order",
    comes_to_lock="Rule 7.31(e)(2)(C)(i): priced one MPV behind the displayed order it locks",
)


def _alo_kinds(cancels: bool) -> tuple[Kind, Kind]:
    reasons = ALO_REASONS if cancels else EARLIER_ALO_REASONS
    iso_reasons = ISO_ALO_REASONS if cancels else orders.day_iso_alo_reasons(reasons)
    alo = Kind(
        "ALO Order",
        "Rule 7.31(e)(2): an Add Liquidity Only Order",
        t.ALO,
        LOCAL,
        AddLiquidity(reasons, cancels),
        takes=IF_IMPROVED,
        round_lot="Rule 7.31(e)(2): an ALO Order needs a displayed round lot",
        took="Rule 7.31(e)(2)(B)(ii): its limit crosses a resting order, so it takes",
    )
    return alo, Kind(
        "Day ISO ALO",
        "Rule 7.31(e)(3)(D): a Day ISO ALO",
        t.ISO | t.ALO,
        LOCAL,
        AddLiquidity(iso_reasons, cancels),
        takes=IF_IMPROVED,
        round_lot="Rule 7.31(e)(3)(D): a Day ISO ALO needs a displayed round lot",
        took="Rule 7.31(e)(3)(D)(i): its limit crosses a resting order, so it takes",
    )


def _pegged_kinds(odd_lots: bool) -> tuple[Kind, ...]:
    limit_price = Kind(
        "Limit Price D Order",
        "Rule 7.31(d)(4)(A)(i): a Limit Price D Order",
        t.D_LIMIT,
        D_MODIFIERS,
        Discretionary(False),
        sessions=t.CORE,
        round_lot="" if odd_lots else "Rule 7.31(d)(4): a D Order needs a displayed round lot",
    )
    peg_lot = "Rule 7.31(h)(2)(A): a Primary Pegged Order needs a displayed round lot"
    return (
        replace(orders.PRIMARY_PEG, round_lot="" if odd_lots else peg_lot),
        Kind(
            "Non-Displayed Primary Pegged Order",
            "Rule 7.31(h)(4): a Non-Displayed Primary Pegged Order",
            t.PRIMARY_PEG | t.HIDDEN,
            LOCAL,
            HiddenPeg("7.31(h)(4)", False),
            hidden=True,
            auctions=0,
            sessions=t.CORE,
        ),
        Kind(
            "Last Sale Peg Order",
            "Rule 7.31(i)(4): a Last Sale Peg Order",
            t.LAST_SALE_PEG,
            t.PRINCIPAL | t.ANY_STP | t.NO_ROUTE,
            LastSalePeg(),
            auctions=0,
            sessions=t.CORE,
        ),
        limit_price,
        replace(
            limit_price,
            name="Routable Limit Price D Order",
            needs=t.D_LIMIT | t.ROUTE,
            allows=D_MODIFIERS & ~t.NO_ROUTE,
            routes=True,
        ),
        replace(
            limit_price,
            name="Midpoint Price D Order",
            cites="Rule 7.31(d)(4)(A)(ii): a Midpoint Price D Order, which never routes",
            needs=t.D_MIDPOINT,
            allows=D_MODIFIERS | t.ROUTE,
            pricing=Discretionary(True),
        ),
    )


AUCTION_KINDS: Final = (
    auction_only("Limit-on-Open Order", "7.31(c)(1)", t.AT_OPEN),
    auction_only("Market-on-Open Order", "7.31(c)(1)", t.AT_OPEN | t.MARKET),
    auction_only("Limit-on-Close Order", "7.31(c)(2)", t.AT_CLOSE),
    auction_only("Market-on-Close Order", "7.31(c)(2)", t.AT_CLOSE | t.MARKET),
    auction_only("Closing IO Order", "7.31(c)(2)", t.AT_CLOSE | t.OFFSET),
    auction_only("Opening D Order", "7.31(c)(1)", t.AT_OPEN | t.AUCTION_PRICE, t.D_LIMIT),
    auction_only("Opening D Order at its limit", "7.31(c)(1)", t.AT_OPEN | t.D_LIMIT),
    auction_only(
        "Closing D Order", "7.31(c)(2)", t.AT_CLOSE | t.AUCTION_PRICE, t.D_LIMIT | t.YIELDING
    ),
    auction_only("Closing D Order at its limit", "7.31(c)(2)", t.AT_CLOSE | t.D_LIMIT),
)


def nyse(off: frozenset[str]) -> Rulebook:
    kinds = (
        replace(orders.LIMIT, allows=orders.LIMIT.allows | t.YIELDING),
        orders.MARKET,
        orders.INSIDE_LIMIT,
        orders.IOC,
        orders.ROUTABLE_IOC,
        replace(orders.NON_ROUTABLE, allows=orders.NON_ROUTABLE.allows | t.YIELDING),
        orders.NON_DISPLAYED,
        orders.MPL,
        orders.MPL_IOC,
        orders.MPL_ALO,
        orders.IOC_ISO,
        orders.DAY_ISO,
        *_alo_kinds("alo-cancels-on-lock" not in off),
        *_pegged_kinds("odd-lot-pegs" not in off),
        *AUCTION_KINDS,
    )
    has_stpd = "stp-decrement-and-both" not in off
    return Rulebook(
        name="nyse",
        mic="XNYS",
        feed_market=1,
        lists_securities=True,
        has_floor=True,
        speaks_pillar=True,
        kinds=kinds,
        bars=BARS if has_stpd else (*BARS, ONLY_STPN_AND_STPO),
        says=replace(SAYS, withheld=WITHHELD if has_stpd else EARLIER_WITHHELD),
        hours=Hours(
            entry=3 * HOUR,
            listed_sessions=t.CORE,
            utp_sessions=t.EARLY | t.CORE,
            opening_imbalances=((90 * MINUTE, SECOND),),
            freeze=10 * MINUTE,
            cancel_cutoff=2 * MINUTE,
        ),
        setter=Setter(15, may_join_nbbo=True) if "setter-fills-first" in off else Setter(100),
        max_quantity=5_000_000,
        admit=policies.admit,
        admit_to_trading=policies.admit_to_trading,
        on_halt=policies.on_halt,
        start_trading=start_trading,
        lend=lend_d_orders,
        retimes_returned_odd_lots=True,
        auction_collar_percent=10,
        reopening_collar_percent=5,
    )
