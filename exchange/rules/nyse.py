"""NYSE on Pillar: Rule 7, with auctions, Setter Priority and parity."""

from typing import Final

from exchange.auction.run import ExchangeAuctions
from exchange.book.rulebook import Hours, Restriction, Rulebook
from exchange.rules.pillar import (
    OFF_FLOOR,
    alo,
    auctions,
    d_order,
    hidden_peg,
    ioc,
    iso,
    last_sale_peg,
    limit,
    market,
    midpoint,
    non_displayed,
    non_routable,
    primary_peg,
    reserve,
    self_trade,
)  # fmt: skip
from exchange.rules.pillar.locked_markets import RepricingProcedures
from exchange.rules.pillar.procedures import MODIFIERS, PillarProcedures
from exchange.rules.pillar.reasons import MARKET_REASONS, REASONS
from openbell.model.durations import HOUR
from openbell.model.terms import CORE, EARLY, YIELDING

AMENDMENTS: Final = (
    "alo-cancels-on-lock", "stp-decrement-and-both", "odd-lot-pegs", "setter-fills-first",
    "locked-orders-stand",
)  # fmt: skip

RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    d_order.FLOOR_ONLY,
    auctions.FLOOR_ONLY,
    primary_peg.FLOOR_ONLY,
    Restriction(0, YIELDING, "pillar.yielding.role", "7.31(i)(5)",
        "only a Floor broker's order may yield", OFF_FLOOR),
    iso.NOT_FLOOR,
    *d_order.RESTRICTIONS,
    reserve.NOT_ALO,
    limit.NO_GTC,
    market.DAY_ONLY,
    *reserve.RESTRICTIONS,
)  # fmt: skip


def nyse(off: frozenset[str]) -> Rulebook:
    alo_text = alo.NYSE_REPRICING if "alo-cancels-on-lock" in off else alo.NYSE
    has_stpd = "stp-decrement-and-both" not in off
    odd_lot_pegs = "odd-lot-pegs" not in off
    setter_fills_first = "setter-fills-first" not in off
    withheld = d_order.WITHHELD if has_stpd else d_order.WITHHELD_BEFORE_STPD
    procedures = PillarProcedures(not setter_fills_first, withheld)
    if "locked-orders-stand" in off:
        procedures = RepricingProcedures(not setter_fills_first, withheld)
    return Rulebook(
        name="nyse",
        mic="XNYS",
        feed_market=1,
        lists_securities=True,
        has_floor=True,
        speaks_pillar=True,
        max_quantity=5_000_000,
        setter_percent=100 if setter_fills_first else 15,
        hours=Hours(listed_sessions=CORE, utp_sessions=EARLY | CORE, entry=3 * HOUR),
        order_types=(
            limit.Limit(also_allows=YIELDING),
            market.Market(),
            limit.InsideLimit(),
            ioc.LIMIT_IOC,
            ioc.ROUTABLE_IOC,
            non_routable.non_routable_limit(also_allows=YIELDING),
            non_displayed.NonDisplayedLimit(),
            midpoint.Mpl(),
            midpoint.MplIoc(),
            midpoint.MplAlo(),
            iso.IOC_ISO,
            iso.DayIso(),
            alo.Alo("alo-order", "ALO Order", alo_text, 0, 0),
            iso.DayIsoAlo(alo_text),
            primary_peg.PrimaryPeg(odd_lot_pegs),
            hidden_peg.NonDisplayedPrimaryPeg(),
            last_sale_peg.LastSalePeg(),
            *d_order.order_types(odd_lot_pegs),
            *auctions.ORDER_TYPES,
        ),
        modifiers=MODIFIERS,
        restrictions=RESTRICTIONS if has_stpd else (*RESTRICTIONS, self_trade.ONLY_STPN_AND_STPO),
        self_trade=self_trade.PillarSelfTrade(),
        auctions=ExchangeAuctions(auctions.PillarAuctions(auctions.CLOSING)),
        procedures=procedures,
        reasons=REASONS,
        market_reasons=MARKET_REASONS,
    )
