"""What CQS and CTS say of a venue in this process."""

from decimal import Decimal

import pytest

from exchange import commands as c
from marketdata.sip import channel
from openbell.client.feed import Best, Block, Quote, SipHandler
from openbell.config import Config
from openbell.model import sip
from openbell.model import terms as t
from openbell.model.prices import format_price, parse_price
from openbell.model.times import format_time
from openbell.venue.inputs import AddSymbol, BustOrCorrect, Instruct, Reset, TripBreaker
from openbell.venue.order_record import OrderRecord

NATIONAL = [{"mic": "XCIS", "rulebook": "nyse-national", "quote_delay_us": 300}]


def tell(floor, command):
    floor.venue.execute(Instruct("IBM", command))


def trade(floor, shares, price, marks=0):
    floor.sell(shares, price)
    floor.buy(shares, price, marks, session="B")


def picked(messages, kind, names):
    return [tuple(getattr(m, name) for name in names.split()) for m in messages if m.type == kind]


def test_a_quote_and_a_trade_are_these_bytes(floor, wire):
    trade(floor, 200, "10.01")
    time = "69a5b40000000000"  # 16:00 UTC on 2 March 2026
    header = f"4e{time}0100000000"
    quote = wire.blocks[-3].encode()
    assert (quote[:18] + quote[20:]).hex() == (
        f"020090514f0000000201{time}007b514c{header}{0:016x}{b'IBM        0R '.hex()}"
        + f"{0:024x}{10_010_000:016x}{200:08x}"
        + (b" " * 8 + bytes(8) + b" N0   U").hex()
        + (b"  " + bytes(12) + b"    ").hex()
        + f"4e52{10_010_000:016x}{200:08x}2020202000"
    )
    assert wire.blocks[-1].encode()[20:].hex() == (
        f"004c5452{header}{1:016x}{b'IBM        0    '.hex()}{10_010_000:016x}{200_000_000:016x}"
        + (b"\x0000 " + bytes(8) + b" N0 GK").hex()
    )


def test_the_best_quote_is_by_price_then_size_then_time(floor, wire):
    floor.away("9.98", "10.02", 200, market="ARCX")
    floor.away("9.98", "10.02", 200, market="XNAS")
    assert wire.ibm.best_bid == Best("ARCX", Decimal("9.98"), 200)
    floor.buy(350, "9.98")
    assert wire.ibm.best_bid == Best("XNYS", Decimal("9.98"), 300)
    floor.away("9.99", "10.02", 100, market="ARCX")
    assert wire.ibm.best_bid == Best("ARCX", Decimal("9.99"), 100)
    assert wire.ibm.best_offer == Best("XNAS", Decimal("10.02"), 200)
    floor.buy(20, "9.98")  # It completes no round lot.
    assert [m.nbbo for m in wire.take("cqs")] == ["G", "A", "U", "U"]


def test_markets_without_an_id_share_one_unless_they_are_given_another(open_floor, wire):
    floor = open_floor(sip={"participants": [{"mic": "CCCC", "id": "I"}]})
    floor.away("9.98", "10.02", market="AAAA")
    floor.away("9.97", "10.01", market="BBBB")
    floor.away("9.90", "10.10", market="CCCC")
    assert wire.ibm.quotes == {
        "CBSX": Quote(Decimal("9.98"), 500, Decimal("10.01"), 500),
        "XISX": Quote(Decimal("9.90"), 500, Decimal("10.10"), 500),
    }


def test_trades_have_their_conditions_and_move_the_statistics(floor, wire):
    trade(floor, 100, "10.00")
    trade(floor, 30, "10.50")
    trade(floor, 100, "10.02", t.IOC | t.ISO)
    floor.away("9.90", "9.95")
    floor.buy(100, "9.95")
    floor.move(100)
    tell(floor, c.LastSale(parse_price("11.00"), 500, volume_only=True))
    names = "market conditions trade_through_exempt consolidated_indicator participant_indicator"
    assert picked(wire.take(), "TR", names) == [
        ("XNYS", "    ", "0", "G", "K"),
        ("XNYS", "   I", "0", "A", "A"),
        ("XNYS", " F  ", "1", "E", "E"),
        ("ARCX", " F  ", "1", "F", "K"),
        ("FINR", "   B", "0", "A", "A"),
    ]
    assert (wire.ibm.last_sale, wire.ibm.volume) == (Decimal("9.95"), 830)


def test_a_cancel_and_a_correction_name_the_trade_even_after_a_restart(open_floor, wire):
    floor = open_floor(durable=True, sip={})
    trade(floor, 100, "10.01")
    trade(floor, 200, "10.05", t.IOC | t.ISO)
    first, second = floor.venue.trades()
    floor.restart()
    floor.venue.execute(BustOrCorrect(second.trade_id))
    floor.venue.correct(first.trade_id, 100, parse_price("9.99"))
    floor.venue.execute(BustOrCorrect(floor.venue.trades()[-1].trade_id))
    sent = wire.take()
    names = "original_reference conditions last high total_volume previous_close_date"
    assert picked(sent, "TE", names) == [
        (2, " F  ", 10_010_000, 10_010_000, 100_000_000, 0),
        (3, "    ", 10_000_000, 0, 0, 1772168400),  # Friday 27 February
    ]
    names = "reference original_reference original_price price last tick"
    assert picked(sent, "TO", names) == [(3, 1, 10_010_000, 9_990_000, 9_990_000, "2")]
    assert (wire.ibm.last_sale, wire.ibm.volume) == (None, 0)


def test_a_halt_takes_the_nbbo_away_until_the_reopening(floor, wire):
    floor.buy(100, "9.99")
    floor.away("9.90", "10.10")
    wire.take()
    tell(floor, c.Halt("P"))
    assert (wire.ibm.halt, wire.ibm.best_bid, wire.ibm.best_offer) == ("P", None, None)
    assert "XNYS" not in wire.ibm.quotes
    trade(floor, 100, "10.00")
    tell(floor, c.Resume())
    sent = wire.take()
    assert picked(sent, "TS", "status halt_reason") == [("2", "P"), ("3", " ")]
    assert picked(sent, "QL", "participant status condition") == [
        ("N", "P", " "),
        ("N", "T", " "),
        ("N", " ", "R"),
    ]
    assert picked(sent, "TR", "conditions") == [(" 5  ",)]
    assert (wire.ibm.halt, wire.ibm.best_offer.market) == ("", "ARCX")


def test_a_circuit_breaker_is_announced_before_its_halts(floor, wire):
    floor.venue.execute(TripBreaker(2))
    breach, halt = wire.take("cts")
    assert (breach.type, breach.level, halt.status, halt.halt_reason) == ("ML", "2", "2", "2")


def test_bands_leave_out_what_cannot_execute_and_show_a_limit_state(floor, wire):
    floor.away("10.60", "10.70")
    wire.take()
    tell(floor, c.SetBands(parse_price("9.50"), parse_price("10.50")))
    assert (wire.ibm.bands, wire.ibm.best_bid) == ((Decimal("9.50"), Decimal("10.50")), None)
    floor.cancel(floor.buy(100, "10.50"))
    sent = wire.take()
    assert picked(sent, "QL", "participant status sip_generated luld nbbo_luld") == [
        ("S", "0", "S", " ", "C"),
        ("P", " ", "S", "A", "C"),
        ("N", " ", " ", " ", "G"),
        ("N", " ", " ", " ", "C"),
    ]
    assert picked(sent, "TS", "status luld high") == [
        ("F", "A", 10_500_000),
        ("F", "C", 0),
        ("F", "D", 0),
    ]


def test_the_short_sale_test_starts_continues_and_marks_every_message(floor, wire):
    trade(floor, 100, "9.00")
    assert picked(wire.take(), "TS", "status short_sale_restriction") == [("E", "A")]
    trade(floor, 100, "9.00")
    assert {m.short_sale_restriction for m in wire.take()} == {"E"} and wire.ibm.short_sale_test
    floor.move("2026-03-03T02:00:00")
    assert picked(wire.take(), "TS", "status short_sale_restriction") == [("E", "C")]
    floor.move("2026-03-04T02:00:00")
    assert not wire.ibm.short_sale_test


def test_a_day_from_its_start_to_the_next(open_floor, wire):
    floor = open_floor(sip={}, venues=NATIONAL, clock={"start": "2026-03-06T01:00:00"})
    assert not wire.blocks
    floor.move("09:00:00")
    trade(floor, 100, "10.00")
    floor.buy(60_000, "10.20", t.AT_CLOSE)
    floor.move("15:59:59")
    floor.sell(100, "10.20")
    floor.move("17:00:00")
    tell(floor, c.LastSale(parse_price("10.30"), 100))
    floor.move("2026-03-08T12:00:00")
    floor.move("2026-03-09T02:00:00")
    day = [
        (
            format_time(block.time_ns)[8:16],
            block.seq,
            message.type,
            message.fields.get("conditions"),
        )
        for block in wire.blocks
        for message in block.messages
        if block.feed == "cts"
    ]
    assert day == [
        ("06T01:30", 0, "CA", None),
        ("06T01:30", 1, "AS", None),
        ("06T09:30", 2, "TR", " O  "),
        ("06T15:50", 3, "TS", None),
        ("06T16:00", 4, "TR", " 6  "),
        ("06T17:00", 5, "TR", "  T "),
        ("06T20:05", 6, "CZ", None),
        ("09T01:30", 0, "CA", None),
        ("09T01:30", 1, "AS", None),
    ]
    assert picked(wire.take(), "TS", "status buy_volume") == [("9", 60_000)]
    assert wire.ibm.previous_close == Decimal("10.20")


def test_a_new_symbol_is_announced_and_a_reset_starts_the_day_again(floor, wire):
    floor.venue.execute(AddSymbol(c.Security("BRK B", 400_000_000, 40, luld_tier=1)))
    names = "symbol listing_market listing_close round_lot luld_tier leverage"
    assert picked(wire.take("cqs"), "AS", names) == [
        ("BRK.B", "N", 400_000_000, 40, "1", 1_000_000)
    ]
    trade(floor, 100, "10.00")
    floor.buy(100, "9.99")
    wire.take()
    floor.venue.execute(Reset(0))
    assert [(m.seq, m.type) for m in wire.take("cqs")] == [(0, "CA"), (1, "AS")]
    assert (wire.ibm.quotes, wire.ibm.volume) == ({}, 0)


@pytest.mark.parametrize(
    ("symbol", "spelled"),
    [("IBM", "IBM"), ("BRK.B", "BRK.B"), ("C PRJ", "CpJ"), ("AB RT", "ABr"), ("AB WS", "AB.WS")],
)
def test_symbols_are_spelled_as_on_the_tape(symbol, spelled):
    assert sip.sip_symbol(symbol) == spelled


def test_a_delayed_message_outlasts_a_crash_and_leaves_at_its_time(open_floor, wire):
    floor = open_floor(durable=True, sip={"delay_us": 2000})
    floor.move(2)
    wire.take()
    trade(floor, 100, "10.00")
    floor.move(1)
    floor.restart()
    floor.restart()
    assert not wire.take()
    floor.move(10)
    block = next(b for b in wire.blocks if b.messages[0].type == "TR")
    assert (block.seq, block.time_ns - block.messages[0].time_ns) == (2, 2_000_000)
    assert wire.ibm.volume == 100


def test_a_full_delay_lets_the_oldest_go_early(open_floor, wire, monkeypatch):
    monkeypatch.setattr(channel, "MOST_DELAYED", 2)
    floor = open_floor(sip={"delay_us": 1000})
    for price in ("9.97", "9.98", "9.99"):
        floor.buy(100, price)
    assert wire.ibm.best_bid.price == Decimal("9.97")


def test_the_numbers_roll_over_with_a_reset(floor, wire):
    floor.venue.processor.sequencer.consolidation.publisher.cqs.last_seq = sip.MAX_SEQ
    floor.move(1)
    floor.buy(100, "9.99")
    assert [(m.seq, m.type) for m in wire.take()] == [(1, "CL"), (2, "QL")]


def expected_quotes(floor):
    venue, quotes = floor.venue, {}
    shown = {mic: venue.at(mic).market("IBM").bbo for mic in ("XNYS", "XCIS")}
    shown |= {each.quote.market: each.quote for each in venue.away.standing()}
    for mic, quote in shown.items():
        sides = [
            (Decimal(format_price(price)), size // 100 * 100) if size >= 100 else (None, 0)
            for price, size in ((quote.bid, quote.bid_size), (quote.ask, quote.ask_size))
        ]
        if sides[0][1] or sides[1][1]:
            quotes[mic] = Quote(*sides[0], *sides[1])
    return quotes


@pytest.mark.parametrize("away", [{"route_latency_ms": 5}, {"mode": "live"}])
def test_a_reader_and_a_late_joiner_follow_a_busy_market_through_crashes(open_floor, wire, away):
    floor = open_floor(
        durable=True, sip={}, venues=NATIONAL, away=away, venue={"snapshot_every": 150}
    )
    for step in range(30):
        floor.churn(step, 5)
        side = t.BUY if step % 2 else t.SELL
        terms = t.Terms(side, 300, parse_price("10.00") + step % 5 * side * 10_000)
        order = OrderRecord("B", f"N{step}", "IBM", t.Owner("BBBB"), terms)
        order.venue = "XCIS"
        floor.venue.execute(order)
        if step % 10 == 4:
            floor.restart()
        state, quotes = wire.ibm, expected_quotes(floor)
        assert state.quotes == quotes
        bids = [(q.bid, q.bid_size) for q in quotes.values() if q.bid]
        asks = [(q.ask, -q.ask_size) for q in quotes.values() if q.ask]
        assert (state.best_bid and state.best_bid[1:]) == max(bids, default=None)
        offer = state.best_offer
        assert (offer and (offer.price, -offer.shares)) == min(asks, default=None)
        late = SipHandler()
        for data in floor.venue.processor.sequencer.consolidation.publisher.cqs.opening(0):
            late.handle(Block.decode(data))
        joined = late.symbols["IBM"]
        assert (joined.quotes, joined.best_bid, joined.best_offer) == (
            quotes,
            state.best_bid,
            offer,
        )
    prints = floor.venue.tape("IBM").prints(0, 10_000)
    assert {"XNYS", "XCIS"} <= {each.market for each in prints}
    assert picked(wire.take(), "TR", "reference market price volume") == [
        (each.id, each.market, each.price, each.quantity * 1_000_000) for each in prints
    ]


@pytest.mark.parametrize(
    ("sections", "why"),
    [
        ({"feed": {"udp": ["127.0.0.1:9"]}, "sip": {"trades_udp": ["127.0.0.1:9"]}}, "both send"),
        ({"feed": {"pcap": "a.pcap"}, "sip": {"pcap": "a.pcap"}}, "both record"),
        ({"sip": {"participants": [{"mic": "AAAA", "id": "S"}]}}, "Participant ID"),
    ],
)
def test_a_configuration_that_cannot_work_is_refused(sections, why):
    with pytest.raises(ValueError, match=why):
        Config.model_validate(sections)
