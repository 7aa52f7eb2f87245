"""The reasons for the steps that every rulebook has, under each one's own paragraphs."""

from dataclasses import dataclass
from functools import partial

from exchange import commands
from openbell.model import codes
from openbell.model.reasons import Reason, reason


@dataclass(frozen=True)
class StepReasons:
    off_tick: Reason
    closed: Reason
    expired: Reason
    waits: Reason
    opened: Reason
    took: Reason
    by_time: Reason
    by_category: dict[int, Reason]  # in place of `by_time`
    on_parity: Reason
    setter_share: Reason
    routed: Reason
    returned: Reason
    filled_away: Reason
    kept_time: Reason
    lost_time: Reason
    halted: Reason
    halted_elsewhere: Reason
    replace_in_halt: Reason


class MarketReasons:
    """For the rules that every market has alike. Only their paragraphs differ."""

    def __init__(
        self, prefix: str, *, sessions: str, halts: str, bands: str, pauses: str, breakers: str,
        short_sale_test: str, permitted_price: str,
    ) -> None:  # fmt: skip
        def cite(paragraph: str, name: str, wording: str, code: int = 0) -> Reason:
            return reason(f"{prefix}.{name}", paragraph, wording, code)

        def halt(name: str, wording: str) -> Reason:
            return reason(f"{prefix}.{name}", halts, wording, predicate=True)

        # fmt: off
        session = partial(cite, sessions, code=codes.BAD_SESSION)
        self.sessions_not_held = session("sessions.not-held",
            "name consecutive sessions that this market holds")
        self.core_only = session("sessions.core-only", "a {0} is for the Core session only")
        self.sessions_over = session("sessions.over",
            "none of the order's sessions is still to come for this symbol")

        self.held_to_band = cite(bands, "band.held", "held to the price band")
        self.cancelled_at_band = cite(bands, "band.cancelled",
            "cancelled as instructed, rather than priced at the band", codes.PRICE_BAND)
        self.market_order_at_band = cite(bands, "band.market-order",
            "a Market Order cannot trade beyond the price band", codes.PRICE_BAND)

        self.held_to_permitted_price = cite(permitted_price, "short-sale.held",
            "a short sale is held to the Permitted Price")
        self.cancelled_at_permitted_price = cite(permitted_price, "short-sale.cancelled",
            "cancelled as instructed, rather than repriced", codes.NOT_REPRICED)
        test = partial(cite, short_sale_test)
        self.test_triggered = test("short-sale.triggered",
            "a fall of 10% restricts short sales today and tomorrow")
        self.test_imposed = test("short-sale.imposed", "the short sale price test is in force")
        self.test_lifted = test("short-sale.lifted", "the short sale price test is lifted")
        self.test_continued = test("short-sale.continued", "the price test is in its second day")
        self.test_over = test("short-sale.over", "the price test has run its two days")

        self.breaker = cite(breakers, "halt.breaker",
            "a market-wide circuit breaker has halted trading")
        self.pause_over = cite(pauses, "halt.pause-over",
            "the pause has ended with the Core session")
        self.halts = {  # by condition
            commands.HALT_NEWS_OUT: halt("halt.news-out", "halted: news has been released"),
            commands.HALT_NEWS_PENDING: halt("halt.news-pending", "halted: news is pending"),
            commands.HALT_IMBALANCE: halt("halt.imbalance", "halted for an order imbalance"),
            commands.HALT_EQUIPMENT: halt("halt.equipment", "halted for an equipment changeover"),
            commands.HALT_REGULATORY: halt("halt.regulatory", "halted for a regulatory concern"),
            commands.HALT_LULD_PAUSE: cite(pauses, "halt.pause",
                "a limit state of 15 seconds has paused trading"),
        } | dict.fromkeys(commands.HALT_BREAKERS, self.breaker)
        # fmt: on
