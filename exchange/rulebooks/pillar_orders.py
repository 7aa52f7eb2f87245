"""The order types of Rule 7.31 that NYSE and NYSE National share."""

from dataclasses import replace
from typing import Final

from exchange.pricing import Midpoint, Pricing, UpToAwayQuote
from exchange.rulebook import IF_IMPROVED, OPENINGS, THE_CLOSE, Bar, Kind
from exchange.rulebooks.pillar_pricing import (
    AloReasons,
    InsideLimit,
    Market,
    NonRoutable,
    PrimaryPeg,
)
from openbell.model import terms as t

DESCRIBING: Final = t.ANY_SHORT | t.PRINCIPAL | t.RETAIL
COMMON: Final = DESCRIBING | t.ANY_STP | t.CANCEL_AT_BAND
LOCAL: Final = COMMON | t.NO_ROUTE
SIZED: Final = t.MIN_SIZE | t.MIN_SIZE_EACH
AT_MIDPOINT: Final = "Rule 7.31(d)(3): works at the midpoint of the PBBO"
NO_MIDPOINT: Final = (
    "Rule 7.31(d)(3): waits for a two-sided, unlocked PBBO with a midpoint within its limit"
)

LIMIT: Final = Kind(
    "Limit Order",
    "Rule 7.31(a)(2): a Limit Order",
    0,
    COMMON | t.ROUTE | t.RESERVE | t.CANCEL_IF_REPRICED,
    Pricing(),
    routes=True,
)
MARKET: Final = Kind(
    "Market Order",
    "Rule 7.31(a)(1): a Market Order",
    t.MARKET,
    COMMON | t.ROUTE,
    Market(),
    routes=True,
    hidden=True,
    sessions=t.CORE,
)
INSIDE_LIMIT: Final = Kind(
    "Inside Limit Order",
    "Rule 7.31(a)(3): an Inside Limit Order, which routes to one price at a time",
    t.INSIDE_LIMIT,
    COMMON | t.ROUTE | t.RESERVE,
    InsideLimit(),
    routes=True,
)
IOC: Final = Kind(
    "Limit IOC Order",
    "Rule 7.31(b)(2)(A): a Limit IOC Order, which does not route",
    t.IOC,
    LOCAL | SIZED,
    Pricing(),
    immediate="Rule 7.31(b)(2)(A): the rest of an IOC order cannot trade here now",
    auctions=0,
)
ROUTABLE_IOC: Final = Kind(
    "Routable IOC Order",
    "Rule 7.31(b)(2)(B): a Routable IOC Order",
    t.IOC | t.ROUTE,
    COMMON,
    Pricing(),
    routes=True,
    immediate="Rule 7.31(b)(2)(B): the rest of an IOC order cannot trade or route now",
    auctions=0,
)
NON_DISPLAYED: Final = Kind(
    "Non-Displayed Limit Order",
    "Rule 7.31(d)(2): a Non-Displayed Limit Order",
    t.HIDDEN,
    LOCAL | SIZED,
    UpToAwayQuote("Rule 7.31(d)(2)(A): works at its limit, but not through the contra PBBO"),
    hidden=True,
    auctions=0,
)
MPL: Final = Kind(
    "MPL Order",
    "Rule 7.31(d)(3): a Mid-Point Liquidity Order",
    t.MPL,
    LOCAL | SIZED | t.HIDDEN,
    Midpoint(AT_MIDPOINT, NO_MIDPOINT),
    hidden=True,
    auctions=0,
)
MPL_IOC: Final = replace(
    MPL,
    name="MPL-IOC Order",
    cites="Rule 7.31(d)(3)(D): an MPL-IOC Order",
    needs=t.MPL | t.IOC,
    pricing=Midpoint(
        AT_MIDPOINT, NO_MIDPOINT, "Rule 7.31(d)(3)(D): the PBBO is one-sided, locked or crossed"
    ),
    immediate="Rule 7.31(d)(3)(D): the rest of an MPL-IOC Order cannot trade at the midpoint now",
    round_lot="Rule 7.31(d)(3)(D): an MPL-IOC Order needs a round lot",
)
MPL_ALO: Final = replace(
    MPL,
    name="MPL-ALO Order",
    cites="Rule 7.31(d)(3)(E): an MPL-ALO Order",
    needs=t.MPL | t.ALO,
    takes=IF_IMPROVED,
    took="Rule 7.31(d)(3)(E): an MPL-ALO Order takes only at a price better than the midpoint",
)
NON_ROUTABLE: Final = Kind(
    "Non-Routable Limit Order",
    "Rule 7.31(e)(1): a Non-Routable Limit Order",
    t.NO_ROUTE,
    COMMON | t.RESERVE,
    NonRoutable(),
)
IOC_ISO: Final = Kind(
    "IOC ISO",
    "Rule 7.31(e)(3)(B): an IOC ISO, which may trade through away quotes",
    t.ISO | t.IOC,
    LOCAL,
    Pricing(),
    immediate="Rule 7.31(e)(3)(B): the rest of an IOC ISO cannot trade here now",
    auctions=0,
)
DAY_ISO: Final = Kind(
    "Day ISO",
    "Rule 7.31(e)(3)(C): a Day ISO, which may lock or cross the away quotes that it finds",
    t.ISO,
    LOCAL,
    NonRoutable(),
)
PRIMARY_PEG: Final = Kind(
    "Primary Pegged Order",
    "Rule 7.31(h)(2): a Primary Pegged Order",
    t.PRIMARY_PEG,
    LOCAL | t.RESERVE,
    PrimaryPeg(
        "Rule 7.31(h)(2): pegged to the same-side PBBO, within its limit",
        "Rule 7.31(h)(2): there is no same-side PBBO to peg to",
        "Rule 7.31(h)(2)(B): the PBBO is locked or crossed, so a peg cannot display new shares",
        "Rule 7.31(h)(2)(B): waits at its price while the PBBO is locked or crossed",
    ),
    auctions=OPENINGS,
    sessions=t.CORE,
)


def auction_only(name: str, paragraph: str, needs: int, allows: int = 0) -> Kind:
    return Kind(
        name,
        f"Rule {paragraph}: {name}, for the {'open' if needs & t.AT_OPEN else 'close'} only",
        needs,
        DESCRIBING | t.ANY_STP | t.NO_ROUTE | allows,
        Pricing(),
        auctions=OPENINGS if needs & t.AT_OPEN else THE_CLOSE,
        sessions=t.CORE,
    )


def day_iso_alo_reasons(resting: AloReasons) -> AloReasons:
    """Rule 7.31(e)(3)(D) as it was before an ALO was cancelled on a lock."""
    return replace(
        resting,
        locks_displayed="Rule 7.31(e)(3)(D)(ii): priced one MPV behind a displayed order it locks",
        locks_hidden="Rule 7.31(e)(3)(D)(iii): rests at its limit against a non-displayed order",
        follows_away="Rule 7.31(e)(3)(D)(iv): follows the away quote, as an ALO Order does",
        comes_to_lock="Rule 7.31(e)(3)(D)(iv): priced one MPV behind the displayed order it locks",
        clear="Rule 7.31(e)(3)(D)(iv): its limit is clear of the away quote and displayed orders",
    )


BARS: Final = (
    Bar(0, t.GTC, "Rule 7.31(b)(1): an order is good for a day at most"),
    Bar(t.MARKET, t.IOC, "Rule 7.31(a)(1): a Market Order must be a Day order"),
    Bar(
        t.RESERVE,
        t.IOC | t.AT_OPEN | t.AT_CLOSE,
        "Rule 7.31(d)(1)(C): a Reserve Order must be a Day order",
    ),
    Bar(
        t.RESERVE | t.ALO,
        t.HIDDEN,
        "Rule 7.31(e)(2): a non-displayed ALO cannot be a Reserve Order",
    ),
    Bar(
        t.RESERVE,
        t.MARKET | t.ISO | t.MPL | t.HIDDEN | t.MARKET_PEG | t.LAST_SALE_PEG,
        "Rule 7.31(d)(1)(C): a Reserve Order cannot be combined with this order type",
    ),
)
NO_RESERVE_ALO: Final = Bar(
    t.RESERVE, t.ALO, "Rule 7.31(d)(1)(C): a Reserve Order cannot be an ALO Order"
)
