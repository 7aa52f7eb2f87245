import random
import tomllib
from datetime import date
from math import exp, sqrt

import pytest
from typer.testing import CliRunner

from marketdata.away.live.profile import core_minute
from openbell.cli.commands.calibrate import app
from openbell.config import Config
from openbell.model.prices import DOLLAR, format_price
from openbell.model.times import at_time
from tests.away.live_day import CLOSE, LiveDay
from tests.quotes.reading import FILES, HEADER, saved

TRADES = "time,symbol,venue,price,size,condition\n"
OPEN_NS = at_time(date(2026, 3, 2), 9, 30)


def calibrated(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    config = Config.model_validate(tomllib.loads(result.stdout))
    assert config.away.mode == "live"
    return config.symbols[0].previous_close, config.away.symbols[0], result.stdout


@pytest.fixture(scope="module")
def live_day(tmp_path_factory):
    """A day of the live market, as a quote file and a trade file."""
    folder, quotes = tmp_path_factory.mktemp("live"), [HEADER]
    day = LiveDay(1, -60, daily_volume=600_000, volatility=0.02, spread="0.20", volume_variation=0)

    def note():
        if (bid := day.best(1)) and (ask := day.best(-1)):
            prices = f"{format_price(bid)},100,{format_price(ask)},100"
            quotes.append(f"{day.core.now_ns},IBM,ARCX,{prices}\n")

    day.after_each = note
    day.to(CLOSE + 1)
    trades = [
        f"{OPEN_NS + round(second * 1e9)},IBM,{'PT'[n % 2]},{format_price(each.price)},"
        f"{each.quantity},{'O' if second == 0 else '6' if second == CLOSE else ''}\n"
        for n, (second, each) in enumerate(day.prints)
    ]
    saved(folder, "".join(quotes))
    saved(folder, TRADES + "".join(trades), "trades.csv")
    return folder, day


def test_a_day_of_the_live_market_gives_its_settings_back(live_day):
    folder, day = live_day
    close, found, _ = calibrated(folder)
    assert close == next(each.price for second, each in day.prints if second == CLOSE)
    assert found.daily_volume == sum(each.quantity for _, each in day.prints)
    assert found.volatility == pytest.approx(0.02, rel=0.25)
    assert found.spread == pytest.approx(0.20 * DOLLAR, rel=0.15)


@pytest.mark.parametrize(("since", "until"), [("09:30", "10:30"), ("12:00", "14:00")])
def test_a_part_of_the_day_is_scaled_by_the_curves(since, until, tmp_path):
    rng, price, quotes, trades = random.Random(1), 100.0, [HEADER], [TRADES]
    for step in range(390 * 3):
        volume, variance, width = core_minute(step // 3, 390)
        price *= exp(rng.choice((-1, 1)) * 0.02 * sqrt(variance / 3))
        stamp, half = OPEN_NS + step * 20 * 10**9, 0.1 * width
        quotes.append(f"{stamp},IBM,P,{price - half:.2f},100,{price + half:.2f},100\n")
        trades.append(f"{stamp},IBM,{'PT'[step % 2]},{price:.2f},{round(5e6 * volume / 3)},\n")
    saved(tmp_path, "".join(quotes))
    saved(tmp_path, "".join(trades), "trades.csv")
    _, found, text = calibrated(tmp_path, "--since", since, "--until", until)
    assert found.daily_volume == pytest.approx(5e6, rel=0.02)
    assert found.volatility == pytest.approx(0.02, rel=0.3)
    assert found.spread == pytest.approx(0.20 * DOLLAR, rel=0.02)
    assert "daily_volume is scaled up" in text and "previous_close is the last sale" in text


def test_what_a_file_does_not_tell_is_said_and_left_unset(live_day):
    _, found, text = calibrated(live_day[0] / "quotes.csv")
    assert found.daily_volume is None and "there are no trades" in text
    _, found, text = calibrated(live_day[0] / "trades.csv")
    assert found.spread is None and found.volatility and "there are no quotes" in text
    close, found, text = calibrated(FILES / "polygon.csv")
    assert (close, found.spread, found.volatility) == (41_250_000, None, None)
    assert "under 15 minutes" in text


def test_one_markets_trades_are_not_taken_for_the_days_volume(live_day, tmp_path):
    text = (live_day[0] / "trades.csv").read_text().replace(",T,", ",P,")
    _, found, text = calibrated(saved(tmp_path, text))
    assert found.daily_volume is None and "only ARCX's" in text
