"""configs/market.toml through the fixture's venue, the API and the clients."""

from decimal import Decimal

import pytest

from openbell.client import ControlError
from openbell.testing import Venue
from tests.serving import ROOT


def test_the_sample_market_as_a_user_meets_it():
    with Venue(ROOT / "configs/market.toml", away={"mode": "manual"}) as venue:
        control, feed = venue.control, venue.feed("ARCX")
        assert venue.venues == ["XNYS", "XCIS", "ARCX"]
        assert control.venue("ARCX").rulebook == "nyse-national"
        offer = control.sell(300, "IBM", "250.00", venue="ARCX")
        control.advance(ms=1)
        direct = venue.fix("ROUTER1").buy(100, "IBM", "250.00", venue="ARCX")
        venue.fix("BROKER2").buy(100, "IBM", "250.00")
        control.advance(ms=1)
        assert direct.filled == 100
        assert [(each.venue, each.filled) for each in control.orders(venue="XCIS")] == [
            ("XCIS", 100)
        ]
        assert [each.venue for each in control.trades()] == ["ARCX", "ARCX"]
        assert control.trades(venue="XNYS") == []
        assert control.book("IBM").asks == []
        assert control.book("IBM", venue="ARCX").asks[0].displayed == 100
        feed.wait_for(lambda: [each.shares for each in feed.books["IBM"].asks()] == [100])
        assert control.symbol("IBM").pbbo.ask == Decimal(250)
        for method, path, query, status in (
            ("GET", "/symbols/IBM/book", "XCHI", 404),
            ("GET", f"/orders/{offer.order_id}", "XCIS", 404),
            ("POST", "/symbols/IBM/halt", "XCIS", 409),
        ):
            with pytest.raises(ControlError) as refusal:
                control.call(method, path, venue=query)
            assert refusal.value.status == status
        with pytest.raises(ControlError, match="XCIS is a venue"):
            control.quote("IBM", "249.00", "251.00", mic="XCIS")
        venue.reset()
        assert control.symbol("IBM", venue="XCIS").away == []
