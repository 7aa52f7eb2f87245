"""The paragraphs of 2015 behind the steps that every order can take."""

from typing import Final

from exchange.book.step_reasons import MarketReasons, StepReasons
from openbell.model import codes
from openbell.model.reasons import reason

# fmt: off
REASONS: Final = StepReasons(
    off_tick=reason("rule13.off-tick", "62.10",
        "a price is in pennies from $1.00, and in hundredths of a penny below", codes.BAD_PRICE),
    closed=reason("rule13.closed", "51", "the market is closed", codes.MARKET_CLOSED),
    expired=reason("rule13.expired", "13(b)(1)",
        "a Day order expires at the end of the trading session", codes.DAY_ENDED),
    waits=reason("rule13.waits", "123D", "waits for the opening", predicate=True),
    opened=reason("rule13.opened", "123D", "opened, on a trade or on a quote"),
    took=reason("rule13.took", "1000(a)", "executed automatically against resting interest"),
    by_time=reason("rule13.by-time", "72(c)", "allocated in its turn, by time"),
    by_category={},
    on_parity=reason("rule13.on-parity", "72(c)",
        "allocated on parity among the participants at the price"),
    setter_share=reason("rule13.setter-share", "72(b)", "the setter takes 15% first"),
    routed=reason("rule13.routed", "15A.50", "routed to a better or marketable away quote"),
    returned=reason("rule13.returned", "15A.50", "the away market returned these shares unfilled"),
    filled_away=reason("rule13.filled-away", "15A.50",
        "filled by the away market that it was routed to"),
    kept_time=reason("rule13.kept-time", "72(c)(xii)",
        "a smaller size or a new short marking keeps its time stamp"),
    lost_time=reason("rule13.lost-time", "72(c)(xii)",
        "the change gives it a new time stamp, as a new arrival"),
    halted=reason("rule13.halted", "1000(a)(i)",
        "nothing executes automatically while the symbol is halted"),
    halted_elsewhere=reason("rule13.halted-elsewhere", "1000(a)(i)",
        "no order is taken while the listing market has halted it", codes.HALTED),
    replace_in_halt=reason("rule13.replace-in-halt", "1000(a)(i)",
        "while its listing market is halted, a replace only cancels", codes.HALTED),
)
MARKET_REASONS: Final = MarketReasons(
    "rule13", sessions="51", halts="123D", bands="80C(a)(5)", pauses="80C(b)", breakers="80B",
    short_sale_test="440B(c)", permitted_price="440B(e)",
)
# fmt: on
