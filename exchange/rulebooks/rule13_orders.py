"""The order types of Rules 13, 70 and 1000 in 2015, and the combinations that they bar."""

from dataclasses import replace
from typing import Final

from exchange.pricing import Pricing, UpToAwayQuote
from exchange.rulebook import NEVER, OPENINGS, THE_CLOSE, Bar, Kind
from exchange.rulebooks.rule13_policies import D_QUOTE_SIZES, D_QUOTE_TERMS
from exchange.rulebooks.rule13_pricing import (
    AT_LIMIT,
    AddLiquidity,
    DayIso,
    DoNotShip,
    Market,
    MidpointPassive,
    Pegging,
)
from openbell.model import terms as t

STP: Final = t.STPN | t.STPO
COMMON: Final = t.ANY_SHORT | t.PRINCIPAL | t.RETAIL | STP
D_QUOTE: Final = t.DISCRETION | D_QUOTE_TERMS
E_QUOTE: Final = t.YIELDING | t.EXCLUDE_FROM_DMM
AUCTION_D_QUOTE: Final = D_QUOTE_SIZES | t.YIELDING | t.TICK_SENSITIVE
ADJUSTED: Final = t.DNR | t.DNI
RESTING: Final = COMMON | E_QUOTE | D_QUOTE | ADJUSTED | t.GTC | t.TICK_SENSITIVE | t.CANCEL_AT_BAND
IMMEDIATE: Final = COMMON | t.MIN_SIZE | t.MARKET | t.TICK_SENSITIVE
PEGGING: Final = COMMON | E_QUOTE | t.NO_ROUTE | t.PEG_MIN_SIZE

_PEG: Final = Kind(
    "Pegging e-Quote",
    "Rule 13(f)(3): pegging interest",
    t.PRIMARY_PEG,
    PEGGING | D_QUOTE | t.RESERVE,
    Pegging(),
    auctions=THE_CLOSE,
)
_MPL: Final = Kind(
    "MPL Order",
    "Rule 13(d)(1): a Mid-Point Passive Liquidity Order",
    t.MPL,
    COMMON | t.NO_ROUTE | t.HIDDEN | t.TRIGGER_VOLUME,
    MidpointPassive(),
    hidden=True,
    auctions=0,
    took="Rule 13(d)(1)(A): traded at the midpoint of the PBBO",
)


def _ioc(name: str, paragraph: str, needs: int, allows: int, routes: bool = False) -> Kind:
    return Kind(
        name,
        f"Rule {paragraph}: {name}",
        needs,
        allows,
        Pricing(AT_LIMIT),
        routes=routes,
        immediate=f"Rule {paragraph}: the rest of an IOC order is cancelled",
        auctions=OPENINGS,
    )


def _auction_only(name: str, paragraph: str, needs: int, allows: int) -> Kind:
    return Kind(
        name,
        f"Rule {paragraph}: {name}, for the {'open' if needs & t.AT_OPEN else 'close'} only",
        needs,
        COMMON | t.NO_ROUTE | allows,
        Pricing(AT_LIMIT),
        auctions=OPENINGS if needs & t.AT_OPEN else THE_CLOSE,
    )


KINDS: Final = (
    Kind(
        "Limit Order",
        "Rule 13(a)(2): a Limit Order",
        0,
        RESTING & ~t.DISCRETION | t.ROUTE | t.RESERVE,
        Pricing(AT_LIMIT),
        routes=True,
    ),
    Kind(
        "d-Quote",
        "Rule 70.25(a)(i): a d-Quote, which may trade beyond the price that it shows",
        t.DISCRETION,
        RESTING | t.ROUTE | t.RESERVE,
        Pricing(AT_LIMIT),
        routes=True,
    ),
    Kind(
        "Market Order",
        "Rule 13(a)(1): a Market Order",
        t.MARKET,
        COMMON | t.ROUTE | t.TICK_SENSITIVE,
        Market(),
        routes=True,
        hidden=True,
    ),
    _ioc("NYSE IOC Order", "13(b)(3)(B)", t.IOC, IMMEDIATE | t.ROUTE, routes=True),
    _ioc("Regulation NMS IOC Order", "13(b)(3)(A)", t.IOC | t.NO_ROUTE, IMMEDIATE),
    _ioc("IOC ISO", "13(e)(3)(B)", t.IOC | t.ISO, COMMON | t.MIN_SIZE | t.NO_ROUTE),
    _auction_only("Closing Offset Order", "13(c)(1)", t.AT_CLOSE | t.OFFSET, 0),
    _auction_only("Limit-on-Close Order", "13(c)(2)", t.AT_CLOSE, t.TICK_SENSITIVE | t.YIELDING),
    _auction_only("Limit-on-Open Order", "13(c)(3)", t.AT_OPEN, t.TICK_SENSITIVE | t.YIELDING),
    _auction_only("Market-on-Close Order", "13(c)(4)", t.AT_CLOSE | t.MARKET, t.TICK_SENSITIVE),
    _auction_only("Market-on-Open Order", "13(c)(5)", t.AT_OPEN | t.MARKET, t.TICK_SENSITIVE),
    _auction_only("Opening d-Quote", "70.25(a)(ii)", t.AT_OPEN | t.DISCRETION, AUCTION_D_QUOTE),
    _auction_only("Closing d-Quote", "70.25(a)(ii)", t.AT_CLOSE | t.DISCRETION, AUCTION_D_QUOTE),
    _MPL,
    replace(
        _MPL,
        name="MPL-IOC Order",
        needs=t.MPL | t.IOC,
        allows=_MPL.allows | t.MIN_SIZE | t.ISO,
        immediate="Rule 13(b)(3)(A): the rest of an IOC order is cancelled",
    ),
    replace(
        _MPL,
        name="MPL-ALO Order",
        cites="Rule 13(d)(1)(E): an MPL-ALO Order, which waits to be set off",
        needs=t.MPL | t.ALO,
        takes=NEVER,
        round_lot="Rule 13(d)(1)(E): an MPL-ALO Order needs a round lot",
    ),
    Kind(
        "Non-Displayed Reserve Order",
        "Rule 13(d)(2)(D): a Non-Displayed Reserve Order",
        t.HIDDEN,
        RESTING | t.NO_ROUTE,
        UpToAwayQuote("Rule 13(d)(2)(D): works at its limit, but not through the contra PBBO"),
        hidden=True,
    ),
    Kind(
        "ALO Order",
        "Rule 13(e)(1): an Add Liquidity Only Order, which never takes",
        t.ALO,
        COMMON | E_QUOTE | t.NO_ROUTE | t.RESERVE | t.CANCEL_AT_BAND,
        AddLiquidity("Rule 13(e)(1)(B): priced one MPV behind the best-priced contra interest"),
        takes=NEVER,
        round_lot="Rule 13(e)(1)(A): an ALO needs a displayable round lot",
    ),
    Kind(
        "DNS Order",
        "Rule 13(e)(2): a Do Not Ship Order",
        t.NO_ROUTE,
        RESTING | t.RESERVE,
        DoNotShip(AT_LIMIT),
    ),
    Kind(
        "Day ISO",
        "Rule 13(e)(3)(C): a Day ISO, which may lock or cross the away quotes that it finds",
        t.ISO,
        COMMON | t.NO_ROUTE | t.RESERVE | t.CANCEL_AT_BAND,
        DayIso(),
        round_lot="Rule 13(e)(3)(C): a Day ISO needs a displayable round lot",
    ),
    Kind(
        "Day ISO ALO",
        "Rule 13(e)(3)(C)(ii): a Day ISO ALO",
        t.ISO | t.ALO,
        COMMON | t.NO_ROUTE | t.RESERVE | t.CANCEL_AT_BAND,
        AddLiquidity("Rule 13(e)(3)(C)(ii): priced one MPV behind the best-priced contra interest"),
        takes=NEVER,
        round_lot="Rule 13(e)(3)(C): a Day ISO needs a displayable round lot",
    ),
    _PEG,
    replace(
        _PEG,
        name="Non-Displayed Pegging e-Quote",
        needs=t.PRIMARY_PEG | t.HIDDEN,
        allows=PEGGING | D_QUOTE,
        hidden=True,
    ),
    replace(
        _PEG,
        name="Pegging ALO e-Quote",
        needs=t.PRIMARY_PEG | t.ALO,
        allows=PEGGING | t.RESERVE,
        takes=NEVER,
        round_lot="Rule 13(e)(1)(A): an ALO needs a displayable round lot",
    ),
    Kind(
        "Stop Order",
        "Rule 13(f)(7): a Stop Order, which becomes a Market Order once elected",
        t.STOP,
        COMMON | ADJUSTED | t.GTC | t.MARKET | t.ROUTE,
        Pricing(AT_LIMIT),
        hidden=True,
        auctions=0,
    ),
    Kind(
        "Capital Commitment Schedule line",
        "Rule 1000(d): a line of the DMM's Capital Commitment Schedule",
        t.CCS,
        t.ANY_SHORT | t.PRINCIPAL | t.HIDDEN | t.NO_ROUTE | t.CCS_PARTIAL_FILL,
        Pricing(AT_LIMIT),
        hidden=True,
        auctions=0,
    ),
)

_FLOOR: Final = (t.FLOOR_BROKER,)
_DMM: Final = (t.DMM,)
_OFF_FLOOR: Final = (t.MEMBER, t.DMM)
_NOT_DMM: Final = (t.MEMBER, t.FLOOR_BROKER)

BARS: Final = (
    Bar(0, t.GTC, "Rule 13(b)(2): a Floor broker holds no GTC order; see also 70(a)(i)", _FLOOR),
    Bar(
        0,
        t.STOP | t.MARKET | t.ISO | ADJUSTED,
        "Rule 70(a)(i): an e-Quote cannot be a Stop or Market Order, an ISO, DNR or DNI",
        _FLOOR,
    ),
    Bar(
        0,
        t.MARKET | t.GTC | t.AT_CLOSE | ADJUSTED | t.TICK_SENSITIVE | t.STOP,
        "Rule 104(b)(vi): the DMM may not enter this order type or modifier",
        _DMM,
    ),
    Bar(0, STP, "Rule 13(f)(5)(B): DMM interest takes no STP modifier", _DMM),
    Bar(0, t.CCS, "Rule 104(b)(iv): only the DMM has a Capital Commitment Schedule", _NOT_DMM),
    Bar(0, t.PRIMARY_PEG, "Rule 13(f)(3)(A)(i): only an e-Quote or d-Quote may peg", _OFF_FLOOR),
    Bar(0, D_QUOTE, "Rule 70.25(a)(i): only a Floor broker may enter a d-Quote", _OFF_FLOOR),
    Bar(0, t.YIELDING, "Rule 70(a)(ii): only a Floor broker may enter a g-Quote", _OFF_FLOOR),
    Bar(0, t.EXCLUDE_FROM_DMM, "Rule 70(f): only an e-Quote can be kept from the DMM", _OFF_FLOOR),
    Bar(0, t.STPD | t.STPC, "Rule 13(f)(5)(C): self-trade prevention is STPN or STPO"),
    Bar(t.MARKET, t.GTC, "Rule 13(b)(2): a Market Order cannot be GTC"),
    Bar(t.MPL, t.AT_OPEN | t.AT_CLOSE, "Rule 13(d)(1)(A): an MPL Order joins no auction"),
    Bar(t.MPL, t.MARKET | t.STOP | t.RESERVE, "Rule 13(d)(1)(A): an MPL is a hidden Limit Order"),
    Bar(t.MPL, t.CCS, "Rule 13(d)(1)(B)(i): CCS interest cannot be an MPL Order"),
    Bar(t.MPL, t.DISCRETION, "Rule 13(d)(1)(B)(ii): a d-Quote cannot be an MPL Order"),
    Bar(t.MPL, t.PRIMARY_PEG, "Rule 13(d)(1)(B)(iii): pegging interest cannot be an MPL Order"),
    Bar(t.MPL, t.GTC, "Rule 13(d)(1)(B)(iv): a GTC order cannot be an MPL Order"),
    Bar(t.TRIGGER_VOLUME, STP, "Rule 13(d)(1)(C): an MPL Order with an MTV takes no STP modifier"),
    Bar(
        t.ALO,
        t.GTC | t.IOC | t.MARKET | t.STOP | t.AT_OPEN | t.AT_CLOSE,
        "Rule 13(e)(1)(A): ALO is for day Limit Orders and MPL Orders",
    ),
    Bar(t.ALO, t.CCS, "Rule 13(e)(1)(C)(i): CCS interest cannot be ALO"),
    Bar(t.ALO, t.DISCRETION, "Rule 13(e)(1)(C)(ii): a d-Quote cannot be ALO"),
    Bar(t.ALO, t.TICK_SENSITIVE, "Rule 13(e)(1)(C)(iii): Sell Plus and Buy Minus cannot be ALO"),
    Bar(
        t.ALO,
        t.HIDDEN,
        "Rule 13(e)(1)(C)(iv): a Non-Displayed Reserve Order cannot be ALO",
        unless=t.MPL,
    ),
    Bar(t.ISO, t.MARKET | t.STOP, "Rule 13(e)(3)(A): an ISO is a Limit Order"),
    Bar(t.ISO, t.TICK_SENSITIVE, "Rule 13(e)(3)(E): an ISO cannot be tick-sensitive"),
    Bar(t.ISO, t.HIDDEN, "Rule 13(e)(3)(E): an ISO cannot be non-displayed", unless=t.MPL),
    Bar(
        t.PRIMARY_PEG,
        t.TICK_SENSITIVE,
        "Rule 13(f)(3)(A)(i)(a): pegging interest cannot be Sell Plus or Buy Minus",
    ),
    Bar(t.RETAIL, t.PRINCIPAL, "Rule 13(f)(4)(A): a retail order is agency or riskless principal"),
    Bar(t.GTC, STP, "Rule 13(f)(5)(B): a GTC order takes no STP modifier"),
    Bar(t.MIN_SIZE, STP, "Rule 13(f)(5)(B): an IOC-MTS Order takes no STP modifier"),
    Bar(t.DISCRETION, STP, "Rule 13(f)(5)(B): a d-Quote takes no STP modifier"),
)
