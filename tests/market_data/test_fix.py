"""35=V, W, X and Y."""

from decimal import Decimal

import pytest

from tests.market_data.trading import Trader, shown

ENTRY_TAGS = (279, 269, 278, 270, 271, 275, 276)


def request(client, kind=1, *, name="R", depth=0, types="012", market=None, symbols="IBM", more=()):
    fields = [(262, name), (263, kind), (264, depth), *more, (267, len(types))]
    fields += [(269, each) for each in types] + [(146, len(symbols.split()))]
    for symbol in symbols.split():
        fields += [(55, symbol), (207, market)]
    client.send("V", fields)
    return news(client)


def news(client):
    client.sync()
    messages = [message for message in client.inbox if message.type != "8"]
    client.inbox.clear()
    return messages


def entries(message):
    found = []
    for tag, value in message.pairs:
        if tag == (279 if message.type == "X" else 269):
            found.append({})
        if tag in ENTRY_TAGS:
            found[-1][tag] = value
    assert len(found) == int(message[268])
    return found


def brief(*messages):
    return [" ".join(entry.values()) for message in messages for entry in entries(message)]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_a_snapshot_has_the_displayed_book_and_the_last_trade(venue, version):
    control, client = venue.control, venue.fix("READER" + version[-1], version=version)
    control.buy(500, "IBM", "9.98", display=100)
    control.buy(200, "IBM", "9.99")
    control.buy(700, "IBM", "9.97", "hidden")
    control.sell(300, "IBM", "10.01")
    control.sell(50, "IBM", "9.99")
    (snapshot,) = request(client, 0)
    assert (snapshot.type, snapshot[262], snapshot[55]) == ("W", "R", "IBM")
    assert (snapshot[272], snapshot[273]) == ("20260302", "16:00:00.000")
    assert brief(snapshot) == [
        "0 9.99 150 XNYS",
        "0 9.98 100 XNYS",
        "1 10.01 300 XNYS",
        "2 9.99 50 XNYS",
    ]
    assert brief(*request(client, 0, depth=1, types="0")) == ["0 9.99 150 XNYS"]
    control.buy(100, "IBM", "10.00")
    assert news(client) == []


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_updates_keep_a_book_through_trading_and_a_reset(venue, depth):
    client, trader = venue.fix("BROKER2"), Trader(venue.fix(), depth)
    assert brief(*request(client, depth=depth)) == []
    book, volume = {"0": {}, "1": {}}, 0

    def follow():
        nonlocal volume
        for entry in (entry for message in news(client) for entry in entries(message)):
            if entry[269] == "2":
                volume += int(entry[271])
                continue
            side, price = book[entry[269]], Decimal(entry[270])
            assert (price in side) == (entry[279] != "0")
            side[price] = int(entry.get(271, 0))
            if entry[279] == "2":
                del side[price]
            assert len(side) <= (depth or 100)
        return [sorted(book["0"].items(), reverse=True), sorted(book["1"].items())]

    for _ in range(10):
        trader.run(15)
        assert follow() == [side[: depth or None] for side in shown(venue.control)]
    assert volume == venue.control.symbol("IBM").volume > 0
    venue.control.reset()
    assert follow() == [[], []]


def test_away_quotes_and_the_pbbo(venue):
    control, client = venue.control, venue.fix()
    control.quote("IBM", "9.98", "10.02", mic="XNAS")
    control.quote("IBM", "9.97", "10.01", mic="ARCX", ask_size=300)
    control.buy(200, "IBM", "9.99")
    arca, nasdaq = ["0 9.97 100 ARCX", "1 10.01 300 ARCX"], ["0 9.98 100 XNAS", "1 10.02 100 XNAS"]
    pbbo = ["0 9.99 200 D", "1 10.01 300 D"]
    for market, wanted in {
        "ARCX": arca,
        "AWAY": arca + nasdaq,
        "PBBO": pbbo,
        "ALL": ["0 9.99 200 XNYS", *arca, *nasdaq, *pbbo],
    }.items():
        assert sorted(brief(*request(client, 0, types="01", market=market))) == sorted(wanted)
    request(client, market="PBBO")
    control.quote("IBM", "9.97", None, mic="ARCX")
    control.last_sale("IBM", "10.02")
    assert brief(*news(client)) == ["2 1 10.01 D", "0 1 10.02 100 D", "0 2 T1 10.02 100 FINR"]


@pytest.mark.parametrize(
    ("market", "wanted"),
    [(None, "XNYS"), ("XNAS", "XNAS"), ("AWAY", "XNAS FINR"), ("PBBO", "XNYS XNAS FINR"),
     ("ALL", "XNYS XNAS FINR")],
)  # fmt: skip
def test_each_print_comes_once_with_its_size_and_market(venue, market, wanted):
    control, client = venue.control, venue.fix()
    request(client, types="2", market=market)
    control.quote("IBM", "9.98", "10.02", ask_size=200)
    control.sell(100, "IBM", "10.02")
    control.buy(300, "IBM", "10.02")
    control.last_sale("IBM", "10.02", quantity=7)
    sizes = {"XNYS": "100", "XNAS": "200", "FINR": "7"}
    prints = [(entry[275], entry[271]) for message in news(client) for entry in entries(message)]
    assert prints == [(mic, sizes[mic]) for mic in wanted.split()]
    [[latest]] = map(entries, request(client, 0, name="S", types="2", market=market))
    assert (latest[275], latest[271]) == prints[-1]


def test_the_days_figures_follow_prints_busts_and_a_reset(venue):
    control, client = venue.control, venue.fix("READER4", version="FIX.4.4")
    assert brief(*request(client, types="3789B")) == ["B 0"]
    control.last_sale("IBM", "10.02")
    assert brief(*news(client)) == ["0 7 10.02", "0 8 10.02", "0 9 10.02 100", "1 B 100"]
    control.buy(300, "IBM", "9.98")
    control.sell(300, "IBM", "9.98")
    assert brief(*news(client)) == ["1 8 9.98", "1 9 9.99 400", "1 B 400"]
    control.bust(control.trades()[0].trade_id)
    assert brief(*news(client)) == ["1 8 10.02", "1 9 10.02 100", "1 B 100"]
    control.reset()
    assert brief(*news(client)) == ["2 7", "2 8", "2 9", "1 B 0"]


def test_fix_42_has_the_volume_beside_the_vwap(venue):
    control, client = venue.control, venue.fix()
    control.last_sale("IBM", "10.02")
    [snapshot] = request(client, types="9AB")
    control.last_sale("IBM", "10.00")
    [update] = news(client)
    assert brief(snapshot, update) == ["9 10.02 100", "1 9 10.01 200"]
    assert (snapshot[387], update[387]) == ("100", "200")


def test_an_imbalance_lasts_until_its_auction(venue):
    control, client = venue.control, venue.fix("READER4", version="FIX.4.4")
    request(client, types="25A")
    control.buy(500, "IBM", "10.00", "at_close")
    control.sell(200, "IBM", None, "at_close")
    control.buy(400, "IBM", None, "at_close")
    control.set_clock("15:55:00")
    [imbalance] = news(client)
    assert brief(imbalance) == ["0 A 10.00 200 XNYS"] and imbalance[277] == "P"
    assert imbalance[58] == "auction=close paired=200 clearing_price=10.00"
    control.set_clock("16:00:01")
    [close] = news(client)
    assert brief(close)[1:] == ["2 A XNYS", "0 5 10.00 XNYS"] and close[58] == "auction"


def test_full_refreshes_and_unsubscribing(venue):
    control, client = venue.control, venue.fix()
    request(client, more=[(265, 0)])
    control.buy(100, "IBM", "9.98")
    control.buy(100, "IBM", "9.99")
    first, second = news(client)
    assert (first.type, brief(second)) == ("W", ["0 9.99 100 XNYS", "0 9.98 100 XNYS"])
    assert request(client, 2) == []
    control.buy(100, "IBM", "10.00")
    assert news(client) == []


def test_a_bust_deletes_the_trade(venue):
    control, client = venue.control, venue.fix()
    request(client, types="2")
    control.buy(100, "IBM", "10.00")
    control.sell(100, "IBM", "10.00")
    trade_id = control.trades()[0].trade_id
    control.bust(trade_id)
    assert brief(*news(client)) == [f"0 2 {trade_id} 10.00 100 XNYS", f"2 2 {trade_id} XNYS"]
    assert brief(*request(client, 0, name="S")) == []


def test_a_subscription_outlasts_the_reset_that_drops_its_symbol(venue):
    control, client = venue.control, venue.fix()
    control.add_symbol("BRK B", "400.00")
    fields = [(262, "R"), (263, 1), (264, 1), (267, 1), (269, 0), (146, 1), (55, "BRK"), (65, "B")]
    client.send("V", fields)
    assert [(message.type, message[65]) for message in news(client)] == [("W", "B")]
    control.buy(100, "BRK B", "400.00")
    control.reset()
    control.add_symbol("BRK B", "400.00")
    control.buy(200, "BRK B", "399.00")
    assert brief(*news(client)) == ["0 0 400.00 100 XNYS", "2 0 400.00 XNYS", "0 0 399.00 200 XNYS"]


def test_a_subscription_ends_with_its_connection(venue):
    client = venue.fix()
    request(client)
    client.disconnect()
    venue.control.wait_for_session("BROKER1", logged_on=False)
    client.connect()
    venue.control.buy(100, "IBM", "10.00")
    assert news(client) == []
    assert [message.type for message in request(client)] == ["W"]


@pytest.mark.parametrize(
    ("wish", "reason", "text"),
    [
        ({"symbols": "IBM NOPE"}, "0", "unknown symbol NOPE"),
        ({"market": "Nasdaq"}, "0", "SecurityExchange (207)"),
        ({"name": "TAKEN"}, "1", "already"),
        ({"kind": 7}, "4", "(263)"),
        ({"kind": 2}, None, "no subscription"),
        ({"depth": -1}, "5", "(264)"),
        ({"more": [(265, 2)]}, "6", "(265)"),
        ({"more": [(266, "N")]}, "7", "by price"),
        ({"types": "36B"}, "8", "(269)"),
    ],
)
def test_a_request_that_cannot_be_served_says_why(venue, wish, reason, text):
    client = venue.fix()
    request(client, name="TAKEN", types="2")
    (reject,) = request(client, **wish)
    assert (reject.type, reject.get(281)) == ("Y", reason) and text in reject[58]
    venue.control.buy(100, "IBM", "10.00")
    assert news(client) == []


@pytest.mark.parametrize(
    "fields",
    [
        [(262, "R"), (263, 1)],
        [(262, "R"), (263, 1), (264, 0), (267, 1), (269, 0), (146, 0)],
        [(262, "R"), (263, 1), (264, 0), (267, 1), (269, 0), (146, 1), (207, "ALL"), (55, "IBM")],
        [(262, "R"), (263, 1), (264, 0), (267, 1), (269, 0), (207, "ALL")],
        [(262, "R"), (263, 1), (264, "x"), (267, 1), (269, 0), (146, 1), (55, "IBM")],
        [(262, "R"), (263, 1), (264, 0), (267, 1), (269, 0), (146, 1), (55, "IBM"), (201, 1)],
        [(263, 1)],
    ],
)
def test_a_malformed_request_gets_one_reject(venue, fields):
    client = venue.fix()
    client.send("V", fields)
    (reject,) = news(client)
    assert reject.type in "3Y" and reject[58]
