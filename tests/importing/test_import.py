import gzip
import json
from contextlib import nullcontext

import pytest

from openbell.config import Config
from openbell.errors import UserError
from openbell.importing.importer import import_logs
from openbell.importing.logs import read_log
from openbell.importing.market import Choices
from openbell.journal.lookup import find_orders
from openbell.model.times import format_time
from openbell.unpacking import on_disk
from tests.importing.samples import LAYOUTS, Log, agreeing
from tests.serving import refused, run_openbell

PILLAR_ORDER = "35=D;115=AAAA;11={};55=IBM;54=1;38=100;40=2;44=10.00;59=0;386=1;336=2;528=A"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "messages.log"


def imported(*paths, market=None, edited=False, tags=(), **choices):
    config = Config.model_validate(market or {})
    return import_logs(
        [*paths], config, Choices(**choices), lambda _: nullcontext(), edited=edited, tags=tags
    )


def read(path, edited=False):
    return [each.pairs for each in read_log(on_disk(path), edited, [])]


def rows(difference):
    return [
        (row["agree"], *(row[side] and row[side]["event"] for side in ("logged", "ours")))
        for row in difference["reports"]
    ]


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", "\\u0001"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_messages(path, layout, separator):
    log = agreeing()
    fields = [[each.split("=") for each in m.split("\x01")[:-2]] for m in log.messages]
    wanted = [[(int(tag), value) for tag, value in message] for message in fields]
    assert read(log.write(path, layout=layout, separator=separator)) == wanted


def test_compressed_and_wide_files_and_a_text_of_two_lines(path):
    log = agreeing()
    log.report("S3", 8, 0, 0, ";58=one\r\ntwo")
    wanted = read(log.write(path))
    assert (58, "one\r\ntwo") in wanted[-1]
    for data in (gzip.compress(path.read_bytes()), log.text().encode("utf-16")):
        path.write_bytes(data)
        assert read(path) == wanted


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("\x01", "", ":1: the message has lost its separators"),
        ("\x01", " ", ":1: the message has ' ' between its fields"),
        ("11=S1\x01", "11=XX1\x01", ":3: .* BodyLength"),
        ("38=300", "38=900", ":3: .* CheckSum .* add --edited"),
        ("44=10.02\x0110=", "44=10", ":3: the message has no CheckSum"),
    ],
)
def test_a_message_that_is_not_whole_is_not_guessed_at(path, old, new, why):
    path.write_text(agreeing().text().replace(old, new))
    with pytest.raises(UserError, match=why):
        read(path)


def test_an_edited_log_and_one_that_is_being_written(path):
    path.write_text(agreeing().text().replace("IBM", "ACME")[:-20])
    found = imported(path, edited=True)
    assert "messages.log:14: the file ends in this message" in found["notes"][0]
    assert rows(*found["differences"])[-1] == (False, None, "cancelled, 200 in all")


def test_the_same_outcomes_agree_and_requests_keep_their_times(path, tmp_path):
    found = imported(agreeing().write(path), data_dir=tmp_path / "state")
    assert (found["requests"], found["orders"], found["differing"]) == (4, 2, 0)
    (order,) = find_orders(tmp_path / "state", "B1")
    assert format_time(order.entered_ns) == "2026-03-02T11:00:05.250000"


def test_a_difference_comes_with_this_venues_reason(path):
    log = Log()
    log.order("S", 2, 100, "10.02")
    log.report("S", 0, 0, 100)
    log.order("ALO", 1, 100, "10.02", ";9416=A")
    log.report("ALO", 0, 0, 100)
    (difference,) = imported(log.write(path))["differences"]
    assert rows(difference) == [(True, *["accepted, 100 left"] * 2), (False, None, "cancelled")]
    assert "7.31(e)(2)(B)(ii)" in difference["reports"][1]["ours"]["text"]
    assert not imported(path, market={"venue": {"rulebook": "nyse-national"}})["differing"]
    assert imported(path, tags=(6,))["differing"] == 2


def test_the_chosen_market_trades_with_the_log(path):
    log = Log(version="FIX.4.4")
    log.time = "16:00:02.000"
    log.order("B", 1, 100, "50.50")
    log.report("B", 0, 0, 100)
    log.report("B", "F", 100, 0, ";32=100;31=50.40")
    symbols = [{"symbol": "IBM", "previous_close": "50.00"}]
    market = {"away": {"mode": "live"}, "clock": {"start": "2026-03-02T11:00"}, "symbols": symbols}
    assert imported(log.write(path))["by_kind"] == {"logged filled, here nothing": 1}
    assert imported(path, market=market)["by_kind"] == {"filled otherwise": 1}


def test_resends_split_files_and_earlier_orders(path, tmp_path):
    log = agreeing()
    log.time = "16:01:00.000"
    again = ";43=Y;122=20260302-16:00:00.000"
    log.order("S1", 2, 300, "10.02", f";34=2{again}")
    log.got(f"35=8;34=3;11=S1;17=E2;150=0;14=0;151=300{again}")
    log.sent("35=F;11=X;41=YESTERDAY;55=IBM;54=2;38=400;60=20260302-16:00:05")
    log.report("X", 4, 0, 0, ";41=YESTERDAY")
    log.sent("35=H;11=S1;55=IBM;54=2")
    lines = log.text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if "49=NYSE" in line))
    (tmp_path / "out.log").write_text("".join(line for line in lines if "49=ALGO" in line))
    found = imported(path, tmp_path / "out.log")
    assert (found["requests"], found["differing"]) == (4, 0)
    assert [note.rpartition(": ")[2] for note in found["notes"][1:]] == ["2", "1", "1", "1 of 35=H"]


def test_a_session_reject_finds_its_request_and_a_firms_tag_can_be_ignored(path):
    log = Log()
    log.order("OWN", 1, 100, "10.00", ";7777=x")
    log.report("OWN", 0, 0, 100)
    log.order("BAD", 1, "many", "10.00")
    log.got("35=3;45=2;372=D")
    found = imported(log.write(path))
    assert [each["cl_ord_id"] for each in found["differences"]] == ["OWN"]
    assert not imported(path, ignored_tags=(7777,))["differing"]


def test_a_pillar_session_with_cancel_on_disconnect(path):
    log = Log("PLR", "XNYS")
    logon = "35=A;98=0;108=30;95=3;96=10T;553=PLR;554=secret"
    log.sent(logon)
    log.sent(PILLAR_ORDER.format("P1"))
    log.report("P1", 0, 0, 100, ";20005=0")
    log.time = "16:05:00.000"
    log.sent(logon)
    log.report("P1", 4, 0, 0)
    found = imported(log.write(path))
    assert (found["sessions"], found["differences"]) == ({"PLR": "pillar"}, [])


def test_pillars_throttle_holds_nothing_for_good(path):
    log = Log("PLR", "XNYS")
    for number in range(520):
        log.sent(PILLAR_ORDER.format(number))
    log.time = "16:00:01.000"
    for number in range(520):
        log.report(number, 0, 0, 100)
    found = imported(log.write(path), dialect="pillar")
    assert (found["orders"], found["differing"]) == (520, 0)


def test_a_symbol_with_no_price_is_not_listed_on_a_guess(path):
    log = Log()
    log.sent("35=D;11=M;21=1;60=20260302-16:00:00;55=IBM;54=1;38=100;40=1")
    log.report("M", 0, 0, 100)
    found = imported(log.write(path))
    assert found["by_kind"] == {"logged accepted, here rejected": 1}
    assert "--set symbols.NAME.previous_close=PRICE" in found["notes"][0]


def test_orders_for_two_venues_need_a_target(path):
    other = Log(venue="NASDAQ")
    other.order("Q", 1, 100, "10.00")
    path.write_text(agreeing().text() + other.text())
    with pytest.raises(UserError, match=r"ALGO to NASDAQ, ALGO to NYSE.*--target"):
        imported(path)
    assert imported(path, target="NYSE")["orders"] == 2


def test_a_real_day_fills_a_logged_order_and_it_becomes_a_scenario(path, tmp_path):
    log = Log()
    log.time = "13:30:00.500"
    log.order("MINE", 1, 200, "41.20")
    log.report("MINE", 0, 0, 200)
    log.time = "13:32:00.001"
    log.report("MINE", 2, 200, 0, ";32=200;31=41.20")
    path.write_text(log.text().replace("20260302", "20240319").replace("IBM", "ACME"))
    day = ["--quotes", "examples/taq", "--trades", "--data-dir", tmp_path / "played"]
    done = run_openbell("import", path, "--edited", *day)
    assert done.returncode == 0, done.stdout + done.stderr
    done = run_openbell("export", tmp_path / "played", "--order", "MINE", "--shrink")
    assert (done.returncode, "status: filled, filled: 200" in done.stdout) == (0, True), done.stderr


def test_the_command(path):
    assert (
        json.loads(run_openbell("import", agreeing().write(path), "--json").stdout)["orders"] == 2
    )
    log = agreeing()
    log.report("S3", 2, 400, 0, ";32=200;31=10.03")
    done = run_openbell("import", log.write(path))
    assert done.returncode == 1
    assert "  ! filled 200 at 10.03, 400 in all" in done.stdout
    assert "Orders that differ: 1 of 2" in done.stdout
    path.write_text("20260302-16:00:00.000 : Created session\n")
    refused(run_openbell("import", path), "has no FIX message")
