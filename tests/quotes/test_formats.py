import shutil
from datetime import date

import pytest

from marketdata.quotes.files import load
from marketdata.quotes.options import QuoteFileError, ReadOptions
from tests.quotes.reading import FILES, HEADER, SAVINGS, rows_of, saved

TAQ = "SPLITS_US_ALL_BBO_A_20240319.psv"
TAQ_HEADER = "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n"
MESSAGES = "ACME_2024-03-19_34200000_57600000_message_1.csv"
BOOK = MESSAGES.replace("message", "orderbook")
QUOTES = [
    "2024-03-19 09:30:00.250000000 ACME ARCX 41.20x300 41.23x1200",
    "2024-03-19 09:30:00.500000000 ACME XNAS 41.21x100 41.24x200",
    "2024-03-19 09:30:01.125000000 ACME XNYS 41.22x500 41.23x500",
    "2024-03-19 09:30:02.000000000 BOLT A BATS 1250.10x100 1250.90x100",
    "2024-03-19 09:31:15.750000000 ACME ARCX 0.00x0 41.22x400",
    "2024-03-19 10:02:03.004000000 BOLT A BATS 1251.00x200 1251.50x100",
]
LOBSTER = [
    "2024-03-19 09:30:00.250000000 ACME XNAS 41.20x300 41.23x1200",
    "2024-03-19 09:30:00.500000001 ACME XNAS 41.21x21 41.23x1200",
    "2024-03-19 09:31:15.750000000 ACME XNAS 0.00x0 41.23x1200",
]
POLYGON = [
    "2024-03-19 09:30:00.250000000 ACME ARCX 41.20x300 0.00x0",
    "2024-03-19 09:30:00.250000000 ACME ARCX 41.20x300 41.23x1200",
    "2024-03-19 09:30:01.250000000 ACME XNAS 41.21x100 0.00x0",
    "2024-03-19 09:30:01.250000000 ACME ARCX 0.00x0 41.23x1200",
    "2024-03-19 09:30:02.250000000 ACME BATS 0.00x0 41.26x200",
    "2024-03-19 09:30:02.250000000 ACME ARCX 0.00x0 0.00x0",
    "2024-03-19 09:30:02.250000000 ACME XNAS 41.24x400 0.00x0",
    "2024-03-19 09:30:03.250000000 ACME XNAS 0.00x0 0.00x0",
]
FORMATS = {
    "plain.csv": ("plain", QUOTES),
    TAQ: ("Daily TAQ", QUOTES),
    "wrds.csv": ("WRDS TAQ", QUOTES),
    "highfrequency.csv": ("highfrequency TAQ", QUOTES),
    "databento.csv": ("Databento", QUOTES),
    "polygon.csv": ("Polygon", POLYGON),
    MESSAGES: ("LOBSTER", LOBSTER),
    BOOK: ("LOBSTER", LOBSTER),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FORMATS)
def test_each_format_reads_the_same_however_it_was_saved(name, saving, tmp_path):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    path = saved(tmp_path, SAVINGS[saving]((FILES / name).read_text()), name)
    assert (load(path, ReadOptions()).format, rows_of(path)) == FORMATS[name]


@pytest.mark.parametrize(("day", "zeros"), [("20251031", ""), ("20251103", "00")])
def test_sip_sizes_are_round_lots_until_november_2025(day, zeros, tmp_path):
    text = TAQ_HEADER + f"093000250000000|P|ACME|41.2|3{zeros}|41.23|12{zeros}|R\n"
    assert " 41.20x300 " in rows_of(saved(tmp_path, text, f"EQY_US_ALL_BBO_{day}"))[0]


def test_sizes_that_contradict_the_date_need_the_option(tmp_path):
    path = saved(tmp_path, (FILES / TAQ).read_text(), "EQY_US_ALL_BBO_20251103")
    with pytest.raises(QuoteFileError, match=r"are shares, but they look like lots.*--sizes"):
        rows_of(path)
    assert " 41.20x3 " in rows_of(path, sizes="shares")[0]
    assert " 41.20x300 " in rows_of(path, sizes="lots")[0]


def test_daily_taq_without_a_date_takes_its_unit_from_the_sizes_or_asks(tmp_path):
    row = "93000250000000|P|ACME|41.2|{0}|41.23|{0}|R\n"
    for size in ("3", "300.0"):
        path = saved(tmp_path, TAQ_HEADER + row.format(size))
        assert rows_of(path)[0].endswith("09:30:00.250000000 ACME ARCX 41.20x300 41.23x300")
        assert not load(path, ReadOptions()).dated
    path = saved(tmp_path, TAQ_HEADER + row.format(20))
    with pytest.raises(QuoteFileError, match="may be shares or round lots"):
        rows_of(path)
    assert rows_of(path, day=date(2020, 7, 1)) == [
        "2020-07-01 09:30:00.250000000 ACME ARCX 41.20x2000 41.23x2000"
    ]


def test_the_trailer_is_found_in_any_column_order(tmp_path):
    lines = [line.split("|")[::-1] for line in (FILES / TAQ).read_text().splitlines()]
    assert rows_of(saved(tmp_path, "\n".join(map("|".join, lines)), TAQ)) == QUOTES


def test_a_closed_quote_is_a_withdrawal(tmp_path):
    path = saved(tmp_path, (FILES / TAQ).read_text().replace("|R|1000|", "|L|1000|"), TAQ)
    assert rows_of(path)[0].endswith("ARCX 0.00x0 0.00x0")
    assert load(path, ReadOptions()).warnings == ["1 closed or non-firm quotes count as withdrawn"]


def test_monthly_wrds(tmp_path):
    text = (
        "SYMBOL,DATE,TIME,BID,OFR,BIDSIZ,OFRSIZ,MODE,EX,MMID\n"
        "ACME,20100105,9:30:07,41.2,41.23,3,12,12,P,\n"
        "ACME,20100105,9:30:07,41.2,41.23,3,12,4,P,\n"
    )
    assert rows_of(saved(tmp_path, text)) == [
        "2010-01-05 09:30:07.000000000 ACME ARCX 41.20x300 41.23x1200",
        "2010-01-05 09:30:07.000000000 ACME ARCX 0.00x0 0.00x0",
    ]


def test_raw_databento_has_integer_times_and_prices_and_no_symbol(tmp_path):
    text = (
        "ts_recv,publisher_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n"
        "1710855000250000001,995,41200000000,9223372036854775807,7,0\n"
    )
    with pytest.raises(QuoteFileError, match=r"no column for symbol.*--ticker"):
        rows_of(saved(tmp_path, text))
    assert rows_of(saved(tmp_path, text), ticker="ACME") == [
        "2024-03-19 09:30:00.250000001 ACME V995 41.20x7 0.00x0"
    ]


def test_polygon_rows_in_falling_time_order_read_the_same(tmp_path):
    header, *rows = (FILES / "polygon.csv").read_text().splitlines(keepends=True)
    assert rows_of(saved(tmp_path, header + "".join(reversed(rows)))) == POLYGON


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("412300,1200,412000,300", "n/a,1200,412000,300", r"line 1, column 1 \(ask\)"),
        ("412300,1200,412100,21", "412100,21,412300,1200", "line 2, column 3.*not below the ask"),
        ("412300,1200,412100,21\n", "", "ends after 2 rows"),
        ("412100,21", "412100", "line 2, column 4: has 3 columns"),
    ],
)
def test_a_damaged_lobster_book_is_refused(old, new, message, tmp_path):
    saved(tmp_path, (FILES / BOOK).read_text().replace(old, new), BOOK)
    with pytest.raises(QuoteFileError, match=message):
        rows_of(saved(tmp_path, (FILES / MESSAGES).read_text(), MESSAGES))


def test_half_of_a_lobster_pair_names_the_other(tmp_path):
    with pytest.raises(QuoteFileError, match=f"needs {BOOK} beside it"):
        rows_of(saved(tmp_path, (FILES / MESSAGES).read_text(), MESSAGES))


def test_only_the_wanted_symbols_are_kept():
    assert rows_of(FILES / TAQ, only=frozenset(["BOLT A"])) == [QUOTES[3], QUOTES[5]]
    with pytest.raises(QuoteFileError, match="has no quotes or trades for IBM"):
        rows_of(FILES / TAQ, only=frozenset(["IBM"]))


def test_a_size_that_may_have_a_thousands_point_is_refused(tmp_path):
    row = HEADER + "09:30:00,ACME,ARCX,41.20,{},41.23,1.000\n"
    with pytest.raises(QuoteFileError, match=r"line 2, column 7 .* or a thousands mark"):
        rows_of(saved(tmp_path, row.format("300")))
    assert rows_of(saved(tmp_path, row.format("300.000")))[0].endswith("41.20x300 41.23x1")


def wrds(folder, times, size=3):
    rows = [f"20240319,{time},P,41.2,{size},41.23,{size},ACME\n" for time in times]
    return saved(folder, "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT\n" + "".join(rows))


@pytest.mark.parametrize(
    ("times", "first"),
    [
        (["34200.25"], "09:30:00.25"),
        (["54000", "54060"], "15:00:00.00"),
        (["93000.25"], "09:30:00.25"),
        (["54000", "150000"], "05:40:00.00"),
        (range(40_000, 43_000, 100), "04:00:00.00"),
    ],
)
def test_five_digits_are_a_clock_or_seconds_after_midnight(times, first, tmp_path):
    assert rows_of(wrds(tmp_path, times))[0][11:22] == first


def test_five_digits_that_read_both_ways_are_refused(tmp_path):
    with pytest.raises(QuoteFileError, match=r"line 2, column 2 \(TIME_M\): may be seconds"):
        rows_of(wrds(tmp_path, ["54000.25", "54001"]))


def test_sizes_that_look_like_the_other_unit_are_refused(tmp_path):
    times = ["9:30:00"] * 10
    assert load(wrds(tmp_path, times), ReadOptions()).warnings == []
    path = wrds(tmp_path, times, size=300)
    with pytest.raises(QuoteFileError, match=r"look like shares.*--sizes"):
        rows_of(path)
    assert load(path, ReadOptions(sizes="lots")).warnings == []


def test_a_lobster_price_between_ticks_steps_back(tmp_path):
    saved(tmp_path, (FILES / BOOK).read_text().replace("412300", "412250"), BOOK)
    assert rows_of(saved(tmp_path, (FILES / MESSAGES).read_text(), MESSAGES)) == LOBSTER


@pytest.mark.parametrize(
    ("name", "option", "value", "key"),
    [
        ("plain.csv", "ticker", "ACME", "ticker"),
        ("plain.csv", "day", date(2020, 1, 2), "date"),
        ("databento.csv", "time_zone", "Asia/Tokyo", "time_zone"),
        (BOOK, "sizes", "lots", "sizes"),
    ],
)
def test_an_option_that_changes_nothing_gets_a_warning(name, option, value, key):
    (warning,) = load(FILES / name, ReadOptions(**{option: value})).warnings
    assert warning.startswith(f"away.{key} ") and "has no effect" in warning


def test_several_instruments_are_not_taken_for_one_ticker(tmp_path):
    def file(*instruments):
        head = "ts_recv,publisher_id,instrument_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n"
        rows = (f"2024-03-19T13:30:00Z,{each},41.20,41.23,300,100\n" for each in instruments)
        return saved(tmp_path, head + "".join(rows))

    assert len(rows_of(file("2,7", "43,9", "2,7", "2,8"), ticker="ACME")) == 4
    with pytest.raises(QuoteFileError, match="instrument_id shows several"):
        rows_of(file("2,7", "2,8", "2,7"), ticker="ACME")


@pytest.mark.parametrize(("in_file", "listed"), [("BOLT A", "BOLT.A"), ("BOLT.A", "BOLT A")])
def test_a_suffix_may_follow_a_space_or_a_dot(in_file, listed, tmp_path):
    path = saved(tmp_path, (FILES / "plain.csv").read_text().replace("BOLT A", in_file))
    assert rows_of(path, only=frozenset([listed]))[0].endswith(
        f"{listed} BATS 1250.10x100 1250.90x100"
    )
