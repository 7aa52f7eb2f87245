"""A file is read as what it is, or the user is asked."""

import random
from datetime import date, datetime, time

import pytest

from marketdata.quotes.files import load
from marketdata.quotes.layouts import LAYOUTS
from marketdata.quotes.options import QuoteFileError, ReadOptions
from openbell.config import Config
from tests.quotes.reading import FILES, HEADER, rows_of, saved, trades_of
from tests.quotes.test_formats import POLYGON, QUOTES, TAQ, TAQ_HEADER

THETA = "bid_size,bid_exchange,bid,bid_condition,ask_size,ask_exchange,ask,ask_condition"
MASSIVE = "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"


@pytest.mark.parametrize(
    ("titles", "cells"),
    [("timestamp", "2024-03-19T09:30:00.250"), ("ms_of_day,date", "34200250,20240319")],
)
def test_thetadata_keeps_new_york_time_and_its_own_exchange_codes(titles, cells, tmp_path):
    path = saved(tmp_path, f"{titles},{THETA}\n{cells},3,7,41.20,0,12,7,41.23,0\n")
    assert rows_of(path, ticker="ACME")[-1] == QUOTES[0]


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.name)
def test_a_header_without_one_of_a_vendors_columns_is_not_that_vendors(layout, tmp_path):
    values = {"time": "09:30:00", "date": "20240319", "symbol": "A", "correction": "0"}
    values |= {"condition": "", "venue": "P", "ask_venue": "P"}
    columns = [
        (names[0], values.get(role, "3")) for role, needed, names in layout.roles() if needed
    ]
    options = ReadOptions(day=date(2024, 3, 19), ticker="A", sizes="lots", time_zone="UTC")

    def format_of(kept):
        text = "\n".join(",".join(line) for line in zip(*kept, strict=True))
        try:
            return load(saved(tmp_path, text), options).format
        except QuoteFileError:
            return None

    assert format_of(columns) == layout.name
    for column in columns:
        assert format_of([each for each in columns if each != column]) != layout.name


def test_an_unknown_vendors_zone_unit_and_exchange_numbers_are_asked_for(tmp_path):
    head = "timestamp,symbol,bid_exchange,bid_price,bid_size,ask_exchange,ask_price,ask_size\n"
    path = saved(tmp_path, head + "2024-03-19 13:30:00.25,ACME,P,41.20,3,P,41.23,12\n")
    with pytest.raises(QuoteFileError, match=r"--time-zone.*Polygon it lacks sip_timestamp"):
        rows_of(path)
    with pytest.raises(QuoteFileError, match=r"no known vendor's.*--sizes"):
        rows_of(path, time_zone="UTC")
    assert rows_of(path, time_zone="UTC", sizes="lots")[-1] == QUOTES[0]
    path = saved(tmp_path, path.read_text().replace(",P,", ",11,"))
    with pytest.raises(QuoteFileError, match="its own exchange numbers"):
        rows_of(path, time_zone="UTC", sizes="lots")


@pytest.mark.parametrize(
    "header",
    [
        TAQ_HEADER.strip() + "|Best_Bid_Exchange|Best_Bid_Price|Best_Bid_Size"
        "|Best_Offer_Exchange|Best_Offer_Price|Best_Offer_Size",
        "TIME_M|EX|SYM_ROOT|BID|BIDSIZ|ASK|ASKSIZ|DATE"
        "|BEST_BIDEX|BEST_BID|BEST_BIDSIZ|BEST_ASKEX|BEST_ASK|BEST_ASKSIZ",
    ],
)
def test_in_an_nbbo_file_a_beaten_quote_leaves(header, tmp_path):
    rows = (
        "\n09:30:00|P|ACME|41.20|3|41.23|2|20240319|P|41.20|3|P|41.23|2"
        "\n09:30:01|Z|ACME|41.19|1|41.30|1|20240319|Z|41.19|1|P|41.23|2\n"
    )
    assert [row[30:] for row in rows_of(saved(tmp_path, header + rows))[-2:]] == [
        "ACME BATS 41.19x100 0.00x0",
        "ACME ARCX 0.00x0 41.23x200",
    ]
    with pytest.raises(QuoteFileError, match=r"as an NBBO file does.*lacks"):
        rows_of(saved(tmp_path, header + "_2" + rows))


@pytest.mark.parametrize(
    ("sizes", "read"), [([3], 300), ([300, 100] * 6, 300), ([100], None), ([20, 30], None)]
)
def test_the_unit_of_massives_old_files_comes_from_their_sizes(sizes, read, tmp_path):
    rows = [f"A,11,41.23,{n},11,41.2,{n},{1629725400 + at}\n" for at, n in enumerate(sizes)]
    path = saved(tmp_path, MASSIVE + "".join(rows))
    if read is None:
        with pytest.raises(QuoteFileError, match="--sizes"):
            rows_of(path)
    else:
        assert f" 41.20x{read} " in rows_of(path)[0]


@pytest.mark.parametrize(
    ("cells", "read"),
    [("E|C", "0.00x0 41.23x200"), ("F|C", "41.20x300 0.00x0"), ("F|N", "0.00x0 0.00x0")],
)
def test_a_quote_that_is_slow_on_one_side_keeps_the_other(cells, read, tmp_path):
    text = f"{TAQ_HEADER.strip()}|Source_Of_Quote\n09:30:00|P|ACME|41.20|3|41.23|2|{cells}\n"
    assert rows_of(saved(tmp_path, text, TAQ))[0].endswith(read)


@pytest.mark.parametrize(
    ("venue", "mic", "warns"),
    [("F", "TXSE", 0), ("G", "24EQ", 0), ("O", "V00O", 1), ("ABCD", "ABCD", 1)],
)
def test_an_unknown_market_passes_with_a_warning(venue, mic, warns, tmp_path):
    found = load(saved(tmp_path, f"{HEADER}09:30:00,A,{venue},1,1,2,1\n"), ReadOptions())
    assert (found.store.markets, len(found.warnings)) == ([mic], warns)


def test_rows_of_one_time_keep_their_meaning_in_any_order(tmp_path):
    header, *rows = (FILES / "polygon.csv").read_text().splitlines(keepends=True)
    random.Random(1).shuffle(rows)
    assert rows_of(saved(tmp_path, header + "".join(rows))) == POLYGON
    rows = [f"09:30:0{n // 2}|P|A|41.2{n}|3|42|2|R|{n}\n" for n in range(6)]
    header = TAQ_HEADER.strip() + "|Sequence_Number\n"
    wanted = rows_of(saved(tmp_path, header + "".join(rows), TAQ))
    shuffled = "".join(rows[n] for n in (3, 2, 5, 1, 0, 4))
    assert rows_of(saved(tmp_path, header + shuffled, TAQ)) == wanted
    falling = header.replace("Sequence_Number", "Other") + "".join(rows[::-1])
    assert rows_of(saved(tmp_path, falling, TAQ)) == wanted


@pytest.mark.parametrize("since", [time(9, 31), datetime(2024, 3, 19, 9, 31)])
def test_a_stretch_of_time_begins_with_the_quotes_that_stand(since):
    kept = rows_of(FILES / TAQ, since=since, until=time(10), only=frozenset(["ACME"]))
    assert kept == [f"2024-03-19 09:31:00.000000000{row[29:]}" for row in QUOTES[:3]] + [QUOTES[4]]
    trades = trades_of(FILES / "EQY_US_ALL_TRADE_20240319.psv", since=since)
    assert [each[0] for each in trades] == ["16:00:07.400"]


@pytest.mark.parametrize("day", ["20240319", "19.03.2024", "Mar 19, 2024", "3/19/2024"])
def test_a_configuration_takes_the_spellings_of_a_file(day):
    config = Config.model_validate(
        {
            "venue": {"rulebook": "NYSE"},
            "clock": {"start": f"{day} 9:45:00 AM"},
            "away": {"date": day, "since": "9:30", "until": f"{day} 10:00"},
        }
    )
    assert (config.venue.rulebook, config.clock.start) == ("nyse", datetime(2024, 3, 19, 9, 45))
    assert (config.away.date, config.away.since) == (date(2024, 3, 19), time(9, 30))
    assert config.away.until == datetime(2024, 3, 19, 10)
    assert Config.model_validate(config.model_dump(mode="json")).away == config.away


def test_a_stretch_cannot_end_before_it_begins():
    with pytest.raises(ValueError, match="09:30:00 is before since"):
        Config.model_validate({"away": {"since": "9:31", "until": "9:30"}})
