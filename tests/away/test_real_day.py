"""A real day in the venue: who fills, what prints, and what lasts."""

import pytest
import structlog

from openbell import explain
from openbell.config.with_quotes import load_with_quotes
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model import terms as t
from openbell.model.prices import format_price, parse_price
from openbell.model.terms import BUY, SELL, Owner, Terms
from openbell.model.times import format_time
from openbell.scenarios.export import export
from openbell.venue.inputs import Reset
from openbell.venue.order_record import OrderRecord
from tests.serving import run_openbell
from tests.venue.floor import Floor

MBO = "ts_event,publisher_id,action,side,price,size,order_id,symbol\n"
QUOTES = "time,symbol,venue,bid,bid_size,ask,ask_size\n"
TRADES = "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR\n"


def mbo(*rows):
    """Each is a second after 11:00, an action, a side, a price, a size and an order ID."""
    cells = (row.split() for row in rows)
    lines = (f"2026-03-02T16:00:{int(s):02}Z,2,{','.join(rest)},IBM\n" for s, *rest in cells)
    return MBO + "".join(lines)


def execution(second, order_id, shares, price="10.00", side="B"):
    rest = f"{price} {shares} {order_id}"
    taker = "A" if side == "B" else "B"
    return (
        f"{second} T {taker} {price} {shares} 0",
        f"{second} F {side} {rest}",
        f"{second} C {side} {rest}",
    )


def quotes(*rows):
    cells = (row.split() for row in rows)
    return QUOTES + "".join(f"2026-03-02 {time},IBM,{','.join(rest)}\n" for time, *rest in cells)


def trades(*rows):
    """Each is a time, a market's letter, a condition or -, a size and a price."""
    cells = (row.split() for row in rows)
    lines = (f"2026-03-02T{s}-05:00,{m},IBM,{c.strip('-')},{n},{p},0\n" for s, m, c, n, p in cells)
    return TRADES + "".join(lines)


@pytest.fixture
def day(tmp_path):
    floors = []

    def opened(text, trade_text=None, start="11:00:00", name="day.csv", **sections):
        (tmp_path / name).write_text(text)
        away = {"mode": "replay", "file": tmp_path / name, "trades": True, "own_book": True}
        if trade_text:
            (tmp_path / "trades.csv").write_text(trade_text)
            away |= {"trades": tmp_path / "trades.csv", "own_book": False}
        away |= sections.pop("away", {})
        floors.append(
            Floor(tmp_path, away=away, clock={"start": f"2026-03-02T{start}"}, **sections)
        )
        return floors[-1]

    yield opened
    for each in floors:
        each.venue.close()


def depth(floor, side=BUY):
    return [(format_price(at), shares) for at, shares in floor.venue.engine("IBM").depth(side)]


def tape(floor):
    prints = floor.venue.processor.sequencer.tape.of("IBM").prints(0, 100)
    return [(each.market, each.quantity, format_price(each.price)) for each in prints]


def real_events(order):
    return [step.text for step in explain.history(order, [], 99) if "real event" in step.text]


def replays(floor):
    return replay(Recording(floor.data_dir), lambda *_: None).difference == ""


QUEUE = mbo(
    "1 A B 10.00 300 11", "1 A B 10.00 200 12", "3 A B 10.00 400 13", "4 C B 10.00 100 11",
    *execution(5, 11, 200), "6 C B 10.00 200 12", *execution(7, 13, 150),
)  # fmt: skip


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])
def test_an_order_waits_for_the_orders_ahead_and_takes_the_place_of_a_later_one(day, rulebook):
    floor = day(QUEUE, durable=True, venue={"rulebook": rulebook})
    for _ in range(2):
        floor.move("11:00:02")
        order = floor.buy(100, "10.00")
        for second in range(3, 7):
            floor.move(f"11:00:0{second}")
            floor.restart()
        assert (floor.venue.order(order.id).cum_qty, depth(floor)) == (0, [("10.00", 500)])
        floor.move("11:00:08")
        order = floor.venue.order(order.id)
        assert (order.cum_qty, depth(floor)) == (100, [("10.00", 250)])
        assert sum(shares for _, shares, _ in tape(floor)) == 350
        assert real_events(order) == [
            "The real event behind its next fill: XNAS's trade of 150 at 10.00, against order 13."
        ]
        floor.venue.execute(Reset())
    assert replays(floor)


def test_what_a_user_took_stays_taken_until_history_removes_it(day):
    rows = ("1 A B 10.00 300 11", "1 A B 10.00 500 12", "3 C B 10.00 50 11", *execution(4, 11, 250))
    floor = day(
        mbo(*rows, "5 C B 10.00 100 12", "6 C B 10.00 400 12", "6 A B 10.00 70 13"), durable=True
    )
    floor.move("11:00:02")
    order = floor.sell(200, "10.00")
    assert real_events(order)[0].endswith("XNAS's bid at 10.00, order 11.")
    sizes = []
    for second in range(2, 7):
        floor.move(f"11:00:0{second}")
        floor.restart()
        sizes += [shares for _, shares in depth(floor)]
    assert sizes == [600, 550, 300, 200, 70]
    assert replays(floor)


def test_an_exported_day_passes_as_a_scenario(day, tmp_path):
    floor = day(QUEUE, durable=True)
    floor.move("11:00:02")
    floor.buy(100, "10.00")
    floor.move("11:00:08")
    scenario = tmp_path / "day.yaml"
    scenario.write_text("\n".join(export(Recording(floor.data_dir), "a real day")))
    assert "1 passed" in run_openbell("run", scenario).stdout


def test_a_real_order_that_crosses_a_users_trades_at_the_users_limit_once(day):
    floor = day(mbo("2 A A 9.99 300 11", "3 C A 9.99 100 11"), away={"trades": False})
    order = floor.buy(100, "10.00")
    floor.move("11:00:04")
    assert (order.notional, depth(floor, SELL)) == (100 * parse_price("10.00"), [("9.99", 100)])


def test_a_hidden_execution_fills_only_a_user_whom_it_passes(day):
    floor = day(
        mbo("1 A B 10.00 300 11", "1 A A 10.05 300 12", "2 T N 10.02 70 0", "4 T N 10.02 70 0")
    )
    floor.move("11:00:03")
    at_price, better = floor.buy(100, "10.02"), floor.buy(50, "10.03")
    floor.move("11:00:05")
    assert (at_price.cum_qty, better.cum_qty) == (20, 50)
    assert tape(floor) == [("XNAS", 70, "10.02"), ("XNYS", 50, "10.03"), ("XNYS", 20, "10.02")]


def test_a_late_start_takes_the_book_as_it_stands_and_prints_no_earlier_trade(day):
    floor = day(QUEUE, start="11:00:06")
    floor.move(1)
    assert (depth(floor), tape(floor)) == ([("10.00", 400)], [])


def test_by_level_a_trade_and_its_quote_count_once_and_cancels_come_from_behind(day):
    levels = ("11:00:01 XNYS 10.00 500 10.02 100", "11:00:03 XNYS 10.00 900 10.02 100")
    after = ("11:00:04 XNYS 10.00 600 10.02 100", "11:00:05 XNYS 10.00 300 10.02 100")
    sales = ("11:00:04 N - 300 10.00", "11:00:06 N - 100 10.01", "11:00:07 N - 250 10.00")
    floor = day(quotes(*levels, *after), trades(*sales), durable=True)
    floor.move("11:00:02")
    order = floor.buy(100, "10.00")
    floor.move("11:00:06")
    floor.restart()
    assert (floor.venue.order(order.id).cum_qty, depth(floor)) == (0, [("10.00", 400)])
    floor.move("11:00:08")
    assert (floor.venue.order(order.id).cum_qty, depth(floor)) == (50, [("10.00", 100)])


@pytest.mark.parametrize(
    ("sale", "marks", "filled"),
    [
        ("P - 350 9.99", 0, 50), ("P F 900 9.99", 0, 100), ("P - 350 10.00", 0, 0),
        ("D - 900 9.99", 0, 0), ("P Z 900 9.99", 0, 0), ("P B 900 9.99", 0, 0),
        ("P O 900 9.99", 0, 0), ("P - 900 9.99", t.HIDDEN, 0), ("N - 900 9.99", t.HIDDEN, 100),
    ],
)  # fmt: skip
def test_a_print_through_a_protected_bid_fills_it_after_the_queue_ahead(day, sale, marks, filled):
    floor = day(quotes("11:00:01 XNYS 10.00 300 10.02 100"), trades(f"11:00:03 {sale}"))
    floor.move("11:00:02")
    order = floor.buy(100, "10.00", marks)
    floor.move("11:00:04")
    assert (order.cum_qty, order.notional) == (filled, filled * parse_price("10.00"))
    assert sum(shares for _, shares, _ in tape(floor)) == int(sale.split()[2])


def test_with_no_user_historys_locks_and_trade_throughs_stay_as_they_were(day):
    rows = ("11:00:01 XNYS 10.00 300 10.02 100", "11:00:02 ARCX 9.98 100 10.00 100")
    floor = day(quotes(*rows, "11:00:04 XNYS 10.01 200 10.02 100"), trades("11:00:03 P - 100 9.99"))
    floor.move("11:00:05")
    assert (tape(floor), depth(floor)[0]) == ([("ARCX", 100, "9.99")], ("10.01", 200))


def test_a_repeated_away_quote_does_not_restore_what_was_routed_to_it(day):
    rows = [f"11:00:0{n} ARCX 9.9{n} 100 10.02 300" for n in (1, 3)]
    floor = day(quotes(*rows, "11:00:05 ARCX 9.90 100 10.03 300"), trades("11:00:09 D - 1 10.00"))
    fills = []
    for second in (2, 4, 6):
        floor.move(f"11:00:0{second}")
        fills.append(floor.buy(200, "10.03", t.IOC | t.ROUTE).cum_qty)
    assert fills == [200, 100, 200]


def test_real_trades_set_off_the_short_sale_test(day):
    sales = trades("11:00:01 D I 50 8.00", "11:00:02 D B 500 8.00", "11:00:04 P - 100 9.00")
    floor = day(quotes("11:00:01 ARCX 9.00 100 9.02 100"), sales)
    tests = []
    for second in (3, 5):
        floor.move(f"11:00:0{second}")
        tests.append(floor.venue.engine("IBM").book.status.short_sale_test)
    assert tests == [False, True]


def on_auction(floor, side, shares, marks):
    order = OrderRecord("A", next(floor.names), "IBM", Owner("AAAA"), Terms(side, shares, 0, marks))
    floor.venue.execute(order)
    return order.id


@pytest.mark.parametrize("rulebook", ["nyse", "nyse-2015", "nyse-2026"])
def test_the_real_opening_and_closing_prints_are_this_venues_auctions(day, rulebook):
    sales = ("09:30:00.5 T O 700 10.50", "09:30:26 N O 5000 10.10", "16:00:07 N 6 9000 10.20")
    text = quotes("09:00:00 ARCX 10.00 100 10.30 100")
    floor = day(
        text,
        trades(*sales, "16:00:07 N M 9000 10.20"),
        start="09:00:00",
        durable=True,
        venue={"rulebook": rulebook},
    )
    opening = on_auction(floor, SELL, 8000, t.AT_OPEN | t.MARKET)
    floor.move("09:30:10")
    closing = on_auction(floor, BUY, 1000, t.AT_CLOSE | t.MARKET)
    floor.restart()
    floor.move("16:00:03")
    floor.restart()
    assert floor.buy(100, "10.30").status == "rejected"
    floor.move("16:01:00")
    fills = [floor.venue.order(each).history[-1] for each in (opening, closing)]
    assert [(format_time(f.time_ns)[11:19], f.quantity, format_price(f.price)) for f in fills] == [
        ("09:30:26", 8000, "10.10"), ("16:00:07", 1000, "10.20"),
    ]  # fmt: skip
    assert tape(floor) == [("XNAS", 700, "10.50"), ("XNYS", 8000, "10.10"), ("XNYS", 9000, "10.20")]
    assert real_events(floor.venue.order(closing))[0].endswith("the real close, at 10.20.")
    assert replays(floor)


def test_with_no_closing_print_the_auction_runs_on_time(day):
    floor = day(quotes("11:00:00 ARCX 10.00 100 10.02 100"), trades("11:00:01 P - 100 10.00"))
    closing = on_auction(floor, BUY, 100, t.AT_CLOSE | t.MARKET)
    floor.move("16:00:00")
    assert floor.venue.order(closing).status == "filled"


def test_a_large_share_of_the_volume_is_warned_of_once(day):
    floor = day(mbo("1 A B 10.00 9000 11", "1 T N 10.01 50000 0"))
    floor.move("11:00:02")
    counts = []
    with structlog.testing.capture_logs() as logs:
        for _ in range(3):
            floor.sell(1000, "10.00")
            counts.append(sum("participation" in each["event"] for each in logs))
    assert counts == [0, 1, 1]


def test_a_restart_refuses_other_trades(day, tmp_path):
    floor = day(
        quotes("11:00:01 ARCX 9.00 100 9.02 100"), trades("11:00:01 P - 100 9.00"), durable=True
    )
    floor.move("11:00:02")
    (tmp_path / "trades.csv").write_text(trades("11:00:01 P - 200 9.00"))
    with pytest.raises(Exception, match="do not hold the trades"):
        floor.restart()


@pytest.mark.parametrize(
    ("away", "message"),
    [
        ({"own_book": False}, "has no trades: give the path"),
        ({"trades": False}, "several markets"),
        ({"trades": False, "own_book": "BATS"}, "no rows of BATS"),
    ],
)
def test_what_the_file_cannot_give_is_named(day, away, message):
    with pytest.raises(Exception, match=message):
        day(quotes("11:00:01 ARCX 9.00 1 9.02 1", "11:00:01 XNAS 9.00 1 9.02 1"), away=away)


def test_serve_with_trades_is_a_day_with_hours_that_starts_before_the_open(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text(QUEUE.replace("T16:00", "T14:30"))
    config = load_with_quotes(path, None, (), trades=True)
    assert (config.clock.always_open, config.auctions()) == (False, "dmm")
    assert str(config.clock.start)[:19] == "2026-03-02 09:29:30"
