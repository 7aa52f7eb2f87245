"""The paragraphs of Rule 7 behind the steps that every order can take."""

from typing import Final

from exchange.book.order import P_MINIMUM_SIZE, P_YIELDING, P_YIELDING_HIDDEN
from exchange.book.step_reasons import MarketReasons, StepReasons
from openbell.model import codes
from openbell.model.reasons import reason

# fmt: off
_AFTER_YIELDING: Final = reason("pillar.after-yielding", "7.31(i)(5)",
    "its turn came after all the interest that it yields to")
REASONS: Final = StepReasons(
    off_tick=reason("pillar.off-tick", "7.6",
        "a price is in pennies from $1.00, and in hundredths of a penny below", codes.BAD_PRICE),
    closed=reason("pillar.closed", "7.34", "the market is closed", codes.MARKET_CLOSED),
    expired=reason("pillar.expired", "7.31(b)(1)",
        "a Day order expires with its last session", codes.DAY_ENDED),
    waits=reason("pillar.waits", "7.34", "waits for its session to begin", predicate=True),
    opened=reason("pillar.opened", "7.35A", "opened, on a trade or on a quote"),
    took=reason("pillar.took", "7.37(a)",
        "traded as the Aggressing Order, at the resting order's working price"),
    by_time=reason("pillar.by-time", "7.36(c)",
        "first in line by price, priority category and time"),
    by_category={
        P_MINIMUM_SIZE: reason("pillar.by-minimum-size", "7.37(b)(1)",
            "allocated after other hidden orders, smallest minimum first"),
        P_YIELDING: _AFTER_YIELDING,
        P_YIELDING_HIDDEN: _AFTER_YIELDING,
    },
    on_parity=reason("pillar.on-parity", "7.37(b)",
        "allocated on parity among the participants at the price"),
    setter_share=reason("pillar.setter-share", "7.37(b)(1)",
        "allocated first, for its Setter Priority"),
    routed=reason("pillar.routed", "7.37(c)",
        "it may neither trade through nor lock that away quote"),
    returned=reason("pillar.returned", "7.37(c)", "the away market returned these shares unfilled"),
    filled_away=reason("pillar.filled-away", "7.37(c)",
        "filled by the away market that it was routed to"),
    kept_time=reason("pillar.kept-time", "7.36(f)",
        "a smaller size or a new short marking keeps its working time"),
    lost_time=reason("pillar.lost-time", "7.36(f)",
        "the change gives it a new working time, as a new arrival"),
    halted=reason("pillar.halted", "7.18",
        "waits off the book while the symbol is halted", predicate=True),
    halted_elsewhere=reason("pillar.halted-elsewhere", "7.18(b)",
        "no new order is taken while the listing market has halted it", codes.HALTED),
    replace_in_halt=reason("pillar.replace-in-halt", "7.18(b)",
        "during a UTP halt, a replace only cancels", codes.HALTED),
)
MARKET_REASONS: Final = MarketReasons(
    "pillar", sessions="7.34", halts="7.18", bands="7.11(a)(5)", pauses="7.11(b)", breakers="7.12",
    short_sale_test="7.16(f)", permitted_price="7.16(f)(5)",
)
# fmt: on
