from decimal import Decimal

import pytest

from exchange import events
from exchange.commands import Security
from exchange.events import (
    BandsChanged,
    Crossed,
    Displayed,
    Imbalance,
    Modified,
    Replenished,
    Superseded,
    Traded,
    Withdrawn,
)
from marketdata.feed.publisher import LAST_SEQ, Publisher
from marketdata.feed.refresh import Refresher
from openbell.client.feed import FeedHandler, Packet
from openbell.journal import rows, schema
from openbell.model.reasons import stated
from openbell.model.terms import BUY, SELL
from openbell.model.values import replace
from tests.feed.support import (
    IBM,
    NOW,
    SECOND,
    SECURITIES,
    Bench,
    Flow,
    decoded,
    px,
    queues,
    status,
)

CLOSING_IMBALANCE = Imbalance(
    "close", NOW + 5 * 3600 * SECOND, px("10"), 900, 1100, BUY, px("10.02"), px("10.05"), 300,
    SELL, True, False,
)  # fmt: skip


def has(message, kind, **fields):
    assert (message.type, {name: message.fields[name] for name in fields}) == (kind, fields)


def types(messages):
    return [message.type for message in messages]


def read(packets):
    handler = FeedHandler()
    for packet in packets:
        handler.handle(packet)
    assert handler.synced
    return handler.books


def refresh(bench, channel=None):
    publisher = bench.publisher
    return Refresher(publisher, channel or publisher.integrated).refresh(None, NOW)


@pytest.mark.parametrize(("market", "product"), [(1, 11), (10, 109)])
def test_the_feed_opens_with_a_reset_alone_and_then_each_symbol(market, product):
    first, second = map(Packet.decode, Bench(SECURITIES[:2], market).packets)
    assert (first.flag, first.seq, second.flag, second.seq) == (12, 1, 11, 2)
    (reset,) = first.messages
    has(reset, 1, product=product, channel=1, seconds=NOW // SECOND)
    assert types(second.messages) == [3, 32, 34, 3, 32, 34, 34, 34]
    ibm, spy = second.messages[0], second.messages[3]
    has(ibm, 3, symbol="IBM", symbol_index=1, market=market, listing_market="N", mpv=100)
    has(spy, 3, symbol_index=2, security_type="E", price_scale=4, previous_close=6_000_000)


@pytest.mark.parametrize(("side", "letter"), [(BUY, "B"), (SELL, "S")])
def test_the_life_of_an_order(side, letter):
    add, fill, modify, replace, delete = Bench().send(
        Displayed(7, side, px("10.01"), 300),
        Traded(4, 7, px("10.005"), 50, events.ODD_LOT | events.SWEEP, 7, 8),
        Modified(7, side, px("10.02"), 250, True),
        Superseded(7, 9, side, px("10.03"), 400),
        Withdrawn(9),
        at=NOW + 123,
    )
    has(add, 100, order_id=7, price=10_010_000, volume=300, side=letter, firm="     ")
    has(fill, 103, order_id=7, trade_id=4, price=10_005_000, volume=50, printable=1)
    assert [fill.fields[f"condition{n}"] for n in (1, 2, 3, 4)] == ["@", "F", " ", "I"]
    has(modify, 101, order_id=7, price=10_020_000, volume=250, lost_position=0, side=letter)
    has(replace, 104, order_id=7, new_order_id=9, price=10_030_000, volume=400, side=letter)
    has(delete, 102, order_id=9, nanoseconds=123)
    assert [m.symbol_seq for m in (add, fill, modify, replace, delete)] == [3, 4, 5, 6, 7]


def test_private_events_and_bands_send_nothing_and_a_hidden_trade_names_no_order():
    bench = Bench()
    private = Replenished(7, NOW, stated("private"), 0, 0, 100, px("10"), 8)
    assert bench.send(private, BandsChanged(1, 2)) == []
    (trade,) = bench.send(Traded(4, 0, px("10"), 100, events.EXTENDED_HOURS, 0xABCDEF, 0xFEDCBA))
    has(trade, 110, trade_id=4, volume=100, printable=1, condition3="T")
    assert b"\xef\xcd\xab" not in bench.packets[-1] and b"\xba\xdc\xfe" not in bench.packets[-1]


def test_a_time_reference_comes_once_in_each_active_second():
    bench = Bench()
    for feed_id, offset in enumerate([5, 6, 3 * SECOND + 7], 1):
        bench.publisher.publish("IBM", [Displayed(feed_id, BUY, px("9"), 100)], NOW + offset)
    messages = bench.take()
    assert types(messages) == [2, 100, 100, 2, 100]
    assert [messages[3].seconds, messages[4].nanoseconds] == [NOW // SECOND + 3, 7]


@pytest.mark.parametrize(("auction", "letter"), [("open", "O"), ("reopen", "5"), ("close", "6")])
def test_an_auction_prints_once(auction, letter):
    bench = Bench()
    bench.send(Displayed(1, BUY, px("10"), 100))
    cross, shown, hidden = bench.send(
        Crossed(5, px("10"), 300, auction),
        Traded(6, 1, px("10"), 100, 0, 1, 2, auction),
        Traded(7, 0, px("10"), 200, 0, 3, 2, auction),
    )
    has(cross, 111, cross_id=5, volume=300, cross_type=letter)
    has(shown, 103, printable=0, condition2=letter)
    has(hidden, 110, printable=0, condition2=letter)
    assert read(bench.packets)["IBM"].volume == 300


def test_an_auction_executes_both_sides_where_both_were_displayed():
    bench = Bench()
    bench.send(Displayed(1, BUY, px("9.99"), 100), Displayed(2, SELL, px("10"), 100))
    _, bid, offer = bench.send(
        Crossed(5, px("10"), 100, "close"), Traded(5, 1, px("10"), 100, 0, 1, 2, "close", 2)
    )
    has(bid, 103, order_id=1, volume=100, printable=0)
    has(offer, 103, order_id=2, volume=100, printable=0)
    assert read(bench.packets)["IBM"].volume == 100


def test_an_imbalance_is_in_refreshes_until_its_auction():
    bench = Bench()
    (message,) = bench.send(CLOSING_IMBALANCE)
    has(
        message, 105, reference_price=10_000_000, paired=900, total_imbalance=1100, side="B",
        auction_time=1600, auction_type="C", book_clearing_price=10_020_000, freeze=1,
        auction_clearing_price=10_050_000, unpaired=300, unpaired_side="S", indicative_price=0,
    )  # fmt: skip
    regulatory = replace(CLOSING_IMBALANCE, regulatory=True, side=0)
    has(*bench.send(regulatory), 105, auction_type="R", side=" ")
    assert types(decoded(refresh(bench))) == [35, 3, 105, 34]
    bench.send(Crossed(5, px("10"), 900, "close"))
    assert types(decoded(refresh(bench))) == [35, 3, 34]


def test_status_messages():
    halt, short, resume, suspend = Bench().send(
        status("4", halt="M"),
        status("A", halt="M", short=True, trigger_price=px("9"), trigger_quantity=200),
        status("5", short=True),
        status("6"),
        at=NOW + 1_234_000_000,
    )
    has(halt, 34, status="4", halt_condition="M", market_state="O", ssr_state="~", price1=0)
    has(short, 34, price1=9_000_000, ssr_exchange="N", ssr_volume=200, ssr_time=110001234)
    has(resume, 34, status="5", halt_condition="~", ssr_state="E", ssr_exchange=" ")
    has(suspend, 34, status="6", halt_condition="6")


def test_orders_that_outlast_the_close_are_sent_again():
    bench = Bench()
    bench.send(Displayed(1, BUY, px("9"), 100), Displayed(2, BUY, px("8"), 100))
    bench.send(Withdrawn(1), status("X", events.CLOSED))
    assert list(read(bench.packets)["IBM"].orders) == [2]


def test_a_new_day_has_a_new_mapping_and_may_change_the_scale():
    bench = Bench([Security("IBM", px("499"))])
    bench.send(Displayed(1, BUY, px("498.01"), 100), Traded(1, 0, px("501"), 70, 0, 2, 3))
    mapping = bench.send(status("P", events.PRE_OPEN, close=px("501")))[0]
    has(mapping, 3, price_scale=4, previous_close=5_010_000, previous_volume=70)
    assert read(bench.packets)["IBM"].bids() == [(Decimal("498.01"), 100, 1)]


@pytest.mark.parametrize(
    ("close", "price", "scale", "shown"),
    [
        ("0.50", "0.5001", 6, "0.5001"),
        ("499.99", "2147.48", 6, "2147.48"),
        ("499.99", "2147.49", 4, "2147.49"),
        ("500", "500.01", 4, "500.01"),
        ("500", "999999.99", 3, "999999.99"),
        ("100000", "700000.01", 3, "700000.01"),
        ("0.50", "999999.99", 4, "214748.3647"),
    ],
)
def test_price_scales(close, price, scale, shown):
    bench = Bench([Security("IBM", px(close))])
    bench.send(Displayed(1, BUY, px(close), 100), Displayed(2, SELL, px(price), 100))
    for book in (read(bench.packets)["IBM"], read(refresh(bench))["IBM"]):
        prices = [order.price for order in book.orders.values()]
        assert (book.scale, prices) == (scale, [Decimal(close), Decimal(shown)])


def test_busts_and_corrections_reach_the_volume_and_the_summary():
    bench = Bench()
    publisher = bench.publisher
    bench.send(Crossed(1, px("10.02"), 500, "open"))
    for trade_id, price in enumerate(["10.10", "9.90", "10.00"], 2):
        bench.send(Traded(trade_id, 0, px(price), 100, 0, 1, 2))
    publisher.cancel_trade("IBM", 4, 100, NOW)
    publisher.correct_cross("IBM", 1, 500, 400, NOW)
    bust, correction = bench.take()
    has(bust, 112, trade_id=4)
    has(correction, 113, cross_id=1, volume=400)
    assert read(bench.packets)["IBM"].volume == 600
    publisher.summarize(NOW)
    day = {"open": 10_020_000, "high": 10_100_000, "low": 9_900_000, "volume": 600}
    has(decoded(publisher.summary.take(NOW))[-1], 223, close=0, **day)
    bench.send(Crossed(5, px("10.05"), 100, "close"), status("L", events.LATE_SESSION))
    bench.send(Traded(6, 0, px("10.07"), 100, events.EXTENDED_HOURS, 1, 2))
    publisher.summarize(NOW)
    has(decoded(publisher.summary.take(NOW))[-1], 223, close=10_050_000)


@pytest.mark.rule("7.36(b)(3)")
@pytest.mark.parametrize(("side", "name"), [(BUY, "bid"), (SELL, "ask")])
def test_odd_lots_are_quoted_where_they_add_up_to_a_round_lot(side, name):
    def quotes_after(*events):
        bench.send(*events)
        return [(m.fields[name], m.fields[f"{name}_volume"], m.condition) for m in bench.quotes()]

    def back(cents):
        return px("10") - side * cents * px("0.01")

    bench = Bench()
    assert quotes_after(Displayed(1, side, back(0), 40), Displayed(2, side, back(1), 50)) == []
    assert quotes_after(Displayed(3, side, back(3), 250)) == [(back(3), 300, "O")]
    assert quotes_after(Displayed(4, side, back(2), 10)) == [(back(2), 100, "R")]
    assert quotes_after(Displayed(5, side, back(4), 100)) == []
    assert quotes_after(Withdrawn(4), Withdrawn(3)) == [(back(4), 100, "R")]
    assert quotes_after(status("4", halt="P")) == [(0, 0, "R")]
    assert quotes_after(status("5")) == [(back(4), 100, "R")]
    quote = read(refresh(bench, bench.publisher.bbo))["IBM"].quote
    assert getattr(quote, name) == Decimal(back(4)).scaleb(-6)


def test_a_big_batch_fills_packets_in_sequence():
    bench = Bench()
    bench.send(*[Displayed(n, BUY, px("9"), 100) for n in range(1, 1001)])
    assert 1400 - 39 < max(map(len, bench.packets)) <= 1400
    assert [m.seq for m in decoded(bench.packets)] == list(range(1, 1007))


def test_a_refresh_has_one_symbol_to_a_packet():
    bench = Bench(SECURITIES)
    bench.send(*[Displayed(n, BUY, px("9"), 100) for n in range(1, 41)])
    packets = list(map(Packet.decode, refresh(bench)))
    assert [packet.flag for packet in packets] == [18, 18, 19, 20]
    assert types(packets[0].messages[:4]) == [35, 3, 34, 106]
    last_seq = decoded(bench.packets)[-1].seq
    has(packets[0].messages[0], 35, current=1, total=2, last_seq=last_seq, last_symbol_seq=42)
    assert packets[1].messages[0].fields == {"current": 2, "total": 2}


def test_a_reset_clears_the_books_and_the_numbers_go_on():
    bench = Bench()
    (add,) = bench.send(Displayed(1, BUY, px("9"), 100))
    bench.publisher.reset(NOW)
    has(bench.take()[1], 32, next_symbol_seq=add.symbol_seq + 1)
    assert read(bench.packets)["IBM"].orders == read(refresh(bench))["IBM"].orders == {}


def test_numbering_restarts_before_it_runs_out():
    bench = Bench()
    bench.publisher.integrated.seq = LAST_SEQ + 1
    bench.packets.clear()
    bench.send(Displayed(1, BUY, px("9"), 100))
    assert [Packet.decode(packet).seq for packet in bench.packets] == [LAST_SEQ + 1, 1, 2]
    assert list(read(bench.packets)["IBM"].orders) == [1]


@pytest.mark.parametrize("seed", range(3))
def test_a_restored_feed_has_the_same_books_and_reuses_no_number(seed):
    bench, flow = Bench(SECURITIES), Flow(seed)
    publisher = bench.publisher
    publisher.track_changes()
    outcomes = []
    for step in range(600):
        outcomes.append(flow.step())
        publisher.publish(*outcomes[-1], NOW)
        if step == 200:
            journal = [rows.encode(publisher.snapshot())]
        elif step == 400:
            publisher.publish("IBM", [CLOSING_IMBALANCE], NOW)
        elif step > 200 and step % 3 == 599 % 3:
            journal.append(rows.encode(publisher.changes()))
    assert publisher.changes() is None
    bench.take()
    again = Publisher(1, 1000, quoting=True)
    for security in SECURITIES:
        again.add_symbol(security, NOW)
    for record in journal:
        again.restore(schema.decode(record))
    for symbol, told in outcomes[201:]:
        for event in told:
            again.books[symbol].follow(event)
    assert Refresher(again, again.integrated).refresh(None, NOW) == refresh(bench)
    again.start(NOW)
    packets = again.integrated.take(NOW)
    assert decoded(packets)[0].seq == decoded(bench.packets)[-1].seq + 1
    assert queues(read(bench.packets + packets)) == flow.expected()


def test_a_symbol_added_later_is_announced_once():
    bench = Bench()
    for security in (SECURITIES[1], SECURITIES[1], IBM):
        bench.publisher.add_symbol(security, NOW)
    assert types(bench.take()) == [3, 32, 34]
    assert list(read(bench.packets)) == ["IBM", "SPY"]


def test_losing_position_at_the_same_price_is_a_delete_and_an_add():
    bench = Bench()
    bench.send(Displayed(1, BUY, px("10"), 100), Displayed(2, BUY, px("10"), 100))
    assert types(bench.send(Modified(1, BUY, px("10"), 100, True))) == [102, 100]
    assert list(read(bench.packets)["IBM"].orders) == [2, 1]
