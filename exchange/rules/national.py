"""NYSE National: Rule 7 by price, category and time, with no floor and no auctions."""

from typing import Final

from exchange.book.policies import Auctions
from exchange.book.rulebook import Hours, Rulebook
from exchange.rules.pillar import (
    alo,
    auctions,
    hidden_peg,
    ioc,
    iso,
    limit,
    market,
    midpoint,
    non_displayed,
    non_routable,
    primary_peg,
    reserve,
    self_trade,
)  # fmt: skip
from exchange.rules.pillar.procedures import MODIFIERS, PillarProcedures
from exchange.rules.pillar.reasons import MARKET_REASONS, REASONS
from openbell.model import terms as t
from openbell.model.durations import HOUR

AMENDMENTS: Final = ("reserve-alo",)
ALL_DAY: Final = t.EARLY | t.CORE | t.LATE
RESTRICTIONS: Final = (auctions.NO_AUCTIONS, limit.NO_GTC, market.DAY_ONLY, *reserve.RESTRICTIONS)


def national(off: frozenset[str]) -> Rulebook:
    return Rulebook(
        name="nyse-national",
        mic="XCIS",
        feed_market=10,
        lists_securities=False,
        has_floor=False,
        speaks_pillar=True,
        max_quantity=5_000_000,
        setter_percent=0,
        hours=Hours(listed_sessions=ALL_DAY, utp_sessions=ALL_DAY, entry=3 * HOUR),
        order_types=(
            limit.Limit(),
            market.Market(),
            limit.InsideLimit(),
            ioc.LIMIT_IOC,
            ioc.ROUTABLE_IOC,
            non_routable.non_routable_limit(also_allows=t.NON_DISPLAY_REMOVE),
            non_displayed.NonDisplayedLimit(also_allows=t.NON_DISPLAY_REMOVE),
            midpoint.Mpl(also_allows=t.NON_DISPLAY_REMOVE),
            midpoint.MplIoc(),
            midpoint.MplAlo(also_allows=t.NON_DISPLAY_REMOVE),
            iso.IOC_ISO,
            iso.DayIso(),
            alo.Alo("alo-order", "ALO Order", alo.NATIONAL, 0, t.RESERVE | t.CANCEL_IF_REPRICED),
            alo.Alo("non-displayed-alo-order", "Non-Displayed ALO Order",
                alo.NATIONAL_NON_DISPLAYED, t.HIDDEN, t.CANCEL_IF_REPRICED),
            iso.DayIsoAlo(alo.NATIONAL, also_allows=t.CANCEL_IF_REPRICED),
            primary_peg.PrimaryPeg(odd_lots=True),
            hidden_peg.MarketPeg(),
        ),
        modifiers=MODIFIERS,
        restrictions=(reserve.NOT_ALO, *RESTRICTIONS) if "reserve-alo" in off else RESTRICTIONS,
        self_trade=self_trade.PillarSelfTrade(),
        auctions=Auctions(),
        procedures=PillarProcedures(),
        reasons=REASONS,
        market_reasons=MARKET_REASONS,
    )  # fmt: skip
