"""A day of random away markets and background participants, as the three channels tell it."""

from collections import Counter
from contextlib import ExitStack

import pytest

from openbell.client.feed import FeedClient
from openbell.testing import Venue
from tests.market_data.trading import levels, shown

DAY = {
    "clock": {"start": "2026-03-02T09:00:00"},
    "feed": {"bbo": {"port": 0}, "summary": {"port": 0}},
    "away": {"mode": "random", "updates_per_s": 0.01, "trades_per_s": 0.01, "locked_rate": 0.05},
    "background": {
        "market_maker": True,
        "depth_orders": 20,
        "depth_orders_per_s": 0.02,
        "takes_per_s": 0.02,
        "auction_orders": 20,
    },
}
STOPS = ["09:29:30", "09:31:00", "12:00:00", "15:55:00", "16:00:30", "2026-03-03T09:35:00"]


def read_until(reader, condition):
    messages = []
    for _ in range(600):
        messages += reader.poll(0.1)
        if reader.synced and condition(reader.books["IBM"]):
            return messages
    raise TimeoutError


@pytest.mark.parametrize(
    "rulebook", ["nyse", pytest.param("nyse-national", marks=pytest.mark.long), "nyse-2015"]
)
def test_the_channels_agree_with_the_venue_all_day(rulebook):
    with Venue(rulebook=rulebook, **DAY) as venue, ExitStack() as stack:
        control, orders, seen = venue.control, venue.feed(), Counter()
        quotes, summaries = (
            stack.enter_context(FeedClient((venue.host, venue.ports[name])))
            for name in ("bbo", "summary")
        )
        quotes.wait_for()
        for stop in STOPS:
            control.set_clock(stop)
            info, book = control.symbol("IBM"), shown(control)
            best = info.bbo
            bbo = (best.bid, best.bid_size // 100 * 100, best.ask, best.ask_size // 100 * 100)

            def whole(each, wanted=(book, info.volume)):
                return (levels({"IBM": each}), each.volume) == wanted

            seen.update(message.type for message in read_until(orders, whole))
            if info.state == "open":
                read_until(quotes, lambda each, bbo=bbo: (each.quote or (None, 0) * 2) == bbo)
        read_until(summaries, lambda each: each.summary and each.summary.volume == info.volume)
        assert info.volume and {100, 102, 103} <= set(seen)
        assert seen[111] == (0 if rulebook == "nyse-national" else 3)
        assert bool(seen[105]) == bool(seen[111])


def test_the_market_is_made_before_a_manual_clock_moves():
    with Venue(away={"mode": "random"}, background={"market_maker": True}) as venue:
        control = venue.control
        first = control.book("IBM")
        assert (len(first.away), len(first.bids), len(first.asks)) == (4, 3, 3)
        control.advance(ms=60_000)
        control.reset()
        assert control.book("IBM") == first
        control.add_symbol("KO", "70.00")
        assert control.book("KO").bids
