import random
from contextlib import suppress

import pytest

from exchange import commands
from exchange.commands import Refused
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.journal.recording import Recording
from openbell.model import terms as t
from openbell.model.reasons import stated
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.scenarios.export import export
from openbell.scenarios.loading import load
from openbell.scenarios.running import run_case
from openbell.scenarios.showing import failure_lines
from openbell.venue import inputs
from openbell.venue.errors import NotFound
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, MassCancelRequest, ReplaceRequest
from tests.seeds import long_seeds
from tests.serving import BASE, run_openbell
from tests.venue.floor import Floor

CENT = 10_000
OWNERS = [Owner("AAAA"), Owner("BBBB", sub_id="X 1"), Owner("FLRA", t.FLOOR_BROKER)]
MARKS = [
    0,
    0,
    0,
    t.IOC,
    t.ALO,
    t.HIDDEN,
    t.MPL,
    t.NO_ROUTE,
    t.ISO,
    t.STPN,
    t.PRIMARY_PEG,
    t.AT_CLOSE,
]
SYMBOLS = [*BASE["symbols"], {"symbol": "ON", "previous_close": "10.00", "listed": False}]


def opened(folder, rulebook="nyse", **sections):
    venue = {"rulebook": rulebook, "data_dir": str(folder / "state")}
    config = BASE | {"venue": venue, "symbols": SYMBOLS} | sections
    return open_venue(Config.model_validate(config), folder)


def exported(folder, symbol=""):
    path = folder / "run.yaml"
    path.write_text("\n".join(export(Recording(folder / "state"), "run", symbol)))
    return path


def any_input(rng, venue, number):
    symbol, session = rng.choice(["IBM", "ON"]), rng.choice(["@a", "@b"])
    price = rng.randrange(995, 1006) * CENT
    shares = rng.choice([50, 100, 300, 1000])
    terms = Terms(rng.choice([BUY, SELL]), shares, price, rng.choice(MARKS))
    roll, live = rng.random(), venue.orders(session=session, status="open")
    if roll < 0.5 or not live:
        owner = rng.choice(OWNERS if venue.rulebook.has_floor else OWNERS[:2])
        return OrderRecord(session, f"{number % 250}: #'", symbol, owner, terms)
    order, trades = rng.choice(live), venue.latest_trades(limit=1)
    named = session, f"c{number}", order.cl_ord_id, order.symbol
    quote = commands.AwayQuote("ARCX", price - 3 * CENT, 200, price + 3 * CENT, 100)
    return rng.choice(
        [
            CancelRequest(*named, order.reported_terms.side),
            ReplaceRequest(
                *named,
                Terms(order.reported_terms.side, shares, price, order.reported_terms.instructions),
            ),
            MassCancelRequest(session, "", stated("all out", 111), symbol, BUY),
            inputs.CancelOrder(order.id),
            inputs.SetQuote(symbol, quote, firm=roll < 0.9),
            inputs.SetQuote(symbol, quote),
            inputs.MoveClock(venue.now_ns + rng.choice([3_000_000, 1500 * 10**9])),
            inputs.Instruct(symbol, commands.Halt() if roll > 0.9 else commands.Resume()),
            inputs.Instruct(symbol, commands.LastSale(price)),
            inputs.Instruct(symbol, commands.SetBands(900 * CENT, 1100 * CENT)),
            inputs.Instruct(symbol, commands.CorporateAction(CENT)),
            inputs.BustOrCorrect(trades[0].trade_id if trades else 0),
            inputs.BustOrCorrect(trades[0].trade_id if trades else 0, "", 10, price),
        ]
    )


async def assert_passes(path):
    compared = 0
    for case in load(path):
        result = await run_case(case)
        assert result.passed, "\n".join(failure_lines(result))
        compared += result.compared
    return compared


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])
@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.long) for n in long_seeds(20)[1:])]
)
async def test_a_random_run_passes_as_a_scenario(tmp_path, rulebook, seed):
    rng, venue = random.Random(seed), opened(tmp_path, rulebook, away={"route_latency_ms": 2})
    for number in range(400):
        with suppress(Refused, NotFound):
            venue.execute(inputs.Reset() if number == 300 else any_input(rng, venue, number))
    venue.close()
    path = exported(tmp_path)
    assert [case.name for case in load(path)] == ["run, part 1", "run, part 2"]
    assert await assert_passes(path) > 400


async def test_random_quotes_and_background_orders_become_plain_steps(tmp_path):
    venue = opened(tmp_path, away={"mode": "random"}, background={"market_maker": True})
    venue.execute(inputs.MoveClock(venue.now_ns + 10 * 10**9))
    venue.close()
    path = exported(tmp_path)
    assert "by: background" in path.read_text()
    assert await assert_passes(path) > 10


async def test_one_symbol_alone(tmp_path):
    rng, venue = random.Random(7), opened(tmp_path)
    for number in range(200):
        with suppress(Refused, NotFound):
            venue.execute(any_input(rng, venue, number))
    venue.close()
    path = exported(tmp_path, "ON")
    assert "IBM" not in path.read_text()
    assert await assert_passes(path) > 50


async def test_the_expectations_are_the_recorded_outcomes(tmp_path):
    venue = opened(tmp_path)
    venue.execute(OrderRecord("@a", "offer", "IBM", OWNERS[0], Terms(SELL, 100, 1003 * CENT)))
    venue.execute(OrderRecord("@b", "alo", "IBM", OWNERS[0], Terms(BUY, 100, 1003 * CENT, t.ALO)))
    venue.close()
    path = tmp_path / "bug.yaml"
    assert run_openbell("export", tmp_path / "state", "-o", path).returncode == 0
    assert path.read_text().endswith(
        "  - buy: 100 IBM at 10.03 alo\n    as: alo\n    by: b\n"
        "    expect: {status: cancelled, filled: 0}\n"
    )
    await assert_passes(path)
    path.write_text(path.read_text().replace("rulebook: nyse", "rulebook: nyse-national"))
    assert not (await run_case(load(path)[0])).passed
    again = run_openbell("export", tmp_path / "state", "-o", path)
    assert (again.returncode, "nyse-national" in path.read_text()) == (2, True)


async def test_a_print_keeps_its_size_market_and_marks(tmp_path):
    floor = Floor(tmp_path, True)
    floor.buy(100, "9.00")
    sales = [commands.LastSale(10**7), commands.LastSale(10**7, 40, "ARCX", True, True)]
    for sale in sales:
        floor.venue.execute(inputs.Instruct("IBM", sale))
    floor.venue.close()
    check = "  - expect: {tape: [100 at 10.00 on FINR, 40 at 10.00 on ARCX auction]}"
    lines = [*export(Recording(floor.data_dir), "prints"), check]
    assert "    volume_only: true" in lines
    (tmp_path / "prints.yaml").write_text("\n".join(lines))
    (case,) = load(tmp_path / "prints.yaml")
    assert (await run_case(case)).passed
