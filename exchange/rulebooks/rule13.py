"""NYSE in 2015: Rule 13 and the floor model. It shares no table with the Pillar rulebooks."""

from typing import Final

from exchange.discretion import lend_floor_interest
from exchange.rulebook import Citations, Hours, Rulebook, Setter
from exchange.rulebooks import rule13_policies as policies
from exchange.rulebooks.rule13_orders import BARS, KINDS
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.prices import DOLLAR
from openbell.model.terms import CORE, DMM, FLOOR_BROKER

SAYS: Final = Citations(
    off_tick="Rule 62.10: a price is in pennies from $1.00, and in hundredths of a penny below",
    closed="Rule 51: the market is closed",
    expired="Rule 13(b)(1): a Day order expires at the end of the trading session",
    waits="Rule 123D: waits for the opening",
    sessions="Rule 51",
    halts="Rule 123D",
    bands="Rule 80C(a)(5)",
    pauses="Rule 80C(b)",
    breakers="Rule 80B",
    short_sale_test="Rule 440B(c)",
    permitted_price="Rule 440B(e)",
    took="Rule 1000(a): executed automatically against resting interest",
    by_time="Rule 72(c): allocated in its turn, by time",
    on_parity="Rule 72(c): allocated on parity among the participants at the price",
    setter_share="Rule 72(b): the setter takes 15% first",
    became_setter="Rule 72(a): earned priority as the only displayable round lot at the BBO",
    routed="Rule 15A.50: routed to a better or marketable away quote",
    returned="Rule 15A.50: the away market returned these shares unfilled",
    filled_away="Rule 15A.50: filled by the away market that it was routed to",
    kept_time="Rule 72(c)(xii): a smaller size or a new short marking keeps its time stamp",
    lost_time="Rule 72(c)(xii): the change gives it a new time stamp, as a new arrival",
    reserve_lots="Rule 13(d)(2)(C): the displayable portion must be in round lots",
    replenished="Rule 13(d)(2)(C): replenished from the reserve, with a new time stamp",
    reserve_routed="Rule 15A.50: routed from the reserve before any shares were displayed",
    reserve_returned="Rule 15A.50: returned shares join the reserve",
    reserve_waits="Rule 13(d)(2)(C): under a round lot is left, so it waits for its route",
    reserve_reduced="Rule 72(c)(xii): a reduction takes the reserve first, and keeps its time",
    reserve_price="Rule 13(d)(2)(C): the reserve works no further than the contra PBBO",
    stp_newest="Rule 13(f)(5)(C)(i): STPN cancelled the rest of the incoming order",
    stp_oldest="Rule 13(f)(5)(C)(ii): STPO cancelled the resting order",
    discretion="Rule 70.25(a)(i): a d-Quote used the least discretion that would trade",
    opened="Rule 123D: opened, on a trade or on a quote",
    opening_fill="Rule 123D: traded in the opening or reopening",
    closing_fill="Rule 123C(7): traded in the closing transaction",
    no_auctions="Rule 13(c): this market holds no auctions in a security listed elsewhere",
    no_imbalance="Rule 123C(2): after the freeze, MOC and LOC need a published imbalance",
    enlarges_imbalance="Rule 123C(2): after the freeze, MOC and LOC may only offset the imbalance",
    errors_only="Rule 123C(3): after the freeze, only a legitimate error may be corrected",
    cancel_cutoff="Rule 123C(3): closing orders are fixed two minutes before the close",
    closing_d_cutoff="Rule 70.25(a)(ii): a closing d-Quote is fixed ten seconds before the close",
    ioc_after_open="Rule 13(b)(3)(D): what the opening leaves of an IOC order is cancelled",
    ioc_after_halt="Rule 13(b)(3)(E): what the reopening leaves of an IOC order is cancelled",
    halted="Rule 1000(a)(i): nothing executes automatically while the symbol is halted",
    halted_elsewhere="Rule 1000(a)(i): no order is taken while the listing market has halted it",
    replace_in_halt="Rule 1000(a)(i): while its listing market is halted, a replace only cancels",
    suspended="Rule 1000(a)(ii): nothing trades while a block is reported by hand",
    high_priced="Rule 1000(a)(iii): a security at $10,000 or more trades only in auctions",
)


def nyse_2015(off: frozenset[str]) -> Rulebook:
    return Rulebook(
        name="nyse-2015",
        mic="XNYS",
        feed_market=1,
        lists_securities=True,
        has_floor=True,
        speaks_pillar=False,
        kinds=KINDS,
        bars=BARS,
        says=SAYS,
        hours=Hours(
            entry=2 * HOUR,
            listed_sessions=CORE,
            utp_sessions=CORE,
            opening_imbalances=(
                (HOUR, 5 * MINUTE),
                (30 * MINUTE, MINUTE),
                (10 * MINUTE, 15 * SECOND),
            ),
            indicative_price=2 * MINUTE,
            closing_imbalances=5 * SECOND,
            freeze=15 * MINUTE,
            cancel_cutoff=2 * MINUTE,
        ),
        setter=Setter(15, when_alone=True),
        max_quantity=25_000_000,
        admit=policies.admit,
        admit_to_trading=policies.admit_to_trading,
        on_halt=policies.on_halt,
        start_trading=policies.start_trading,
        lend=lend_floor_interest,
        rests_at_discretion=True,
        stp_by_price=True,
        tops_up_reserve=True,
        adjusts_on_ex_date=True,
        high_price=10_000 * DOLLAR,
        hidden_in_auctions=(FLOOR_BROKER, DMM),
        offsets_trade_last=True,
        doubles_all_bands=True,
    )
