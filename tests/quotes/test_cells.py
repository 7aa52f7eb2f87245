import gzip
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marketdata.quotes.files import load
from marketdata.quotes.options import QuoteFileError, ReadOptions
from tests.quotes.reading import FILES, HEADER, rows_of, saved, trades_of

ROW = "2024-03-19 14:30:05.25,ACME,ARCX,1041.2,1200,1041.23,300\n"
READ = ["2024-03-19 14:30:05.250000000 ACME ARCX 1041.20x1200 1041.23x300"]


@pytest.mark.parametrize(
    "time",
    [
        "2024-03-19T18:30:05.250Z",
        "2024-03-19 18:30:05.25+00:00",
        "2024-03-19T14:30:05.250-0400",
        "2024-03-19 14:30:05.25 EDT",
        "2024/03/19 14:30:05.25",
        "2024.03.19D14:30:05.250000000",
        "20240319-14:30:05.250",
        "3/19/2024 2:30:05.25 PM",
        "3/19/24 14:30:05.25",
        "19/03/2024 14:30:05.25",
        "19.03.2024 14:30:05,25",
        "19 Mar 2024 14:30:05.25",
        "19MAR2024:14:30:05.25",
        "March 19, 2024 14:30:05.25",
        " 2024-03-19 14:30:05.25 ",
        "1710873005.25",
        "1710873005250",
        "1710873005250000000",
        "1,710,873,005,250",
    ],
)
def test_spellings_of_a_time(time, tmp_path):
    row = ROW.replace("2024-03-19 14:30:05.25", f'"{time}"')
    assert rows_of(saved(tmp_path, HEADER + row)) == READ


@pytest.mark.parametrize(
    "day", ["20240319", "20.240.319", "20240319.0", "45370", "2024-03-19 00:00:00"]
)
def test_spellings_of_a_date_column(day, tmp_path):
    assert rows_of(saved(tmp_path, "date," + HEADER + f"{day},{ROW[11:]}")) == READ


@pytest.mark.parametrize(
    "cells",
    [
        "acme;p;1041.20;1200.0;$1041.23;3e2",
        "ACME;Arca;1,041.2;1,200;1041.2300000000002;300",
        "ACME;ARCX;1041,2;1200;1041,23;300,0",
        "ACME;ARCX;1.041,2;1.200;1\xa0041,23;300",
    ],
)
def test_spellings_of_numbers_and_names(cells, tmp_path):
    text = f"{HEADER.replace(',', ';')}2024-03-19 14:30:05.25;{cells}"
    assert rows_of(saved(tmp_path, text)) == READ


def test_new_york_keeps_daylight_time(tmp_path):
    rows = [f"2024-03-{day}T14:30:00Z,ACME,P,1,1,2,1\n" for day in ("08", "11")]
    read = rows_of(saved(tmp_path, HEADER + "".join(rows)))
    assert [row[11:16] for row in read] == ["09:30", "10:30"]


def test_another_zone_is_suspected_and_can_be_named(tmp_path):
    path = saved(tmp_path, HEADER + ROW.replace("14:30", "20:30"))
    assert "away.time_zone" in load(path, ReadOptions()).warnings[0]
    assert rows_of(path, time_zone="Europe/Athens") == READ


def test_a_date_that_reads_two_ways_is_settled_by_an_option_or_the_name(tmp_path):
    text = HEADER + ROW.replace("2024-03-19", "03/04/2024")
    with pytest.raises(QuoteFileError, match=r"line 2, column 1 \(time\).*away.date_order"):
        rows_of(saved(tmp_path, text))
    assert rows_of(saved(tmp_path, text), date_order="day-first")[0][:10] == "2024-04-03"
    assert rows_of(saved(tmp_path, text, "acme-2024-03-04.csv"))[0][:10] == "2024-03-04"


def test_joined_files_repeat_their_header(tmp_path):
    assert rows_of(saved(tmp_path, HEADER + ROW + "\ufeff" + HEADER + ROW)) == READ * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1041.2,", "abc,", r"column 4 \(bid\): 'abc' is not a number"),
        ("1041.2,", "-1,", r"column 4 \(bid\): '-1' is not a price"),
        ("1041.2,", "NaN,", r"column 4 \(bid\): 'NaN' is no value, but the bid has a size"),
        ("1041.2,", "1.0000001,", "more than six decimals"),
        ("1041.2,", '"10,5",', r"column 4 \(bid\)"),
        ("1041.2,", "1,041.2,", "column 8: has 8 columns"),
        (",300", "", "column 7: has 6 of the header's 7 columns"),
        (",300", ",", r"column 7 \(ask_size\): '' is no value"),
        (",300", ",2.5", r"column 7 \(ask_size\): '2.5' is not a whole number"),
        (",300", ',"300', "quotation mark"),
        ("ARCX", "12", r"column 3 \(venue\): '12' is not a market"),
        ("ACME", "\x1b[2J", r"column 2 \(symbol\): '\\x1b\[2J' is not a symbol"),
        ("03-19", "02-30", "not a day of the calendar"),
        ("14:30", "24:30", "is not a time"),
        ("05.25", "05.25 CET", "unknown time zone"),
        ("05.25", "05.25 EST", "when New York keeps daylight time"),
        ("2024-03-19 14:30:05.25", "30:05.2", "is not a time"),
        ("2024-03-19 14:30:05.25", "1.71087E+18", "lost digits"),
    ],
)
def test_a_broken_row_is_named_by_line_and_column(old, new, message, tmp_path):
    path = saved(tmp_path, "A title\n" + HEADER + ROW + "\n" + ROW.replace(old, new))
    with pytest.raises(QuoteFileError, match=rf"quotes\.csv, line 5\b.*{message}"):
        rows_of(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "has no quotes"),
        ("to be or not to be\n", "none of the first 50 lines"),
        (HEADER.replace("venue,", ""), "line 1: the header has no column for venue"),
        ("bid," + HEADER, "two columns for bid"),
        (HEADER + '09:30:00,A,P,"1,234",1,"1,235",1', "decimal comma or a thousands comma"),
        (b"PK\x03\x04", "damaged or cut short"),
        (gzip.compress((HEADER + ROW * 5_000).encode(), mtime=0)[:-20], "damaged or cut short"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_quote_file(content, message, tmp_path):
    with pytest.raises(QuoteFileError, match=message):
        rows_of(saved(tmp_path, content))


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(FILES.iterdir())),
    st.integers(0, 999),
    st.integers(0, 12),
    st.text('0123456789.,:|-+eE"\n /Z\0é', max_size=25),
)
def test_damage_gives_quotes_or_a_message(tmp_path_factory, source, at, cut, junk):
    folder = tmp_path_factory.getbasetemp() / "damage"
    folder.mkdir(exist_ok=True)
    for half in FILES.glob("ACME*"):
        saved(folder, half.read_text(), half.name)
    text = source.read_text()
    at %= len(text)
    with suppress(QuoteFileError):
        path = saved(folder, text[:at] + junk + text[at + cut :], source.name)
        assert rows_of(path) or trades_of(path)


@pytest.mark.parametrize(
    ("bid", "ask", "read", "warned"),
    [
        ("41.0625", "41.125", "41.06x300 41.13x100", True),
        ("0.50005", "0.99995", "0.50x300 1.00x100", True),
        ("0.00005", "999999.995", "0.00x0 0.00x0", True),
        ("41.199999", "41.230002", "41.20x300 41.23x100", False),  # from 32-bit floats
        ("0.5001", "0.5002", "0.5001x300 0.5002x100", False),
    ],
)
def test_a_price_between_ticks_steps_back(bid, ask, read, warned, tmp_path):
    path = saved(tmp_path, f"{HEADER}09:30:00,ACME,P,{bid},300,{ask},100\n")
    assert rows_of(path)[0].endswith(read)
    warnings = load(path, ReadOptions()).warnings
    assert len(warnings) == warned
    assert all(text.startswith(f"line 2: {bid} is between ticks") for text in warnings)


def test_a_market_that_crosses_itself_is_pointed_out(tmp_path):
    path = saved(tmp_path, HEADER + ROW + ROW.replace("1041.23", "1041.1") * 2)
    assert load(path, ReadOptions()).warnings == ["line 3: a market's bid is above its own offer"]


def test_a_year_of_two_digits_between_hyphens_may_be_at_either_end(tmp_path):
    path = saved(tmp_path, HEADER + ROW.replace("2024-03-19", "19-03-24"))
    with pytest.raises(QuoteFileError, match=r"line 2, column 1 .* year first or last"):
        rows_of(path)
    assert rows_of(path, date_order="day-first") == READ


@pytest.mark.parametrize("title", ["trade_date", "Quote Date", "day"])
def test_other_titles_of_a_date_column(title, tmp_path):
    assert rows_of(saved(tmp_path, f"{title},{HEADER}2024-03-19,{ROW[11:]}")) == READ
