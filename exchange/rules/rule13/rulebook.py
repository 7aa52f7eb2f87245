"""The rulebook of 2015, and what it lets each role enter."""

from typing import Final

from exchange.auction.run import ExchangeAuctions
from exchange.book.rulebook import Hours, Restriction, Rulebook
from exchange.rules.common import modifiers
from exchange.rules.common.conditional import MinimumTradeSize
from exchange.rules.rule13 import (
    D_QUOTE,
    EX_DATE,
    STP,
    alo,
    auctions,
    ccs,
    d_quote,
    ioc,
    iso,
    limit,
    market,
    midpoint,
    pegging,
    reserve,
    self_trade,
    stops,
)  # fmt: skip
from exchange.rules.rule13.procedures import FloorProcedures
from exchange.rules.rule13.reasons import MARKET_REASONS, REASONS
from exchange.rules.rule13.tick_sensitive import TickSensitive
from openbell.model import terms as t
from openbell.model.durations import HOUR, MINUTE

_FLOOR: Final = (t.FLOOR_BROKER,)
_DMM: Final = (t.DMM,)
_OFF_FLOOR: Final = (t.MEMBER, t.DMM)

# fmt: off
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(0, t.GTC, "rule13.role.floor-gtc", "13(b)(2)",
        "a Floor broker holds no GTC order; see also 70(a)(i)", _FLOOR),
    Restriction(0, t.STOP | t.MARKET | t.ISO | EX_DATE, "rule13.role.e-quote", "70(a)(i)",
        "an e-Quote cannot be a Stop or Market Order, an ISO, DNR or DNI", _FLOOR),
    Restriction(0, t.MARKET | t.GTC | t.AT_CLOSE | EX_DATE | t.TICK_SENSITIVE | t.STOP,
        "rule13.role.dmm", "104(b)(vi)", "the DMM may not enter this order type or modifier", _DMM),
    Restriction(0, STP, "rule13.role.dmm-stp", "13(f)(5)(B)",
        "DMM interest takes no STP modifier", _DMM),
    Restriction(0, t.CCS, "rule13.role.ccs", "104(b)(iv)",
        "only the DMM has a Capital Commitment Schedule", (t.MEMBER, t.FLOOR_BROKER)),
    Restriction(0, t.PRIMARY_PEG, "rule13.role.pegging", "13(f)(3)(A)(i)",
        "only an e-Quote or d-Quote may peg", _OFF_FLOOR),
    Restriction(0, D_QUOTE, "rule13.role.d-quote", "70.25(a)(i)",
        "only a Floor broker may enter a d-Quote", _OFF_FLOOR),
    Restriction(0, t.YIELDING, "rule13.role.g-quote", "70(a)(ii)",
        "only a Floor broker may enter a g-Quote", _OFF_FLOOR),
    Restriction(0, t.EXCLUDE_FROM_DMM, "rule13.role.exclude", "70(f)",
        "only an e-Quote can be kept from the DMM", _OFF_FLOOR),
    self_trade.ONLY_STPN_AND_STPO,
    market.NOT_GTC,
    *midpoint.RESTRICTIONS,
    *alo.RESTRICTIONS,
    *iso.RESTRICTIONS,
    pegging.NOT_TICK_SENSITIVE,
    Restriction(t.RETAIL, t.PRINCIPAL, "rule13.retail.capacity", "13(f)(4)(A)",
        "a retail order is agency or riskless principal"),
    *self_trade.RESTRICTIONS,
)
# fmt: on


def nyse_2015(off: frozenset[str]) -> Rulebook:
    return Rulebook(
        name="nyse-2015",
        mic="XNYS",
        feed_market=1,
        lists_securities=True,
        has_floor=True,
        speaks_pillar=False,
        max_quantity=25_000_000,
        setter_percent=15,
        hours=Hours(
            listed_sessions=t.CORE,
            utp_sessions=t.CORE,
            entry=2 * HOUR,
            wide_bands_after_open=15 * MINUTE,
            widens_every_tier=True,
        ),
        order_types=(
            limit.LIMIT,
            d_quote.D_QUOTE,
            market.Market(),
            ioc.NYSE_IOC,
            ioc.REG_NMS_IOC,
            iso.IOC_ISO,
            *auctions.ORDER_TYPES,
            *midpoint.ORDER_TYPES,
            reserve.NonDisplayedReserve(),
            alo.ALO,
            limit.DoNotShip(),
            iso.DayIso(),
            iso.DayIsoAlo(),
            *pegging.ORDER_TYPES,
            stops.Stop(),
            ccs.ScheduleLine(),
        ),
        modifiers=(
            reserve.MinimumDisplay(reserve.REASONS),
            MinimumTradeSize(t.MIN_SIZE),
            midpoint.TriggeringVolume(),
            d_quote.Discretion(),
            TickSensitive(),
            modifiers.IntermarketSweep(),
            modifiers.Yielding(),
            modifiers.CancelRatherThanReprice(),
        ),
        restrictions=RESTRICTIONS,
        self_trade=self_trade.FloorSelfTrade(),
        auctions=ExchangeAuctions(auctions.FloorAuctions()),
        procedures=FloorProcedures(),
        reasons=REASONS,
        market_reasons=MARKET_REASONS,
    )
