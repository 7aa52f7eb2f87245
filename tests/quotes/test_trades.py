import pytest

from marketdata.quotes import events as e
from marketdata.quotes.conditions import NOT_A_TRADE, sale_flags
from marketdata.quotes.files import load
from marketdata.quotes.options import QuoteFileError, ReadOptions
from tests.quotes.reading import FILES, SAVINGS, saved, trades_of

TAQ = FILES / "EQY_US_ALL_TRADE_20240319.psv"
PLAIN = "time,symbol,venue,price,size,condition,correction\n"
TRADES = [
    ("09:30:00.120", "XNYS", "41.21", 25_000, e.OPENING | e.LAST_SALE),
    ("09:30:01.500", "ARCX", "41.23", 30, e.FILLS),
    ("09:30:02.000", "FINR", "41.2175", 1_200, e.LAST_SALE),
    ("09:30:04.000", "BATS", "41.22", 200, e.LAST_SALE | e.CORRECTED),
    ("16:00:07.400", "XNYS", "41.50", 90_000, e.CLOSING | e.LAST_SALE),
]
VENDORS = {
    "WRDS TAQ trades": (
        "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR",
        "20240319,{clock},{ex},ACME,,{cond},{size},{price},{corr}",
    ),
    "highfrequency TAQ trades": (
        "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR",
        "2024-03-19 {clock},{ex},ACME,{cond},{size},{price},{corr}",
    ),
    "Polygon trades": (
        "ticker,conditions,correction,exchange,price,sip_timestamp,size",
        'ACME,"{numbers}",{corr},{id},{price},{ns},{size}',
    ),
    "plain trades": (PLAIN.strip(), "2024-03-19T{clock},ACME,{ex},{price},{size},{cond},{corr}"),
}


def as_vendor(name):
    header, pattern = VENDORS[name]
    lines = [header]
    for line in TAQ.read_text().splitlines()[1:]:
        t, ex, _, cond, size, price, _, corr, _ = line.split("|")
        seconds = 1_710_820_800 + int(t[:2]) * 3600 + int(t[2:4]) * 60 + int(t[4:6])
        massive = {"O": "17", "Q": "16", "F": "14", "I": "37", "6": "8", "M": "15"}
        cells = {"clock": f"{t[:2]}:{t[2:4]}:{t[4:6]}.{t[6:]}", "ns": f"{seconds}{t[6:]}"}
        cells["numbers"] = ",".join(massive[letter] for letter in cond.split())
        cells["id"] = {"N": 10, "P": 11, "D": 4, "T": 12, "Z": 19}[ex]
        lines.append(pattern.format(ex=ex, cond=cond, size=size, price=price, corr=corr, **cells))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("vendor", VENDORS)
def test_each_vendors_trades_read_alike(vendor, tmp_path):
    path = saved(tmp_path, as_vendor(vendor))
    assert (load(path, ReadOptions()).format, trades_of(path)) == (vendor, TRADES)


@pytest.mark.parametrize("saving", SAVINGS)
def test_daily_taq_trades_read_the_same_however_they_were_saved(saving, tmp_path):
    assert trades_of(saved(tmp_path, SAVINGS[saving](TAQ.read_text()), TAQ.name)) == TRADES


def test_spaces_within_titles_are_not_taken_for_the_separator(tmp_path):
    header, *rows = TAQ.read_text().replace("|", " | ").splitlines()
    lines = [header + " | Market Day Mode Shares", *(row + " | " for row in rows)]
    assert trades_of(saved(tmp_path, "\n".join(lines), TAQ.name)) == TRADES


@pytest.mark.parametrize(
    ("conditions", "flags"),
    [
        *[(each, e.REGULAR) for each in ("", "@", "E", "@F", "Y")],
        *[(each, e.FILLS) for each in ("I", "T", "@FTI")],
        *[(each, e.LAST_SALE) for each in "KLX"],
        *[(each, 0) for each in (*"BCHNPRUVWZ47", "4 I", " FZ ", "7 V")],
        ("@O X", e.OPENING | e.LAST_SALE),
        ("5", e.REOPENING | e.LAST_SALE),
        ("6.0", e.CLOSING | e.LAST_SALE),
        ("6 I", e.CLOSING),
        *[(each, NOT_A_TRADE) for each in ("M", "Q", "9", "@  M")],
    ],
)
def test_sale_conditions_follow_the_tapes_table(conditions, flags):
    assert sale_flags(conditions, numbered=False) == (flags, True)


@pytest.mark.parametrize("correction", [7, 8, 10, 11, 12])
def test_a_cancelled_trade_and_the_record_of_it_are_no_volume(correction, tmp_path):
    rows = f"09:30:00,A,P,10,100,,0\n09:30:01,A,P,10,200,,{correction}\n"
    assert [row[3] for row in trades_of(saved(tmp_path, PLAIN + rows))] == [100]


def test_fractions_and_unknown_conditions_pass_with_a_warning(tmp_path):
    rows = "09:30:00,A,P,10.12345678,100.5,J,0\n09:30:01,A,D,10,0.25,I,0\n"
    path = saved(tmp_path, PLAIN + rows)
    assert trades_of(path) == [("09:30:00.000", "ARCX", "10.123457", 100, 0)]
    warnings = " ".join(load(path, ReadOptions()).warnings)
    assert "fractions of a share" in warnings and "'J' has an unknown sale condition" in warnings


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",100,,0", r"column 4 \(price\): '' is no value"),
        ("10,-5,,0", r"column 5 \(size\)"),
        ("10,1.200,,0", "thousands mark"),
        ("10,100,regular,0", r"column 6 \(condition\)"),
        ("10,100,,5", r"column 7 \(correction\)"),
    ],
)
def test_a_broken_trade_is_named_by_line_and_column(row, message, tmp_path):
    with pytest.raises(QuoteFileError, match=f"line 3.*{message}"):
        trades_of(saved(tmp_path, f"{PLAIN}09:30:00,A,P,10.5,100,,0\n09:30:01,A,P,{row}\n"))
