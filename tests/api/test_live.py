"""The live market through the control API."""

from decimal import Decimal as D

import pytest

from openbell.client import ControlClient, ControlError
from openbell.config import ConfigError, load_config


def test_stresses_start_and_end_and_impact_shows(serve):
    with ControlClient(serve({"away": {"mode": "live", "daily_volume": 900_000}}).url) as control:
        start = control.live_market("IBM")
        assert (start.daily_volume, start.value, start.impact) == (900_000, D("10.00"), 0)
        assert control.add_stress("IBM", "jump", move=-0.05).value == D("9.50")
        control.add_stress("IBM", "spread", at="11:30:00")
        spread, trend = control.add_stress("IBM", "trend", move=0.1, duration_s=2).stresses
        assert (spread.factor, spread.start.minute, spread.end.minute) == (3, 30, 40)
        assert (trend.move, trend.factor) == (0.1, None)
        control.advance(ms=1000)
        control.sell(5000, "IBM")
        ended = control.end_stresses("IBM")
        assert ended.stresses == [] and ended.impact < 0
        assert ended.value == pytest.approx(D("9.975"), abs=D("0.05"))
        for body, cause in (
            ({"kind": "jump", "factor": 2}, "takes a move"),
            ({"kind": "jump", "duration_s": 5}, "use a trend"),
            ({"kind": "volume", "at": "10:00"}, "has passed"),
            ({"kind": "volume", "at": "soon"}, "not a time"),
            ({"kind": "volume", "size": 2}, "unknown key"),
        ):
            with pytest.raises(ControlError, match=cause):
                control.call("POST", "/symbols/IBM/stresses", body)


def test_a_market_that_is_not_live_says_so(control):
    with pytest.raises(ControlError, match="not live"):
        control.add_stress("IBM", "jump")


def test_a_configured_stress_needs_a_time(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text('[[away.stresses]]\nkind = "jump"\nat = 08:00:00\n')
    assert load_config(path, environ={}).away.stresses[0].at == "08:00:00"
    path.write_text('[[away.stresses]]\nkind = "jump"\nat = "noon"\n')
    with pytest.raises(ConfigError, match="at: 'noon' is not a"):
        load_config(path, environ={})
